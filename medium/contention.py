"""Carrier sensing in mini-slots, among neighbors only.

When a cell's timer runs out it senses its channel. A neighbor's carrier there blocks it. If the
channel is free it raises its own, and two neighbors that do so in one mini-slot collide.

A cell whose timer has run out, and that has not yet won, keeps the air busy for its neighbors.
Those with later timers freeze until it has moved on, as in 802.11. Invariant: no cell wins with
timer t while a neighbor still contends with an earlier one. So however long a collision takes
to resolve, neighbors take their turns in the order of their timers.
"""

import random
from typing import NamedTuple

from medium.clock import ACT, ARRIVE, END, Clock
from medium.meter import Meter
from medium.station import Station
from wire.events import Missed
from wire.names import stream_seed
from wire.plan import Plan
from wire.radio import Announce, Contend, Frame


class _Outcome(NamedTuple):
    turn: int
    ended: str
    frames: tuple[Frame, ...] = ()


class Contention:
    def __init__(self, plan: Plan, clock: Clock, meter: Meter) -> None:
        self._plan, self._clock, self._meter = plan, clock, meter
        self._timers: dict[Station, int] = {}
        self._carriers: dict[Station, Frame] = {}
        self._frozen: dict[Station, list[tuple[Station, int]]] = {}
        self._sensing: dict[Station, random.Random] = {}
        self.due: list[tuple[Station, Contend]] = []
        # Stations with a timer or a carrier.
        self.engaged: set[Station] = set()

    def contend(self, station: Station, action: Contend) -> None:
        self.withdraw(station)
        self.engaged.add(station)
        self._timers[station] = action.timer
        tick = max(action.timer, self._clock.tick + action.pause) + action.senses - 1
        self._clock.at(tick, ACT, (self._expire, station, station.turn))

    def announce(self, station: Station, action: Announce) -> None:
        clock = self._clock
        self._meter.counts["csma_frames"] += 1
        frame = Frame(station.name, action.channel, action.body)
        for holder in self._holders(station, action.channel):
            clock.at(clock.tick + 1, ARRIVE, (self._hear, holder, frame))
        clock.at(clock.tick + 1, END, (self._conclude, station, _Outcome(station.turn, "done")))

    def withdraw(self, station: Station, keep_carrier: bool = False) -> None:
        """Cancel the station's timer, which thaws whoever was frozen behind it."""
        self._timers.pop(station, None)
        if not keep_carrier:
            self._carriers.pop(station, None)
            self.engaged.discard(station)
        for frozen, turn in self._frozen.pop(station, ()):
            self._clock.at(self._clock.tick, ACT, (self._expire, frozen, turn))

    def settle(self) -> None:
        """Decide all of this mini-slot's attempts together."""
        outcomes: dict[Station, _Outcome] = {}
        talking: dict[Station, Contend] = {}
        for station, action in self.due:
            holders = self._holders(station, action.channel)
            sensed = [self._carriers[h] for h in holders if self._senses(station, action, h)]
            if sensed:
                outcomes[station] = _Outcome(station.turn, "blocked", tuple(sensed))
            elif earlier := self._earlier_neighbor(station, action.timer):
                self._frozen.setdefault(earlier, []).append((station, station.turn))
            else:
                talking[station] = action
        self.due.clear()
        for station, action in talking.items():
            rivals = (talking[other] for other in station.neighbors if other in talking)
            if any(rival.channel == action.channel for rival in rivals):
                outcomes[station] = _Outcome(station.turn, "collided")
            else:
                outcomes[station] = _Outcome(station.turn, "won")
                self._carriers[station] = Frame(station.name, action.channel, action.body)
        self._meter.counts["csma_frames"] += len(outcomes)
        for station, outcome in outcomes.items():
            self._clock.at(self._clock.tick + 1, END, (self._conclude, station, outcome))

    def _expire(self, station: Station, turn: int) -> None:
        if turn == station.turn and isinstance(station.action, Contend):
            self.due.append((station, station.action))

    def _conclude(self, station: Station, outcome: _Outcome) -> None:
        if outcome.turn == station.turn:
            station.heard.extend(outcome.frames)
            self._clock.wake(station, outcome.ended)

    def _hear(self, holder: Station, frame: Frame) -> None:
        self._clock.deliver(holder, frame, "frame")

    def _holders(self, station: Station, channel: int) -> list[Station]:
        carriers = self._carriers
        return [n for n in station.neighbors if n in carriers and carriers[n].channel == channel]

    def _earlier_neighbor(self, station: Station, timer: int) -> Station | None:
        return next((n for n in station.neighbors if self._timers.get(n, timer) < timer), None)

    def _senses(self, station: Station, action: Contend, holder: Station) -> bool:
        if not self._plan.sense_miss:
            return True
        if station not in self._sensing:
            seed = stream_seed(self._plan.seed, "sensing", station.name)
            self._sensing[station] = random.Random(seed)
        if self._sensing[station].random() >= self._plan.sense_miss**action.senses:
            return True
        self._clock.log(Missed(action.channel, station.name, holder.name))
        return False
