"""Signals, as busy tones: on while any cell in their scope holds them, and heard after a delay.

A tone lets cells tell that all are ready without knowing how many there are, and a cell that
dies lets go of it by falling silent.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from medium.clock import ARRIVE, Clock
from medium.requests import Requests
from medium.topology import Topology
from wire.events import ToneChanged
from wire.plan import Plan
from wire.radio import Tone


@dataclass(slots=True, eq=False)
class _Scope:
    members: Sequence[int]
    holders: defaultdict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    levels: dict[str, bool] = field(default_factory=dict)


class Tones:
    def __init__(self, plan: Plan, clock: Clock, topology: Topology, requests: Requests) -> None:
        self._plan, self._clock, self._topology, self._requests = plan, clock, topology, requests
        self._scopes: dict[int, _Scope] = {}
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
        whole = self._plan.signal_scope == "network"
        if whole and self._scopes:
            return
        self.touched.clear()
        for members in [list(self._topology.cells)] if whole else self._topology.components():
            scope = _Scope(members)
            for cell in members:
                self._scopes[cell] = scope
                for name in self._held[cell]:
                    scope.holders[name].add(cell)
            self.touched.update({(scope, name): None for name in sorted(self._names)})

    def set(self, cell: int, name: str, on: bool) -> None:
        scope = self._scopes[cell]
        self._names.add(name)
        self.touched[scope, name] = None
        if on:
            self.raised += 1
            self._held[cell].add(name)
            scope.holders[name].add(cell)
        else:
            self._held[cell].discard(name)
            scope.holders[name].discard(cell)

    def drop_all(self, cell: int) -> None:
        for name in sorted(self._held[cell]):
            self.set(cell, name, False)

    def held(self) -> tuple[str, ...]:
        """The signals that any cell holds."""
        return tuple(sorted(frozenset[str]().union(*filter(None, self._held))))

    def audible(self, cell: int) -> list[Tone]:
        return [Tone(name, True, self._clock.slot) for name in sorted(self._audible[cell])]

    def settle(self) -> None:
        """Send out the levels that differ after all of this tick's raising and dropping."""
        clock = self._clock
        slot = clock.boundary + self._plan.constants.signal_delay
        for scope, name in self.touched:
            on = bool(scope.holders[name])
            if scope.levels.get(name) != on:
                scope.levels[name] = on
                clock.log(ToneChanged(name, "on" if on else "off", len(scope.members)))
                tone = Tone(name, on, slot)
                clock.at(slot * clock.minislots, ARRIVE, self._arrive, scope.members, tone)
        self.touched.clear()

    def _arrive(self, members: Sequence[int], tone: Tone) -> None:
        wake = f"signal:{tone.name}"
        for cell in members:
            audible = self._audible[cell]
            if (tone.name in audible) != tone.on:
                audible ^= {tone.name}
                self._requests.deliver(cell, tone, wake)
