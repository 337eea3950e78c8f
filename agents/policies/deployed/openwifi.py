"""OpenWiFi's rule: while the channel is busy, try one other at random, and keep the less busy."""

import asyncio
from dataclasses import dataclass
from typing import Literal

from agents.policy import Policy, require
from agents.radio import Radio
from agents.traits import Traits

_MEASURE_SECONDS = 5
# After a switch it rests for so many intervals.
_COOL_DOWN = 10


class OpenWifi(Policy):
    traits = Traits(leaves_bad_channels=True, needs_frames=True)

    @dataclass(frozen=True)
    class Settings:
        # The share of the time, its own frames included, from which a channel counts as busy.
        threshold: float = 0.5
        # Seconds between two looks at its channel.
        interval: float = 60
        # In MHz. It takes the widest channels that it may, up to this.
        width: Literal[20, 40, 80, 160] = 160

        def __post_init__(self) -> None:
            require(0 < self.threshold <= 1, "threshold must be above 0, and at most 1")
            require(1 <= self.interval <= 10**9, "interval must be from 1 to 10^9 seconds")

    def __init__(self, radio: Radio, settings: Settings) -> None:
        super().__init__(radio, settings)
        self._channel: int | None = None

    async def run(self) -> None:
        radio = self.radio
        while True:
            watching = asyncio.create_task(self._keep_a_channel())
            allowed = radio.allowed
            while radio.allowed == allowed:
                await radio.changed()
            watching.cancel()

    async def _keep_a_channel(self) -> None:
        radio, settings, choices = self.radio, self.settings, self._choices()
        if not choices:
            return
        held = self._channel if self._channel in choices else radio.random.choice(choices)
        assert held
        await self._switch(held)
        # Real access points do not all start at the same moment.
        await asyncio.sleep(radio.random.uniform(0, settings.interval))
        while True:
            rest, used = settings.interval, await self._utilization(held)
            if used >= settings.threshold and (other := radio.random.choice(choices)) != held:
                await self._switch(other)
                there = await self._utilization(other)
                radio.log("choice", channels=[held, other], utilization=[used, there])
                held = other if there < used else held
                await self._switch(held)
                rest *= _COOL_DOWN
            await asyncio.sleep(rest)

    def _choices(self) -> list[int]:
        def rank(channel: int) -> int:
            width = 20 * (len(self.radio.constants.parts(channel)) or 1)
            return -width if width <= self.settings.width else width

        best = min(map(rank, self.radio.allowed), default=0)
        return [channel for channel in self.radio.allowed if rank(channel) == best]

    async def _switch(self, channel: int) -> None:
        silence, self._channel = self.radio.silence(self._channel, channel), channel
        self.radio.tune(channel)
        await asyncio.sleep(silence * self.radio.slot_seconds)

    async def _utilization(self, channel: int) -> float:
        slots = max(1, round(_MEASURE_SECONDS / self.radio.slot_seconds))
        counted = await self.radio.measure(channel, slots)
        return round(counted.airtime + counted.busy, 2)
