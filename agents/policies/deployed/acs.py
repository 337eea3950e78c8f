"""hostapd's automatic channel selection: scan once at the start, and keep the quietest channel."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Literal

from agents.policy import Policy, require
from agents.radio import parts_of
from wire.messages.physical import Channel

# In 2.4 GHz: the weights of channels 0, 5 and 10 MHz away, and the favor shown to 1, 6 and 11.
_WEIGHTS = {0: 1.0, 5: 0.85, 10: 0.55}
_FAVORED, _FAVOR = (2412, 2437, 2462), 0.8
# A graph has no noise, so all its channels get this.
_NOISE_DBM = -95.0
# Starts are spread over this many whole scans for the cell and for each of its neighbors.
_STAGGER = 3


def factor(busy: float, noise_dbm: float, lowest_dbm: float) -> float:
    # Capped, since a power of 2 overflows beside a sender of over 30 dBm.
    excess = min(1000.0, 10 ** (noise_dbm / 10) - 10 ** (lowest_dbm / 10))
    return float(10 ** (noise_dbm / 5) + busy * 2**excess)


def scores(factors: Sequence[float], parts: Sequence[Channel]) -> list[float]:
    """Lower is better. `parts` is empty where the channels are not Wi-Fi's."""
    found = list(factors)
    narrow = {own[0]: factors[at] for at, own in enumerate(parts) if not own[1:]}
    for at, own in enumerate(parts):
        if own[1:] and all(center in narrow for center in own):
            found[at] = fmean(narrow[center] for center in own)
        elif not own[1:] and own[0] < 3000:
            weights = [_WEIGHTS.get(round(abs(own[0] - other)), 0.0) for other in narrow]
            found[at] = fmean([*narrow.values()], weights) * (_FAVOR if own[0] in _FAVORED else 1)
    return found


class Acs(Policy):
    @dataclass(frozen=True)
    class Settings:
        scans: int = 5
        # Slots on each channel in one scan.
        listen: int = 10
        # Each cell starts at a random time within this many slots.
        stagger: int | None = None
        # In MHz. It takes the widest channel that it may, up to this.
        width: Literal[20, 40, 80, 160] = 160

        def __post_init__(self) -> None:
            require(1 <= self.scans <= 100, "scans must be from 1 to 100")
            require(self.listen >= 1, "listen must be at least 1")
            require((self.stagger or 0) >= 0, "stagger cannot be negative")

        @property
        def relies_on(self) -> tuple[str, ...]:
            """The default stagger goes by the neighbors that it knows of as it starts."""
            return ("neighbors",) if self.stagger is None else ()

    async def run(self) -> None:
        radio, settings, stagger = self.radio, self.settings, self.settings.stagger
        if stagger is None:
            scanning = settings.scans * settings.listen * len(radio.channels)
            stagger = _STAGGER * scanning * (len(radio.neighbors) + 1) if radio.neighbors else 0
        if wait := int(radio.random.random() * stagger):
            await radio.listen(wait)
        scans = [
            [await radio.survey(channel, settings.listen) for channel in radio.channels]
            for _ in range(settings.scans)
        ]
        readings = [[(one.busy, one.noise_dbm or _NOISE_DBM) for one in scan] for scan in scans]
        lowest = min(noise for scan in readings for _, noise in scan)
        by_channel = zip(*readings, strict=True)
        factors = [fmean(factor(busy, noise, lowest) for busy, noise in own) for own in by_channel]
        parts = parts_of(radio.constants)
        found = scores(factors, parts)
        narrow = {own[0]: factors[at] for at, own in enumerate(parts) if not own[1:]}
        mhz = radio.constants.mhz

        def rank(channel: int) -> tuple[float, ...]:
            width = 20 * len(parts[channel - 1]) if parts else 20
            first = -width if width <= settings.width else width
            # Of the channels that are one block, it takes the one whose primary is least busy.
            # Of equal ones, it takes the lowest in frequency.
            primary = narrow.get(parts[channel - 1][0], 0.0) if parts else 0.0
            block = min(parts[channel - 1]) if mhz else channel
            return first, found[channel - 1], block, primary, mhz[channel - 1] if mhz else channel

        while True:
            channel = min(radio.allowed, key=rank, default=None)
            radio.log("choice", channel=channel, scores=found)
            await radio.transmit(channel, None, wake="allowed")
