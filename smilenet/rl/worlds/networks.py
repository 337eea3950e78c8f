"""Turns scenarios into the kernel's tables, and keeps those up to date through events."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import accumulate, chain, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coordinator.scenario.load import Scenario
from coordinator.truth.shared_world import SharedWorld
from medium.channels.chains import stationary_law
from smilenet.rl.worlds.state import MODELS
from wire.messages.changes import (
    Change,
    EdgeChange,
    NewLaw,
)
from wire.messages.laws import Source

Matrix = tuple[tuple[float, ...], ...]
# The bytes that one world may spend on listing single steps, and the most steps that it lists.
LISTED_BYTES, _MOST_LISTED = 2**15, 64


class Tables:
    """The matrices and traces of all worlds, each once."""

    def __init__(self) -> None:
        self.matrices: dict[Matrix, int] = {}
        self.traces: dict[tuple[float, ...], int] = {}
        self._trace_entries = 0

    def add(self, scenario: Scenario) -> dict[str, list[tuple[int, int]]]:
        """By model, for each of the scenario's tables: a pair's `table` and `length`."""
        timeline, traces = scenario.timeline, []
        for trace in timeline.traces:
            if trace not in self.traces:
                self.traces[trace] = self._trace_entries
                self._trace_entries += len(trace) + 1
            traces.append((self.traces[trace], len(trace)))
        known = self.matrices
        chains = [(known.setdefault(matrix, len(known)), 0) for matrix in timeline.matrices]
        return {"markov": chains, "trace": traces}

    def trace_sums(self) -> NDArray[np.float64]:
        return np.concatenate([[0.0], *(np.cumsum((0, *trace)) for trace in self.traces)])[1:]

    def powers(self, scenario: Scenario) -> tuple[NDArray[np.float64], int]:
        """And how many steps they list one by one."""
        size = max([1, *map(len, self.matrices)])
        step = np.tile(np.eye(size), (len(self.matrices), 1, 1))
        settled = step.copy()
        for at, matrix in enumerate(self.matrices):
            step[at, : len(matrix), : len(matrix)] = matrix
            settled[at, 0, : len(matrix)] = stationary_law(matrix)
        # It decides which draws a jump takes, and so may not depend on the other worlds.
        own = sum(8 * len(matrix) ** 2 for matrix in scenario.timeline.matrices)
        listed, slots = min(_MOST_LISTED, 1 + LISTED_BYTES // (1 + own)), scenario.spec.slots
        cuts = np.empty((len(step), listed + (slots // listed).bit_length() + 1, size, size - 1))
        power = step
        for at in range(cuts.shape[1]):
            sums = (settled if at == cuts.shape[1] - 1 else power).cumsum(axis=2)
            # Dividing by the sum keeps impossible last states impossible.
            cuts[:, at] = sums[..., :-1] / sums[..., -1:]
            power = power @ (step if at + 1 < listed else power)
            power /= power.sum(axis=2, keepdims=True)
        return cuts, listed


class Layout:
    """What one seed makes of a scenario. Several worlds may be copies of it."""

    def __init__(self, scenario: Scenario, tables: Tables, like: "Layout | None") -> None:
        laws, self._places = scenario.laws, tables.add(scenario)
        self.max_rate = scenario.max_rate
        self._first_edges: Any = scenario.graph.edges
        if like and like._first_edges == self._first_edges:
            self._first_edges = like._first_edges
        self.edges = self._first_edges
        self.laws = self.columns([laws.source(*pair) for pair in np.ndindex(laws.means.shape)])
        self.changes = defaultdict[int, list[Change]](list)
        for change in scenario.timeline.changes:
            self.changes[change.slot].append(change)
        laws_to_come = (c.source for c in scenario.timeline.changes if isinstance(c, NewLaw))
        later = (source.values for source in laws_to_come if source)
        self.states = max([self.laws[3].shape[1], *map(len, later)])
        self._scenario = scenario if scenario.shares else None
        self.air = SharedWorld(scenario, is_one_of_many=True) if scenario.shares else None

    def restart(self) -> None:
        self.edges = self._first_edges
        if self._scenario and self.changes:
            self.air = SharedWorld(self._scenario, is_one_of_many=True)

    def columns(self, sources: list[Source]) -> tuple[Any, Any, Any, NDArray[np.float64]]:
        """Their models, tables, lengths and values."""
        places = (self._places[m][at] if m in self._places else (0, 0) for m, _, at in sources)
        tables, lengths = zip(*places, strict=True)
        size = max(len(source.values) for source in sources)
        values = np.array([(*own, *[0.0] * (size - len(own))) for _, own, _ in sources])
        return [MODELS.index(source.model) for source in sources], tables, lengths, values


def rewired(edges: Iterable[tuple[int, ...]], changes: Iterable[EdgeChange]) -> frozenset[Any]:
    found = set(edges)
    for change in changes:
        if change.kind == "add_edge":
            found.add(change.cells)
        else:
            found.discard(change.cells)
    return frozenset(found)


def edge_lists(networks: list[Layout]) -> tuple[Any, Any]:
    """`edge_spans` and `edges`."""
    graphs = {id(network.edges): network.edges for network in networks}
    spans = dict(
        zip(graphs, pairwise(accumulate(map(len, graphs.values()), initial=0)), strict=True)
    )
    ends = np.fromiter(chain.from_iterable(chain.from_iterable(graphs.values())), np.uint32)
    return np.array([spans[id(network.edges)] for network in networks]), ends.reshape(-1, 2)
