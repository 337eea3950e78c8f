"""A cell's hold on a channel when only neighbors negotiate: no rounds, no barrier and no clock.

A cell follows the rule of claims in `preference`. Equal bids always go to the earlier name, so that
rule ends on one allocation, from any state and in any order of messages.

Collisions that no interrupt explains are the last resort. The cell asks its neighbors again, and
if that does not help, chance decides which of the two shuns the channel for a while.
"""

from collections.abc import Collection
from functools import partial
from math import isqrt
from typing import Any, NamedTuple

from agents.policies.allocation.bulletin import Bulletin, State
from agents.policies.allocation.guest import Guest
from agents.policies.allocation.preference import Bids, first_open, ranked
from agents.policies.shapes import is_rate, shaped
from agents.radio import Radio
from wire.log.events import Block, Claimed, Phase, Rivals, Shuns
from wire.messages.radio import INTERRUPT

# In round trips: the collisions before it leaves the matter to chance, and its first stay away.
_STRIKES, _FIRST_STAY = 4, 16
# Stays double, up to this share of its age.
_LONGEST_STAY = 1 / 8

_NEWS = "message", "neighbors", "allowed"


class _Message(NamedTuple):
    """The cell's state, and what its `Bulletin` adds."""

    channel: int | None
    bids: tuple[float, ...]
    boot: int
    number: int
    answers: tuple[int, ...] | None


def understand_bulletin(channels: int, body: Any) -> State | None:
    if not (told := shaped(body, _Message)):
        return None
    is_sound = (
        (told.answers is None or len(told.answers) == 2)
        and (told.channel is None or 1 <= told.channel <= len(told.bids))
        and len(told.bids) in (0, channels)
        and all(map(is_rate, told.bids))
    )
    return told._asdict() if is_sound else None


class _Shun(NamedTuple):
    until: int
    # Neighbors that had not answered. If one does, it may have been that one.
    suspects: set[str]


class Interrupt:
    """It stops nobody. It tells the cell's neighbors why they may collide.

    Access points have no tones, and need none, since they explore in silence.
    """

    def __init__(self, radio: Radio) -> None:
        self._radio, self._is_held = radio, False
        self._has_tones = not radio.constants.is_access_point

    @property
    def is_heard(self) -> bool:
        return self._has_tones and self._radio.hears(INTERRUPT)

    def hold(self, reason: str) -> None:
        if self._has_tones and not self._is_held:
            self._is_held = True
            self._radio.signal(INTERRUPT, True, reason)

    async def release(self, reason: str) -> None:
        if self._is_held:
            self._is_held = False
            self._radio.signal(INTERRUPT, False, reason)


class Claimant:
    def __init__(self, radio: Radio) -> None:
        self.interrupt = Interrupt(radio)
        self.channel: int | None = None
        self.rivals: Bids = {}
        self._radio, self._guest, self._born = radio, Guest(radio), radio.slot
        self._bids: dict[int, float] = {}
        self._allowed = radio.allowed
        radio.reserve(partial(understand_bulletin, len(radio.channels)))
        self._bulletin = Bulletin(radio, self._state())
        self._shunned: dict[int, _Shun] = {}
        self._strikes = self._stay = 0
        self._logged: object = None

    async def allocate(self, bids: dict[int, float]) -> None:
        radio = self._radio
        radio.record(Phase("allocation", "it is ready, or a neighbor's claim has changed"))
        self._bids, self._allowed = dict(bids), radio.allowed
        self.attend()
        if radio.constants.shares and not self.channel:
            await self._guest.choose(bids, ())

    def attend(self) -> bool:
        """Read, choose and tell. True if its claim or its rivals changed."""
        bulletin, before = self._bulletin, (self.channel, self.rivals)
        bulletin.read()
        answered = {*self._radio.neighbors} - bulletin.unanswered.keys()
        self._shunned = {
            channel: shun
            for channel, shun in self._shunned.items()
            if shun.until > self._radio.slot and shun.suspects.isdisjoint(answered)
        }
        if self._bids:
            self._choose()
        bulletin.write(self._state())
        return before != (self.channel, self.rivals)

    async def use(self, until: int) -> bool:
        """Use the channel up to slot `until`. False once its claim, rivals or choices change."""
        while not self.attend() and self._allowed == self._radio.allowed:
            if self._radio.slot >= until:
                return True
            ends = (until, self._bulletin.due, *(shun.until for shun in self._shunned.values()))
            await self._transmit(min(filter(None, ends)) - self._radio.slot)
        return False

    async def _transmit(self, slots: int) -> None:
        radio, trip = self._radio, self._bulletin.trip + self._radio.constants.signal_delay
        channel, wake = self.channel or self._guest.channel, list(_NEWS)
        if self.interrupt.is_heard and (self._strikes or not radio.constants.sense_collided):
            # An explorer can sense a channel that it collides on, or else only if we leave.
            is_in_the_way = self._strikes and not radio.constants.sense_collided
            wake.append(f"signal:{INTERRUPT}")
            if not self._strikes:
                wake.append(radio.meeting)
            seen = await radio.transmit(None if is_in_the_way else channel, slots, wake=wake)
            self._strikes = int(self.interrupt.is_heard and bool(self._strikes or seen.met))
        elif not self._strikes:
            seen = await radio.transmit(channel, slots, wake=[*wake, "collision"])
            self._strikes = seen.collided
        else:
            await self._keep_colliding(channel, slots, trip)

    async def _keep_colliding(self, channel: int | None, slots: int, trip: int) -> None:
        radio, bulletin, rounds = self._radio, self._bulletin, self._strikes // trip
        # Who tires first leaves. The longer it will stay away, the rarer a tie must be.
        tires = rounds >= _STRIKES
        wait = radio.random.randint(1, 2 * (trip + isqrt(self._stay))) if tires else trip
        seen = await radio.transmit(channel, min(slots, wait), wake=_NEWS)
        self._strikes = self._strikes + seen.slots if seen.collided == seen.slots else 0
        if self.interrupt.is_heard or not self._strikes:
            return
        if not tires and self._strikes // trip > rounds:
            bulletin.ask(*(name for name in radio.neighbors if name not in bulletin.unanswered))
        elif tires and self.channel and seen.slots == wait:
            longest = int(_LONGEST_STAY * (radio.slot - self._born))
            self._stay = max(_FIRST_STAY * bulletin.trip, min(2 * self._stay, longest))
            self._shunned[self.channel] = _Shun(radio.slot + self._stay, {*bulletin.unanswered})
            radio.record(Shuns(self.channel, self._stay))

    def _choose(self) -> None:
        radio, bids, heard = self._radio, self._bids, self._bulletin.heard
        states = {name: heard[name] for name in radio.neighbors if name in heard}
        usable = {channel: bids[channel] for channel in radio.allowed}
        channel, blocked = best_open(radio.name, usable, states, self._shunned)
        rivals = {better: holders for better, holders in blocked.items() if holders}
        if channel and (outbid := _outbid(channel, states)):
            rivals[channel] = outbid
        if self._logged == (logged := (bids, channel, blocked, rivals)):
            return
        if channel != self.channel:
            self._strikes = 0
        self._logged, self.channel, self.rivals = logged, channel, rivals
        radio.record(Claimed(channel, list(bids.values())))
        for better, holders in blocked.items():
            radio.record(Block(better, bids[better], holders))
        for met in rivals.items():
            radio.record(Rivals(*met))
        radio.commit(channel, bids[channel] if channel else None)

    def _state(self) -> State:
        return {"channel": self.channel, "bids": list(self._bids.values())}


def best_open(
    name: str, bids: dict[int, float], states: dict[str, State], shunned: Collection[int]
) -> tuple[int | None, Bids]:
    """The channel to claim, and for each better one the neighbors that claim it for more."""
    claims: Bids = {}
    for other, state in states.items():
        if (channel := state["channel"]) in bids:
            claims.setdefault(channel, {})[other] = state["bids"][channel - 1]
    return first_open(name, ranked(bids), bids, claims, shunned, may_tie_on=bids)


def _outbid(channel: int, states: dict[str, State]) -> dict[str, float]:
    """The neighbors that would rather have this channel than their own, with their bids for it."""
    return {
        name: bids[channel - 1]
        for name, state in states.items()
        if (bids := state["bids"])
        and (not state["channel"] or bids[channel - 1] >= bids[state["channel"] - 1])
    }
