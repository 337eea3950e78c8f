"""What a column's heading says: the kind of thing that it holds, and in which unit."""

import re
from typing import NamedTuple

from formats import limits
from formats.names import composed


class Unit(NamedTuple):
    """`factor` turns it into meters, or into Mbit/s."""

    name: str
    factor: float


METERS, PIXELS = Unit("m", 1.0), Unit("pixels", 1.0)
_LENGTHS = {
    "m|met(er|re)s?": METERS,
    "cm|centimet(er|re)s?": Unit("cm", 0.01),
    "mm|millimet(er|re)s?": Unit("mm", 0.001),
    "km|kilomet(er|re)s?": Unit("km", 1000.0),
    "ft|feet|foot": Unit("ft", 0.3048),
    "in$|inch(es)?": Unit("in", 0.0254),
    "yd|yards?": Unit("yd", 0.9144),
    "px|pixels?": PIXELS,
}
_RATE = re.compile(
    r"(?:(?<![A-Za-z])|(?=[KMG]))([kKmMgG]?)"
    r"(?:(?P<bytes>B(?:ps|/s)|(?i:bytes?)(?:/s|ps|[_ ]per[_ ]s)(?:ec|econd)?)"
    r"|(?i:bps|b/s|bits?(?:/s|ps|[_ ]per[_ ]s)(?:ec|econd)?|(?<=[kmg])bits?))(?![a-z])"
)
_PREFIXES = {"": 1e-6, "k": 1e-3, "M": 1.0, "G": 1e3}
# By the words of a heading. The first that fits counts, so `map_id` is no cell's id.
_KINDS = {
    "unit": r"units?|uom|einheit",
    "busy time": r"util|utili[sz]ation|busy|occupancy|occupied|airtime|duty|ch(an|annel)? load"
    r"|auslastung|(active|rx|tx|receive|transmit) (time|[mu]s)",
    "power": r"(tx|transmit) ?(power|pwr|dbm|mw)|^tx$|^power( dbm| m?w)?$|eirp|erp",
    "level": r"rssi?|rsr[pq]|si?nr|noise|signal|dbm?",
    "width": r"width|bandwidth|bw|bonding|ht ?mode",
    "position": r"x|y|lat|latitude|lon|lng|longitude|easting|northing|coordinates",
    "map": r"maps?|floor ?plans?|plan|drawing|buildings?|bldg|gebäude|campus|venue"
    r"|^(site|zone|wing)$",
    "height": r"z|height|altitude|alt|elevation|elev",
    "floor": r"floors?|store?y|level|lvl|[eé]tage|stockwerk|piso",
    "load": r"load|traffic|demand|clients|users|stations|client count",
    "channel": r"channels?|chan|ch|kanal|band|freq|frequency",
    "kind": r"type|kind|role|protocol|medium",
    "id": r"(id|identifier|uuid|mac|bssid|serial|host ?name|name|label|no|nr|number)( address)?$",
    "rate": r"throughput|downlink|uplink|[kmg]bps|[kmg]bits?",
}
# Whole headings, as `heading` gives them.
CHANNEL = (
    r"(wifi|primary|radio|current|assigned)?(channel|chan|ch|kanal|canal)(number|no|id|index)?"
)
WIDTH = r"(channel|chan|ch)?(width|bandwidth|bw|htmode)(mhz)?"
_UNIT_WORDS = "|".join(mark.replace("$", "") for mark in _LENGTHS)
# Words beside a coordinate's name that change nothing.
_FILLER = (
    "gps|wgs84|utm|geo|geometry|site|cell|ap|device|point|pos|position|loc|location|coord"
    "|coordinates?|properties|graphics|decimal|deg|degrees?|dd|antenna|ant|mount|mounting|mast"
    "|tower|ground|agl|am?sl|in"
)


def heading(field: str) -> str:
    """A column's name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", composed(field[: limits.NAME_LENGTH]).lower())


def words(title: str) -> str:
    """In lower case, with one space between them, however they were joined."""
    parted = re.sub(
        r"(?<=[a-z])(?=[A-Z])(?<!\bd)(?<!_d)", " ", composed(title[: limits.NAME_LENGTH])
    )
    return " ".join(re.findall(r"[^\W\d_]+", parted.lower()))


def kind_of_column(title: str) -> str | None:
    said = words(title)
    return next((kind for kind, mark in _KINDS.items() if re.search(rf"\b({mark})\b", said)), None)


def is_coordinate(title: str, names: str) -> bool:
    """Whether the heading is one of these names, give or take a unit and words such as `gps`."""
    filler = f"({_FILLER}){{0,3}}"
    return bool(re.fullmatch(f"{filler}({names}){filler}({_UNIT_WORDS})?", heading(title)))


def length_unit(title: str) -> Unit | None:
    glued, said = "(x|y|z|height|alt|elev|elevation|easting|northing)?", words(title)
    found = (unit for mark, unit in _LENGTHS.items() if re.search(rf"\b{glued}({mark})\b", said))
    return next(found, None)


def rate_unit(title: str) -> Unit | None:
    if not (found := _RATE.search(title[: limits.NAME_LENGTH])):
        return None
    prefix = found[1].upper().replace("K", "k")
    factor = _PREFIXES[prefix] * (8 if found["bytes"] else 1)
    return Unit(f"{prefix}{'byte' if found['bytes'] else 'bit'}/s", factor)
