"""Carrier sensing in mini-slots, among neighbors only.

When a cell's timer runs out it senses its channel. A neighbor's carrier there blocks it. If the
channel is free it raises its own, and two neighbors that do so in one mini-slot collide.

A cell whose timer has run out, and that has not yet won, keeps the air busy for its neighbors.
Those with later timers freeze until it has moved on, as in 802.11. Invariant: no cell wins with
timer t while a neighbor still contends with an earlier one. So however long a collision takes
to resolve, neighbors take their turns in the order of their timers.
"""

import random
from collections.abc import Sequence

from medium.clock import ACT, ARRIVE, END, Clock
from medium.requests import Request, Requests
from medium.topology import Topology
from medium.tuners import Tuners
from wire.log.events import Missed
from wire.messages.radio import Announce, Contend, Frame
from wire.messages.setup import Setup
from wire.names import stream_seed

_Attempt = tuple[Request, Contend]


class Contention:
    def __init__(
        self, setup: Setup, clock: Clock, topology: Topology, requests: Requests, tuners: Tuners
    ) -> None:
        self._allows = tuners.allows
        self._setup, self._clock, self._requests = setup, clock, requests
        self._names, self._neighbors = topology.names, topology.neighbors
        self._timers: dict[int, int] = {}
        self._carriers: dict[int, Frame] = {}
        # The attempts that wait behind each cell.
        self._frozen: dict[int, list[_Attempt]] = {}
        self._streams: dict[int, random.Random] = {}
        self.due: list[_Attempt] = []
        # Cells with a timer or a carrier.
        self.engaged: set[int] = set()
        self.frames = 0

    def contend(self, request: Request, action: Contend) -> None:
        self.withdraw(request.cell)
        self.engaged.add(request.cell)
        self._timers[request.cell] = action.timer
        tick = max(action.timer, self._clock.tick + action.pause) + action.senses - 1
        self._clock.at(tick, ACT, self.due.append, (request, action), owner=request)

    def announce(self, request: Request, action: Announce) -> None:
        clock, frame = self._clock, Frame(self._names[request.cell], action.channel, action.body)
        if self._allows(request.cell, action.channel):
            for holder in self._holders(request.cell, action.channel):
                clock.at(clock.tick + 1, ARRIVE, self._requests.deliver, holder, frame)
        self._conclude(request, "done")

    def follow_allowed(self, cell: int) -> None:
        if cell in self._carriers and not self._allows(cell, self._carriers[cell].channel):
            del self._carriers[cell]

    def withdraw(self, cell: int, keep_carrier: bool = False) -> None:
        """Cancel the cell's timer, which thaws whoever was frozen behind it."""
        self._timers.pop(cell, None)
        if not keep_carrier:
            self._carriers.pop(cell, None)
            self.engaged.discard(cell)
        for attempt in self._frozen.pop(cell, ()):
            self._clock.at(self._clock.tick, ACT, self.due.append, attempt, owner=attempt[0])

    def settle(self) -> None:
        """Decide all of this mini-slot's attempts together."""
        talking: dict[int, _Attempt] = {}
        for request, action in self.due:
            cell = request.cell
            holders = self._holders(cell, action.channel)
            sensed = [self._carriers[h] for h in holders if self._senses(cell, action, h)]
            if sensed or not self._allows(cell, action.channel):
                self._conclude(request, "blocked", sensed)
            elif (earlier := self._earlier_neighbor(cell, action.timer)) is not None:
                self._frozen.setdefault(earlier, []).append((request, action))
            else:
                talking[cell] = request, action
        self.due.clear()
        for cell, (request, action) in talking.items():
            rivals = (talking[other][1] for other in self._neighbors[cell] if other in talking)
            if any(rival.channel == action.channel for rival in rivals):
                self._conclude(request, "collided")
            else:
                self._conclude(request, "won")
                self._carriers[cell] = Frame(self._names[cell], action.channel, action.body)

    def _conclude(self, request: Request, outcome: str, frames: Sequence[Frame] = ()) -> None:
        """An attempt or an announcement takes one mini-slot."""
        self.frames += 1
        tick = self._clock.tick + 1
        self._clock.at(tick, END, self._end, request, outcome, frames, owner=request)

    def _end(self, request: Request, outcome: str, frames: Sequence[Frame]) -> None:
        request.heard.extend(frames)
        self._requests.end(request, outcome)

    def _holders(self, cell: int, channel: int) -> list[int]:
        held = self._carriers
        return [n for n in self._neighbors[cell] if n in held and held[n].channel == channel]

    def _earlier_neighbor(self, cell: int, timer: int) -> int | None:
        return next((n for n in self._neighbors[cell] if self._timers.get(n, timer) < timer), None)

    def _senses(self, cell: int, action: Contend, holder: int) -> bool:
        if not self._setup.sense_miss:
            return True
        if cell not in self._streams:
            seed = stream_seed(self._setup.seed, "sensing", self._names[cell])
            self._streams[cell] = random.Random(seed)
        if self._streams[cell].random() >= self._setup.sense_miss**action.senses:
            return True
        self._clock.log(Missed(action.channel, self._names[cell], self._names[holder]))
        return False
