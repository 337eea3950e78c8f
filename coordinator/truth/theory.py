"""Theorem 1 of Didi and Cohen: a bound on the regret of SMILE with the theorem's own constants.

The comments give the paper's symbols. The bound has a further term, O(1), of which the paper gives
no value, and which is left out. It also has a free parameter, epsilon.
"""

import math
from typing import NamedTuple

import numpy as np

from coordinator.scenario.load import Scenario
from coordinator.truth.chains import MOST_PAIRS, Chains
from coordinator.truth.shared_world import world_of
from coordinator.truth.world import World
from physics.units import Array


class NoBoundError(Exception):
    """The theorem does not cover the scenario. The message says why, for the user."""


class Constants(NamedTuple):
    """Those that follow from the chains alone."""

    kappa: float
    # 2/I at epsilon 1. It falls with the square of epsilon.
    floor: float
    # Lambda max.
    second_eigenvalue: float
    # C max and pi min.
    most_states: int
    rarest_state: float
    # Q max, which bounds the loss from joining a chain in a poor state.
    switching_cost: float


class Terms(NamedTuple):
    """In the theorem's order. A phase costs what is not earned in it, and for each switch."""

    exploration_switches: float
    exploration: float
    allocation_switches: float
    allocation: float
    exploitation: float


def theorem_constants(chains: Chains) -> Constants:
    spectra, every = chains.spectra, [chain for row in chains.pairs for chain in row]
    pairs = [(sum(chain.rates), spectra[chain.matrix]) for chain in every]
    states = max(len(chain.rates) for chain in every)
    rate_sum = max(total for total, _ in pairs)
    rarest = min(one.rarest_share for _, one in pairs)
    pi_hat = max(1 - rarest, *(one.commonest_share for _, one in pairs))
    second = max(one.second_eigenvalue for _, one in pairs)
    kappa = 28 * (states * rate_sum * pi_hat) ** 2 / max(1 - second, 1e-16)
    return Constants(
        kappa=kappa,
        floor=2 * 48 * (rate_sum + 2) ** 2 * kappa / 7,
        second_eigenvalue=second,
        most_states=states,
        rarest_state=rarest,
        switching_cost=max(total / one.rarest_share for total, one in pairs),
    )


class Bound:
    """Its `epsilon` is the one of many tried that makes it lowest at the scenario's last slot."""

    def __init__(self, scenario: Scenario, chains: Chains | None) -> None:
        world = _covered(scenario)
        if not chains:
            raise NoBoundError("the theorem needs channels that are Markov chains")
        stable = world.stable_allocation()
        if not all(stable):
            raise NoBoundError("the theorem needs a channel for every cell")
        self._squares, self._losses = _squared_gaps(world, stable), _losses(world, stable)
        # Delta min.
        self.min_gap = math.sqrt(self._squares.min())
        if not self.min_gap:
            raise NoBoundError("some means that cells must tell apart are tied")
        if self.min_gap == math.inf:
            raise NoBoundError("with one channel and no neighbors there is nothing to learn")
        self._constants, spectra = theorem_constants(chains), chains.spectra
        self._hitting = np.array(
            [[spectra[chain.matrix].longest_hitting for chain in row] for row in chains.pairs]
        )
        self._stable_sum = math.fsum(world.rates(stable))
        self._degree = max(map(len, world.neighbors))
        # Below this, the floor is above every other coefficient.
        least = self.min_gap * math.sqrt(self._constants.floor / (4 * self._constants.kappa))
        self.epsilon = min(
            (least * 2 ** (step / 2) for step in range(80)),
            key=lambda epsilon: sum(self._terms(scenario.spec.slots, epsilon)),
        )

    def terms(self, slot: int) -> Terms:
        return self._terms(slot, self.epsilon)

    def _terms(self, slot: int, epsilon: float) -> Terms:
        constants, (cells, channels) = self._constants, self._squares.shape
        # Script E, of each cell and channel.
        squares = np.maximum(self._squares - 2 * epsilon, self.min_gap**2)
        coefficients = np.maximum(4 * constants.kappa / squares, constants.floor / epsilon**2)
        samples = coefficients * math.log(slot)
        epochs = np.floor(np.log2(3 * samples + 1) / 2) + 1
        explored = 4 * samples + 1 + self._hitting * epochs
        allocating = 2 * cells * channels * float(epochs.sum())
        wrong = cells * channels * (self._degree + 1) * 4 * constants.most_states
        each_phase = cells * constants.switching_cost
        each_phase += wrong / constants.rarest_state * self._stable_sum
        return Terms(
            exploration_switches=constants.switching_cost * float(epochs.sum()),
            exploration=float((explored * self._losses).sum()),
            allocation_switches=constants.switching_cost * allocating,
            allocation=allocating * self._stable_sum,
            exploitation=each_phase * math.ceil(math.log2(1.5 * slot + 1) / 2),
        )


def _covered(scenario: Scenario) -> World:
    if scenario.shares:
        raise NoBoundError("the theorem needs neighbors that collide")
    if scenario.laws.means.size > MOST_PAIRS:
        raise NoBoundError(f"it is worked out for at most {MOST_PAIRS:,} pairs of cell and channel")
    world = world_of(scenario)
    if scenario.timeline.changes or world.absent or not world.allowed.all():
        raise NoBoundError("the theorem needs a network with no events and no forbidden channels")
    return world


def _squared_gaps(world: World, stable: list[int]) -> Array:
    """From each mean to the nearest that it must be told from, in its row or its column."""
    means = world.means
    order = means.argsort(axis=1)
    steps = np.diff(np.take_along_axis(means, order, 1), prepend=-np.inf, append=np.inf)
    gaps = np.empty_like(means)
    np.put_along_axis(gaps, order, np.minimum(steps[:, :-1], steps[:, 1:]), 1)
    for cell, own in enumerate(stable):
        for holder in world.neighbors[cell]:
            # The two are in each other's V if the cell tries the holder's channel before its own.
            at = stable[holder] - 1
            if means[holder, at] >= means[cell, at] >= means[cell, own - 1]:
                both = [cell, holder]
                gaps[both, at] = np.minimum(gaps[both, at], means[holder, at] - means[cell, at])
    return gaps**2


def _losses(world: World, stable: list[int]) -> Array:
    """What a slot of exploring each channel costs the cell, and the neighbors that hold it."""
    rates = world.rates(stable)
    losses: Array = np.array(rates)[:, None] - world.means
    for cell, near in enumerate(world.neighbors):
        for holder in sorted(near):
            losses[cell, stable[holder] - 1] += rates[holder]
    return losses
