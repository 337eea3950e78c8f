"""The medium, without any I/O: steps in, prompts out.

Call `advance` for the next prompts, `submit` one step for each, and repeat until `over`.
"""

import math

from medium.access.airtime import Airtime
from medium.access.collisions import Collisions
from medium.access.interface import Access, Stretch
from medium.access.queued_airtime import QueuedAirtime
from medium.access.stretches import Stretches
from medium.blocks import BlockSums
from medium.changes import Changes
from medium.channels.sources import Sources
from medium.clock import CHANGE, END, Clock
from medium.control.backoff import Contention
from medium.control.beacons import Beacons
from medium.control.links import ControlLinks
from medium.control.own_time import OwnTime
from medium.control.tones import Tones
from medium.geometry import FULL_DBM, Geometry
from medium.readings import Readings
from medium.record.cell_logs import CellLogs
from medium.record.commits import Commits
from medium.record.meter import Meter
from medium.record.transcripts import Transcripts
from medium.requests import Request, Requests
from medium.sensing.reception import GraphReception, RadioReception, Reception
from medium.sensing.surveys import Surveys
from medium.tally import Tally
from medium.topology import Topology
from medium.traffic.catching_up import CatchingUp
from medium.traffic.queues import make_queues
from medium.tuners import Tuners
from wire.log.events import Note
from wire.log.journal import Journal
from wire.messages.radio import (
    Action,
    Alarm,
    Allowed,
    Announce,
    Commit,
    Contend,
    Effect,
    Heard,
    Measure,
    Neighbors,
    Power,
    Prompt,
    Resume,
    Ring,
    Sample,
    Send,
    Signal,
    Start,
    Step,
    Stop,
    Store,
    Survey,
    Transmit,
)
from wire.messages.session import Ending, Loss, Report, Totals
from wire.messages.setup import Setup
from wire.messages.steering import Amendment
from wire.network import Network

# For what is made at every wake. A NamedTuple's own constructor takes twice as long.
_new = tuple.__new__


class Medium:
    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self._journal = Journal(None, setup.logs)
        clock = self.clock = Clock(setup.constants.minislots, setup.slots, self._journal)
        network = self.network = Network(
            setup.cells,
            setup.edges,
            setup.constants.channels,
            absent=setup.absent,
            allowed=setup.allowed,
            physical=setup.physical,
        )
        topology = self.topology = Topology(setup, network)
        keys, drift = setup.discovery, setup.constants.drift_ppm
        own_time = self._own_time = None if drift is None else OwnTime(setup, drift, clock)
        logs = self.logs = CellLogs(setup, clock, own_time.clocks if own_time else ())
        requests = self._requests = Requests(clock, len(setup.cells), logs.heard)
        geometry = self._geometry = Geometry(network, setup.seed) if setup.physical else None
        sources = self._sources = Sources(setup)
        queues = self.queues = make_queues(setup)
        readings = Readings(setup.seed, setup.cells, 1000 * setup.constants.slot_seconds)
        self._readings = readings

        access: Access = Collisions(setup, clock, queues)
        if geometry and setup.constants.shares and queues:
            access = QueuedAirtime(setup, clock, geometry, sources, readings, queues)
        elif geometry and setup.constants.shares:
            access = Airtime(setup, clock, geometry, sources, readings)
        self._access = access
        tuners = Tuners(setup, network, logs.tuned if setup.logs else None, self._notice_radar)
        stretches = Stretches(setup, clock, topology, requests, sources, access, tuners)
        self._tuners, self.stretches = tuners, stretches
        self._catching_up = CatchingUp(clock, queues, stretches.cut_all, access.begin_block)
        reception: Reception = GraphReception(topology, stretches.channels)
        if geometry:
            channels = stretches.channels
            reception = RadioReception(setup, topology, geometry, channels, access, readings)
        self._surveys = Surveys(clock, requests, reception, stretches.channels)

        self._contention = Contention(setup, clock, topology, requests, tuners)
        self._tones = Tones(setup, clock, topology, requests)
        self.links = ControlLinks(setup, clock, topology, requests)
        self._beacons = Beacons(setup, keys, clock, topology, requests) if keys else None

        self.commits = Commits(len(setup.cells))
        self._meter = Meter(setup.slots, stretches, self.links, self._tones, self.commits, geometry)
        self._transcripts = Transcripts(setup.cells, setup.logs)
        # The cells whose allowed channels have changed since they last asked for a sample.
        self._newly_allowed: set[int] = set()
        self._losses: list[Loss] = []
        self.changes = Changes(
            setup,
            clock,
            topology,
            requests,
            network=network,
            tuners=tuners,
            stretches=stretches,
            queues=self.queues,
            surveys=self._surveys,
            beacons=self._beacons,
            tones=self._tones,
            meter=self._meter,
            allow=self._allow,
            switch_on=self._switch_on,
            switch_off=self._switch_off,
        )

        self.over = self.mid_tick = False
        self._prompts: dict[int, Prompt] = {}
        self._steps: list[Step | None] = [None for _ in setup.cells]
        # Cells that are switched on at this tick. They are prompted once the others have answered.
        self.starting: dict[int, None] = {}
        for cell in sorted({*topology.cells} - {*setup.absent}):
            clock.at(0, END, self._switch_on, cell)

    def advance(self, limit: int | None = None, to_a_message: bool = False) -> dict[int, Prompt]:
        """Run until some cells must act, and return their prompts, by cell index.

        With a `limit`, stop short of any later slot, which may mean that there are no prompts.
        It also returns whenever queues of traffic have caught up and, if it goes `to_a_message`,
        when one arrives.
        """
        clock, meter, requests = self.clock, self._meter, self._requests
        while True:
            if self.mid_tick:
                self._apply_steps()
                if self.starting:
                    return self._prompt_starters()
                self._settle()
            tick = clock.ticks[0]
            slot = tick // clock.minislots
            if limit is not None and limit < slot:
                if limit > clock.slot:
                    meter.pass_to(limit)
                    clock.move_to(limit * clock.minislots)
                return {}
            if slot >= meter.next_slot:
                meter.pass_to(slot)
            clock.move_to(tick)
            if slot == self.setup.slots:
                return self.stop()
            if slot in requests.due:
                requests.time_up(slot)
            clock.open()
            self.mid_tick = True
            if requests.woken:
                self._prompt_woken()
            if requests.rung:
                self._prompt_rung()
            if self._prompts or tick == self._catching_up.last_tick:
                return self._handed_out()
            if to_a_message and tick == self.links.arrived_at:
                return {}

    def submit(self, cell: int, step: Step) -> None:
        """Take a cell's answer to its prompt. The order of calls makes no difference."""
        self._steps[cell] = step
        self._transcripts.add(cell, self._prompts[cell], step)
        if step.log:
            self.logs.add(cell, step.log)

    def note_unanswered(self, cell: int, prompt: Prompt) -> None:
        self._transcripts.add(cell, prompt, None)

    def set_lost(self, cell: int, reason: str, lost: bool = True) -> None:
        """Carry on without a cell that has really failed, or take it back.

        Prompts for a lost cell may go unanswered.
        """
        slot = self.changes.set_lost(cell, lost)
        self._losses.append(Loss(cell, min(slot, self.setup.slots), reason, not lost))
        verb = "loses" if lost else "takes back"
        self.clock.log(Note(f"{verb} cell {self.setup.cells[cell]}: {reason}"))

    def amend(self, amendment: Amendment) -> None:
        """From here on, the run is the one that a setup with these changes would have given."""
        assert amendment.slot > self.clock.slot
        self._sources.use_tables(amendment.matrices, amendment.traces)
        self.changes.expect(amendment.changes)

    def stop(self) -> dict[int, Prompt]:
        """End the run at the current slot, and return a last prompt for each running cell."""
        self.over = True
        self._meter.read(self.clock.slot)
        for cell in self.topology.cells:
            self.stretches.end(cell)
        stop = Stop(self.clock.slot, "end")
        self._prompts = {cell: stop for cell in self.topology.cells if self.topology.is_on[cell]}
        return self._handed_out()

    def report(self, ending: Ending | None = None) -> Report:
        """Hand over all that has gathered since the last report."""
        readings, transcripts = self._meter.take(), self._transcripts.take()
        logs = self.logs.take()
        losses, self._losses = tuple(self._losses), []
        totals, medium_log = self._totals() if ending else None, self._journal.take()
        return Report(
            self.clock.slot, readings, medium_log, logs, transcripts, losses, totals, ending
        )

    def _totals(self) -> Totals:
        earned = math.fsum(self.stretches.earned)
        counts = {
            "collisions": self.stretches.usage.collisions,
            "messages": self.links.messages,
            "message_bytes": self.links.message_bytes,
            "csma_frames": self._contention.frames,
            "signals": self._tones.raised,
            "allocations": len(self.commits.allocations),
        }
        packets, p95 = self.queues.totals(self.clock.slot) if self.queues else ((), None)
        digest = self._transcripts.digest(earned, packets)
        last = tuple(step.estimates if step else () for step in self._steps)
        return Totals(
            digest=digest,
            earned=earned,
            estimates=tuple(self.commits.estimates),
            counts=counts,
            packets=packets,
            p95_delay=p95,
            last_estimates=last,
            retunes=tuple(self._tuners.retunes),
            evictions=tuple(self._tuners.evictions),
            silences=self._tuners.silences(self.clock.slot),
            cell_earned=tuple(self.stretches.earned),
            checking=self._tuners.checking(self.clock.slot),
        )

    def _allow(self, cell: int) -> None:
        self.stretches.follow_allowed(cell)
        self._contention.follow_allowed(cell)
        self._tell_allowed(cell)

    def _notice_radar(self, cell: int) -> None:
        clock = self.clock
        tuned = clock.slot + self.setup.constants.retune
        clock.at(tuned * clock.minislots, CHANGE, self._tell_allowed, cell)

    def _tell_allowed(self, cell: int) -> None:
        if self._tuners.has_news(cell):
            self._newly_allowed.add(cell)
            self._requests.deliver(cell, Allowed(self._tuners.tell(cell)), "allowed")

    def _switch_on(self, cell: int) -> None:
        self.topology.switch_on(cell)
        self._tuners.switch_on(cell, self.clock.slot)
        self.commits.switch(cell, True)
        if self._beacons:
            self._beacons.switched(cell)
        if self.queues:
            self.queues.switch(cell, self.clock.slot, True)
        if self._geometry:
            self._geometry.set_power(cell, FULL_DBM)
        self.starting[cell] = None

    def _switch_off(self, cell: int, reason: str) -> None:
        self.stretches.end(cell)
        self._surveys.withdraw(cell)
        self._fall_silent(cell)
        self.topology.switch_off(cell)
        self._tuners.switch_off(cell, self.clock.slot)
        self.commits.switch(cell, False)
        if self._beacons:
            self._beacons.switched(cell)
        if self.queues:
            self.queues.switch(cell, self.clock.slot, False)
        if cell in self.starting:
            del self.starting[cell]
        else:
            self._prompts[cell] = Stop(self.clock.slot, reason)

    def _fall_silent(self, cell: int) -> None:
        self._requests.cancel(cell)
        self._requests.set_alarm(cell, Alarm())
        self._contention.withdraw(cell)
        self._tones.drop_all(cell)

    def _prompt_starters(self) -> dict[int, Prompt]:
        for cell in self.starting:
            names = self.topology.listed_neighbors(cell)
            heard: tuple[Heard, ...] = (Neighbors(names), *self._tones.audible(cell))
            if self.setup.allowed:
                heard += (Allowed(self._tuners.tell(cell)),)
            stored, upgrades = self.changes.stored[cell], self.changes.upgrades[cell]
            self._prompts[cell] = Start(self.clock.slot, heard, stored=stored, upgrades=upgrades)
        self.starting.clear()
        return self._handed_out()

    def _handed_out(self) -> dict[int, Prompt]:
        if own := self._own_time:
            self._prompts = {cell: own.prompt(cell, one) for cell, one in self._prompts.items()}
        return self._prompts

    def _prompt_woken(self) -> None:
        prompts, end, queues = self._prompts, self.stretches.end, self.queues
        slot, minislot, waits = self.clock.slot, self.clock.minislot, []
        for request in self._requests.woken:
            if request.is_canceled:
                continue
            end(cell := request.cell)
            if request.blocks and request.blocks.is_waiting:
                waits.append((request, request.blocks))
            else:
                prompts[cell] = request.close(
                    slot, minislot, queues.length(cell, slot) if queues else 0
                )
        self._requests.woken.clear()
        # A sample whose wait is over goes on to its blocks, and its cell is not asked.
        for wait, blocks in waits:
            found = wait.last_rate if wait.ended == "state" else None
            blocks.end_wait(slot - wait.began, wait.collided, found)
            self._requests.cancel(wait.cell)
            request = self._sample(wait.cell, blocks)
            request.heard = wait.heard
            if "allowed" in request.wake and wait.cell in self._newly_allowed:
                self._requests.end(request, "allowed")
        if self._requests.woken:
            self._prompt_woken()

    def _prompt_rung(self) -> None:
        requests, slot = self._requests, self.clock.slot
        # A cell that is being prompted anyway needs no ring.
        requests.rung -= self._prompts.keys()
        for cell in sorted(requests.rung):
            queue = 0
            if self.queues:
                if not self.queues.go_together:
                    self.stretches.cut(cell)
                queue = self.queues.length(cell, slot)
            self._prompts[cell] = _new(Ring, (slot, requests.take_heard(cell), queue, "ring"))

    def _end_replaced_requests(self) -> None:
        """Before any request begins, as is the case with those that end by themselves."""
        for cell in sorted(self._requests.rung):
            if (step := self._steps[cell]) and type(step.action) is not Resume:
                self.stretches.end(cell)
                self._surveys.withdraw(cell)
                self._contention.withdraw(cell, keep_carrier=True)
                self._requests.cancel(cell)
        self._requests.rung.clear()

    def _apply_steps(self) -> None:
        if self._requests.rung:
            self._end_replaced_requests()
        cells, self._prompts, steps = sorted(self._prompts), {}, self._steps
        is_on, engaged = self.topology.is_on, self._contention.engaged
        for cell in cells:
            step, steps[cell] = steps[cell], None
            if step is None:
                continue
            if step.effects:
                for effect in step.effects:
                    self._apply_effect(cell, effect)
            if not is_on[cell]:
                continue
            action = step.action
            if self._own_time and action:
                action = self._own_time.action(cell, action)
            # A restarted cell is on again by the time that it answers its `Stop`.
            if action is None or cell in self.starting:
                self._fall_silent(cell)
            elif type(action) is Transmit:
                if cell in engaged:
                    self._contention.withdraw(cell, action.keep_carrier)
                self.stretches.begin(self._requests.open(Stretch, cell, action.wake), action)
            elif type(action) is not Resume:
                self._begin(cell, action)

    def _begin(self, cell: int, action: Action) -> None:
        if isinstance(action, Sample):
            self._contention.withdraw(cell)
            self._newly_allowed.discard(cell)
            self._sample(cell, BlockSums(action))
        elif isinstance(action, Contend):
            self._contention.contend(self._requests.open(Request, cell, action.wake), action)
        elif isinstance(action, Announce):
            self._contention.announce(self._requests.open(Request, cell, ()), action)
        elif isinstance(action, Survey):
            self._contention.withdraw(cell)
            self._tuners.leave_to_survey(cell, self.clock.slot)
            self._access.step_away(cell, action.slots)
            self._surveys.begin(self._requests.open(Request, cell, ()), action)
        elif isinstance(action, Measure):
            self._contention.withdraw(cell)
            self._measure(self._requests.open(Stretch, cell, action.wake), action)

    def _measure(self, stretch: Stretch, action: Measure) -> None:
        def read_stations() -> tuple[int, ...]:
            assert self._geometry
            return self._readings.stations(self._geometry.coverage, stretch.cell, action.channel)

        stretch.tally = Tally(read_stations, has_queue=bool(self.queues))
        self.stretches.begin(stretch, Transmit(action.channel, action.slots))

    def _sample(self, cell: int, blocks: BlockSums) -> Request:
        action = blocks.next_action(self.clock.boundary)
        request = self._requests.open(Stretch, cell, action.wake)
        request.blocks = blocks
        self.stretches.begin(request, action)
        return request

    def _apply_effect(self, cell: int, effect: Effect) -> None:
        if type(effect) is Store:
            self.changes.stored[cell] = effect.body
        elif not self.topology.is_on[cell]:
            return
        elif type(effect) is Alarm:
            alarm = self._own_time.alarm(cell, effect) if self._own_time else effect
            self._requests.set_alarm(cell, alarm)
        elif isinstance(effect, Send):
            self.links.send(cell, effect)
        elif isinstance(effect, Signal):
            self._tones.set(cell, effect.name, effect.on)
        elif isinstance(effect, Commit):
            self.commits.add(cell, effect)
        elif isinstance(effect, Power) and self._geometry:
            self._geometry.set_power(cell, effect.dbm)

    def _settle(self) -> None:
        self.clock.close()
        self.mid_tick = False
        self.stretches.settle(self._surveys.settle if self._surveys.open else None)
        if self._contention.due:
            self._contention.settle()
        if self._tones.touched:
            self._tones.settle()
