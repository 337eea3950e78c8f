"""Both mechanisms, on constant rates, so that the estimates are the means."""

import pytest
import references
from rigs import NO_EXPLORATION, constant, events, held, run

MECHANISMS = ["csma", "messages"]


def allocate(means, edges, seed=1, **settings):
    return held(run(constant(means, edges, {**NO_EXPLORATION, **settings}), seed=seed))


@pytest.mark.parametrize("mechanism", MECHANISMS)
@pytest.mark.parametrize(
    "means",
    [[[60, 10], [50, 40], [20, 30]], [[40, 20], [50, 30], [60, 10]]],
    ids=["rounds", "deferred"],
)
def test_paths_that_break_the_obvious_protocols_come_out_right(mechanism, means):
    assert allocate(means, [[1, 2], [2, 3]], allocation=mechanism) == [1, 2, 1]


@pytest.mark.parametrize("levels", [None, 3])
def test_messages_give_the_greedy_allocation(levels):
    silent = 0
    for seed in range(60):
        means, edges = references.random_network(seed, levels=levels)
        expected = references.greedy(means, edges)
        assert allocate(means, edges, allocation="messages") == expected, seed
        silent += None in expected
    assert silent > 10


def test_csma_is_greedy_when_no_estimates_share_a_minislot():
    for seed in range(60):
        means, edges = references.random_network(seed)
        assert allocate(means, edges, window=1024) == references.greedy(means, edges), seed


@pytest.mark.parametrize(("levels", "window"), [(3, 1024), (None, 8), (None, 1)])
def test_csma_is_conflict_free_and_stable_to_within_one_step(levels, window):
    for seed in range(50):
        means, edges = references.random_network(seed, levels=levels)
        step = max(map(max, means)) / window
        found = allocate(means, edges, seed, window=window)
        assert references.is_stable(found, means, edges, slack=step), seed


def test_the_walkthrough_makes_the_papers_seven_attempts(tmp_path):
    folder = run("paper-walkthrough", out=tmp_path / "run").folder
    lines = [line for cell in "12345" for line in events(folder, cell, "attempt", "announce")]
    lines.sort(key=lambda line: (line["slot"], line["minislot"]))
    assert [(int(line["cell"]), line["channel"], line.get("outcome", "S2")) for line in lines] == [
        (4, 3, "won"),
        (3, 3, "blocked"),
        (3, 3, "S2"),
        (2, 3, "won"),
        (5, 2, "won"),
        (1, 1, "won"),
        (3, 1, "blocked"),
        (3, 1, "S2"),
        (3, 2, "won"),
    ]


@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_both_mechanisms_fill_the_sets_of_rivals_and_take_time(mechanism, tmp_path):
    overrides = {"policy.allocation": mechanism}
    folder = run("paper-walkthrough", overrides=overrides, out=tmp_path / "run").folder
    met = {
        (cell, line["channel"]): line["rivals"]
        for cell in "12345"
        for line in events(folder, cell, "rivals")
    }
    assert met == {
        ("1", 1): {"3": 65},
        ("3", 1): {"1": 70},
        ("3", 3): {"4": 95},
        ("4", 3): {"3": 90},
    }
    began, ended = events(folder, 3, "allocate", "commit")
    assert ended["slot"] > began["slot"] + 1
