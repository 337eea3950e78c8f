"""`channels.wifi` and `channels.widths`: channels by their real numbers."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from coordinator.scenario.parsing.problems import Problems
from coordinator.scenario.parsing.spec import ChannelsKeys
from formats.findings import shown
from formats.wifi_names import centers_in, channel_in, label
from physics.wifi_channels import CENTERS, WIDTHS, band_of, bond, is_scanned, reaching
from wire.messages.physical import Channel

_KEY = ("channels", "wifi")


class Wifi(NamedTuple):
    """`centers` has the MHz of every number that could be meant."""

    channels: tuple[Channel, ...]
    centers: dict[int, int]

    @property
    def mhz(self) -> tuple[float, ...]:
        return tuple(channel[0] for channel in self.channels)

    @property
    def labels(self) -> list[str]:
        return [label(channel, self.centers) for channel in self.channels]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(f"Wi-Fi {text}" for text in self.labels)

    def warn_of_overlap(self, why: str, problems: Problems) -> None:
        pairs = ((one, other) for one in self.channels for other in self.channels if one != other)
        if any(reaching(*pair, False) > 0.1 for pair in pairs):
            problems.warn(_KEY, f"these channels overlap, but {why} they do not disturb each other")


def range_in(text: str, centers: dict[int, int]) -> list[Channel] | None:
    """The channels of 20 MHz that `36-64` stands for. Raises ValueError."""
    if not (ends := re.fullmatch(r"\s*(\d{1,4}) ?(?:-|\u2013|to|\.\.) ?(\d{1,4})\s*", text)):
        return None
    (low,), (high,) = (channel_in(end, centers) for end in ends.groups())
    if low > high or band_of(low) != band_of(high):
        raise ValueError(f"a range goes upward within one band, as 36-64 does, but is {text}")
    return [
        (float(mhz),) for mhz in sorted(centers_in(band_of(low)).values()) if low <= mhz <= high
    ]


def widened(channels: list[Channel], widths: Iterable[int]) -> list[Channel]:
    """At each width, every block that they fill. Wide ones stay.

    A block's primary is its first listed part, or in 6 GHz the first that clients scan.
    """
    narrow = [channel[0] for channel in channels if not channel[1:]]
    blocks = {frozenset(one): one for one in channels if one[1:]}
    for width in widths:
        for mhz in narrow:
            if (block := bond(mhz, width)) and {*block} <= {*narrow}:
                scanned = min(filter(is_scanned, block), default=mhz) if band_of(mhz) == 6 else mhz
                blocks.setdefault(frozenset(block), bond(scanned, width) or block)
    return sorted(dict.fromkeys([*blocks.values(), *(one for one in channels if one[1:])]), key=len)


def read_wifi(spec: ChannelsKeys, problems: Problems) -> Wifi | None:
    if spec.band_ghz is not None and (spec.wifi is None or spec.band_ghz not in (2.4, 5, 6)):
        problems.fail(("channels", "band_ghz"), "is 2.4, 5 or 6, and applies only beside `wifi`")
    if spec.wifi is None:
        if spec.widths is not None:
            problems.fail(("channels", "widths"), "applies only beside `wifi`, as in wifi: 36-64")
        return None
    entries = [spec.wifi] if isinstance(spec.wifi, str) else spec.wifi
    if not isinstance(entries, list) or not entries:
        problems.fail(_KEY, f"expected a list such as [1, 6, 11], got {shown(spec.wifi)}")
    centers, channels = centers_in(spec.band_ghz), list[Channel]()
    with problems.all_or_nothing():
        for at, text in enumerate(map(str, entries)):
            try:
                for channel in range_in(text, centers) or [channel_in(text, centers)]:
                    if channel in channels:
                        raise ValueError(f"duplicate channel {label(channel)}")
                    channels.append(channel)
            except ValueError as error:
                problems.add((*_KEY, at) if entries is spec.wifi else _KEY, str(error))
    if spec.widths is not None:
        channels = _at_widths(channels, spec.widths, problems)
    if (CENTERS[14],) in channels:
        cause = "channel 14 carries no 802.11ax, only 802.11b, and that only in Japan"
        problems.warn(_KEY, f"{cause}; here it gets the rates of any other channel")
    if spec.count not in (None, len(channels)):
        problems.fail(_KEY, f"has {len(channels)} channels, but channels.count gives {spec.count}")
    return Wifi(tuple(channels), centers)


def _at_widths(channels: list[Channel], given: Any, problems: Problems) -> list[Channel]:
    key, texts = ("channels", "widths"), given if isinstance(given, list) else [given]
    widths = [re.sub(r"(?i) ?mhz$", "", str(text)) for text in texts]
    odd = [text for text, own in zip(texts, widths, strict=True) if own not in map(str, WIDTHS)]
    if odd or not widths:
        problems.fail(key, f"expected some of [20, 40, 80, 160], got {shown([*odd, given][0])}")
    found = widened(channels, map(int, widths))
    for width in sorted({*map(int, widths)} - {20 * len(channel) for channel in found}):
        cause = f"channels.wifi does not list all the parts of any channel of {width} MHz"
        (problems.warn if found else problems.fail)(key, cause)
    return found
