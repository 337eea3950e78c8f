"""A random graph or table, written in a random dialect, comes back."""

import csv
import gzip
import io
import itertools
import math
import random
import statistics
from pathlib import Path

import openpyxl
import pytest

from coordinator.scenario.load import load_scenario

ROOMS = ["hall", "lab", "Café", "roof", "north wing", "gym", "yard", "attic", "Küche", "dock"]


def save(rng, rows):
    if rng.random() < 0.15:
        workbook = openpyxl.Workbook()
        for row in rows:
            workbook.active.append([None if value == "" else value for value in row])
        workbook.save("file")
        return
    spaces = all(value != "" and " " not in str(value) for row in rows for value in row)
    separator = rng.choice(",;\t|" + " " * spaces)
    mark = rng.choice(".,") if separator in ";\t" else "."
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    text = io.StringIO(rng.choice(["", "", "# made by hand\n", "\n"]))
    text.seek(0, io.SEEK_END)
    end = rng.choice(["\n", "\r\n"])
    writer = csv.writer(text, delimiter=separator, lineterminator=end, quoting=quoting)
    writer.writerows(
        [str(v).replace(".", mark) if type(v) is float else v for v in r] for r in rows
    )
    raw = text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig"]))
    Path("file").write_bytes(gzip.compress(raw) if rng.random() < 0.2 else raw)


def some_cells(rng):
    count = rng.randint(4, 9)
    numbered = [f"{rng.choice(['ap', 'n-'])}{at}" for at in rng.sample(range(30), count)]
    return rng.choice([rng.sample(ROOMS, count), numbered, [*map(str, range(1, count + 1))]])


def edge_list(rng, cells, pairs):
    headers = [["source", "target"], ["From", "To"], ["node_a", "node_b"]]
    rows = [[*rng.sample(pair, 2), rng.randint(1, 99) / 8] for pair in pairs]
    width = rng.choice([2, 3])
    header = [*rng.choice(headers), "weight"]
    lone = [[cell] for cell in cells if not any(cell in pair for pair in pairs)]
    return [header[:width], *(row[:width] for row in rows), *lone], {}


def weights(rng, pairs):
    """A way to weigh a pair, and the key that tells those which interfere."""
    near, far, keys = rng.choice(
        [((-79, -40), (-99, -81), {"threshold": -80}), ((50, 94), (96, 130), {"below": 95})]
    )

    def weigh(*pair):
        return rng.randint(*(near if {*pair} in map(set, pairs) else far)) + rng.choice([0, 0.5])

    return weigh, keys


def link_table(rng, cells, pairs):
    weigh, keys = weights(rng, pairs)
    rows = [[*pair, weigh(*pair)] for pair in itertools.permutations(cells, 2) for _ in range(2)]
    rng.shuffle(rows)
    return [["tx", "rx", "value"], *rows], keys


def matrix(rng, cells, pairs):
    weigh, keys = weights(rng, pairs)
    unheard = rng.choice(["", "-", "NaN", "Inf", *[0] * ("threshold" in keys)])

    def entry(*pair):
        silent = pair[0] == pair[1] or ({*pair} not in map(set, pairs) and rng.random() < 0.5)
        return unheard if silent else weigh(*pair)

    if rng.random() < 0.3:
        entry, keys = lambda *pair: int({*pair} in map(set, pairs)), {}
    rows = [[entry(one, other) for other in cells] for one in cells]
    if cells[0] == "1" and rng.random() < 0.5 and unheard != "":
        return rows, keys
    named = [[cell, *row] for cell, row in zip(cells, rows, strict=True)]
    return [[rng.choice(["", "cell"]), *cells], *named], keys


def neighbor_lists(rng, cells, pairs):
    rows = [[c, ", ".join(o for o in cells if {c, o} in map(set, pairs))] for c in cells]
    return [["cell", "neighbors"], *rows], {}


def read(**keys):
    scenario = {"topology": {"file": "file", **keys}, "channels": {"means": [1]}}
    graph = load_scenario(scenario).graph
    return set(graph.cells), {frozenset(graph.cells[end] for end in edge) for edge in graph.edges}


def each_seed(trial):
    for seed in range(60):
        print("seed", seed)
        trial(random.Random(seed))


@pytest.mark.parametrize("form", [edge_list, link_table, matrix, neighbor_lists])
def test_graphs_come_back(form):
    def trial(rng):
        cells = some_cells(rng)
        pairs = rng.sample(list(itertools.combinations(cells, 2)), rng.randint(2, 6))
        rows, keys = form(rng, cells, pairs)
        save(rng, rows)
        assert read(**keys) == (set(cells), set(map(frozenset, pairs)))

    each_seed(trial)


def test_sites_come_back():
    def trial(rng):
        points = {cell: [rng.randint(4, 200) / 4 for _ in "xyz"] for cell in some_cells(rng)}
        rows = [["Name", "x (m)", "Y", "height"], *([cell, *at] for cell, at in points.items())]
        order = rng.sample(range(4), 4)
        save(rng, [[row[at] for at in order] for row in rows])
        pairs = itertools.combinations(points, 2)
        close = {frozenset(p) for p in pairs if math.dist(*map(points.get, p)) <= 30}
        assert read(range_m=30) == (set(points), close)

    each_seed(trial)


@pytest.mark.parametrize("form", ["means", "wide", "long", "long by cell"])
def test_rates_come_back(form):
    def trial(rng):
        cells, channels = some_cells(rng), [f"ch {n}" for n in rng.sample(range(1, 14), 3)]
        slots = range(rng.randint(1, 9) if form != "means" else 1)
        owners = cells if form in ("means", "long by cell") else [None]
        rates = {key: rng.randint(0, 399) / 4 for key in itertools.product(slots, owners, channels)}
        if form == "means":
            rows = [[c, *(rates[0, c, k] for k in channels)] for c in rng.sample(cells, len(cells))]
            rows = [["cell", *channels], *rows]
        elif form == "wide":
            rows = [
                ["time", *channels],
                *([t, *(rates[t, None, k] for k in channels)] for t in slots),
            ]
        else:
            rows = [("time", "cell", "channel", "rate"), *((*key, r) for key, r in rates.items())]
            rows = [[row[0], *row[1 if form == "long by cell" else 2 :]] for row in rows]
        save(rng, rows)
        keys = {"means": "file"} if form == "means" else {"model": "trace", "file": "file"}
        laws = load_scenario({"topology": {"cells": cells}, "channels": keys}).laws
        assert laws.names == tuple(channels)
        assert laws.means.tolist() == [
            [
                statistics.fmean(rates[t, c if c in owners else None, k] for t in slots)
                for k in channels
            ]
            for c in cells
        ]

    each_seed(trial)
