"""Compressed files, workbooks and arrays."""

import bz2
import gzip
import io
import lzma
import pickle
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from rigs import mistakes, run
from scipy import io as matlab
from scipy.sparse import csc_array, eye_array

from coordinator.scenario.load import load_scenario

PATH = np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]])
TEXT = b"0 1 0\n1 0 1\n0 1 0\n"


def saved(save, *arguments, **options):
    stream = io.BytesIO()
    save(stream, *arguments, **options)
    return stream.getvalue()


def zipped(**members):
    def save(stream):
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(name, content)

    return saved(save)


def book(**sheets):
    workbook = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return saved(workbook.save)


def around(raw, part="", **channels):
    Path("file").write_bytes(raw)
    return {"topology": {"file": f"file{part}"}, "channels": channels or {"means": [1]}}


@pytest.mark.parametrize(
    "make",
    [
        lambda: gzip.compress(TEXT),
        lambda: bz2.compress(TEXT),
        lambda: lzma.compress(TEXT),
        lambda: zipped(net=TEXT),
        lambda: book(net=PATH.tolist()),
        lambda: book(net=[[], [None, "from", "to"], [None, 1.0, 2], [None, 2, 3]]),
        lambda: saved(np.save, PATH > 0),
        lambda: saved(np.save, np.array([[1.0, 2], [2, 3]], np.float32)),
        lambda: gzip.compress(saved(np.save, PATH)),
        lambda: saved(np.savez_compressed, net=PATH),
        lambda: saved(matlab.savemat, {"A": PATH, "n": 3, "note": "x"}, do_compression=True),
        lambda: saved(matlab.savemat, {"A": csc_array(PATH * 1.0)}),
    ],
)
def test_every_packing_gives_the_same_network(make):
    graph = load_scenario(around(make())).graph
    assert (graph.cells, graph.edges) == (("1", "2", "3"), ((0, 1), (1, 2)))


def test_a_large_sparse_matrix_is_never_made_dense():
    line = (eye_array(20_000, k=1) + eye_array(20_000, k=-1)).tocsc()
    graph = load_scenario(around(saved(matlab.savemat, {"A": line}))).graph
    assert graph.edges == tuple((at, at + 1) for at in range(19_999))


@pytest.mark.parametrize(
    "make",
    [book, lambda **parts: saved(matlab.savemat, {k: np.array(v) for k, v in parts.items()})],
)
def test_parts_are_chosen_by_name_and_the_run_folder_keeps_the_choice(make):
    raw = make(net=PATH.tolist(), rates=[[1.5, 2], [3, 4], [5, 6.125]])
    assert "adding #net to the file's name" in mistakes(around(raw))
    assert "net, rates" in mistakes(around(raw, "#nett"))
    scenario = around(raw, "#net", means="file#rates")
    assert load_scenario(scenario).laws.means.tolist() == [[1.5, 2], [3, 4], [5, 6.125]]
    first = run(scenario, slots=100, out="run")
    Path("file").unlink()
    assert run("run").digest == first.digest


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: pickle.dumps([1]), "it is a pickle"),
        (lambda: saved(np.save, np.array([{}])), "pickled objects"),
        (lambda: saved(np.save, np.zeros((2, 2, 2))), "in 3 dimensions"),
        (lambda: gzip.compress(TEXT)[:-9], "this gzip file is damaged or cut short"),
        (lambda: book(net=[["from", "to"], [1, "=1+1"]]), "a formula without a value in B2"),
        (lambda: book(net=[[1, 2]])[:-30], "damaged or cut short"),
    ],
)
def test_what_cannot_be_read_safely_is_refused(make, said):
    assert said in mistakes(around(make()))


@pytest.mark.parametrize(
    "make",
    [
        lambda: gzip.compress(bytes(2**25)),
        lambda: zipped(net=bytes(2**25)),
        lambda: saved(matlab.savemat, {"A": np.zeros((2048, 2048))}, do_compression=True),
        lambda: saved(np.save, PATH).replace(b"(3, 3), }      ", b"(3333, 3333), }"),
    ],
)
def test_the_limit_holds_for_the_unpacked_size_before_memory_is_spent(make, monkeypatch):
    monkeypatch.setattr("formats.limits.FILE_BYTES", 2**20)
    scenario = around(make())
    tracemalloc.start()
    said, peak = mistakes(scenario), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "unpacked, it is over the limit of 1 MB" in said
    assert peak < 2**23


def test_a_row_vector_is_one_channels_trace():
    Path("r.mat").write_bytes(saved(matlab.savemat, {"r": np.arange(70.0) % 7}))
    scenario = {"topology": {"cells": 1}, "channels": {"model": "trace", "file": "r.mat"}}
    assert load_scenario(scenario).laws.means.tolist() == [[3]]


def test_a_workbooks_numbers_keep_their_values_beside_text_with_decimal_commas():
    Path("means").write_bytes(book(means=[[1.125, "2,5"], [3.25, "4,5"]]))
    channels = {"means": "means", "decimal": ",", "row_names": False}
    scenario = load_scenario({"topology": {"cells": 2}, "channels": channels})
    assert scenario.laws.means.tolist() == [[1.125, 2.5], [3.25, 4.5]]


def test_an_array_has_no_header_though_its_first_row_counts_up():
    Path("trace").write_bytes(
        saved(np.save, np.array([[1, 2, 3], [7.5, 8.5, 9.5], [0.5, 1.5, 2.5]]))
    )
    scenario = load_scenario(
        {"topology": {"cells": 1}, "channels": {"model": "trace", "file": "trace"}}
    )
    assert scenario.laws.means.tolist() == [[3, 4, 5]]
