"""How SMILE samples on an access point, which cannot know what a channel would have paid.

A sample is the share of a slot that others leave the channel free, so it lies between 0 and 1. A
survey shows no states, so a recovery epoch takes no time.
"""

from agents.policies.smile.epochs import Explorer, block_of
from wire.log.events import Epoch, Estimate


class Listener(Explorer):
    async def _sample(
        self, stage: str, channel: int, samples: int, after: int | None = None
    ) -> None:
        radio, estimates, number = self._radio, self.estimates, self._epochs[channel]
        began, block = radio.slot, min(samples, block_of(samples))
        if stage == "estimation":
            radio.record(Epoch("recovery", channel, number, 0, 0, 0))
        for _ in range(samples // block):
            free = 1 - (await radio.survey(channel, block)).busy
            estimates.add(channel, block, block * free)
            if spread := self.spreads.get(channel):
                spread.add(block, block * free, free)
        self._last_state[channel] = None
        radio.record(Epoch(stage, channel, number, radio.slot - began, samples, 0))
        radio.record(Estimate(channel, estimates.means[channel], estimates.samples[channel]))
