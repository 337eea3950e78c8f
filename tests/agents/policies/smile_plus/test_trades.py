"""smile-plus with `goal: sum`."""

import json
import random
from itertools import combinations

import numpy as np
import pytest
from references import conflicts, neighbor_sets, random_network
from rigs import BARE, constant, events, held, invoke, mistakes, physical, run, write
from scipy.optimize import linear_sum_assignment

import smilenet
from agents.policies.smile_plus.dealer import Dealer
from agents.policies.smile_plus.nearby import tag
from agents.policies.smile_plus.trade_messages import Deal, Terms
from agents.policies.smile_plus.trade_search import best_trade, parties_of

SUM = {"name": "smile-plus", "goal": "sum"}
# The stable allocation is 1, 2, 3, with 170. Only a cycle of all three gives 2, 3, 1, with 210.
CYCLE = [[90, 80, 1], [1, 70, 65], [65, 1, 10]], [[1, 2], [1, 3], [2, 3]]


def trade_until_rest(means, edges):
    """Each cell in turn makes the best trade of its neighborhood. Gives the plan after each."""
    near, plan = neighbor_sets(len(means), edges), [None] * len(means)

    def terms(cell):
        others = sorted(near[cell])
        return Terms(means[cell], [tag(str(o)) for o in others], [plan[o] for o in others])

    has_traded = True
    while has_traded:
        has_traded = False
        for cell in range(len(means)):
            known = [cell, *sorted(near[cell])]
            parties = parties_of(
                {str(c): plan[c] for c in known}, {str(c): terms(c) for c in known}
            )
            if moves := best_trade(parties, str(cell)):
                for move in moves:
                    plan[int(move.cell)] = move.new
                has_traded = True
                yield list(plan), sum(move.gain for move in moves)


def total(plan, means):
    return sum(row[channel - 1] for row, channel in zip(means, plan, strict=True) if channel)


@pytest.mark.parametrize("seed", range(40))
def test_a_trade_leaves_no_conflict_and_gains_what_it_says(seed):
    (means, edges), before = random_network(seed), 0
    for plan, gain in trade_until_rest(means, edges):
        assert not conflicts(plan, edges)
        assert gain > 0 and total(plan, means) == before + gain
        before += gain
    assert before


@pytest.mark.parametrize("seed", range(40))
def test_where_all_are_neighbors_trades_end_at_the_best_assignment(seed):
    draw = np.random.default_rng(seed)
    means = draw.uniform(0, 1, draw.integers(2, 9, 2))
    edges = list(combinations(range(1, len(means) + 1), 2))
    *_, (plan, _) = trade_until_rest(means.tolist(), edges)
    best = means[linear_sum_assignment(means, maximize=True)].sum()
    assert total(plan, means) == pytest.approx(best)


def test_two_cells_together_take_a_channel_that_neither_could_win_alone():
    *_, (plan, _) = trade_until_rest([[90], [60], [60]], [[1, 2], [1, 3]])
    assert plan == [None, 1, 1]


def test_cells_trade_in_a_cycle_without_a_collision_and_say_why():
    result = run(constant(*CYCLE, SUM, 50_000), out="run")
    assert held(result) == [2, 3, 1] and result.final_sum_rate == 210
    first = events(result.folder, 1, "smile_trade")[0]["slot"]
    assert next(row for row in result.metrics if row.slot > first).collisions == result.collisions
    checked = json.loads(invoke("check", "--json").stdout)
    assert checked["trades"]["checked"] and checked["best response"]["checked"]
    told = invoke("explain", "--cell", "1").stdout
    assert "raised the sum of bids by" in told and "The best plan gives it channel 2" in told
    assert "stable" not in told


def test_the_command_takes_the_goal_and_shows_the_best_plan():
    words = "run", "paper-3x5", "--slots", "1e5", "--in-process", "--no-report"
    shown = invoke(*words, "--policy", "{name: smile-plus, goal: sum}").stdout
    assert "100.0% of the best plan at the end" in shown and "not stable" not in shown


@pytest.mark.parametrize("seed", range(6))
def test_with_loss_own_clocks_and_restarts_it_ends_on_the_best_plan(seed):
    draw = random.Random(seed)
    restarts = [{"at": draw.randint(1, 9000), "restart": draw.randint(1, 3)} for _ in range(3)]
    links = {"loss": 0.3, "jitter": 3, "duplication": 0.1, "reordering": 0.1}
    keys = {"links": links, "radio": BARE, "events": restarts, "seed": seed}
    assert held(run(constant(*CYCLE, SUM, 60_000, **keys), out="run")) == [2, 3, 1]
    invoke("check")


def test_it_still_trades_when_messages_come_to_take_far_longer():
    slower = [{"at": 1, "links": {"delay": 10}}]
    assert held(run(constant(*CYCLE, SUM, 50_000, events=slower))) == [2, 3, 1]


def test_it_trades_around_a_neighbor_that_seeks_the_stable_allocation():
    means = [[90, 80, 1], [70, 10, 1], [1, 1, 50]]
    groups = {"old": {"cells": 3, "policy": "smile-plus"}}
    assert held(run(constant(means, CYCLE[1], SUM, 50_000, groups=groups), out="run")) == [2, 1, 3]
    invoke("check")


def test_a_neighbor_that_proposes_and_never_commits_holds_nobody_up():
    class Stalls(smilenet.Policy):
        async def run(self):
            for number in range(300):
                move = {"cell": "1", "old": number % 3 + 1, "new": None, "gain": 1e9}
                self.radio.send({"step": "propose", "trade": number, "moves": [move]})
                await self.radio.listen(7)

    means, edges = [*CYCLE[0], [1, 1, 1]], [*CYCLE[1], [1, 4]]
    groups = {"odd": {"cells": 4, "policy": Stalls}}
    assert held(run(constant(means, edges, SUM, 200_000, groups=groups))) == [2, 3, 1, None]


def test_the_checker_catches_a_commit_that_does_not_wait_for_all(monkeypatch):
    def commit_at_once(self, deal):
        tell(self, deal)
        if deal.step == "propose":
            self._commit = Deal("commit", deal.trade, deal.moves), self._radio.slot + 1

    tell = Dealer._tell_movers
    monkeypatch.setattr(Dealer, "_tell_movers", commit_at_once)
    run(constant(*CYCLE, SUM, 20_000, links={"loss": 0.5}), out="run")
    assert "had not agreed to" in invoke("check", status=1).stdout


def test_the_checker_catches_a_trade_that_lowers_the_sum(monkeypatch):
    agree = Dealer._agree
    monkeypatch.setattr(
        Dealer, "_agree", lambda self, by, deal, move: agree(self, by, deal, move._replace(gain=-1))
    )
    run(constant(*CYCLE, SUM, 5000), out="run")
    assert "changes the sum of bids by -" in invoke("check", status=1).stdout


def test_a_cell_may_stay_silent_beside_a_channel_that_it_bids_less_than_nothing_for():
    channels = {"model": "gaussian", "sigma": 1, "means": [[5, 0], [4, 0.01]]}
    scenario = constant([[], []], [[1, 2]], SUM, 30_000) | {"channels": channels}
    folders = [run(scenario, seed=seed, out=f"run{seed}").folder for seed in range(4)]
    assert any(not line["channel"] for one in folders for line in events(one, 2, "settle"))
    for folder in folders:
        invoke("check", folder)


def test_a_run_says_that_it_keeps_the_scenarios_goal():
    scenario = write("s.yaml", json.dumps(constant(*CYCLE, SUM, 10)))
    said = invoke("run", scenario, "--policy", "smile-plus", "--in-process", "--no-report").stderr
    assert "policy smile-plus goal=sum, seed" in said


def test_the_goal_is_refused_where_cells_share():
    said = mistakes(physical([[0, 0], [9, 0]]) | {"policy": SUM})
    assert "policy.goal: `sum` is for neighbors that collide" in said


@pytest.mark.slow
def test_on_a_geometric_graph_it_comes_near_the_best_plan_which_the_stable_goal_does_not():
    scenario = {
        "slots": 300_000,
        "topology": {"cells": 30, "generate": "geometric", "degree": 5},
        "channels": {"count": 4, "means": {"uniform": [10, 100]}},
    }
    ours, stable = (run(scenario, policy=one).summary for one in (SUM, "smile-plus"))
    assert ours["best_is_exact"] and ours["share_of_best"] > 0.985 > stable["share_of_best"]


@pytest.mark.slow
def test_a_cell_sends_no_more_in_a_ring_four_times_as_long():
    def messages(cells):
        topology = {"cells": cells, "generate": "ring"}
        channels = {"count": 3, "means": {"uniform": [10, 100]}}
        scenario = {"slots": 20_000, "topology": topology, "channels": channels, "policy": SUM}
        return run(scenario).messages / cells

    assert messages(80) == pytest.approx(messages(20), rel=0.25)
