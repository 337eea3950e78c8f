"""What users stored with a release opens in every later one. Never edit tests/released/."""

import json
import shutil
from pathlib import Path

import pytest
from rigs import ROOT, invoke, summary


@pytest.mark.parametrize("kept", sorted(ROOT.glob("tests/released/*")), ids=lambda path: path.name)
def test_every_reader_opens_a_released_run_folder(kept):
    folder = Path(shutil.copytree(kept, "run"))
    lines = sum(log.read_text().count("\n") for log in folder.glob("logs/*"))
    assert invoke("logs").stdout.count("\n") == lines
    assert "Cell hall has held channel 2 (high)" in invoke("explain", "--cell", "hall").stdout
    for words in (["check"], ["report"], ["export", "--trace"], ["replay", "--cell", "lab"]):
        invoke(*words)
    again = json.loads(invoke("run", folder, "--in-process", "--json", "--no-report").stdout)
    assert again["allocation"] == summary(folder)["allocation"]
