"""A cell's whole view of the world, and all that it can do to it."""

import random
from asyncio import Future
from collections.abc import Callable, Coroutine, Mapping, Sequence
from functools import lru_cache
from itertools import repeat
from operator import index
from typing import Any, NamedTuple

from agents.plain_data import as_rate, pack_body
from agents.port import Mail, Port
from agents.waiting import place_of_wait
from wire.log import events
from wire.log.journal import ENVELOPE
from wire.messages.physical import Channel
from wire.messages.profile import check_radio_has
from wire.messages.radio import (
    MAX_SLOTS,
    Action,
    Announce,
    Commit,
    Contend,
    Counters,
    Effect,
    Measure,
    Power,
    Seen,
    Send,
    Signal,
    Survey,
    Surveyed,
    Tone,
    Transmit,
    check_request,
    unpack_body,
)
from wire.messages.setup import Brief, Constants


class HeardFrame(NamedTuple):
    """A neighbor's carrier or announcement."""

    sender: str
    body: Any
    channel: int


class _OneSlot(dict[int | None, Transmit]):
    """The request for one slot on each channel. It never changes, and so tells of no cell."""

    def __init__(self, channels: int) -> None:
        super().__init__(
            {channel: Transmit(channel) for channel in (None, *range(1, channels + 1))}
        )

    def __missing__(self, channel: int | None) -> Transmit:
        action = Transmit(_whole(channel))
        check_request(action, len(self) - 1)
        return action


# Cells in one process share these, which keeps them in the processor's cache.
_one_slot = lru_cache(maxsize=4)(_OneSlot)


class Radio:
    """It takes one request at a time: `transmit`, `listen`, `survey`, `measure` and so on.

    Attributes:
        name: The cell's name.
        neighbors: Its neighbors' names, as the link layer last told them.
        channels: The channel numbers, from 1.
        allowed: Those that it may use now. A request for another sends nothing.
        max_rate: The highest rate that the radio supports.
        constants: All of the radio's public constants.
        meeting: What to `wake` on when a neighbor joins its channel: "collision" or "shared".
        random: The cell's own seeded random stream.
        storage: A dict of plain data, which outlives a restart.
        slot_seconds: A slot's length, by which asyncio's clock goes.
        slot: The current slot, from 0. Under `radio.clock` it is the cell's own count.
        minislot: The mini-slot within it. It is 0 except after `contend` and `announce`.
        queue: The packets that wait in the cell's queue. It is 0 without `traffic`.

    `one_slot`, and `record` and the methods after it, are not public.
    """

    def __init__(self, brief: Brief, seed: int, port: Port) -> None:
        self.name = brief.name
        self.neighbors: tuple[str, ...] = ()
        self.constants = brief.constants
        self.channels = range(1, brief.constants.channels + 1)
        self.allowed = tuple(self.channels)
        self.max_rate = brief.constants.max_rate
        self.meeting = "shared" if brief.constants.shares else "collision"
        self.random = random.Random(seed)
        self.storage: dict[str, Any] = {}
        self.slot_seconds = brief.constants.slot_seconds
        self.slot = self.minislot = self.queue = 0
        # Counts notices of `neighbors` and `allowed`. A restarted neighbor changes neither.
        self.notices = 0
        self._port = port
        self._sent = 0
        self._phase: str | None = None
        self.one_slot = _one_slot(len(self.channels))

    def transmit(
        self,
        channel: int | None,
        slots: int | None = 1,
        *,
        until_state: int | None = None,
        wake: Sequence[str] = (),
    ) -> Coroutine[Any, Any, Seen]:
        """Use `channel` (None stays silent) for `slots` slots (None has no limit); gives a `Seen`.

        It ends sooner on seeing `until_state`, or on anything in `wake`: "message",
        "neighbors", "allowed", "collision", "shared" or "signal:NAME".
        """
        if slots == 1 and until_state is None and not wake:
            return self._request(self.one_slot[channel])
        return self.act(
            Transmit(_whole(channel), _length(slots), _whole(until_state), _wakes(wake))
        )

    async def listen(
        self, slots: int | None = None, *, wake: Sequence[str] = (), keep_carrier: bool = False
    ) -> Seen:
        """Stay silent. With `keep_carrier`, neighbors go on sensing a channel won by `contend`."""
        return await self.act(Transmit(None, _length(slots), None, _wakes(wake), keep_carrier))

    def tune(self, channel: int | None) -> None:
        """Send on `channel` whenever no request is open. None stays silent."""
        self._port.tuned = self.one_slot[channel].channel

    async def changed(self) -> None:
        """Wait for the next notice of the cell's `neighbors`, or of its `allowed` channels."""
        await self._arrival("neighbors", "allowed")

    def overlaps(self, channel: int) -> tuple[int, ...]:
        """The channels that have some spectrum in common with this one, which is among them."""
        check_request(Survey(index(channel), 1), len(self.channels))
        return _overlapping(self.constants, channel)

    async def survey(self, channel: int, slots: int) -> Surveyed:
        """Stay silent for `slots`, and find out how busy `channel` is, and with whom."""
        seen = await self.act(Survey(index(channel), _length(slots) or 0))
        return next(item for item in seen.heard if isinstance(item, Surveyed))

    async def measure(self, channel: int, slots: int, *, wake: Sequence[str] = ()) -> Counters:
        """Use `channel` as `transmit` does, and give what the radio counted meanwhile."""
        seen = await self.act(Measure(index(channel), _length(slots) or 0, _wakes(wake)))
        return next(item for item in seen.heard if isinstance(item, Counters))

    def silence(self, before: int | None, after: int) -> int:
        """The slots for which the cell sends nothing if it goes from one channel to the other."""
        retune = self.constants.retune if before not in (None, after) else 0
        return retune + self.constants.radar_check(before, after)

    def set_power(self, dbm: float) -> None:
        """Send with this power, or with the most that the radio has if that is less."""
        self._do(Power(float(dbm)), events.PowerSet(float(dbm)))

    async def contend(
        self,
        channel: int,
        timer: int,
        body: Any,
        *,
        pause: int = 0,
        senses: int = 1,
        wake: Sequence[str] = (),
    ) -> Seen:
        """At mini-slot `timer` from slot 0, sense `channel` and raise a carrier if it is free.

        It ends "won", "collided" or "blocked"; then `frames` has the holders' bodies.
        """
        timing = index(timer), pack_body(body), index(pause), index(senses)
        return await self.act(Contend(index(channel), *timing, _wakes(wake)))

    async def announce(self, channel: int, body: Any) -> Seen:
        """Send one frame to the neighbors whose carrier is on `channel`."""
        return await self.act(Announce(index(channel), pack_body(body)))

    def frames(self) -> list[HeardFrame]:
        """Take the carriers and announcements heard so far."""
        frames, self._port.frames = self._port.frames, []
        return [
            HeardFrame(frame.sender, unpack_body(frame.body), frame.channel) for frame in frames
        ]

    def send(self, body: Any, to: str | None = None) -> None:
        """Send numbers, text, lists and dicts to one neighbor, or to all. It takes time."""
        if to is not None and to not in self.neighbors:
            hint = "" if isinstance(to, str) else "; names are text, as in radio.neighbors"
            raise ValueError(f"{to!r} is not a neighbor of {self.name!r}{hint}")
        self._sent += 1
        send = Send(f"{self.name}@{self.slot}.{self._sent}{self._port.boot}", pack_body(body), to)
        self._do(send, events.Sent(send.id, list(self.neighbors) if to is None else [to], body))

    def receive(self) -> list[Mail]:
        """Take the messages that have arrived so far."""
        mail = [*self._port.messages]
        self._port.messages.clear()
        return mail

    async def next_message(self) -> Mail:
        """Take the oldest message, or wait for one. To cancel the wait loses none."""
        while not self._port.messages:
            await self._arrival("message")
        return self._port.messages.popleft()

    def signal(self, name: str, on: bool, reason: str = "") -> None:
        """Raise or drop a signal. It is heard as on while any cell holds it."""
        self._do(Signal(str(name), bool(on)), events.Signaled(name, "on" if on else "off", reason))

    def hears(self, name: str) -> bool:
        """Whether a signal is heard as on."""
        tone = self._tone(name)
        return tone is not None and tone.on

    def heard_at(self, name: str) -> int:
        """The slot at which a signal was last heard to change, or -1."""
        tone = self._tone(name)
        return tone.slot if tone else -1

    def enter(self, allocation: int, estimates: Sequence[float], tolerance: float = 0.0) -> None:
        """Log the estimates, one a channel, with which the cell enters a numbered allocation.

        `smilenet check` then tests that the commits which follow are stable for them.
        """
        bids = [float(estimate) for estimate in estimates]
        if len(bids) != len(self.channels):
            raise ValueError(f"give {len(self.channels)} estimates, one for each, not {len(bids)}")
        self.record(events.Allocate(index(allocation), bids, float(tolerance)))

    def commit(
        self, channel: int | None, estimate: float | None = None, allocation: int | None = None
    ) -> None:
        """Declare the cell's channel, for the summary. No other cell hears this."""
        rate = None if estimate is None else float(estimate)
        commit = Commit(_whole(channel), rate, _whole(allocation))
        self._do(commit, events.Committed(commit.channel, rate, commit.allocation))

    def log(self, event: str, /, **fields: Any) -> None:
        """Write an event of your own to the cell's log."""
        if event in events.TEMPLATES or not fields.keys().isdisjoint(ENVELOPE):
            raise ValueError(
                f"cannot log {event!r}: built-in event names, and the fields "
                f"{', '.join(ENVELOPE)}, are reserved"
            )
        if self._port.journal.enabled:
            self._port.journal.write(self.slot, self.minislot, str(event), fields)

    def report(
        self,
        phase: str | None = None,
        estimates: Mapping[int, float] | None = None,
        reason: str = "",
    ) -> None:
        """Show the cell's phase, or its estimates of some channels' mean rates, on the page."""
        if phase is not None and phase != self._phase:
            self._phase = phase
            self.record(events.Phase(str(phase), str(reason)))
        if estimates is not None:
            if not isinstance(estimates, Mapping):
                raise TypeError("give the estimates as a dict, by channel")
            known = dict(zip(self.channels, self._port.estimates or repeat(None), strict=False))
            for channel, estimate in estimates.items():
                known[self.one_slot[channel].channel or 0] = as_rate(estimate, "an estimate")
            self._port.estimates = tuple(known[channel] for channel in self.channels)
            self.record(events.Reported(list(self._port.estimates)))

    def record(self, event: Any) -> None:
        self._port.journal.record(self.slot, self.minislot, event)

    def sum_up(self, knowledge: events.Knowledge) -> None:
        """As the cell stops. The summary shows these estimates in place of the committed one."""
        self.record(knowledge)
        known = zip(knowledge.estimates, knowledge.samples, strict=True)
        self._port.estimates = tuple(estimate if samples else None for estimate, samples in known)

    def reserve(self, understand: Callable[[Any], Any]) -> None:
        """Set messages aside, with what this makes of their bodies. `receive` gets any other."""
        self._port.understand = understand
        for mail in self.receive():
            self._port.sort(mail)

    def take_reserved(self) -> list[Mail]:
        mail, self._port.reserved = self._port.reserved, []
        return mail

    def act(self, action: Action) -> Coroutine[Any, Any, Seen]:
        check_request(action, len(self.channels))
        check_radio_has(action, self.constants)
        return self._request(action)

    async def act_on(self, first: Action, follow: Callable[[Seen], Action]) -> None:
        """Make one request after another until canceled, without waking the task for each."""
        await self._request(first, follow)

    async def _request(
        self, action: Action, follow: Callable[[Seen], Action] | None = None
    ) -> Seen:
        port = self._port
        if not port.outcome.done():
            raise RuntimeError(_why_busy(port))
        port.request, port.follow, port.is_fresh = action, follow, True
        port.outcome = Future(loop=port.loop)
        return await port.outcome

    async def _arrival(self, *kinds: str) -> None:
        arrived: Future[None] = Future(loop=self._port.loop)
        self._port.waiters.append((arrived, kinds))
        await arrived

    def _tone(self, name: str) -> Tone | None:
        if self.constants.is_access_point:
            check_radio_has(Signal(name, True), self.constants)
        return self._port.tones.get(name)

    def _do(self, effect: Effect, event: Any) -> None:
        check_request(effect, len(self.channels))
        check_radio_has(effect, self.constants)
        if not self._port.is_stopping:
            self._port.effects.append(effect)
            self.record(event)


def _why_busy(port: Port) -> str:
    assert port.request
    channel = getattr(port.request, "channel", None)
    first = f"{port.request.kind}({channel})" if channel else "listen()"
    return (
        f"a cell has one radio, and {first} {place_of_wait(port.outcome, __name__)} is still open; "
        "cancel that first, or keep a channel with radio.tune, and wait with asyncio.sleep and "
        "radio.next_message"
    )


def any_allowed(radio: Radio) -> int | None:
    allowed = radio.allowed
    return allowed[int(radio.random.random() * len(allowed))] if allowed else None


def _wakes(wake: Sequence[str]) -> tuple[str, ...]:
    return (wake,) if isinstance(wake, str) else tuple(wake)


def _whole(number: int | None) -> int | None:
    """Accepts numpy's integers, and 1e6."""
    if isinstance(number, float) and number.is_integer():
        return int(number)
    return None if number is None else index(number)


def _length(slots: int | None) -> int | None:
    """No run is longer than MAX_SLOTS, so asking for more is asking for that."""
    whole = _whole(slots)
    return None if whole is None else min(whole, MAX_SLOTS)


def parts_of(constants: Constants) -> list[Channel]:
    """Of each channel, if they are real Wi-Fi channels."""
    return [constants.parts(at + 1) for at in range(len(constants.mhz))]


@lru_cache(maxsize=1024)
def _overlapping(constants: Constants, channel: int) -> tuple[int, ...]:
    if not (parts := parts_of(constants)):
        return (channel,)
    # In 2.4 GHz, channels as much as four apart still overlap a little.
    reach = 25 if constants.mhz[channel - 1] < 3000 else 20
    return tuple(
        at
        for at, theirs in enumerate(parts, 1)
        if any(abs(one - other) < reach for one in theirs for other in parts[channel - 1])
    )
