"""A position in one field: `51.5, -0.1`, or WKT such as `POINT (-0.1 51.5)`."""

import re
from typing import NamedTuple

from formats.headings import heading
from formats.numbers import to_number

_NUMBER = r"([-+\u2212]?\d{1,20}(?:\.\d{0,60})?(?:[eE][-+]?\d{1,3})?)"
_WKT = re.compile(
    rf"(?i)(?:SRID=\d+;)?(?:MULTI)?POINT ?Z? ?\(+ *{_NUMBER} +{_NUMBER}(?: +{_NUMBER})? *\)+"
)
_PAIR = re.compile(rf"[(\[]? *{_NUMBER}(?: *[,;/] *| +){_NUMBER}(?: *, *{_NUMBER})? *[)\]]?")
_TITLE = r".*(geo|location|position|[ck]oord|point|gps|lat.*lo?n|lo?n.*lat).*|pos|loc|xyz?"


class PointLayout(NamedTuple):
    """`guess` says what had to be assumed, if anything."""

    on_globe: bool
    latitude_first: bool
    guess: str = ""


def is_point(title: str, field: str) -> bool:
    """A bare pair needs a heading that says so, and `1,5` alone is a decimal."""
    paired = _PAIR.fullmatch(field) and not re.fullmatch(r"-?\d+,\d+", field)
    return bool(_WKT.fullmatch(field) or (paired and re.fullmatch(_TITLE, heading(title))))


def read_point(field: str) -> tuple[float, ...]:
    """Raises ValueError with the cause."""
    if not field or field.upper() == "POINT EMPTY":
        return ()
    if not (found := _WKT.fullmatch(field) or _PAIR.fullmatch(field)):
        raise ValueError(f"expected two numbers or a WKT point, got {field[:60]!r}")
    return tuple(to_number(number) for number in found.groups() if number)


def find_layout(title: str, fields: list[str], points: list[tuple[float, ...]]) -> PointLayout:
    words, is_wkt = heading(title), any(map(_WKT.fullmatch, fields[:100]))
    if stated := re.search(r"lat(?=.*lo?ng?)|lo?ng?(?=.*lat)", words):
        return PointLayout(True, stated[0] == "lat" and not is_wkt)
    if words.endswith(("xy", "xyz")):
        return PointLayout(False, False)
    firsts, seconds = (sorted(abs(point[axis]) for point in points if point) for axis in (0, 1))
    # By the middle values, so that one slip is reported and does not decide.
    first, second = (values[len(values) // 2] if values else 0 for values in (firsts, seconds))
    fine = any(re.search(r"\.\d{3}", field) for field in fields) or re.search("geop|gps", words)
    if not fine or max(first, second) > 180 or min(first, second) > 90:
        return PointLayout(False, False, "x and y in meters")
    if is_wkt:
        return PointLayout(True, False)
    if first > 90:
        return PointLayout(True, False, "longitude, then latitude")
    return PointLayout(True, True, "latitude, then longitude")
