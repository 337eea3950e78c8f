"""Reads a Wi-Fi channel however it is spelled: `36`, `ch36`, `5180`, `36/80` or `36+`."""

import re
from collections.abc import Mapping

from physics.wifi_channels import CENTERS, CENTERS_6_GHZ, WIDTHS, band_of, bond
from wire.messages.physical import Channel

_NUMBER = r"(\d{1,10}(?:[.,]\d{1,9})?)"
_WORDED = rf"(?<![^\W\d_])(?:wi-?fi|channel|chan|ch|kanal|canal)[\s._#:=-]*{_NUMBER}"
_ALONE = rf"^\W*{_NUMBER} ?(?:[mg]?hz)?\W*(?:[(\[].*)?$"
_FREQUENCY = r"(?<![\d.,])([2567](?:\d{3}|[.,]\d{2,3}(?= ?ghz)))(?!\d)"
_WIDTHS = (
    r"(?<=[\dz]) ?[/@] ?(?P<width>\d{1,3})(?!\d)(?: ?mhz)?(?P<side>[+-]$)?",
    r"(?:v?ht|he|eht|ax) ?(?P<width>20|40|80|160|320)(?!\d)(?P<side>[+-])?",
    r"(?<=[ (\[,_])(?P<width>20|40|80|160|320) ?mhz(?P<side>[+-])?",
    r"(?<=\d) ?(?P<side>[-+lues])$(?P<width>)",
    r"(?<=\d) ?[(\[](?P<width>20|40|80|160|320)[)\]](?P<side>)",
    r"(?<=\d) ?[(\[](?P<side>[+-])1[)\]](?P<width>)",
)
_BAND = r"(?<![\d.,])(2|5|6)(?:(?<=2)[.,]4)? ?g(?:hz)?(?![a-z])"
# Other channels' numbers, which may stand for a width that we cannot tell.
_MORE = r"\d ?[(\[] ?\d{1,3}(?:[ ,;+-]+\d{1,3})* ?[)\]]"
# Such as `(DFS)` and `*`, which say nothing of the number or the width.
_NOTE = r"[(\[](?![+-][)\]])[^\d()\[\]]*[)\]]|(?<![a-z])(?:dfs|psc)(?![a-z])|\*"
# How lists of access points write each band, without case, spaces and punctuation.
_BANDS = {2.4: r"24?0*|b|g|bg|b?gn|ng|bgnax", 5: r"50*|a|an|na|a?n?ac|anacax", 6: r"60*|6e"}
# Marks of Aruba and Broadcom: the width, and whether the primary is the lower of two.
_SIDES = {"+": (40, True), "l": (40, True), "-": (40, False), "u": (40, False)}
_MARKS: dict[str, tuple[int, bool | None]] = {**_SIDES, "e": (80, None), "s": (160, None)}
_NUMBERS = {mhz: number for table in (CENTERS, CENTERS_6_GHZ) for number, mhz in table.items()}


def spelled(text: str, centers: Mapping[int, int]) -> tuple[int | None, int, bool | None]:
    """The number, the width, and the direction if it is said. A frequency stands for its number."""
    text, width, upward = without_exponent(text[:200].strip().lower()), 20, None
    if band := re.search(_BAND, text):
        text = text[: band.start()] + text[band.end() :]
    text = re.sub(_NOTE, "", text).strip()
    if mark := next(filter(None, (re.search(form, text) for form in _WIDTHS)), None):
        width, upward = _MARKS.get(mark["side"], (20, None))
        width, text = int(mark["width"] or width), text[: mark.start()] + text[mark.end() :]
    found = next(filter(None, (re.search(f, text) for f in (_WORDED, _ALONE, _FREQUENCY))), None)
    if not found or re.search(_MORE, text):
        return None, 20, None
    value = float(found[1].replace(",", "."))
    mhz = value * 1000 if value % 1 or "ghz" in text else value / 1e6 if value > 1e9 else value
    by_center = {center: number for number, center in centers.items()}
    number = by_center.get(round(mhz), None if value % 1 else int(value))
    if band and number and number in centers and int(band_of(centers[number])) != int(band[1]):
        return None, 20, None
    return number, width, upward


def number_in(text: str, centers: Mapping[int, int] = CENTERS) -> int | None:
    """The number that a text gives a channel of 20 MHz."""
    number, width, _ = spelled(text, centers)
    return number if width == 20 else None


def channel_in(text: str, centers: Mapping[int, int] = CENTERS) -> Channel:
    """One that says its band, as `5 (6 GHz)` and `5975` do, may be in any. Raises ValueError."""
    if band := _stated_band(text):
        centers = centers_in(band)
    number, width, upward = spelled(text, centers)
    if number is None:
        raise ValueError(f"expected a channel such as 36, 5180 or 36/80, got {text[:40]!r}")
    if width not in WIDTHS:
        raise ValueError(f"a channel is 20, 40, 80 or 160 MHz wide, and not {width}")
    if number not in centers:
        raise ValueError(f"there is no 20 MHz Wi-Fi channel {number}{_hint(number, centers)}")
    if channel := bond(float(centers[number]), width, upward):
        return channel
    way = "" if upward is None else f" that bonds {'upward' if upward else 'downward'}"
    cause = f"channel {number} is the primary of no channel of {width} MHz{way}"
    if width > 40 and band_of(centers[number]) == 2.4:
        cause += " in 2.4 GHz; 6 GHz needs a column `band`, or `band_ghz: 6`"
    raise ValueError(cause)


def with_width(text: str, width: str) -> str:
    """A channel and its width, from two columns, in one. Raises ValueError."""
    centers = centers_in(_stated_band(text))
    number, own, _ = spelled(text, centers)
    if not number or width.strip().lower() in ("", "-", "noht"):
        return text
    form = r"(?i)(?:v?ht|he|eht|width|bw)?[ _]?(20|40|80|160)(?:[.,]0*)?[ _-]?(?:mhz|m)? ?([+-]?)"
    if not (found := re.fullmatch(form, width.strip())):
        raise ValueError(f"{width[:40]!r} is not 20, 40, 80 or 160 MHz")
    if own not in (20, int(found[1])):
        raise ValueError(f"the channel {text} is not {found[1]} MHz wide")
    if own == int(found[1]):
        return text
    return in_band(f"{number}/{found[1]}{found[2]}", _stated_band(text))


def in_band(text: str, band: float | None) -> str:
    """A channel and its band, from two columns, in one. Raises ValueError."""
    if not band or (own := _stated_band(text)) == band:
        return text
    if own:
        raise ValueError(f"the channel {text} is not in {band:g} GHz")
    return f"{text} ({band:g} GHz)"


def band_in(text: str) -> float:
    """Such as `5 GHz`, `FREQ_2.4GHZ` or `802.11a`. Raises ValueError."""
    bare = re.sub(r"freq|band|80211", "", re.sub(r"[\W_]", "", text[:200].lower()))
    bare = re.sub(r"(?<=\d)g(hz)?$", "", bare)
    for band, form in _BANDS.items():
        if re.fullmatch(form, bare):
            return band
    raise ValueError(f"{text[:40]!r} is not 2.4, 5 or 6 GHz")


def centers_in(band_ghz: float | None) -> dict[int, int]:
    if band_ghz == 6:
        return CENTERS_6_GHZ
    return {n: mhz for n, mhz in CENTERS.items() if band_ghz in (None, band_of(mhz))}


def names_a_channel(heading: str) -> bool:
    """As `ch6`, `36` and `5180 MHz` do."""
    return spelled(heading, CENTERS)[0] is not None


def _stated_band(text: str) -> float | None:
    text = text[:200].lower()
    if band := re.search(_BAND, text):
        return 2.4 if band[1] == "2" else int(band[1])
    if found := re.search(_FREQUENCY, text):
        value = float(found[1].replace(",", "."))
        mhz = round(value * 1000 if value < 10 else value)
        return band_of(mhz) if mhz in _NUMBERS else None
    return None


def label(channel: Channel, centers: Mapping[int, int] | None = None) -> str:
    """As `channel_in` reads it back. It says its band if the number is another's in `centers`."""
    number, width = _NUMBERS[round(channel[0])], 20 * len(channel)
    text = f"{number}/{width}" if width > 20 else str(number)
    if bond(channel[0], width) != channel:
        text = f"{number}{'+' if channel[1] > channel[0] else '-'}"
    if centers is not None and centers.get(number) != channel[0]:
        return in_band(text, band_of(channel[0]))
    return text


def center_number(channel: Channel) -> int:
    return sum(_NUMBERS[round(mhz)] for mhz in channel) // len(channel)


def without_exponent(text: str) -> str:
    is_scientific = re.fullmatch(r"\d(\.\d{1,20})?e\+?0?\d", text.strip(), re.IGNORECASE)
    return f"{float(text):.10g}" if is_scientific else text


def _hint(number: int, centers: Mapping[int, int]) -> str:
    blocks = (bond(float(mhz), width) for mhz in centers.values() for width in WIDTHS[1:])
    if block := next((one for one in blocks if one and center_number(one) == number), None):
        return f"; that is the center of a wide one, so name its primary, as in {label(block)}"
    if centers is CENTERS_6_GHZ:
        return " in 6 GHz: there they are 2, and 1 to 233 in steps of 4"
    band = "" if centers == CENTERS else f" in {band_of(min(centers.values())):g} GHz"
    known = "1 to 14, or 36 to 64, 100 to 144 and 149 to 177 in steps of 4"
    return f"{band}: {known}; 6 GHz needs `band_ghz: 6`"
