"""Rules that scan all channels now and then: least congested channel, and a Gibbs sampler."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from agents.policy import Policy, require
from agents.radio import any_allowed
from wire.messages.radio import Surveyed

# A graph has no powers. A neighbor counts as 1, and the noise as this.
_GRAPH_NOISE = 0.2


class _Scanning(Policy):
    @dataclass(frozen=True)
    class Settings:
        # The mean time between scans. Default: 100 scans' time, and 1/100 of the time so far.
        period: int | None = None
        # Slots on each channel in one scan.
        listen: int = 2

        def __post_init__(self) -> None:
            require(self.period is None or self.period >= 1, "period must be at least 1")
            require(self.listen >= 1, "listen must be at least 1")

    @abstractmethod
    def choose(self, scan: list[Surveyed], own: int) -> int: ...

    async def run(self) -> None:
        radio, settings, self.scans = self.radio, self.settings, 0
        channel = any_allowed(radio)
        # The channel that it had to leave, and goes back to when it may.
        left = None
        while True:
            period = (
                settings.period or 100 * settings.listen * len(radio.channels) + radio.slot / 100
            )
            # At random times, since neighbors that move at once can chase each other for ever.
            slots, allowed = 1 + int(-period * math.log(1 - radio.random.random())), radio.allowed
            await radio.transmit(channel, slots, wake="allowed")
            before, scan = channel, []
            if radio.allowed == allowed:
                scan = [await radio.survey(one, settings.listen) for one in allowed]
            if left in radio.allowed:
                channel, left = left, None
            elif not channel or channel not in radio.allowed:
                channel, left = any_allowed(radio), left or channel
            elif radio.allowed == allowed:
                channel = self.choose(scan, channel)
                self.scans += 1
            if channel != before:
                radio.log("choice", channel=channel, heard=[one.cells for one in scan])


class Lccs(_Scanning):
    def choose(self, scan: list[Surveyed], own: int) -> int:
        counts = {one.channel: len(one.cells) + one.networks for one in scan}
        fewest = [channel for channel, count in counts.items() if count == min(counts.values())]
        return own if own in fewest else fewest[int(self.radio.random.random() * len(fewest))]


def gibbs_law(energies: Sequence[float], temperature: float) -> list[float]:
    least = min(energies)
    weights = [math.exp((least - e) / temperature) if temperature else e == least for e in energies]
    return [weight / sum(weights) for weight in weights]


class Gibbs(_Scanning):
    @dataclass(frozen=True)
    class Settings(_Scanning.Settings):
        # The first temperature, as a share of the least energy in a scan. 0 is the greedy form.
        temperature: float = 0.2

        def __post_init__(self) -> None:
            super().__post_init__()
            require(self.temperature >= 0, "temperature cannot be negative")

    def choose(self, scan: list[Surveyed], own: int) -> int:
        energies = [*map(_energy, scan)]
        temperature = self.settings.temperature * min(energies) / math.log(2 + self.scans)
        law = gibbs_law(energies, temperature)
        channels = [one.channel for one in scan]
        if not temperature and law[channels.index(own)]:
            return own
        return self.radio.random.choices(channels, law)[0]


def _energy(found: Surveyed) -> float:
    """Others' power counts twice, for the harm that the cell does them in return."""
    if found.noise_dbm is None:
        return _GRAPH_NOISE + 2 * len(found.cells)
    others = 0.0 if found.power_dbm is None else 10 ** (found.power_dbm / 10)
    return float(10 ** (found.noise_dbm / 10) + 2 * others)
