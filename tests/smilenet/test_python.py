"""What a notebook does with smilenet: results, sweeps, and graphs and arrays as they are."""

import csv
import gc
import json
import shutil
import tempfile
from pathlib import Path

import networkx
import numpy as np
import pytest
from matplotlib.figure import Figure
from rigs import ROOT, constant, events, invoke, mistakes, physical, run, sweep_here

import smilenet

PAIR = constant([[8, 2], [6, 4]], [[1, 2]])


def legend(axes):
    return [text.get_text().strip() for text in axes.get_legend().get_texts()]


def test_an_opened_folder_is_the_result_that_its_run_returned():
    result = run("churn", slots=700_000, out="run")
    opened = smilenet.open_run("run")
    assert opened == result
    assert [*map(type, opened.metrics[-1])] == [*map(type, result.metrics[-1])]


def test_a_folder_that_cannot_be_opened_says_why():
    def refusal():
        with pytest.raises(smilenet.ScenarioError) as caught:
            smilenet.open_run("run")
        return str(caught.value)

    assert "not a run folder" in refusal()
    run(PAIR, out="run")
    Path("run/metrics.csv").rename("metrics.csv")
    assert "metrics.csv: No such file" in refusal()
    Path("metrics.csv").rename("run/metrics.csv")
    Path("run/summary.json").write_text("{}")
    assert "damaged" in refusal()
    Path("run/summary.json").unlink()
    assert "was killed" in refusal()


@pytest.mark.parametrize("kept", sorted(ROOT.glob("tests/released/v*")), ids=lambda path: path.name)
def test_every_released_folder_opens_with_all_its_frames(kept):
    result = smilenet.open_run(kept)
    assert result.digest == json.loads((kept / "summary.json").read_text())["digest"]
    assert result.frame().slot.iloc[-1] == result.slots
    assert [*result.frame("cells").cell] == [*result.allocation]
    assert len(result.frame("events")) == sum(
        p.read_text().count("\n") for p in kept.glob("logs/*")
    )
    assert "<table>" in result._repr_html_() and result.plot(ax=Figure().add_subplot()).lines


def test_a_result_gives_frames_a_table_and_figures():
    names = ["<b>", "$x$"]
    scenario = constant([[8], [6]], [names], name="<i>") | {"traffic": {"load": 1}}
    scenario["topology"]["cells"] = names
    result = run(scenario, out="run")

    cells = result.frame("cells").set_index("cell")
    assert cells.rate.to_dict() == {"<b>": 8, "$x$": 0}
    assert cells.channel["<b>"] == 1 and cells.channel.isna()["$x$"]
    assert cells.delivered["<b>"] > 1000 > cells.delivered["$x$"]
    commits = result.frame("events").query("event == 'commit' and cell == '<b>'")
    assert [*commits.slot] == [line["slot"] for line in events(result.folder, "<b>", "commit")]
    shown = result._repr_html_()
    assert "&lt;b&gt;" in shown and "<b>" not in shown and "<i>" not in shown and "$x$" not in shown

    axes = result.plot("sum-rate", Figure().add_subplot())
    run(scenario, policy="oracle").plot("sum-rate", axes, label="_told")
    assert legend(axes) == ["smile", "_told", "stable allocation"]
    assert [line.get_ydata()[-1] for line in axes.lines] == [8, 8, 8]
    assert axes.lines[0].get_color() != axes.lines[2].get_color()
    for attempt, cause in (
        (lambda: result.frame("rates"), "choose from metrics, cells, events"),
        (lambda: result.plot("joy"), "choose from sum-rate"),
        (lambda: run(PAIR).frame("events"), "kept no logs"),
    ):
        with pytest.raises(ValueError, match=cause):
            attempt()


@pytest.mark.slow
def test_a_sweep_from_python_is_the_commands():
    keys = {"seeds": 2, "policies": ["smile", {"name": "random", "dwell": 9}], "slots": 3000}
    found = smilenet.sweep(
        "paper-3x5", vary={"radio.signal_delay": np.array([1, 5])}, out="ours", **keys
    )
    words = "--seeds=2", "--slots=3000", "--vary=radio.signal_delay=1,5", "--format=svg"
    sweep_here("paper-3x5", *words, "--policy=smile,{name: random, dwell: 9}", "--out=theirs")

    with open("theirs/runs.csv", newline="") as file:
        texts = [{k: "" if v is None else str(v) for k, v in row.items()} for row in found.runs]
        assert texts == [*csv.DictReader(file)]
    for table in ("runs", "curves", "summary", "differences"):
        theirs = Path(f"theirs/{table}.csv").read_text()
        assert Path(f"ours/{table}.csv").read_text() == theirs
        assert len(found.frame(table)) == theirs.count("\n") - 1
    assert found.runs[2]["radio.signal_delay"] == 5
    assert found.runs[1]["digest"] == run("paper-3x5", seed=2, slots=3000).digest
    with pytest.raises(ValueError, match="choose from 'paper-3x5'"):
        found.plot(scenario="other")
    assert Path("ours/figures/paper-3x5-regret.pdf").exists()


def test_a_sweep_passes_its_runs_warnings_on_and_keeps_its_columns_apart():
    found = smilenet.sweep(
        "paper-3x5", seeds=2, slots=300, vary={"policy": ["smile"]}, jobs=np.int64(1)
    )
    assert "2 of 2 runs of paper-3x5, such as: the run ended before" in " ".join(found.warnings)
    assert [*found.frame()][:4] == ["scenario", "policy", "set.policy", "seed"]


def test_policies_that_are_scored_against_different_sums_get_no_common_stable_line():
    def lines(vary):
        found = smilenet.sweep(PAIR, seeds=1, vary=vary)
        return legend(found.plot(ax=Figure().add_subplot()))

    assert lines({"links.delay": [1, 2]})[-1] == "stable allocation"
    assert "stable allocation" not in lines({"channels.means": [[1, 2], [3, 4]]})


def test_slips_in_a_notebook_are_named():
    class Forgetful(smilenet.Policy):
        async def run(self):
            self.radio.transmit(1, None)

    with pytest.warns(RuntimeWarning, match="never awaited"):
        assert "no cell earned anything" in run(PAIR, policy=Forgetful, out="run").warnings[0]
    with pytest.raises(smilenet.ScenarioError, match="already exists"):
        run(PAIR, out="run")
    assert "to_numpy()" in mistakes(PAIR | {"channels": {"means": run(PAIR).frame()}})


def test_a_curve_below_zero_ends_a_logarithmic_scale():
    axes = Figure().add_subplot()
    for slots in (100, 10_000):
        run(PAIR, policy={"name": "fixed", "channels": [0, 0]}, slots=slots).plot("regret", axes)
    assert axes.get_yscale() == "log"
    run("paper-3x5", policy="best").plot("regret", axes)
    assert axes.get_yscale() == "linear" and axes.get_ylim()[0] < (205 - 225) * 10**6


def test_a_sweep_takes_classes_and_mappings_and_without_a_folder_leaves_nothing(monkeypatch):
    class Own(smilenet.Policy):
        async def run(self):
            await self.radio.transmit(int(self.radio.name), None)

    class Broken(smilenet.Policy):
        async def run(self):
            raise KeyError("gone")

    Path("tmp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(Path("tmp").resolve()))
    other = PAIR | {"channels": {"model": "constant", "means": np.array([[1, 0], [0, 2]])}}
    with pytest.warns(UserWarning, match="4 of the runs failed.*KeyError"):
        found = smilenet.sweep([PAIR, other], seeds=[3, 7], policies={"mine": Own, "bad": Broken})
    rates = found.frame().groupby(["policy", "scenario"]).mean_sum_rate.mean()["mine"]
    assert rates.to_dict() == {"scenario": 12, "scenario 2": 3}
    assert legend(found.plot("regret", Figure().add_subplot(), "scenario")) == ["mine"]
    assert "raise KeyError(&quot;gone&quot;)" in found._repr_html_()
    del found
    gc.collect()
    assert [*Path().rglob("*")] == [Path("tmp")]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"seeds": 0}, "seeds 0"),
        ({"seeds": []}, "nothing to run|write a count"),
        ({"seeds": [-1]}, "seeds -1"),
        ({"policies": []}, "policies is empty"),
        ({"policies": "smlie"}, "did you mean 'smile'"),
        ({"vary": {"links.delay": 3}}, "takes a list"),
        ({"vary": {"slots": [9]}, "slots": 9}, "slots is given twice"),
        ({"jobs": 0}, "jobs must be"),
    ],
)
def test_a_mistake_in_a_sweep_is_refused_before_anything_is_written(keys, cause):
    with pytest.raises(smilenet.ScenarioError, match=cause):
        smilenet.sweep("paper-3x5", out="out", **keys)
    assert not Path("out").exists()


def test_a_networkx_graph_and_arrays_are_taken_as_they_are():
    def network(topology, **keys):
        shutil.rmtree("run", ignore_errors=True)
        channels = {"model": "constant", "means": np.array([4, 2], np.float32)}
        scenario = {"slots": np.int64(9), "topology": topology, "channels": channels} | keys
        result = run(scenario, out="run")
        assert run("run").digest == result.digest
        stored = json.loads(Path("run/network.json").read_text())
        return stored["cells"], stored["edges"], stored["positions"], " ".join(result.warnings)

    grid = networkx.grid_2d_graph(2, 2)
    grid.add_node("lone")
    square = ["(0, 0)", "(0, 1)", "(1, 0)", "(1, 1)", "lone"], [[0, 1], [0, 2], [1, 3], [2, 3]]
    for topology in (grid, {"edges": grid}, {"cells": grid.nodes, "edges": grid.edges}):
        assert network(topology)[:2] == square
    assert network(networkx.MultiGraph([(0, 1), (0, 1)]))[:2] == (["0", "1"], [[0, 1]])
    assert "one" in network(networkx.DiGraph([("a", "b")]))[3]
    assert "the graph's order, 2, 1" in network(networkx.Graph([(2, 1)]))[3]

    placed = networkx.path_graph(2)
    networkx.set_node_attributes(placed, {0: np.zeros(2), 1: (900, 0)}, "pos")
    assert network(placed)[1:3] == ([[0, 1]], [[0, 0], [900, 0]])
    _, edges, _, warning = network(placed, physical={}, channels=physical([])["channels"])
    assert edges == [] and "edges are not used" in warning
    assert "duplicate cell '1'" in mistakes(PAIR | {"topology": networkx.Graph([(1, "1")])})


def test_the_help_and_the_list_of_policies_name_every_policy_with_its_settings():
    listed = json.loads(invoke("policies", "--json").stdout)
    words = invoke("run", "--help").stdout.replace("-\n", "-").replace(",", " ").replace(".", " ")
    assert len(listed) == 21 and set(listed) <= set(words.split())
    assert listed["smile"]["settings"]["allocation"] == {
        "default": "csma",
        "choices": ["csma", "messages"],
    }
    assert "channels (required)" in invoke("policies", "fixed").stdout
    assert "did you mean 'smile'" in invoke("policies", "smlie", status=2).output
    assert "Compare policies:\n  policies" in invoke("--help").stdout


@pytest.mark.slow
def test_the_example_notebook_runs_in_a_real_kernel():
    import nbformat
    from nbclient import NotebookClient

    notebook = nbformat.read(ROOT / "examples/compare.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300, kernel_name="python3").execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    kinds = [kind for output in outputs for kind in output.get("data", ())]
    assert kinds.count("image/png") >= 2 and kinds.count("text/html") >= 4
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
