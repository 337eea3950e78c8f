import itertools
import math
import random

import pytest
import references
from rigs import constant, events, held, invoke, play, run
from scipy.optimize import brentq, linear_sum_assignment
from scipy.special import rel_entr

from agents.policies.baselines.de3 import auction, best_with_reuse
from agents.policies.baselines.gossip import Player
from agents.policies.baselines.tones import count_off
from agents.policies.baselines.topm import Selfish, kl_ucb

BASELINES = ["rca", "dsee", "dssl", "de3", "got", "mctopm", "selfish"]


@pytest.mark.parametrize("policy", BASELINES)
def test_each_learns_to_share_two_good_channels(policy):
    scenario = {
        "slots": 4000 if policy in ("rca", "mctopm", "selfish") else 400_000,
        "topology": {"cells": 2, "edges": [[1, 2]]},
        "channels": {
            "model": "gilbert-elliott",
            "stay": 0.6,
            "bad": 0.5,
            "good": [[1, 7, 1, 10], [1, 10, 1, 7]],
        },
    }
    for seed in (1, 2):
        assert sorted(held(run(scenario, policy=policy, seed=seed))) == [2, 4]


@pytest.mark.parametrize("policy", BASELINES)
def test_each_survives_change_lost_messages_and_blind_collisions(policy, sent):
    changes = [{"at": 300, "restart": 2}, {"at": 900, "crash": 1}]
    keys = {"events": changes, "links": {"loss": 0.3}, "radio": {"sense_collided": False}}
    means = [[3, 1], [2, 0], [0, 0]]
    result = run(constant(means, [[1, 2], [2, 3], [1, 3]], policy, **keys))
    lost, earned = references.account(sent, means, [(0, 1), (1, 2), (0, 2)])
    assert (result.collisions, result.mean_sum_rate) == (lost, pytest.approx(earned / 2000))
    last_sent = [max(end for cell, *_, end in sent if cell == own) for own in (0, 1)]
    assert last_sent[0] <= 900 and last_sent[1] > 300


def test_kl_ucb_agrees_with_a_root_finder():
    def excess(q, mean, budget):
        return rel_entr(mean, q) + rel_entr(1 - mean, 1 - q) - budget

    for mean, budget in itertools.product([0, 0.01, 0.3, 0.9], [1e-6, 0.01, 1]):
        root = brentq(excess, mean, 1 - 1e-15, (mean, budget))
        assert kl_ucb(mean, budget) == pytest.approx(root, abs=1e-6)


def test_selfish_always_plays_a_largest_index():
    class Watched(Selfish):
        def choose(self):
            level, channel = math.log(max(1, self.time)), super().choose()
            assert self.index(channel, level) == max(self.index(c, level) for c in self.channels)
            return channel

    assert run("paper-ties", policy=Watched, slots=1500).collisions


def test_the_auction_finds_the_best_matching():
    rng = random.Random(1)
    for players, channels in itertools.product((1, 3, 5), (1, 4)):
        bids = [[rng.random() for _ in range(channels)] for _ in range(players)]
        won = auction(bids, 0.001)
        best = sum(bids[p][c] for p, c in zip(*linear_sum_assignment(bids, True), strict=True))
        assert len({c for c in won if c}) == sum(map(bool, won))
        assert sum(bids[p][c - 1] for p, c in enumerate(won) if c) == pytest.approx(best, abs=0.001)


def test_reuse_finds_the_largest_sum():
    for seed in range(20):
        means, edges = references.random_network(seed, most_cells=5, most_channels=3)
        neighbors = references.neighbor_sets(len(means), edges)
        players = {at: Player(list(others), means[at]) for at, others in enumerate(neighbors)}
        sums = {
            tuple(c or 0 for c in found): sum(
                row[c - 1] for row, c in zip(means, found, strict=True) if c
            )
            for found in references.all_allocations(len(means), len(means[0]))
            if not references.conflicts(found, edges)
        }
        assert sums[tuple(best_with_reuse(players))] == max(sums.values())


def test_de3_alone_loses_150_an_epoch_as_its_authors_code_does():
    policy = {"name": "de3", "gamma": 100}
    result = run(constant([[0.1, 0.5, 0.6, 0.9]], [], policy, 2_105_150), out="run")
    assert len(events(result.folder, 1, "commit")) == 20
    # Taking a seat and 20 allocations cost up to 120 slots more.
    assert 3000 <= result.regret <= 3000 + 0.9 * 120


@pytest.mark.parametrize(
    ("scope", "expected"), [("component", [1, 2, 3, 1]), ("network", [1, 2, 3, 4])]
)
def test_dssl_reuses_no_channel_within_its_scope(scope, expected):
    means = [[90, 5, 4, 3], [80, 70, 6, 2], [60, 50, 40, 1], [30, 8, 7, 20]]
    policy = {"name": "dssl", "kappa": 0, "floor": 0, "scope": scope}
    assert held(run(constant(means, [[1, 2], [2, 3]], policy), out="run")) == expected
    assert "no neighbor holds" in invoke("check", status=1).stdout


# Two cells that are not neighbors, and are both best on channel 1.
APART = [[9, 5, 1], [8, 3, 1]]


@pytest.mark.parametrize("name", ["rca", "dsee", "mctopm"])
def test_as_designed_a_player_ranks_among_all_players_and_as_extended_among_neighbors(name):
    def channels(policy):
        ends = (run(constant(APART, [], policy, 1500), seed=seed) for seed in range(8))
        return {channel for result in ends for channel in held(result)}

    assert channels(name) == {1}
    assert channels({"name": name, "players": 2}) == {1, 2}


def test_de3_as_designed_gives_a_channel_to_one_cell_of_the_whole_network():
    assert held(run(constant(APART, [], "de3", 30_000))) == [1, 1]
    # 5 + 8 is the largest sum of two different channels.
    assert held(run(constant(APART, [], {"name": "de3", "scope": "network"}, 30_000))) == [2, 1]


def test_cells_count_themselves_off_by_signals():
    numbers = play([count_off] * 7, [[1]] * 7)
    assert sorted(numbers.values()) == [(number, 7) for number in range(7)]


def test_game_of_thrones_with_a_unit_ignores_the_radios_highest_rate():
    def regret(policy, max_rate):
        scenario = constant([[0.9, 0.2], [0.3, 0.8]], [[1, 2]], policy, 9000)
        return run(scenario | {"radio": {"max_rate": max_rate}}).regret

    assert regret({"name": "got", "unit": 1}, 50) == regret("got", 1) != regret("got", 50)


@pytest.mark.parametrize("policy", ["de3", "dsee", "got"])
def test_a_policy_whose_cells_count_from_their_own_start_says_that_a_restart_may_break_it(policy):
    events = [{"at": 10, "crash": 1}, {"at": 20, "restart": 1}]
    result = run("paper-3x5", policy=policy, slots=50, overrides={"events": events})
    assert f"{policy} does not promise to recover from `restart`" in " ".join(result.warnings)


def test_dssl_tells_apart_only_as_many_channels_as_there_are_players():
    """Channels 3 and 4 are all but tied, which cannot matter to two cells."""
    means = [[90, 60, 10, 10.01], [60, 90, 10, 10.01]]
    policy = {"name": "dssl", "scope": "network", "kappa": 100, "min_gap": 1}
    result = run(constant(means, [[1, 2]], policy, 100_000))
    # To tell them apart would take 4 * kappa / min_gap^2 * ln t = 4,600 samples of each, at a loss
    # of 80 a sample for each cell.
    assert held(result) == [1, 2] and result.regret < 4600 * 80 / 10


def test_dsee_learns_from_its_exploitation():
    """It explores once, for one slot a channel, and the better channel then turns bad."""
    worse = [{"at": 100, "channels": {"means": 1}, "only_channels": 1}]
    policy = {"name": "dsee", "exploration": 0}
    assert held(run(constant([[9, 5]], [], policy, 5000, events=worse))) == [2]
