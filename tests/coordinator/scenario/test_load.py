import pytest
from rigs import invoke, mistakes, run, write

from coordinator.scenario.load import load_scenario

CHANNELS = "channels: {count: 2, means: 1}\n"


def test_names_stay_as_typed_and_numbers_may_be_written_freely():
    text = """
    slots: 1e3
    topology: {cells: [no, on, 010, 1.10], edges: [[no, 010]]}
    channels:
      model: markov
      count: 1
      transitions: [[3/6, 1/2], [1/4, 0.75]]
      rates: [0, 3]
    """
    scenario = load_scenario(write("s.yaml", text.replace("\n", "\r\n    "), "utf-8-sig"))
    assert scenario.graph.cells == ("no", "on", "010", "1.10")
    assert scenario.spec.slots == 1000
    # The long-run law is 1/3, 2/3.
    assert scenario.laws.means[0, 0] == pytest.approx(2)
    run("s.yaml", out="run")
    assert load_scenario("run").graph == scenario.graph


def test_all_mistakes_show_at_once_with_line_and_key_and_nothing_starts(tmp_path):
    text = """
    sead: 4
    slots: 5
    slots: 6
    topology:
      cells: [a, b, a]
      edges: [[a, c]]
    channels:
      model: markov
      transitions: [[0.5, 0.4], [0.5, 0.5]]
      means: [[1, .nan], [-2, 3]]
    """
    said = invoke("run", write("s.yaml", text), status=2).stderr
    for part in (
        "s.yaml:1: sead: unknown key; did you mean 'seed'?",
        "s.yaml:3: slots: duplicate key",
        "s.yaml:5: topology.cells[3]: duplicate cell 'a'",
        "s.yaml:6: topology.edges[1]: unknown cell 'c'",
        "s.yaml:9: channels.transitions[1]: sums to 0.9",
        "s.yaml:10: channels.means[1][2]: expected a finite number",
        "s.yaml:10: channels.means[2][1]: cannot be negative",
    ):
        assert part in said
    assert not (tmp_path / "runs").exists()


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [([[1, 0], [0.5, 0.5]], "reducible"), ([[0, 1], [1, 0]], "periodic"), ([[1, 0]], "square")],
)
def test_chains_that_cannot_settle_are_refused(matrix, cause):
    channels = {"model": "markov", "count": 1, "means": 1, "transitions": matrix}
    assert cause in mistakes({"topology": {"cells": 1}, "channels": channels})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("topology: {cells: 1e9}\n" + CHANNELS, "over the limit"),
        ("topology: {cells: 100000, generate: complete}\n" + CHANNELS, "over the limit"),
        ("a: " + "[" * 500, "nested more than"),
        (
            "a0: &a0 [x]\n"
            + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12)),
            "aliases expand",
        ),
    ],
    ids=["cells", "edges", "nesting", "aliases"],
)
def test_input_past_a_limit_is_refused(text, cause):
    assert cause in mistakes(write("s.yaml", text))


def test_one_way_neighbors_are_made_mutual_and_named():
    scenario = load_scenario(write("s.yaml", "topology: {neighbors: {1: [3], 3: []}}\n" + CHANNELS))
    assert scenario.graph.edges == ((0, 1),)
    assert "1 lists 3" in scenario.warnings[0]
