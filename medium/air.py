"""Data transmissions and their collisions.

A stretch is sampled only when a segment of it closes, because a collision or an interrupt may
cut it. Segments are cut where a cell starts or stops colliding, and with traffic after each stride.
"""

import math
from operator import attrgetter

from medium.clock import ACT, END, Clock
from medium.ears import Ears, RadioEars
from medium.meter import Meter
from medium.sources import Rates, Sources
from medium.station import Station
from medium.surveys import Surveys
from wire.events import Collision
from wire.plan import Change, Plan, Source
from wire.radio import Transmit

# How far ahead to draw a path in search of a state, which bounds the memory that it takes.
LOOKAHEAD = 1024
LOGGED_COLLISIONS = 10_000

by_index = attrgetter("index")


class Air:
    # What it is called when neighbors are on one channel.
    meeting = "collision"

    def __init__(self, plan: Plan, clock: Clock, meter: Meter, stations: list[Station]) -> None:
        self._plan, self._clock, self._meter = plan, clock, meter
        self.sources = Sources(plan)
        self._ears = RadioEars(plan, stations, self._airtime) if plan.physical else Ears()
        self.surveys = Surveys(clock, self._ears)
        self._sense_collided = plan.constants.sense_collided
        self._users: list[set[Station]] = [set() for _ in range(plan.constants.channels + 1)]
        # Stations whose neighbors came or went at this tick.
        self.disturbed: set[Station] = set()
        self._collisions_to_log = (
            LOGGED_COLLISIONS if plan.logs and not plan.constants.shares else 0
        )

    def begin(self, station: Station, action: Transmit) -> None:
        clock = self._clock
        if clock.minislot:
            event = (self._begin_late, station, (station.turn, action))
            clock.at(clock.boundary * clock.minislots, ACT, event)
            return
        channel, slots, now = action.channel, action.slots, clock.slot
        station.began = station.segment_began = now
        if channel:
            station.channel = channel
            users = self._users[channel]
            if users and not users.isdisjoint(station.neighbor_set):
                rivals = users & station.neighbor_set
                self.disturbed.update(rivals)
                self.disturbed.add(station)
                if self._collisions_to_log:
                    self._log_collision(station, rivals)
            users.add(station)
            if self.surveys.open:
                self.surveys.note(station)
        if action.until_state is not None:
            station.deadline = self._plan.slots if slots is None else now + slots
            self._search(station, action.until_state)
        elif slots is not None:
            clock.wake_at(now + slots, station)

    def end(self, station: Station) -> None:
        if station.channel:
            self._close_segment(station)
            users = self._users[station.channel]
            users.remove(station)
            if station.accompanied:
                if users:
                    self.disturbed.update(users & station.neighbor_set)
                station.accompanied = station.colliding = False
            station.channel = 0
            if self.surveys.open:
                self.surveys.note(station)

    def settle(self) -> None:
        """After all of a tick's starts and stops, see who now collides."""
        clock, meeting, users, met = self._clock, self.meeting, self._users, []
        for station in self.disturbed:
            if not station.channel:
                continue
            accompanied = not users[station.channel].isdisjoint(station.neighbor_set)
            if accompanied is not station.accompanied:
                if station.segment_began != clock.slot:
                    self._close_segment(station)
                station.accompanied = accompanied
                station.colliding = accompanied and meeting == "collision"
                if accompanied and meeting in station.wake:
                    met.append(station)
        self.disturbed.clear()
        for station in sorted(met, key=by_index) if met else ():
            after = (clock.slot + 1) * clock.minislots
            clock.at(after, END, (self._report_meeting, station, station.turn))

    def cut(self, stations: list[Station]) -> None:
        for station in stations:
            if station.channel:
                self._close_segment(station)

    def rearrange(self, change: Change) -> None:
        """A move, or a new power or outside. Changes of edges and sources come beside it."""
        self._ears.rearrange(change)

    def _airtime(self, cell: int) -> float:
        return 1.0

    def replace_source(self, station: Station, channel: int, source: Source) -> None:
        if station.channel == channel:
            self._close_segment(station)
        slot = self._clock.slot
        station.rates[channel] = self.sources.make(source, station.name, channel, slot)
        action = station.action
        searching = station.channel == channel and station.ended is None
        if searching and isinstance(action, Transmit) and action.until_state is not None:
            self._search(station, action.until_state)

    def _begin_late(self, station: Station, request: tuple[int, Transmit]) -> None:
        if request[0] == station.turn:
            self.begin(station, request[1])

    def _rates(self, station: Station) -> Rates:
        source = self._plan.sources[station.index][station.channel - 1]
        rates = self.sources.make(source, station.name, station.channel)
        station.rates[station.channel] = rates
        return rates

    def _close_segment(self, station: Station) -> None:
        began, now = station.segment_began, self._clock.slot
        if began == now:
            return
        self._meter.count(station, now)
        station.segment_began = now
        if tally := station.tally:
            while (ends := tally.ends) <= now:
                self._sample(station, began, ends - began)
                tally.close_block(station)
                began = ends
        if began < now:
            self._sample(station, began, now - began)

    def _sample(self, station: Station, began: int, slots: int) -> None:
        if station.colliding:
            station.collided += slots
            if not self._sense_collided:
                return
        rates = station.rates.get(station.channel) or self._rates(station)
        if station.queue and not station.colliding:
            path, station.last_state = rates.path(began, slots)
            total, station.last_rate = math.fsum(path), path[-1]
            station.queue.send(began, path)
        else:
            total, station.last_state, station.last_rate = rates.observe(began, slots)
        station.samples += slots
        station.total += total
        if not station.colliding:
            station.earned += total
            station.lifetime_earned += total

    def _search(self, station: Station, state: int) -> None:
        clock = self._clock
        rates = station.rates.get(station.channel) or self._rates(station)
        slots = rates.find(clock.slot, state, min(station.deadline - clock.slot, LOOKAHEAD))
        event = (self._check_search, station, (station.turn, state))
        clock.at((clock.slot + slots) * clock.minislots, END, event)

    def _check_search(self, station: Station, search: tuple[int, int]) -> None:
        turn, state = search
        if turn != station.turn or station.ended is not None:
            return
        self._close_segment(station)
        if station.last_state == state:
            self._clock.wake(station, "state")
        elif self._clock.slot >= station.deadline:
            self._clock.wake(station, "done")
        else:
            self._search(station, state)

    def _report_meeting(self, station: Station, turn: int) -> None:
        if turn == station.turn:
            self._clock.wake(station, self.meeting)

    def _log_collision(self, station: Station, rivals: set[Station]) -> None:
        self._collisions_to_log -= 1
        names = [station.name, *(rival.name for rival in sorted(rivals, key=by_index))]
        self._clock.log(Collision(station.channel, names))
