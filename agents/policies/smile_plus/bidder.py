"""smile-plus where neighbors collide: a cell uses the best channel that its optimistic bids win.

Invariant: a cell is committed to a channel only while it transmits there, and only after a stretch
without a collision. So two neighbors are never committed to one, whatever becomes of messages.
"""

import math
from collections.abc import Awaitable, Callable

from agents.policies.smile_plus.bids import SHORTEST, OptimisticMeans
from agents.policies.smile_plus.claims import Choice, Claims
from agents.radio import Radio
from wire.log.events import Block, Estimate, Phase, Settle
from wire.messages.radio import Blocks, Sample, Seen

# After it has collided for this many trips of a message, the rival is taken to be out of earshot.
_TRIPS_TO_GIVE_UP = 6


class Bidder:
    def __init__(
        self,
        radio: Radio,
        means: OptimisticMeans,
        claims: Claims,
        bidding: Callable[[dict[int, float]], dict[int, float]],
    ) -> None:
        self._bidding = bidding
        self._radio, self.means, self._claims = radio, means, claims
        self._trip = radio.constants.message_delay + 1
        self._channel: int | None = None
        self._phase = ""
        self._committed: Choice | None = None
        # Neighbors that tried unknown channels in the same order would fight all the way.
        self._order = sorted(radio.channels, key=lambda _: radio.random.random())

    async def run(self) -> None:
        self._radio.commit(None)
        while True:
            bids = self._bidding(self.means.bids(self._radio.slot))
            await self._epoch(self._claims.adjust(bids))

    async def _epoch(self, bids: dict[int, float]) -> None:
        """Use one channel, until it has samples enough to think again or another is better."""
        radio, claims, allowed = self._radio, self._claims, self._radio.allowed
        order = sorted(self._allowed_in_order(), key=bids.__getitem__, reverse=True)
        choice = claims.choose(order, bids, self._channel)
        self._move(choice)
        channel = choice.channel
        length = self.means.stretch(channel) + radio.constants.retune
        bid, end = bids[channel] if channel else 0.0, radio.slot + length
        claims.announce(channel, bid, end)
        is_contested, collided_for = choice.displaces, 0
        while radio.slot < end and choice.channel == channel:
            slots = min(end, choice.reopens or end) - radio.slot
            if is_contested or (not self._committed and length > 2 * SHORTEST):
                slots = min(slots, self._trip)
            seen = await self._use(choice, max(1, slots), is_contested)
            claims.read()
            if channel:
                if self._learn(channel, seen):
                    break
                collided_for = collided_for + seen.slots if seen.collided == seen.slots else 0
                if collided_for >= _TRIPS_TO_GIVE_UP * self._trip:
                    self._perhaps_give_way(channel, collided_for)
            if radio.allowed != allowed:
                break
            if not claims.still_stands(choice):
                choice = claims.choose(order, bids, channel)
            is_retuning = channel and radio.constants.retune and not seen.samples
            is_contested = seen.ended == "collision" or collided_for > 0
            if choice.channel == channel and is_contested:
                claims.announce_again()
            elif (
                choice.channel == channel and choice.is_final and not (seen.collided or is_retuning)
            ):
                self._settle(choice, bids)
        if channel:
            radio.record(Estimate(channel, self.means.mean(channel), self.means.samples(channel)))

    def _use(self, choice: Choice, slots: int, is_contested: bool) -> Awaitable[Seen]:
        """Send for up to this long, and no longer than until a change could be noticed."""
        radio, channel = self._radio, choice.channel
        block = slots
        if channel:
            block = self.means.slots_to_next_block(channel)
            slots = min(slots, block * self.means.blocks_to_next_alarm(channel))
        wake = ["neighbors", "allowed"]
        if not is_contested:
            wake.append("collision")
        if self._claims.is_worth_waking(choice, slots):
            wake.append("message")
        if channel and slots > block:
            return radio.act(Sample(channel, slots, block, wake=tuple(wake)))
        return radio.transmit(channel, slots, wake=wake)

    def _learn(self, channel: int, seen: Seen) -> bool:
        """Returns whether the channel has changed."""
        learn = self.means.learn
        if seen.heard and type(blocks := seen.heard[-1]) is Blocks:
            stretches = zip(blocks.samples, blocks.totals, blocks.last_rates, strict=True)
            alarms = [learn(channel, *stretch) for stretch in stretches]
            has_changed = any(alarms)
        else:
            has_changed = learn(channel, seen.samples, seen.total, seen.last_rate)
        if not self._radio.constants.limits_means:
            self.means.lift_ceiling(channel)
        return has_changed

    def _perhaps_give_way(self, channel: int, collided_for: int) -> None:
        """By chance. If both do, the channel lies idle, and the longer the older the cells are.

        So the chance falls with the square root of the age, which balances the two losses.
        """
        radio = self._radio
        if radio.random.random() < min(0.5, self._trip / math.sqrt(1 + radio.slot / 8)):
            stay_away = max(4 * collided_for, self.means.stretch(None) // 4)
            self._claims.shun(channel, radio.slot + stay_away)

    def _allowed_in_order(self) -> list[int]:
        allowed = self._radio.allowed
        if len(allowed) == len(self._order):
            return self._order
        return [channel for channel in self._order if channel in allowed]

    def _move(self, choice: Choice) -> None:
        radio, channel = self._radio, choice.channel
        if channel != self._channel and self._committed:
            self._committed = None
            radio.commit(None)
        self._channel = channel
        unblocked = (one for one in self._allowed_in_order() if one not in choice.blocked)
        best = max(unblocked, key=self.means.mean, default=None)
        if channel == best:
            phase, reason = "exploitation", "no open channel looks better"
        else:
            phase = "exploration"
            reason = f"channel {channel} may yet prove better than channel {best}"
        if phase != self._phase:
            self._phase = phase
            radio.record(Phase(phase, reason))

    def _settle(self, choice: Choice, bids: dict[int, float]) -> None:
        """Commit, with the reasons, unless they are the same as last time."""
        radio, channel = self._radio, choice.channel
        if self._committed and self._committed.blocked.keys() == choice.blocked.keys():
            return
        if channel and self.means.stretch(channel) <= SHORTEST and self._phase == "exploration":
            return
        self._committed = choice
        radio.record(Settle(channel, list(bids.values()), self._claims.goal))
        for better, holders in choice.blocked.items():
            radio.record(Block(better, bids[better], holders))
        radio.commit(channel, self.means.mean(channel) if channel else None)
