"""Theorem 1, against the paper's formula written out term by term for one pair at a time."""

import math

import numpy as np
import pytest
from references import greedy, neighbor_sets, random_network
from rigs import invoke

import smilenet


def hitting_times(matrix):
    """To each state from each other one, by the first-step equations."""
    for goal in range(len(matrix)):
        rest = np.delete(np.delete(matrix, goal, 0), goal, 1)
        yield from np.linalg.solve(np.eye(len(rest)) - rest, np.ones(len(rest)))


def by_the_paper(facts, edges, t, epsilon):
    mu, near = facts["means"], neighbor_sets(facts["cells"], edges)
    cells, channels = range(len(mu)), range(len(mu[0]))
    pairs = [(cell, channel) for cell in cells for channel in channels]
    rates = {(c, s): facts["chains"][c][s]["rates"] for c, s in pairs}
    moves = {(c, s): np.array(facts["matrices"][facts["chains"][c][s]["matrix"]]) for c, s in pairs}
    pi = {pair: np.linalg.matrix_power(moves[pair], 2000)[0] for pair in pairs}
    states, rate_sum = max(map(len, rates.values())), max(map(sum, rates.values()))
    pi_hat = max(max(share, 1 - share) for law in pi.values() for share in law)
    second = max(sorted(np.linalg.eigvals(matrix).real)[-2] for matrix in moves.values())
    kappa = 28 * states**2 * rate_sum**2 * pi_hat**2 / (1 - second)
    big_i = 7 * epsilon**2 / (48 * (rate_sum + 2) ** 2 * kappa)
    q_max = max(sum(rates[pair]) / min(pi[pair]) for pair in pairs)
    # The allocation phase, with the true means.
    held, met = {}, {pair: [] for pair in pairs}
    for c, s in sorted(pairs, key=lambda pair: -mu[pair[0]][pair[1]]):
        if c not in held:
            met[c, s] = [q for q in near[c] if held.get(q) == s]
            for q in met[c, s]:
                met[q, s].append(c)
            if not met[c, s]:
                held[c] = s
    others = {
        (c, s): [*mu[c][:s], *mu[c][s + 1 :], *(mu[q][s] for q in met[c, s])] for c, s in pairs
    }
    square = {(c, s): min((mu[c][s] - other) ** 2 for other in others[c, s]) for c, s in pairs}
    least, stable_sum = min(square.values()), sum(mu[c][held[c]] for c in cells)
    epochs = exploring = 0
    for c, s in pairs:
        is_in_a = square[c, s] - 2 * epsilon > least
        e = max(2 / big_i, 4 * kappa / (square[c, s] - 2 * epsilon if is_in_a else least))
        n = math.floor(math.log(3 * e * math.log(t) + 1, 4)) + 1
        loss = mu[c][held[c]] + sum(mu[q][s] for q in near[c] if held[q] == s) - mu[c][s]
        epochs += n
        exploring += (4 * e * math.log(t) + 1 + max(hitting_times(moves[c, s])) * n) * loss
    size, pi_min = len(pairs), min(map(min, pi.values()))
    wrong = (size * max(map(len, near)) + size) * 4 * states / pi_min * stable_sum
    phases = math.ceil(math.log(1.5 * t + 1, 4))
    return [
        *(q_max * epochs, exploring),
        *(2 * size * q_max * epochs, 2 * size * epochs * stable_sum),
        (len(mu) * q_max + wrong) * phases,
    ]


def drawn(seed):
    """A network in which every cell gets a channel, and some means are very close."""
    means, edges = random_network(seed, most_cells=5, most_channels=6)
    means = [[*row, 0.5 + cell / 7, 0.5001 + cell / 7] for cell, row in enumerate(means)]
    channels = {"model": ["rayleigh", "bernoulli"][seed % 2], "means": means}
    if seed % 2:
        channels["good"] = 250
    topology = {"cells": len(means), "edges": edges}
    return {"topology": topology, "channels": channels}, edges, all(greedy(means, edges))


@pytest.mark.parametrize(
    ("scenario", "edges"),
    [("paper-3x5", [[1, 2]]), *(one[:2] for one in map(drawn, range(10)) if one[2])],
)
def test_each_term_is_the_papers_and_no_other_epsilon_gives_much_less(scenario, edges):
    facts = smilenet.inspect(scenario)
    bound, slots = facts["regret_bound"], facts["slots"]
    expected = by_the_paper(facts, edges, slots, bound["epsilon"])
    assert list(bound["terms"].values()) == pytest.approx(expected, rel=1e-6)
    assert bound["over_time"][-1] == {"slot": slots, "total": pytest.approx(sum(expected))}
    for epsilon in (0.01, 1, 100, 1e6):
        assert sum(by_the_paper(facts, edges, slots, epsilon)) > 0.95 * bound["total"]


def test_the_chains_are_the_scenarios_own():
    facts = smilenet.inspect("paper-gilbert-elliott")
    chain = facts["chains"][1][0]
    assert chain["rates"] == (0, 2)
    assert np.array(facts["matrices"][chain["matrix"]]) == pytest.approx(
        np.array([[4, 1], [1, 4]]) / 5
    )


@pytest.mark.parametrize(
    ("words", "why"),
    [
        (["paper-gaussian"], "channels that are Markov chains"),
        (["paper-ties"], "are tied"),
        (["paper-topology-change"], "no events"),
        (["paper-5x3", "--set", "topology={cells: 5, generate: complete}"], "a channel for every"),
    ],
)
def test_where_the_theorem_does_not_hold_inspect_says_why(words, why):
    (line,) = (one for one in invoke("inspect", *words).stdout.splitlines() if one[:5] == "bound")
    assert "none, since" in line and why in line
