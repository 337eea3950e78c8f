"""One episode of every world, a step at a time. All worlds have the same cells, and one clock."""

from collections.abc import Callable
from heapq import heapify, heappop, heappush
from typing import Any

import numpy as np

from coordinator.scenario.load import Scenario
from physics.compiled import records
from smilenet.rl.observations import observation_size
from smilenet.rl.worlds.networks import Layout, Tables, edge_lists, rewired
from smilenet.rl.worlds.shared_rates import Plans
from smilenet.rl.worlds.state import Cell, Pair, Span, Worlds
from wire.messages.changes import (
    EdgeChange,
    NewAllowed,
    NewLaw,
    Switch,
)
from wire.names import stream_seed

Kernel = Callable[[Worlds, int], object]


class Episodes:
    """`scenario` is any one of them. `networks` has one for each world."""

    def __init__(
        self,
        scenario: Scenario,
        networks: list[Layout],
        tables: Tables,
        seeds: list[int],
        slots_per_step: int,
    ) -> None:
        self.slot, self.slots, self._length = 0, scenario.spec.slots, slots_per_step
        self._networks, self._distinct = networks, [*dict.fromkeys(networks)]
        for network in self._distinct:
            network.restart()
        self._worlds = worlds = _new_worlds(scenario, networks, tables, seeds)
        span: Any = worlds.span[0]
        span["slots_per_step"], self._span = slots_per_step, span
        self._plans = Plans(worlds) if networks[0].air else None
        self._turns = [*{slot for one in self._distinct for slot in one.changes}, self.slots + 1]
        heapify(self._turns)
        # Cells that their neighbors list, and when each one that has crashed is given up.
        self._is_listed, self._notices = worlds.is_on.copy(), dict[int, int]()
        self._crash_notice = scenario.radio.crash_notice
        self._forget(slice(None), is_on=worlds.is_on)
        self._count_neighbors()

    def step(self, actions: Any, run: Kernel, length: int) -> tuple[Any, Any]:
        """Observations and rewards. A `length` of 0 only observes."""
        span, end = self._span, min(self.slot + length, self.slots)
        observations, rewards = np.empty_like(self._worlds.memory), np.empty(actions.shape)
        span["each"], is_done = 1 / (end - self.slot) if length else 0, False
        while not is_done:
            worlds = self._worlds._replace(
                actions=actions, observations=observations, rewards=rewards
            )
            until = min(end, self._turns[0])
            has_events = until == self._turns[0]
            is_done = until == end and not has_events
            span["start"], span["slots"], span["ends_step"] = self.slot, until - self.slot, is_done
            if self._plans and until > self.slot:
                self._plans.follow(worlds, self._networks)
            run(worlds, len(actions))
            self.slot = until
            if has_events:
                self._follow_events(heappop(self._turns))
        worlds.is_acting[:] = worlds.is_on
        return observations.reshape(*actions.shape, -1), rewards

    def _follow_events(self, slot: int) -> None:
        worlds, graphs = self._worlds, dict[object, Any]()
        for change in self._networks[0].changes.get(slot, ()):
            if isinstance(change, Switch):
                self._switch(change)
            elif isinstance(change, NewAllowed):
                worlds.allowed[change.cell] = _among(change.channels, worlds.allowed)
        for cell in [cell for cell, due in self._notices.items() if due == slot]:
            self._is_listed[cell] = False
        for network in self._distinct:
            changes = network.changes.get(slot, [])
            self._replace_laws(
                network, [change for change in changes if isinstance(change, NewLaw)]
            )
            if turns := tuple(change for change in changes if isinstance(change, EdgeChange)):
                if (key := (id(network.edges), turns)) not in graphs:
                    graphs[key] = network.edges, rewired(network.edges, turns)
                network.edges = graphs[key][1]
            if network.air and self._plans:
                before = network.air.physical
                network.air.apply(changes)
                if network.air.physical is not before:
                    self._plans.forget()
        if graphs:
            edge_spans, edges = edge_lists(self._networks)
            self._worlds = worlds._replace(edge_spans=edge_spans, edges=edges)
        self._count_neighbors()

    def _switch(self, change: Switch) -> None:
        cell, is_on = change.cell, change.leaves_on
        self._worlds.is_on[cell], self._worlds.is_acting[cell] = is_on, False
        self._forget(slice(cell, cell + 1), np.array([is_on]))
        self._notices.pop(cell, None)
        if change.kind != "crash":
            self._is_listed[cell] = is_on
        elif (due := change.slot + self._crash_notice) <= self.slots:
            self._notices[cell] = due
            if due not in self._turns:
                heappush(self._turns, due)

    def _forget(self, cells: slice, is_on: Any) -> None:
        worlds = self._worlds
        memory, pairs = (
            worlds.memory.reshape(*worlds.cells.shape, -1)[:, cells],
            worlds.pairs[:, cells],
        )
        memory[:], count = 0, pairs.shape[2]
        memory[..., 3 * count : 4 * count] = is_on[:, None]
        pairs["total"] = pairs["samples"] = pairs["uses"] = 0

    def _replace_laws(self, network: Layout, changes: list[NewLaw]) -> None:
        if changes:
            worlds = [at for at, one in enumerate(self._networks) if one is network]
            cells, channels = zip(*((c.cell, c.channel - 1) for c in changes), strict=True)
            laws = network.columns([change.source for change in changes if change.source])
            _set_laws(self._worlds, (np.array(worlds)[:, None], cells, channels), *laws)

    def _count_neighbors(self) -> None:
        worlds = self._worlds
        spans, places = np.unique(worlds.edge_spans, axis=0, return_inverse=True)
        graph, count = np.arange(len(spans)).repeat(np.diff(spans).ravel()), len(worlds.is_on)
        cells, listed = (
            count * graph[:, None] + worlds.edges,
            self._is_listed[worlds.edges[:, ::-1]],
        )
        degrees = np.bincount(cells[listed], minlength=len(spans) * count).reshape(-1, count)
        worlds.cells["degree"] = degrees[places.ravel()]


def _new_worlds(
    scenario: Scenario, networks: list[Layout], tables: Tables, seeds: list[int]
) -> Worlds:
    count, (cells, channels) = len(networks), scenario.laws.means.shape
    span, (powers, listed) = records(Span, 1), tables.powers(scenario)
    span["listed"], span["shares"] = listed, scenario.shares
    span["sense_collided"] = scenario.radio.sense_collided
    is_on = ~np.isin(np.arange(cells), scenario.timeline.absent)
    allowed = np.ones((cells, channels + 1), bool)
    for cell, own in enumerate(scenario.timeline.allowed):
        allowed[cell] = _among(own, allowed)
    states = 2 * len(networks[0].air.physical.gains) if networks[0].air else 0
    gets, waits = np.zeros((2, count, cells, states))
    edge_spans, edges = edge_lists(networks)
    memory = np.zeros((count, cells * observation_size(channels)), np.float32)
    worlds = Worlds(
        span=span,
        is_on=is_on,
        is_acting=is_on.copy(),
        allowed=allowed,
        seeds=np.array([stream_seed(seed, "world") for seed in seeds], np.uint64),
        keys=np.random.default_rng(0).bit_generator.random_raw((cells, channels + 1)),
        scales=np.array([1 / network.max_rate for network in networks]),
        edge_spans=edge_spans,
        edges=edges,
        cells=records(Cell, (count, cells)),
        pairs=records(Pair, (count, cells, channels)),
        values=np.zeros((count, cells, channels, max(one.states for one in networks))),
        powers=powers,
        trace_sums=tables.trace_sums(),
        gets=gets,
        waits=waits,
        sending=np.zeros((count, cells), np.uint32),
        meets_neighbor=np.zeros((count, cells), np.uint8),
        memory=memory,
        actions=np.zeros(0, np.int64),
        observations=memory,
        rewards=np.zeros(0),
    )
    places = np.indices((cells, channels)).reshape(2, -1)
    if len({*networks}) == 1:
        _set_laws(worlds, (slice(None), *places), *networks[0].laws)
    else:
        for world, network in enumerate(networks):
            _set_laws(worlds, (world, *places), *network.laws)
    return worlds


def _set_laws(worlds: Worlds, at: Any, models: Any, tables: Any, lengths: Any, values: Any) -> None:
    """A new law begins a new chain."""
    for name, column in (("model", models), ("table", tables), ("length", lengths), ("slot", -1)):
        worlds.pairs[name][at] = column
    worlds.values[(*at, slice(values.shape[1]))] = values


def _among(channels: Any, allowed: Any) -> Any:
    """A row of `allowed`, in which silence always is."""
    return np.isin(np.arange(allowed.shape[1]), [0, *channels])
