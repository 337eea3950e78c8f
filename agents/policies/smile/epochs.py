"""Sampling one channel in growing epochs, so that the samples join into one path of its chain."""

from agents.policies.smile.estimates import OrderedEstimates
from agents.policies.smile.scale import Exploring
from agents.policies.smile.spread import Spread
from agents.radio import Radio
from wire.log.events import Epoch, Estimate
from wire.messages.radio import MAX_SLOTS, Blocks, Sample, Seen

# To measure a spread, an epoch is taken in this many blocks, each of at least as many slots.
_BLOCKS = 4


def block_of(samples: int) -> int:
    return max(_BLOCKS, samples // _BLOCKS)


class Explorer:
    def __init__(self, radio: Radio, settings: Exploring) -> None:
        # Neighbors that went through the channels in the same order would collide all the way.
        order = sorted(radio.channels, key=lambda _: radio.random.random())
        self.estimates = OrderedEstimates(order)
        self.spreads: dict[int, Spread] = {}
        if settings.measures:
            self.spreads = {channel: Spread() for channel in radio.channels}
        self._radio, self._recovery_limit = radio, settings.recovery_limit
        self._epochs = dict.fromkeys(radio.channels, 0)
        self._last_state: dict[int, int | None] = {}
        self._wake = ("allowed",) if radio.constants.sense_collided else (radio.meeting, "allowed")

    def unsampled(self) -> list[int]:
        """The allowed channels that have no sample yet."""
        if len(self._last_state) == len(self._epochs):
            return []
        return [channel for channel in self._radio.allowed if channel not in self._last_state]

    async def initialize(self) -> list[int]:
        """Returns the channels that got their first sample."""
        known = {*self._last_state}
        while waiting := self.unsampled():
            await self._sample("initial", waiting[0], 1)
        return [channel for channel in self._last_state if channel not in known]

    async def explore(self, channel: int) -> None:
        """The nth recovery epoch on a channel, then an estimation epoch of 4^n slots."""
        self._epochs[channel] += 1
        samples = 4 ** self._epochs[channel]
        await self._sample("estimation", channel, samples, after=self._last_state[channel])

    def _recover(self, channel: int, ago: int, slots: int, lost: int, found: float | None) -> None:
        # The slot that recovers the state is a sample, as in Algorithm 1.
        if found is not None:
            self.estimates.add(channel, 1, found)
        number, samples = self._epochs[channel], int(found is not None)
        self._radio.record(Epoch("recovery", channel, number, slots, samples, lost, ago))

    async def _sample(
        self, stage: str, channel: int, samples: int, after: int | None = None
    ) -> None:
        radio, estimates = self._radio, self.estimates
        began, missing, collided = radio.slot, samples, 0
        block = block_of(samples) if self.spreads else samples
        while missing and channel in radio.allowed:
            # One request covers the recovery and all the blocks after it.
            asked, limit = min(missing, MAX_SLOTS), self._recovery_limit
            seen = await radio.act(Sample(channel, asked, block, after, limit, self._wake))
            totals = self._take_blocks(channel, seen)
            if after is not None:
                began, after = seen.slot - seen.slots, None
            estimates.add(channel, seen.samples, *totals)
            missing -= seen.samples
            collided += seen.collided
            if seen.samples:
                self._last_state[channel] = seen.last_state
            # Collided slots teach nothing here. Neighbors in lockstep part by tossing a coin.
            is_excused = not seen.met and (seen.ended == "allowed" or radio.constants.retune)
            if seen.samples < asked and not is_excused and radio.random.random() < 0.5:
                longest = max(missing, len(radio.neighbors))
                await radio.listen(1 + int(radio.random.random() * longest))
        number = self._epochs[channel]
        if missing:
            stage, samples, self._epochs[channel] = "cut", samples - missing, max(0, number - 1)
        radio.record(Epoch(stage, channel, number, radio.slot - began, samples, collided))
        radio.record(Estimate(channel, estimates.means[channel], estimates.samples[channel]))

    def _take_blocks(self, channel: int, seen: Seen) -> tuple[float, ...]:
        blocks = seen.heard[-1]
        assert isinstance(blocks, Blocks)
        samples, totals, last_rates, waited, collided, found, _ = blocks
        if waited:
            self._recover(channel, seen.slots, waited, collided, found)
        if spread := self.spreads.get(channel):
            for at, total in enumerate(totals):
                spread.add(samples[at], total, last_rates[at])
        return totals
