"""Signals, as busy tones: on while any cell in their scope holds them, and heard after a delay.

A tone lets cells tell that all are ready without knowing how many there are, and a cell that
dies lets go of it by falling silent.
"""

import random
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product

from medium.clock import ARRIVE, Clock
from medium.requests import Requests
from medium.topology import Topology
from wire.log.events import MissedTone, ToneChanged
from wire.messages.radio import Tone
from wire.messages.setup import Setup
from wire.names import stream_seed


@dataclass(slots=True, eq=False)
class _Scope:
    members: Sequence[int]
    holders: defaultdict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    levels: dict[str, bool] = field(default_factory=dict)


class Tones:
    def __init__(self, setup: Setup, clock: Clock, topology: Topology, requests: Requests) -> None:
        self._setup, self._clock, self._topology, self._requests = setup, clock, topology, requests
        # For each cell, the scopes that its signals reach.
        self._reach: dict[int, list[_Scope]] = {}
        self._streams: dict[int, random.Random] = {}
        self._held: list[set[str]] = [set() for _ in topology.cells]
        self._audible: list[set[str]] = [set() for _ in topology.cells]
        self._names: set[str] = set()
        # A dict, for its order.
        self.touched: dict[tuple[_Scope, str], None] = {}
        # Counts the times that a cell raised a signal.
        self.raised = 0
        self.regroup()

    def regroup(self) -> None:
        """Find each cell's scope. Call it again when edges change."""
        topology, kind = self._topology, self._setup.signal_scope
        if kind == "network" and self._reach:
            return
        if kind == "neighbors":
            scopes = [_Scope([cell]) for cell in topology.cells]
            self._reach = {c: [scopes[n] for n in topology.neighbors[c]] for c in topology.cells}
        else:
            parts = [list(topology.cells)] if kind == "network" else topology.components()
            scopes = [*map(_Scope, parts)]
            self._reach = {cell: [scope] for scope in scopes for cell in scope.members}
        for cell, held in enumerate(self._held):
            for scope, name in product(self._reach[cell], held):
                scope.holders[name].add(cell)
        self.touched = dict.fromkeys(product(scopes, sorted(self._names)))

    def set(self, cell: int, name: str, on: bool) -> None:
        self._names.add(name)
        self.raised += on
        (self._held[cell].add if on else self._held[cell].discard)(name)
        for scope in self._reach[cell]:
            self.touched[scope, name] = None
            (scope.holders[name].add if on else scope.holders[name].discard)(cell)

    def drop_all(self, cell: int) -> None:
        for name in sorted(self._held[cell]):
            self.set(cell, name, False)

    def held(self) -> tuple[str, ...]:
        """The signals that any cell holds."""
        return tuple(sorted(frozenset[str]().union(*filter(None, self._held))))

    def near_a_holder(self, name: str) -> tuple[int, ...] | None:
        """Where signals reach only neighbors: the cells that hold this one, and their neighbors."""
        if self._setup.signal_scope != "neighbors":
            return None
        holders = [cell for cell, held in enumerate(self._held) if name in held]
        return tuple(sorted({*holders}.union(*(self._topology.neighbors[c] for c in holders))))

    def audible(self, cell: int) -> list[Tone]:
        return [Tone(name, True, self._clock.slot) for name in sorted(self._audible[cell])]

    def settle(self) -> None:
        """Send out the levels that differ after all of this tick's raising and dropping."""
        clock = self._clock
        slot = clock.boundary + self._setup.constants.signal_delay
        for scope, name in self.touched:
            on = bool(scope.holders[name])
            if scope.levels.get(name) != on:
                scope.levels[name] = on
                if self._setup.signal_scope != "neighbors":
                    clock.log(ToneChanged(name, "on" if on else "off", len(scope.members)))
                tone = Tone(name, on, slot)
                clock.at(slot * clock.minislots, ARRIVE, self._arrive, scope.members, tone)
        self.touched.clear()

    def _arrive(self, members: Sequence[int], tone: Tone) -> None:
        wake = f"signal:{tone.name}"
        for cell in members:
            audible = self._audible[cell]
            if (tone.name in audible) != tone.on and not (tone.on and self._misses(cell, tone)):
                audible ^= {tone.name}
                self._requests.deliver(cell, tone, wake)

    def _misses(self, cell: int, tone: Tone) -> bool:
        setup = self._setup
        if not setup.signal_miss:
            return False
        if cell not in self._streams:
            self._streams[cell] = random.Random(stream_seed(setup.seed, "tones", setup.cells[cell]))
        if is_missed := self._streams[cell].random() < setup.signal_miss:
            self._clock.log(MissedTone(tone.name, setup.cells[cell]))
        return is_missed
