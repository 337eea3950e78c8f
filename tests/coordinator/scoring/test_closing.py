"""Ties, collisions and hopping, as the summary tells of them."""

import json
from pathlib import Path

import pytest
import references
from rigs import constant, held, invoke, run, write

import smilenet

TRIANGLE = [[1, 2], [1, 3], [2, 3]]


def following(*plans, declares=None):
    """Each cell goes round its plan: a list of (channel, slots)."""

    class Planned(smilenet.Policy):
        async def run(self):
            cell = int(self.radio.name) - 1
            while True:
                for channel, slots in plans[cell]:
                    if declares:
                        self.radio.commit(channel if declares == "each" else declares[cell])
                    await self.radio.transmit(channel, slots)

    return Planned


def holding(channels, **options):
    return following(*([(channel or None, None)] for channel in channels), **options)


def test_every_stable_allocation_of_tied_means_has_no_regret_and_every_other_has_some():
    for seed in range(25):
        means, edges = references.random_network(seed, most_cells=3, most_channels=3, levels=2)
        for allocation in references.all_allocations(len(means), len(means[0])):
            result = run(constant(means, edges, holding(allocation), 2))
            stable = references.is_stable(allocation, means, edges)
            assert result.is_stable == stable
            assert (result.cells_on_stable == len(means)) == stable
            if stable:
                assert result.regret == result.cell_regret == 0
                assert result.stable_allocation == result.allocation


def test_stable_allocations_with_other_sums_are_scored_by_their_own_with_a_warning():
    means = [[5, 1], [5, 4]]
    first, second = (run(constant(means, [[1, 2]], holding(c))) for c in ([1, 2], [2, 1]))
    assert (first.stable_sum_rate, first.regret, first.warnings) == (9, 0, [])
    assert (second.stable_sum_rate, second.regret) == (6, 0)
    assert "one of 6, and another has 9" in second.warnings[0]


def test_cells_that_trade_equal_places_have_no_cell_regret():
    policy = following([(1, 777), (2, 777)], [(2, 777), (1, 777)])
    assert run(constant([[9, 4], [9, 4]], [[1, 2]], policy, 10_000)).cell_regret == 0


@pytest.mark.parametrize("declares", [None, "each", [1, 2, 3]])
def test_cells_on_one_channel_collide_whatever_they_declare(declares):
    means = [[9, 1, 1], [2, 8, 1], [3, 1, 7]]
    result = run(constant(means, [[1, 2]], holding([1, 1, 1], declares=declares)))
    assert held(result) == [1, 1, 1] and not result.is_stable
    assert result.cell_rates == {"1": 0, "2": 0, "3": 3} and result.final_sum_rate == 3
    assert result.colliding == ["1", "2"] and result.cells_on_stable == 0
    assert result.summary["collides_with"] == {"1": ["2"], "2": ["1"]}
    assert result.summary["collision_shares"] == {"1": 1, "2": 1, "3": 0}
    assert "lasting conflict: cell 1, 2" in " ".join(result.warnings)


@pytest.mark.parametrize("declares", [None, "each"])
def test_a_hopping_cell_is_not_stable_and_costs_its_neighbor(declares):
    policy = following([(1, None)], [(1, 1), (2, 3)], declares=declares)
    result = run(constant([[9, 1], [2, 8]], [[1, 2]], policy, 4000))
    assert held(result) == [1, 2] and not result.is_stable
    assert result.summary["hopping"] == ["2"] and result.colliding == ["1", "2"]
    assert result.cell_rates == {"1": 9 * 0.75, "2": 8 * 0.75}


def test_a_rare_look_at_another_channel_is_not_hopping():
    result = run(constant([[9, 1]], [], following([(1, 99), (2, 1)]), 4000))
    assert result.is_stable and result.final_sum_rate == 9 and not result.warnings


def test_a_run_that_ends_while_smile_explores_shows_its_last_allocation_and_says_so():
    ends = [run("paper-ties", seed=seed) for seed in range(25)]
    exploring = [result for result in ends if result.warnings]
    assert exploring and all(result.is_stable for result in exploring)
    assert any("last allocation" in result.warnings[0] for result in exploring)


def test_the_terminal_and_explain_show_a_crowd():
    scenario = constant([[9], [8], [7]], TRIANGLE, "selfish", 100)
    done = invoke("run", write("s.yaml", json.dumps(scenario)), "--in-process", "--out", "run")
    assert " ".join(done.stdout.splitlines()[2].split()) == "2 1 - 8 silent 0 100% 1, 3"
    assert "300 of 300 cell-slots (100%)" in done.stdout and "not stable" in done.stdout
    assert "warning: selfish leaves a lasting conflict" in done.stderr
    assert "It collides with cell 2, 3" in invoke("explain", "--cell", "1").stdout
    moves = Path("run/channels.jsonl").read_text().splitlines()
    assert [json.loads(line)["held"] for line in moves] == [dict.fromkeys("123", 1)]


def test_regret_has_one_yardstick_when_a_run_moves_between_stable_allocations():
    policy = following([(2, 777), (1, None)], [(1, 777), (2, None)])
    result = run(constant([[5, 1], [5, 4]], [[1, 2]], policy, 5000))
    assert (result.stable_sum_rate, result.regret, result.cell_regret) == (9, 777 * (9 - 6), 0)
    assert "one of 9, and another has 6" in result.warnings[0]


def test_a_cell_that_rarely_sends_is_not_silent():
    result = run(constant([[9, 1]], [], following([(1, 1), (None, 19)]), 4000))
    assert (held(result), result.final_sum_rate, result.is_stable) == ([1], 9 / 20, False)
