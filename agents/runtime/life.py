"""A cell from one start to the next stop: its radio, its policy and its tasks.

At each prompt the loop runs until nothing is ready. The cell then goes on with its open request,
or else with its tuned channel, and sets its alarm for the loop's next timer and for the arrivals
that tasks wait for. So a task that sleeps or waits never disturbs a request of another.
"""

from asyncio import Future, get_running_loop
from contextvars import Context
from copy import deepcopy

from agents.plain_data import pack_body
from agents.policy import Policy
from agents.port import Port
from agents.radio import Radio
from agents.runtime.agenda import Agenda
from agents.runtime.loop import OWNER, VirtualLoop
from wire.log import events
from wire.log.journal import Journal
from wire.messages.radio import (
    Action,
    Alarm,
    Allowed,
    Frame,
    Heard,
    Message,
    Neighbors,
    Resume,
    Ring,
    Seen,
    Start,
    Store,
    Tone,
    Transmit,
    check_request,
    unpack_body,
)
from wire.messages.setup import Brief, Program
from wire.names import listing, stream_seed

_RESUME, _NO_ALARM, _EMPTY = Resume(), Alarm(), pack_body({})


def life_seed(brief: Brief, slot: int) -> int:
    """Of the cell's random stream, from what tells this start from its others."""
    return stream_seed(brief.seed, slot)


class Life:
    """Its methods are to be called in its turn."""

    def __init__(self, brief: Brief, start: Start, journal: Journal) -> None:
        seed, constants = life_seed(brief, start.boot or start.slot), brief.constants
        agenda = self.agenda = Agenda(constants.slot_seconds, constants.minislots, seed)
        loop = get_running_loop()
        assert isinstance(loop, VirtualLoop)
        self.loop = loop
        # What is heard at the start goes unlogged: the first line says it all.
        port = self.port = Port(loop, Journal("", False), Future(loop=loop))
        port.outcome.cancel()
        port.boot = f"-{start.boot % 2**32:08x}" if start.boot else ""
        radio = self.radio = Radio(brief, seed, port)
        radio.slot = agenda.slot = start.slot
        self._stored = start.stored
        radio.storage = unpack_body(start.stored or _EMPTY)
        self._hear(start.heard)
        port.journal = journal
        self._policy: Policy | None = None
        # As the medium has them: the alarm, and what the cell does for want of a request.
        self._alarm = _NO_ALARM
        self._idling: Transmit | None = None

    def begin(self, program: Program, policy: type[Policy]) -> Action | None:
        radio = self.radio
        radio.record(events.Started(program.policy, list(radio.neighbors)))
        if len(radio.allowed) < len(radio.channels):
            radio.record(events.AllowedChanged(list(radio.allowed)))

        def start() -> None:
            OWNER.set(self.agenda)
            self._policy = policy(radio, policy.Settings(**deepcopy(program.settings)))
            self.loop.create_task(self._policy.run()).add_done_callback(self._on_return)

        # With a copy of the settings and an empty context, cells in one process share no more
        # than cells in many.
        Context().run(start)
        return self._go_on()

    def take_seen(self, seen: Seen) -> Action | None:
        radio, port, agenda = self.radio, self.port, self.agenda
        radio.slot = agenda.slot = seen.slot
        radio.minislot = agenda.minislot = seen.minislot
        radio.queue = seen.queue
        if port.follow:
            if seen.heard:
                self._hear(seen.heard)
            request = port.request = port.follow(seen)
            if not (agenda.ready or agenda.timers or port.waiters or radio.storage or self._stored):
                return request
            port.is_fresh = True
        else:
            port.outcome.set_result(seen)
            if seen.heard:
                self._hear(seen.heard)
        return self._go_on()

    def take_ring(self, ring: Ring) -> Action | None:
        radio, agenda = self.radio, self.agenda
        radio.slot = agenda.slot = ring.slot
        radio.minislot = agenda.minislot = 0
        radio.queue = ring.queue
        if ring.heard:
            self._hear(ring.heard)
        return self._go_on()

    def end(self, slot: int, reason: str) -> None:
        self.radio.slot = self.agenda.slot = slot
        self.radio.minislot = self.agenda.minislot = 0
        self.port.is_stopping = True
        if self._policy:
            self._policy.stopping()
        self.agenda.cancel_all()
        if reason != "crash":
            self._store()
        self.radio.record(events.Stopped(reason))

    def abandon(self) -> None:
        self.port.is_stopping = True
        self.agenda.cancel_all()

    def _on_return(self, first_task: Future[None]) -> None:
        """As with `asyncio.run`, it is an error if `run` ends by being canceled."""
        if first_task.cancelled() and not self.port.is_stopping:
            first_task.result()

    def _hear(self, heard: tuple[Heard, ...]) -> None:
        radio, port, arrivals = self.radio, self.port, set()
        for item in heard:
            if isinstance(item, Message):
                port.add_message(item)
            elif isinstance(item, Frame):
                port.frames.append(item)
            elif isinstance(item, Tone):
                port.tones[item.name] = item
                radio.record(events.HeardSignal(item.name, "on" if item.on else "off", item.slot))
            elif isinstance(item, Neighbors):
                radio.neighbors = item.names
                radio.notices += 1
            elif isinstance(item, Allowed):
                radio.allowed = item.channels
                radio.notices += 1
            arrivals.add(item.kind)
        for waiter, kinds in port.waiters:
            if not (waiter.done() or arrivals.isdisjoint(kinds)):
                waiter.set_result(None)

    def _go_on(self) -> Action | None:
        agenda, port = self.agenda, self.port
        agenda.run_until_idle()
        if agenda.timers or port.waiters or self._alarm is not _NO_ALARM:
            self._set_alarm()
        if self.radio.storage or self._stored:
            self._store()
        if port.outcome.done():
            return self._idle()
        if not port.is_fresh:
            return _RESUME
        port.is_fresh, self._idling = False, None
        return port.request

    def _idle(self) -> Action | None:
        tuned = self.port.tuned
        if not (tuned or self.agenda.tasks or self.agenda.timers):
            return None
        if self._idling and self._idling.channel == tuned:
            return _RESUME
        self._idling = Transmit(tuned, None)
        return self._idling

    def _set_alarm(self) -> None:
        port, slot = self.port, self.agenda.next_slot()
        wake: tuple[str, ...] = ()
        if port.waiters:
            port.waiters = [entry for entry in port.waiters if not entry[0].done()]
            wake = tuple(sorted({kind for _, kinds in port.waiters for kind in kinds}))
        if slot != self._alarm.slot or wake != self._alarm.wake:
            # A NamedTuple's own constructor takes twice as long.
            self._alarm = tuple.__new__(Alarm, (slot, wake, "alarm")) if slot or wake else _NO_ALARM
            port.effects.append(self._alarm)

    def _store(self) -> None:
        storage = self.radio.storage
        try:
            body = pack_body(storage)
            if body != (self._stored or _EMPTY):
                check_request(Store(body), len(self.radio.channels))
                self.port.effects.append(Store(body))
                self._stored = body
        except (TypeError, ValueError, OverflowError) as error:
            keys = listing([*map(repr, storage)]) if isinstance(storage, dict) else "none"
            raise ValueError(f"cannot keep radio.storage, whose keys are {keys}: {error}") from None
