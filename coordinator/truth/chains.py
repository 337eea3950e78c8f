"""Each cell's channels as Markov chains, where they are such, and what follows from a matrix."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from coordinator.scenario.load import Scenario
from coordinator.scenario.sections.channels.markov import Matrix
from coordinator.truth.mixing import solve_chain

# Of more (cell, channel) pairs than this, `inspect` would take seconds to list the chains.
MOST_PAIRS = 50_000


class Chain(NamedTuple):
    """What each state pays, and which of the `matrices` it moves by."""

    rates: tuple[float, ...]
    matrix: int


@dataclass(frozen=True)
class Chains:
    """`pairs` is by cell and channel. Row i of a matrix has the chances of moving from state i."""

    pairs: list[list[Chain]]
    matrices: list[Matrix]

    @cached_property
    def spectra(self) -> list["Spectrum"]:
        return [*map(_spectrum_of, self.matrices)]


def chains_of(scenario: Scenario) -> Chains | None:
    """At the start. Gaussian rates, traces and the rates of cells that share are no chains."""
    laws = scenario.laws
    if scenario.shares or laws.means.size > MOST_PAIRS:
        return None
    cells, channels = laws.means.shape
    pairs: list[list[Chain]] = [[] for _ in range(cells)]
    matrices, places = list(laws.matrices), dict[Matrix, int]()

    def place(matrix: Matrix) -> int:
        if matrix not in places:
            places[matrix] = len(matrices)
            matrices.append(matrix)
        return places[matrix]

    for cell, channel in product(range(cells), range(channels)):
        model, values, table = laws.source(cell, channel)
        if model == "markov":
            chain = Chain(values, table)
        elif model == "bernoulli" and 0 < (success := values[2]) < 1:
            chain = Chain(values[:2], place(((1 - success, success),) * 2))
        elif model == "bernoulli" or (model == "gaussian" and not values[1]):
            chain = Chain((laws.means.item(cell, channel),), place(((1.0,),)))
        else:
            return None
        pairs[cell].append(chain)
    return Chains(pairs, matrices)


class Spectrum(NamedTuple):
    """`longest_hitting` is the largest mean time to reach one state from another."""

    rarest_share: float
    commonest_share: float
    second_eigenvalue: float
    longest_hitting: float


def _spectrum_of(transitions: Matrix) -> Spectrum:
    if len(transitions) == 1:
        return Spectrum(1.0, 1.0, 0.0, 0.0)
    law, fundamental, _ = solve_chain(transitions)
    hitting = (fundamental.diagonal() - fundamental) / law
    second = np.sort(np.linalg.eigvals(np.array(transitions)).real)[-2]
    return Spectrum(*map(float, (law.min(), law.max(), second, hitting.max())))
