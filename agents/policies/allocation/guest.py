"""A cell whose neighbors hold every channel, on a radio where it can share one of them.

It tries each channel for a few slots, and stays where the worse off, it or its neighbors, fares
best. Guests do so at random times, so that each one senses where the earlier ones went. An
access point only listens, and takes the channel that others leave the freest.
"""

from collections.abc import Sequence

from agents.radio import Radio
from wire.log.events import Shares
from wire.messages.radio import INTERRUPT

_PROBE_SLOTS = 2
_SURVEY_SLOTS = 10
# Turns to draw from, for each neighbor that may be a guest too.
_TURNS = 3


class Guest:
    def __init__(self, radio: Radio) -> None:
        self._radio = radio
        self.channel: int | None = None

    async def choose(self, estimates: dict[int, float], wake: Sequence[str]) -> None:
        """Anything in `wake` ends it early, on the channel that it had."""
        radio = self._radio
        order = sorted(radio.allowed, key=lambda _: radio.random.random())
        self.channel = self.channel if self.channel in order else next(iter(order), None)
        if not self.channel:
            return
        wait = int(radio.random.random() * _TURNS * len(radio.neighbors)) * len(order)
        if radio.constants.is_access_point:
            await self._listen(order, wait)
            return
        kept, fair = {}, {}
        visits = [(channel, 1) for channel in order]
        if wait:
            visits.insert(0, (self.channel, wait))
        for channel, probes in visits:
            if radio.constants.retune:
                await radio.transmit(channel, radio.constants.retune)
            seen = await radio.transmit(channel, probes * _PROBE_SLOTS, wake=(*wake, "allowed"))
            if seen.ended != "done" or radio.hears(INTERRUPT) or {*order} != {*radio.allowed}:
                return
            sensed = seen.total > 0 and seen.samples == seen.slots
            kept[channel] = seen.earned / seen.total if sensed else 1 - seen.busy / seen.slots
            # Having the air nearly to itself beside a neighbor means that it starves that neighbor.
            fair[channel] = min(kept[channel], seen.busy / seen.slots if seen.shared else 1.0)
        self.channel = max(order, key=lambda channel: fair[channel] * estimates[channel])
        radio.record(Shares(self.channel, [round(kept.get(c, 0.0), 4) for c in radio.channels]))

    async def _listen(self, order: list[int], wait: int) -> None:
        radio = self._radio
        await radio.transmit(self.channel, 1 + wait * _SURVEY_SLOTS, wake="allowed")
        free = {channel: 1 - (await radio.survey(channel, _SURVEY_SLOTS)).busy for channel in order}
        if {*order} == {*radio.allowed}:
            self.channel = max(order, key=lambda channel: (free[channel], channel == self.channel))
            radio.record(Shares(self.channel, [round(free.get(c, 0.0), 4) for c in radio.channels]))
