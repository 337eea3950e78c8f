"""Finds the channel of a scenario that a key or a file means: by name, by number or by place."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from formats.findings import shown
from formats.headings import heading
from formats.wifi_names import channel_in, label, number_in, spelled, without_exponent
from physics.wifi_channels import CENTERS
from wire.messages.physical import Channel
from wire.names import listing


class Found(NamedTuple):
    """`place` counts from 1. `doubt` says what else may have been meant, if anything."""

    place: int
    doubt: str = ""


@dataclass(frozen=True)
class ChannelList:
    """A scenario's channels, as far as they are known. `wifi` has the real ones."""

    count: int | None = None
    names: Sequence[str] | None = None
    wifi: Sequence[Channel] = ()
    centers: Mapping[int, int] = field(default_factory=lambda: CENTERS)

    @cached_property
    def numbers(self) -> dict[int, int]:
        """The places of the channels that have a number of their own, by that number."""
        own = [number_in(text, self.centers) for text in self._labels]
        places = enumerate(own, 1)
        return {n: place for place, n in places if n is not None and own.count(n) == 1}

    @cached_property
    def _labels(self) -> Sequence[str]:
        return [label(channel, self.centers) for channel in self.wifi] or self.names or ()

    def name(self, place: int) -> str:
        return self.names[place - 1] if self.names else str(place)

    def find(self, text: str) -> Found:
        """A bare number is Wi-Fi's where the channels are, and else a place. Raises ValueError."""
        if text in (self.names or ()):
            return Found(1 + [*(self.names or ())].index(text))
        own, number = self._named(text), number_in(text, self.centers)
        plain = without_exponent(text).strip()
        is_bare = re.fullmatch(r"\d{1,4}([.,]0*)?", plain) or not self.numbers
        is_place = is_bare and not self.wifi and number and number <= (self.count or 0)
        place = number if is_place else None
        if own and place and own != place:
            cause = f"{text} was taken as {self.name(place)!r}, and not as {self.name(own)!r}"
            return Found(place, f"{cause}; write one of those to say which")
        if not (found := own or place):
            if "/" in text and number_in(text.partition("/")[0], self.centers):
                # If it is no wide channel of Wi-Fi at all, this says why.
                channel_in(text, self.centers)
            choices = listing([self.name(at + 1) for at in range(self.count or 0)], 16)
            cause = f"unknown channel {shown(text)}"
            if self.wifi and self._as_wifi(text):
                cause = f"Wi-Fi {text.removeprefix('Wi-Fi ')} is not in channels.wifi"
            raise ValueError(f"{cause}; choose from {choices}")
        return Found(found)

    def same_names(self, titles: Sequence[str]) -> list[int] | None:
        """Which of these headings each channel has, if they are its very names."""
        theirs, ours = [*map(heading, titles)], [*map(heading, self.names or ())]
        is_same = len(set(theirs)) == len(theirs) and sorted(theirs) == sorted(ours)
        return [*map(theirs.index, ours)] if is_same and all(titles) else None

    def match(self, titles: Sequence[str]) -> tuple[list[int], str]:
        """Which of these headings each channel has, and any doubt. Raises ValueError."""
        in_order = list(range(len(titles)))
        if (order := self.same_names(titles)) is not None or not any(titles):
            return order or in_order, ""
        places = [*map(self._named, titles)]
        wanted = range(1, (self.count or 0) + 1)
        if self.names and all(places.count(place) == 1 for place in wanted):
            return [*map(places.index, wanted)], ""
        numbers = [number_in(title, self.centers) for title in titles]
        doubt = f"its channels ({listing(titles)}) were taken as {listing(self.names or ())}"
        # No Wi-Fi channel has the number 0, but 1, 2 and 3 are Wi-Fi's own.
        for first in (0,) if self.wifi else (0, 1):
            if set(numbers) == set(counted := range(first, first + len(titles))):
                return [*map(numbers.index, counted)], f"{doubt}, by place" if self.numbers else ""
        if not self.names:
            return in_order, ""
        are_channels = self.numbers and any(spelled(one, self.centers)[0] for one in titles)
        if any(places) or are_channels:
            missing = [self.name(place) for place in wanted if places.count(place) != 1]
            cause = f"its channels are {listing(titles, 16)}"
            raise ValueError(f"{cause}, and it needs exactly one for {listing(missing)}")
        return in_order, f"{doubt}, in order" if len(titles) == self.count != 1 else ""

    def _named(self, text: str) -> int | None:
        number, width, _ = spelled(text, self.centers)
        if (real := self._as_wifi(text)) and real in self.wifi:
            return 1 + [*self.wifi].index(real)
        if width != 20 and real:
            places = (at for at, own in enumerate(self._labels, 1) if self._as_wifi(own) == real)
            return next(places, None)
        names = [*map(heading, self.names or ())]
        if heading(text) and names.count(heading(text)) == 1 and not text.isdigit():
            return 1 + names.index(heading(text))
        is_narrow = number is not None and width == 20
        return self.numbers.get(number or 0) if is_narrow and not self.wifi else None

    def _as_wifi(self, text: str) -> Channel | None:
        with suppress(ValueError):
            return channel_in(text, self.centers)
        return None
