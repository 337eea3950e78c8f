"""Whether an access point comes up on the channel that it is given, under hostapd on Linux.

Before hostapd starts a channel of 40 MHz or more in 5 GHz, it scans. It swaps the primary for the
secondary, which is the other half of the first 40 MHz, if it hears beacons only on the secondary.
So that the order in which they start cannot matter, no cell may have its primary on the secondary
of another that could hear it. In 2.4 GHz hostapd falls back to 20 MHz beside almost any network.
"""

from collections.abc import Sequence
from functools import cached_property

from coordinator.planning.merit import Clashes
from physics import regulations
from physics.propagation import Pairs, Propagation
from physics.wifi_channels import band_of
from smilenet.plans.doubts import Doubts
from smilenet.plans.present import Present
from wire.messages.physical import Channel

# Beacons are decoded from about -90 dBm, and a level may well be 6 dB above the model's.
_BEACON_DBM = -96
# Shadowing may add so many of its deviations.
_DEVIATIONS = 2


def secondary_of(channel: Channel) -> float | None:
    """Of a channel whose primary hostapd might swap."""
    return channel[1] if channel[1:] and band_of(channel[0]) == 5 else None


class ComingUp:
    """Channels count from 1."""

    def __init__(self, present: Present, doubts: Doubts) -> None:
        self._present, self._doubts = present, doubts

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

    def obstacles(self, plan: Sequence[int]) -> dict[int, str]:
        """Why each cell might not come up under this plan, for those that might not."""
        found = {cell: self.obstacle(cell, held) for cell, held in enumerate(plan) if held}
        swap = "a neighbor on its secondary would make hostapd swap its primary"
        why = dict.fromkeys(self.swapped(plan), swap)
        return why | {cell: obstacle for cell, obstacle in found.items() if obstacle}

    def clashes(self, cells: Sequence[int], channels: Sequence[int]) -> Clashes:
        """Among these cells and these channels, each by its place in its list."""
        places = [*enumerate(channels)]
        swapping = {(a, b) for a, wide in places for b, other in places if self._swaps(wide, other)}
        if not swapping:
            return Clashes()
        among = {cell: at for at, cell in enumerate(cells)}
        pairs = [(among[a], among[b]) for a, b in self._in_earshot if a in among and b in among]
        return Clashes(tuple(pairs), frozenset(swapping | {pair[::-1] for pair in swapping}))

    def swapped(self, plan: Sequence[int]) -> list[int]:
        """The cells whose primary hostapd might swap under this plan."""
        if not any(self._swaps(wide, other) for wide in {*plan} for other in {*plan}):
            return []
        ways = (way for pair in self._in_earshot for way in (pair, pair[::-1]))
        return sorted({cell for cell, other in ways if self._swaps(plan[cell], plan[other])})

    def _swaps(self, wide: int, other: int) -> bool:
        channels = self._present.channels
        if not (channels and wide and other):
            return False
        return secondary_of(channels[wide - 1]) == channels[other - 1][0]

    @cached_property
    def _in_earshot(self) -> list[tuple[int, int]]:
        heard = self._heard[0]
        ends = zip(heard.receivers.tolist(), heard.senders.tolist(), strict=True)
        return sorted({(min(pair), max(pair)) for pair in ends})

    @cached_property
    def _heard(self) -> tuple[Pairs, Pairs]:
        """The cells and the outside networks whose beacons could reach each cell, in 5 GHz."""
        present, physical = self._present, self._present.physical
        at = next(at for at, mhz in enumerate(physical.mhz) if band_of(mhz) == 5)
        band = Propagation(self._doubts.typical(), physical.ghz[at], 0, present.names)
        return band.heard_from(_BEACON_DBM - _DEVIATIONS * physical.shadowing_db)

    def _is_swapped_by_outside(self, cell: int, channel: Channel) -> bool:
        outside, sense = self._present.physical.outside, self._present.coverage.sense
        heard = [(outside[at], power) for at, power in self._heard[1].of(cell)]
        on_secondary = [one.channel for one, _ in heard if one.mhz == channel[1]]
        # Beacons that are sure to be heard on the primary prevent it, unless a wide network has
        # the two the other way round.
        is_held = any(
            one.mhz == channel[0] and one.load is not None and power >= sense
            for one, power in heard
        )
        return any(theirs[1:] or not is_held for theirs in on_secondary)
