"""The medium, without any I/O: steps in, prompts out.

Call `advance` for the next prompts, `submit` one step for each, and repeat until `over`.
"""

import math

from medium.air import Air
from medium.changes import Changes
from medium.clock import END, Clock
from medium.contention import Contention
from medium.links import ControlLinks
from medium.meter import Meter
from medium.shared_air import SharedAir
from medium.signals import Signals
from medium.station import Station
from medium.tally import Tally
from medium.traffic import Queues
from medium.transcripts import Transcripts
from wire.events import Note
from wire.journal import Journal
from wire.plan import Plan
from wire.radio import (
    Announce,
    Contend,
    Effect,
    Heard,
    Neighbors,
    Prompt,
    Sample,
    Seen,
    Send,
    Signal,
    Start,
    Step,
    Stop,
    Survey,
    Transmit,
)
from wire.session import Ending, Loss, Report, Totals
from wire.steering import Amendment

_new = tuple.__new__


class Medium:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.journal = Journal(None, plan.logs)
        self.clock = Clock(plan.constants.minislots, self.journal)
        self.stations = [Station(index, name) for index, name in enumerate(plan.cells)]
        for one, other in plan.edges:
            self.stations[one].connect(self.stations[other])
        self.meter = Meter(self.stations, plan.slots, plan.constants.shares)
        air = SharedAir if plan.constants.shares else Air
        self.air = air(plan, self.clock, self.meter, self.stations)
        self.contention = Contention(plan, self.clock, self.meter)
        self.signals = Signals(plan, self.clock, self.stations)
        self.links = ControlLinks(plan, self.clock)
        self._queues = Queues(plan, self.clock, self.air, self.stations)
        self.over = False
        self._transcripts = Transcripts(plan.cells, plan.logs)
        self._logs: dict[str, list[str]] = {}
        self._allocations: set[int] = set()
        self._prompts: dict[int, Prompt] = {}
        # Cells that are switched on at this tick. They are prompted once the others have answered.
        self.starting: list[Station] = []
        self.mid_tick = False
        # Counts the times that a cell declared a channel.
        self.commits = 0
        self._last_tick = plan.slots * plan.constants.minislots
        absent = set(plan.absent)
        present = [station for station in self.stations if station.index not in absent]
        self.clock.at(0, END, (self._switch_on_all, present, None))
        self.changes = Changes(
            plan,
            self.clock,
            self.stations,
            meter=self.meter,
            air=self.air,
            links=self.links,
            signals=self.signals,
            switch_on=self._switch_on,
            switch_off=self._switch_off,
        )
        self._losses: list[Loss] = []

    def advance(self, limit: int | None = None) -> dict[int, Prompt]:
        """Run until some cells must act, and return their prompts, by cell index.

        With a `limit`, stop short of any later slot, which may mean that there are no prompts.
        With traffic, it also returns after each stride.
        """
        clock, horizon = self.clock, self.plan.slots
        while True:
            if self.mid_tick:
                self._apply_steps()
                if self.starting:
                    return self._prompt_starters()
                self._settle()
            tick = clock.ticks[0] if clock.ticks else self._last_tick
            slot = tick // clock.minislots if tick < self._last_tick else horizon
            if limit is not None and limit < slot:
                if limit > clock.slot:
                    self.meter.pass_to(limit)
                    clock.move_to(limit * clock.minislots)
                return {}
            if slot >= self.meter.due[-1]:
                self.meter.pass_to(slot)
            if slot == horizon:
                clock.move_to(self._last_tick)
                return self.stop()
            clock.open(tick)
            self.mid_tick = True
            if clock.woken:
                self._prompt_woken()
            if self._prompts or tick == self._queues.caught_up_at:
                return self._prompts

    def submit(self, cell: int, step: Step) -> None:
        """Take a cell's answer to its prompt. The order of calls makes no difference."""
        self.stations[cell].step = step
        self._transcripts.add(cell, self._prompts[cell], step)
        if step.log:
            self.add_log(cell, step.log)

    def note_unanswered(self, cell: int, prompt: Prompt) -> None:
        self._transcripts.add(cell, prompt, None)

    def set_lost(self, cell: int, reason: str, lost: bool = True) -> None:
        """Carry on without a cell that has really failed, or take it back.

        Prompts for a lost cell may go unanswered.
        """
        slot = self.changes.set_lost(cell, lost)
        self._losses.append(Loss(cell, min(slot, self.plan.slots), reason, not lost))
        verb = "loses" if lost else "takes back"
        self.clock.log(Note(f"{verb} cell {self.plan.cells[cell]}: {reason}"))

    def amend(self, amendment: Amendment) -> None:
        """From here on, the run is the one that a plan with these changes would have given."""
        assert amendment.slot > self.clock.slot
        self.air.sources.matrices, self.air.sources.traces = amendment.matrices, amendment.traces
        self.changes.plan(amendment.changes)

    def add_log(self, cell: int, lines: str) -> None:
        self._logs.setdefault(self.plan.cells[cell], []).append(lines)

    def stop(self) -> dict[int, Prompt]:
        """End the run at the current slot, and return a last prompt for each running cell."""
        self.over = True
        self.meter.read(self.clock.slot)
        for station in self.stations:
            self.air.end(station)
        stop = Stop(self.clock.slot, "end")
        self._prompts = {station.index: stop for station in self.stations if station.alive}
        return self._prompts

    def report(self, ending: Ending | None = None) -> Report:
        """Hand over all that has gathered since the last report."""
        readings, self.meter.readings = tuple(self.meter.readings), []
        logs, self._logs = {name: "".join(parts) for name, parts in self._logs.items()}, {}
        transcripts = self._transcripts.take()
        totals = None
        if ending:
            earned = math.fsum(station.lifetime_earned for station in self.stations)
            estimates = tuple(station.estimate for station in self.stations)
            counts = {**self.meter.counts, "allocations": len(self._allocations)}
            carried, p95 = self._queues.totals()
            digest = self._transcripts.digest(earned, carried)
            totals = Totals(digest, earned, estimates, counts, carried, p95)
        medium_log = self.journal.take()
        losses, self._losses = tuple(self._losses), []
        return Report(
            self.clock.slot, readings, medium_log, logs, transcripts, losses, totals, ending
        )

    def _switch_on(self, station: Station) -> None:
        station.alive = station.listed = True
        station.committed = -1
        if station.queue:
            station.queue.switch(self.clock.slot, True)
        self.starting.append(station)

    def _switch_off(self, station: Station, reason: str) -> None:
        self.air.end(station)
        self.air.surveys.withdraw(station)
        self.contention.withdraw(station)
        self.signals.drop_all(station)
        self._forget_action(station)
        station.heard.clear()
        station.alive = False
        if station.queue:
            station.queue.switch(self.clock.slot, False)
        station.committed, station.estimate = 0, None
        if station in self.starting:
            self.starting.remove(station)
        else:
            self._prompts[station.index] = Stop(self.clock.slot, reason)

    def _switch_on_all(self, stations: list[Station], _: None) -> None:
        for station in stations:
            self._switch_on(station)

    def _prompt_starters(self) -> dict[int, Prompt]:
        for station in self.starting:
            names = station.listed_neighbors()
            heard: tuple[Heard, ...] = (Neighbors(names), *self.signals.audible(station))
            self._prompts[station.index] = Start(self.clock.slot, heard)
        self.starting.clear()
        return self._prompts

    def _prompt_woken(self) -> None:
        clock, prompts, end = self.clock, self._prompts, self.air.end
        slot, minislot, going_on = clock.slot, clock.minislot, []
        for station in clock.woken:
            if station.ended is None:
                continue
            end(station)
            if queue := station.queue:
                queue.wait(slot)
            if tally := station.tally:
                if tally.is_waiting:
                    tally.close_wait(station, slot)
                    going_on.append((station, tally))
                    continue
                tally.finish(station, slot)
            heard: tuple[Heard, ...] = ()
            if station.heard:
                heard, station.heard = tuple(station.heard), []
            fields = (
                slot,
                minislot,
                station.ended,
                slot - station.began if slot > station.began else 0,
                station.samples,
                station.total,
                station.earned,
                station.collided,
                station.last_state,
                station.last_rate,
                heard,
                station.shared,
                station.busy,
                queue.length if queue else 0,
                "seen",
            )
            # This runs for every step, and a NamedTuple's own constructor takes twice as long.
            prompts[station.index] = _new(Seen, fields)
            self._forget_action(station)
        clock.woken.clear()
        for station, tally in going_on:
            self._forget_action(station)
            station.tally = tally
            action = station.action = tally.next_action(slot)
            station.wake = action.wake
            self.air.begin(station, action)

    def _forget_action(self, station: Station) -> None:
        station.turn += 1
        station.due = -1
        station.action = station.ended = station.last_state = station.tally = None
        station.samples = station.collided = station.shared = 0
        station.total = station.earned = station.last_rate = station.busy = 0.0

    def _apply_steps(self) -> None:
        cells, self._prompts = sorted(self._prompts), {}
        boundary = self.clock.boundary
        for cell in cells:
            station = self.stations[cell]
            step, station.step = station.step, None
            if step is None or not station.alive:
                continue
            if step.effects:
                for effect in step.effects:
                    self._apply_effect(station, effect)
            action = station.action = step.action
            station.began = boundary
            if type(action) is Sample:
                station.tally = Tally(action)
                action = station.action = station.tally.next_action(boundary)
            if type(action) is Transmit:
                station.wake = action.wake
                if station in self.contention.engaged:
                    self.contention.withdraw(station, action.keep_carrier)
                self.air.begin(station, action)
            elif isinstance(action, Contend):
                station.wake = action.wake
                self.contention.contend(station, action)
            elif isinstance(action, Survey):
                station.wake = ()
                self.contention.withdraw(station)
                self.air.surveys.begin(station, station.turn)
            elif action is None:
                self.contention.withdraw(station)
                self.signals.drop_all(station)
            elif isinstance(action, Announce):
                station.wake = ()
                self.contention.announce(station, action)

    def _apply_effect(self, station: Station, effect: Effect) -> None:
        counts = self.meter.counts
        if isinstance(effect, Send):
            counts["messages"] += 1
            counts["message_bytes"] += len(effect.body)
            self.links.send(station, effect)
        elif isinstance(effect, Signal):
            counts["signals"] += effect.on
            self.signals.set(station, effect.name, effect.on)
        else:
            station.committed, station.estimate = effect.channel or 0, effect.estimate
            self.commits += bool(effect.channel)
            if effect.allocation is not None:
                self._allocations.add(effect.allocation)

    def _settle(self) -> None:
        self.clock.close()
        self.mid_tick = False
        if self.air.disturbed:
            self.air.settle()
        if self.air.surveys.open:
            self.air.surveys.settle()
        if self.contention.due:
            self.contention.settle()
        if self.signals.touched:
            self.signals.settle()
