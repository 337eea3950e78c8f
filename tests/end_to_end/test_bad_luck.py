"""A full disk or an odd name loses nothing, and leaves no traceback."""

import json
import os
import resource
from pathlib import Path

import pytest
from rigs import command, constant, invoke, write

SMALL = constant([[9, 1], [8, 2]], [[1, 2]])
SWEEP = ["sweep", "s.yaml", "--seeds", 2, "--out", "out", "--format", "svg"]


def contents():
    return {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("first", "again", "named"),
    [
        (["run", "s.yaml", "--in-process", "--out", "out"], ["report", "out"], "report.html"),
        (["run", "s.yaml", "--in-process", "--out", "out"], ["export", "out", "--trace"], "trace"),
        (SWEEP, SWEEP, "out/"),
    ],
)
def test_a_file_is_replaced_whole_or_not_at_all(first, again, named):
    write("s.yaml", json.dumps(SMALL))
    invoke(*first)
    invoke(*again)
    before = contents()

    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))

    said = command(*again, status=1, preexec_fn=fill_the_disk).stderr
    assert "cannot write" in said and named in said
    assert contents() == before


def test_a_scenario_whose_file_name_is_not_utf8_runs():
    name = write(os.fsdecode(b"caf\xe9.yaml"), json.dumps(SMALL))
    command("run", name, errors="replace")
    (folder,) = Path("runs").iterdir()
    assert json.loads((folder / "summary.json").read_text())["status"] == "complete"


def test_a_lone_surrogate_is_refused_before_a_folder_is_made():
    write("s.yaml", json.dumps(SMALL | {"name": "a\ud800"}))
    assert "s.yaml" in command("run", "s.yaml", status=2).stderr
    assert not Path("runs").exists()
