"""Reads a channel however it is spelled: `36`, `ch36`, `Channel 36`, `5180` or `5.18 GHz`.

Every key and every file goes through `number_in`, and most through `ChannelList` as well.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from formats.findings import shown
from formats.headings import heading
from physics.wifi_channels import CENTERS
from wire.names import listing

_NUMBER = r"(\d{1,10}(?:[.,]\d{1,9})?)"
_WORDED = rf"(?<![^\W\d_])(?:wi-?fi|channel|chan|ch|kanal|canal)[\s._#:=-]*{_NUMBER}"
_ALONE = rf"^\W*{_NUMBER} ?(?:[mg]?hz)?\W*(?:[(\[].*)?$"
_FREQUENCY = r"(?<![\d.,])([2567](?:\d{3}|[.,]\d{2,3}(?= ?ghz)))(?!\d)"
_WIDE = r"\d ?[/@] ?(?!20\b)\d|\d ?[+-]$|(?<![\d.])(40|80|160|320) ?mhz|(ht|he) ?(40|80|160|320)"


def number_in(text: str, centers: Mapping[int, int] = CENTERS) -> int | None:
    """The number that a text gives a channel. A frequency of `centers` stands for its number.

    Raises ValueError for a channel with a width.
    """
    text = _without_exponent(text[:200].strip().lower())
    narrow = re.sub(r" ?[/@] ?20\b", "", text)
    found = next(filter(None, (re.search(f, narrow) for f in (_WORDED, _ALONE, _FREQUENCY))), None)
    if re.search(_WIDE, text) and (found or re.match(r"\d+\W", text)):
        raise ValueError(f"{text!r} has a width, and only channels of 20 MHz are modeled")
    if not found:
        return None
    value = float(found[1].replace(",", "."))
    mhz = value * 1000 if value % 1 or "ghz" in text else value / 1e6 if value > 1e9 else value
    by_center = {center: number for number, center in centers.items()}
    return by_center.get(round(mhz), None if value % 1 else int(value))


def _without_exponent(text: str) -> str:
    is_scientific = re.fullmatch(r"\d(\.\d{1,20})?e\+?0?\d", text.strip(), re.IGNORECASE)
    return f"{float(text):.10g}" if is_scientific else text


class Found(NamedTuple):
    """`place` counts from 1. `doubt` says what else may have been meant, if anything."""

    place: int
    doubt: str = ""


@dataclass(frozen=True)
class ChannelList:
    """A scenario's channels, as far as they are known. `wifi` has their real numbers."""

    count: int | None = None
    names: Sequence[str] | None = None
    wifi: Sequence[int] = ()
    centers: Mapping[int, int] = field(default_factory=lambda: CENTERS)

    @cached_property
    def numbers(self) -> dict[int, int]:
        """The places of the channels that have a number of their own, by that number."""
        own: list[int | None] = [*self.wifi] or [*map(self._number, self.names or ())]
        places = enumerate(own, 1)
        return {n: place for place, n in places if n is not None and own.count(n) == 1}

    def name(self, place: int) -> str:
        return self.names[place - 1] if self.names else str(place)

    def find(self, text: str, own_first: bool = False) -> Found:
        """A bare number may be a place in the list, or a channel's own. Raises ValueError."""
        if text in (self.names or ()):
            return Found(1 + [*(self.names or ())].index(text))
        own, number = self._named(text), number_in(text, self.centers)
        plain = _without_exponent(text).strip()
        is_bare = re.fullmatch(r"\d{1,4}([.,]0*)?", plain) or not self.numbers
        place = number if is_bare and number and number <= (self.count or 0) else None
        if own and place and own != place:
            meant, other = (own, place) if own_first else (place, own)
            ours, theirs = self.name(meant), self.name(other)
            cause = f"{text} was taken as {ours!r}, and not as {theirs!r}"
            return Found(meant, f"{cause}; write one of those to say which")
        if not (found := own or place):
            choices = listing([self.name(at + 1) for at in range(self.count or 0)], 16)
            raise ValueError(f"unknown channel {shown(text)}; choose from {choices}")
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
        numbers = [self._number(title) for title in titles]
        doubt = f"its channels ({listing(titles)}) were taken as {listing(self.names or ())}"
        for first in (0, 1):
            if set(numbers) == set(counted := range(first, first + len(titles))):
                return [*map(numbers.index, counted)], f"{doubt}, by place" * bool(self.numbers)
        if not self.names:
            return in_order, ""
        spelled = [number_in(title, self.centers) for title in titles] if self.numbers else []
        if any(places) or any(spelled):
            missing = [self.name(place) for place in wanted if places.count(place) != 1]
            cause = f"its channels are {listing(titles, 16)}"
            raise ValueError(f"{cause}, and it needs exactly one for {listing(missing)}")
        return in_order, f"{doubt}, in order" * (len(titles) == self.count != 1)

    def _named(self, text: str) -> int | None:
        names = [*map(heading, self.names or ())]
        if heading(text) and names.count(heading(text)) == 1 and not text.isdigit():
            return 1 + names.index(heading(text))
        number = self._number(text)
        return None if number is None else self.numbers.get(number)

    def _number(self, text: str) -> int | None:
        try:
            return number_in(text, self.centers)
        except ValueError:
            return None
