"""What regulators ask of Wi-Fi. The figures are those of Linux and its wireless-regdb."""

import math

from physics.wifi_channels import band_of, span_of
from wire.messages.physical import Channel

DEFAULT_COUNTRY = "US"
STAY_AWAY_S = 1800
_CHECK_S, _WEATHER_CHECK_S = 60, 600
_LIKE_GERMANY = (
    "AD AL AT BA BE BG CH CY CZ DE DK EE ES FI FR GR HU IE IL IS "
    "IT LI LT LU LV MC MD ME MK MT NL NO PL PT RO SE SI SK ZA"
)
# These follow the rules of ETSI on radar.
_LONG_CHECK = {*_LIKE_GERMANY.split(), "AU", "GB", "HR", "NZ"}
# For each run of channels on which an access point may start: the centers of its first and its
# last, and the most dBm indoors.
_RUNS = {
    **dict.fromkeys(
        _LIKE_GERMANY.split(),
        ((2412, 2472, 20), (5180, 5240, 23), (5260, 5320, 20), (5500, 5700, 27),
         (5745, 5865, 14), (5955, 6415, 23)),
    ),
    "GB": ((2412, 2472, 20), (5180, 5240, 23), (5260, 5320, 20), (5500, 5720, 27),
           (5745, 5825, 23), (5955, 6415, 24)),
    "JP": ((2412, 2472, 20), (5180, 5320, 20), (5500, 5720, 23), (5955, 6415, 23)),
    # The database has 6 GHz only for clients. This is the limit for 20 MHz of an access point.
    "US": ((2412, 2462, 30), (5180, 5240, 23), (5260, 5320, 24), (5500, 5720, 24),
           (5745, 5825, 30), (5955, 7115, 18)),
}  # fmt: skip
COUNTRIES = sorted(_RUNS)


def has_radar(mhz: float) -> bool:
    return 5260 <= mhz <= 5720


def has_weather_radar(mhz: float) -> bool:
    return 5600 <= mhz <= 5650


def check_s(mhz: float, country: str | None) -> int:
    """How long a cell listens for radar before it sends."""
    is_long = has_weather_radar(mhz) and str(country).upper() in _LONG_CHECK
    return _WEATHER_CHECK_S if is_long else _CHECK_S


def is_open(channel: Channel, country: str) -> bool:
    """Whether an access point may start there. In a country that we do not know, any may be."""
    return country not in _RUNS or None not in _limits(channel, country)


def stock_linux_refuses(channel: Channel, country: str) -> bool:
    """Makers of access points for 6 GHz in the US bring a database of their own."""
    return country == "US" and band_of(channel[0]) == 6


def most_dbm(channel: Channel, country: str) -> float:
    """Infinite where we know of no limit."""
    if country not in _RUNS or not is_open(channel, country):
        return math.inf
    most = min(filter(None, _limits(channel, country)))
    if country == "US" and band_of(channel[0]) == 6:
        # That limit is for each MHz, so it doubles with the width.
        most += 3 * span_of(channel)
    return most


def _limits(channel: Channel, country: str) -> list[float | None]:
    return [
        next((dbm for low, high, dbm in _RUNS[country] if low <= mhz <= high), None)
        for mhz in channel
    ]
