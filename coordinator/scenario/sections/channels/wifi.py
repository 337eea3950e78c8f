"""`channels.wifi`: channels by their real numbers."""

from typing import NamedTuple

from coordinator.scenario.parsing.problems import Problems
from coordinator.scenario.parsing.spec import ChannelsKeys
from formats.channels import number_in
from formats.findings import shown
from physics.wifi_channels import CENTERS, CENTERS_6_GHZ, overlap

_KEY = ("channels", "wifi")
_KNOWN = "1 to 14, or 36 to 64, 100 to 144 and 149 to 177 in steps of 4; 6 GHz needs `band_ghz: 6`"


class Wifi(NamedTuple):
    """`centers` has the MHz of every number that could be meant."""

    numbers: tuple[int, ...]
    centers: dict[int, int]

    @property
    def mhz(self) -> tuple[float, ...]:
        return tuple(float(self.centers[number]) for number in self.numbers)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(f"Wi-Fi {number}" for number in self.numbers)

    def warn_of_overlap(self, why: str, problems: Problems) -> None:
        if any(0.1 < overlap(one, other) < 1 for one in self.mhz for other in self.mhz):
            problems.warn(_KEY, f"these channels overlap, but {why} they do not disturb each other")


def read_wifi(spec: ChannelsKeys, problems: Problems) -> Wifi | None:
    if spec.band_ghz is not None and (spec.wifi is None or spec.band_ghz not in (2.4, 5, 6)):
        problems.fail(("channels", "band_ghz"), "is 2.4, 5 or 6, and applies only beside `wifi`")
    if spec.wifi is None:
        return None
    if not isinstance(spec.wifi, list) or not spec.wifi:
        problems.fail(_KEY, f"expected a list such as [1, 6, 11], got {shown(spec.wifi)}")
    centers, known = CENTERS, _KNOWN
    if spec.band_ghz == 6:
        centers, known = CENTERS_6_GHZ, "in 6 GHz they are 2, and 1 to 233 in steps of 4"
    elif spec.band_ghz:
        centers = {n: mhz for n, mhz in centers.items() if (mhz < 3000) == (spec.band_ghz < 3)}
    numbers: list[int] = []
    with problems.all_or_nothing():
        for at, text in enumerate(spec.wifi):
            try:
                if (number := number_in(str(text), centers)) is None:
                    raise ValueError(f"expected a channel such as 36 or 5180, got {shown(text)}")
                if number not in centers:
                    band = f" in {spec.band_ghz:g} GHz" if spec.band_ghz else ""
                    raise ValueError(f"there is no 20 MHz Wi-Fi channel {number}{band}: {known}")
                if number in numbers:
                    raise ValueError(f"duplicate channel {number}")
                numbers.append(number)
            except ValueError as error:
                problems.add((*_KEY, at), str(error))
    if 14 in numbers and spec.band_ghz != 6:
        cause = "channel 14 carries no 802.11ax, only 802.11b, and that only in Japan"
        problems.warn(_KEY, f"{cause}; here it gets the rates of any other channel")
    if spec.count not in (None, len(numbers)):
        problems.fail(_KEY, f"has {len(numbers)} channels, but channels.count gives {spec.count}")
    return Wifi(tuple(numbers), centers)
