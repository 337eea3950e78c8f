"""What users stored with a release opens in every later one. Never edit tests/released/."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
import yaml
from rigs import ROOT, invoke, run, summary, sweep_here, write

import smilenet

RELEASED = ROOT / "tests/released"


def network(folder):
    stored = json.loads(Path(folder, "network.json").read_text())
    return [stored[key] for key in ("cells", "edges", "positions", "channel_names", "means")]


@pytest.mark.parametrize("kept", sorted(RELEASED.glob("v*")), ids=lambda path: path.name)
@pytest.mark.slow
def test_every_reader_opens_a_released_run_folder(kept):
    folder = Path(shutil.copytree(kept, "run"))
    stored = summary(folder)
    lines = sum(log.read_text().count("\n") for log in folder.glob("logs/*"))
    assert invoke("logs").stdout.count("\n") == lines
    for words in (["check"], ["report"], ["export", "--trace"]):
        invoke(*words)
    names = network(folder)[3]
    for cell, channel in stored["allocation"].items():
        if channel and names and (number := re.search(r"\d+", names[channel - 1])):
            channel = number[0]
        told = invoke("explain", "--cell", cell).stdout
        assert f"channel {channel}" in told or channel is None
    release = stored.get("versions", {}).get("smilenet", "0.1.0")
    replayed = invoke("replay", "--cell", cell, status=None)
    assert "Traceback" not in replayed.output and "raised" not in replayed.output
    assert "No difference" in replayed.stdout or f"of smilenet {release}" in replayed.stderr
    again = smilenet.run(folder, in_process=True, out="again")
    assert again.status == "complete" and again.allocation.keys() == stored["allocation"].keys()
    assert network("again")[2:4] == network(folder)[2:4]
    assert again.digest == stored["digest"] or f"smilenet was {release}" in str(again.warnings)
    # Who hears whom on a physical radio follows the defaults of the release that runs it.
    if "physical" not in (folder / "network.json").read_text():
        assert network("again") == network(folder)


def test_a_released_run_without_logs_opens():
    kept = RELEASED / "unlogged/v0.4-crowd"
    assert smilenet.open_run(kept).allocation == summary(kept)["allocation"]
    assert smilenet.run(kept, in_process=True, slots=100).status == "complete"


def test_files_and_numbers_mean_what_they_did_when_they_were_stored():
    # Its files are UTF-16 and have times with no heading, and its event names a place in the list.
    folder = smilenet.run(RELEASED / "v0.5-places", in_process=True, out="again").folder
    assert summary(folder)["cell_rates"] == summary(RELEASED / "v0.5-places")["cell_rates"]
    assert smilenet.run(folder, in_process=True).digest == summary(folder)["digest"]


def test_the_first_released_folder_keeps_its_channels_names():
    told = invoke("explain", RELEASED / "v1", "--cell", "hall").stdout
    assert "Cell hall has held channel 2 (high)" in told


@pytest.mark.parametrize(
    ("kept", "release", "policies"),
    [
        ("v1", "0.1.0", "smile,dsee"),
        ("v0.4", "0.4.0", "smile,smile-plus"),
        ("v0.5", "0.5.0", "smile,smile-plus"),
    ],
)
def test_a_released_sweep_keeps_its_results_and_is_not_mixed_with_new_ones(kept, release, policies):
    shutil.copytree(RELEASED / "sweeps", "sweeps")
    folder = Path("sweeps", kept)
    before = {path.name: path.read_bytes() for path in folder.rglob("*.*")}
    words = shlex.split(f"sweeps/three.yaml --seeds 2 --policy {policies} --slots 40 --format svg")
    for _ in range(2):
        sweep_here(*words, "--out", folder)
    ledger, first = (folder / "ledger.jsonl").read_bytes(), before.pop("ledger.jsonl")
    (aside,) = folder.glob(f"release-{release.replace('.', '-')}-*")
    assert ledger.startswith(first) and ledger.count(b"\n") == 8
    assert {path.name: path.read_bytes() for path in aside.rglob("*.*")} == before


@pytest.mark.parametrize("name", ["v1-heights", "v1-order", "v0.4-repeat-of-0.1"])
def test_a_scenario_of_the_first_release_is_stored_again_in_documented_keys(name):
    folder = smilenet.run(RELEASED / name, in_process=True, out="again").folder
    stored = yaml.safe_load((folder / "scenario.yaml").read_text())
    assert stored["channels"]["format"] == "plain"
    del stored["edition"], stored["timeouts"]
    typed = write("again/typed.yaml", json.dumps(stored))
    assert smilenet.run(typed, in_process=True).digest == summary(folder)["digest"]


def test_its_cells_keep_the_order_of_their_file_where_the_stored_network_cannot_serve():
    folder = Path(shutil.copytree(RELEASED / "v1-order", "run"))
    changed = smilenet.run(
        folder, in_process=True, overrides={"topology.format": "edges"}, out="one"
    )
    (folder / "network.json").unlink()
    alone = smilenet.run(folder, in_process=True, out="other")
    assert network(changed.folder) == network(alone.folder) == network(RELEASED / "v1-order")


@pytest.mark.parametrize(
    ("policy", "retired"),
    [
        ("smile", {"whole_epochs": False}),
        ("dssl", {"whole_epochs": True}),
        ("smile-plus", {"scale": "max-rate", "cooling": 20, "confirm": False, "dozes": False}),
        ("acs", {"ties": "first"}),
        ("best", {"may_silence": False}),
    ],
)
def test_a_retired_setting_is_dropped_with_a_warning(policy, retired):
    plain = run("paper-5x3", policy=policy, slots=500)
    given = run("paper-5x3", policy={"name": policy, **retired}, slots=500)
    assert given.digest == plain.digest
    (warning,) = {*given.warnings} - {*plain.warnings}
    assert all(f"`{key}`" in warning for key in retired)


def test_an_old_summary_gets_every_key_of_a_new_one_and_keeps_its_own_values():
    upgraded = smilenet.open_run(RELEASED / "v1").summary
    assert upgraded.keys() == run("paper-5x3", slots=50).summary.keys()
    assert upgraded.items() >= summary(RELEASED / "v1").items()


@pytest.mark.parametrize("policy", ["smile-plus", "oracle", {"name": "fixed", "channels": [1] * 5}])
def test_a_cell_replays_without_the_scenario(policy):
    folder = run("paper-5x3", policy=policy, slots=500, out="run").folder
    (folder / "scenario.yaml").unlink()
    assert "No difference" in invoke("replay", folder, "--cell", 2).stdout


def test_replay_takes_no_setting_that_it_would_ignore():
    run("paper-5x3", policy={"name": "fixed", "channels": [1] * 5}, slots=50, out="told")
    words = "--cell", 2, "--set"
    refused = invoke("replay", "told", *words, "policy.channels=[2,2,2,2,2]", status=2)
    assert "make a new run" in refused.stderr
    assert "No difference" in invoke("replay", "told", "--cell", 2, "--policy", "fixed").stdout
    run("paper-5x3", policy="smile-plus", slots=50, out="learned")
    assert "no longer has `dozes`" in invoke("replay", "learned", *words, "policy.dozes=1").stderr
