"""Whether an access point comes up on the channel that it is given, under hostapd on Linux.

Before hostapd starts a channel of 40 MHz or more in 5 GHz, it scans. It swaps the primary for the
secondary, which is the other half of the first 40 MHz, if it hears beacons only on the secondary.
So that the order in which they start cannot matter, no cell may have its primary on the secondary
of another that could hear it. In 2.4 GHz hostapd falls back to 20 MHz beside almost any network.
"""

from functools import cached_property

from coordinator.planning.merit import Clashes
from physics import regulations
from physics.coverage import Coverage
from physics.propagation import Pairs
from physics.wifi_channels import band_of
from smilenet.plans.present import Present
from wire.messages.physical import Channel

# Beacons are decoded from about -90 dBm, and a level may well be 6 dB above the model's.
_BEACON_DBM = -96


def secondary_of(channel: Channel) -> float | None:
    """Of a channel whose primary hostapd might swap."""
    return channel[1] if channel[1:] and band_of(channel[0]) == 5 else None


class ComingUp:
    """Channels count from 1."""

    def __init__(self, present: Present, coverage: Coverage) -> None:
        self._present, self._coverage = present, coverage

    def obstacle(self, cell: int, at: int) -> str | None:
        """Why the cell might not come up there, whatever the other cells do."""
        present = self._present
        if not present.channels:
            return None
        channel = present.channels[at - 1]
        if not regulations.is_open(channel, present.country):
            return f"not open in {present.country}"
        if channel[1:] and band_of(channel[0]) == 2.4:
            return "hostapd may fall back to 20 MHz"
        if channel[2:] and present.tuning(cell).standard == "n":
            return "too wide for 802.11n"
        if secondary_of(channel) and self._is_swapped_by_outside(cell, channel):
            return "an outside network would make hostapd swap its primary"
        return None

    @cached_property
    def clashes(self) -> Clashes:
        channels = [*enumerate(self._present.channels, 1)]
        swapping = {
            (one, other)
            for one, wide in channels
            for other, theirs in channels
            if theirs[0] == secondary_of(wide)
        }
        if not swapping:
            return Clashes()
        heard = self._heard[0]
        ends = zip(heard.receivers.tolist(), heard.senders.tolist(), strict=True)
        pairs = sorted({(min(pair), max(pair)) for pair in ends})
        return Clashes(tuple(pairs), frozenset(swapping | {pair[::-1] for pair in swapping}))

    def swapped(self, plan: list[int]) -> dict[int, int]:
        """Each cell whose primary hostapd might swap under this plan, and a cell that causes it."""
        channels, found = self._present.channels, {}
        for pair in self.clashes.among(plan):
            for cell, other in (pair, pair[::-1]):
                if secondary_of(channels[plan[cell] - 1]) == channels[plan[other] - 1][0]:
                    found[cell] = other
        return found

    @cached_property
    def _heard(self) -> tuple[Pairs, Pairs]:
        """The cells and the outside networks whose beacons could reach each cell, in 5 GHz."""
        coverage, physical = self._coverage, self._coverage.physical
        at = next(at for at, mhz in enumerate(physical.mhz) if band_of(mhz) == 5)
        band = coverage.bands[int(coverage.band_of[at])]
        # The scenario's draw of shadowing is only a guess.
        return band.heard_from(_BEACON_DBM - 2 * physical.shadowing_db)

    def _is_swapped_by_outside(self, cell: int, channel: Channel) -> bool:
        outside, sense = self._coverage.physical.outside, self._coverage.sense
        heard = [(outside[at], power) for at, power in self._heard[1].of(cell)]
        on_secondary = [one.channel for one, _ in heard if one.mhz == channel[1]]
        # Beacons that are sure to be heard on the primary prevent it, unless a wide network has
        # the two the other way round.
        is_held = any(
            one.mhz == channel[0] and one.load is not None and power >= sense
            for one, power in heard
        )
        return any(theirs[1:] or not is_held for theirs in on_secondary)
