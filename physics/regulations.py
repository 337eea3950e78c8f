"""What regulators ask of Wi-Fi. The figures are those of Linux and its wireless-regdb."""

DEFAULT_COUNTRY = "US"
STAY_AWAY_S = 1800
_CHECK_S, _WEATHER_CHECK_S = 60, 600
_EUROPE = (
    "AT BE BG CH CY CZ DE DK EE ES FI FR GB GR HR HU "
    "IE IS IT LI LT LU LV MT NL NO PL PT RO SE SI SK"
)
# The centers of the first and last channel, and the most dBm indoors.
_IN_GERMANY = (
    *((2412, 2472, 20), (5180, 5240, 23), (5260, 5320, 20)),
    *((5500, 5700, 27), (5745, 5865, 14), (5955, 6415, 23)),
)
_IN_THE_US = (
    *((2412, 2462, 30), (5180, 5240, 23), (5260, 5320, 24)),
    *((5500, 5720, 24), (5745, 5885, 30), (5955, 7115, 18)),
)
_POWERS = {"DE": _IN_GERMANY, "FR": _IN_GERMANY, "US": _IN_THE_US}


def has_radar(mhz: float) -> bool:
    return 5260 <= mhz <= 5720


def check_s(mhz: float, country: str | None) -> int:
    """How long a cell listens for radar before it sends."""
    is_weather = 5600 <= mhz <= 5650 and str(country).upper() in _EUROPE.split()
    return _WEATHER_CHECK_S if is_weather else _CHECK_S


def knows(country: str) -> bool:
    return country in _POWERS


def most_dbm(channel: tuple[float, ...], country: str) -> float | None:
    """None where we do not know, and minus infinity for a channel that the country lacks."""
    if not knows(country):
        return None
    limits = (
        next((dbm for low, high, dbm in _POWERS[country] if low <= mhz <= high), float("-inf"))
        for mhz in channel
    )
    # In 6 GHz the US limits the power in each MHz. The database has only the limit for clients.
    return min(limits) + 3 * (len(channel).bit_length() - 1) * (
        country == "US" and channel[0] > 5925
    )
