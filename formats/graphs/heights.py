"""How high sites stand, from columns of heights and floors."""

import re
from collections.abc import Callable, Sequence

from formats.headings import PIXELS, heading, is_coordinate, length_unit, words
from formats.numbers import to_number
from formats.options import GraphOptions
from formats.tables.records import Records

FLOOR_M = 3.0
# A height stands on the ground's elevation, where there are both.
_LENGTHS = {
    "z": "z",
    "height": "height|h|hgt|höhe|hauteur|altura",
    "elevation": "altitude|alt|elevation|elev|ele",
}
_FLOOR = r"(floor|store?y|level|[eé]tage|stockwerk|piso)(no|nr|num|number|level|index|name|label)?"
# Of the land, in meters. Exports write such as -9999 where they do not know.
_LOWEST, _HIGHEST = -500, 9000


def read_heights(
    records: Records, own: Sequence[Sequence[float]], options: GraphOptions
) -> tuple[list[float], list[float] | None]:
    """Each row's meters, and its floor if the file says. `own` has a point's third number."""
    findings, label, given = records.findings, records.label, options.columns or {}
    found, columns = {}, {}
    for kind in (*_LENGTHS, "floor"):
        wanted = given.get("floor" if kind == "floor" else "z")
        if wanted == "none" or ((wanted or "z" in found) and kind in ("height", "elevation")):
            continue
        at = records.find(wanted) if wanted else _find(records, kind)
        if at is not None and (values := _column(records, at, kind, bool(wanted))):
            found[kind], columns[kind] = values, at
    floor_m = FLOOR_M if options.floor_m is None else options.floor_m
    if floors := found.pop("floor", None):
        # Beside floors, small heights are taken from the floor, and others from the ground.
        spans = [max(values) - min(values) for values in found.values()]
        if "floor" in given or max(spans, default=0) < floor_m:
            found["floor"] = [floor_m * floor for floor in floors]
        if spans and "floor" not in given:
            verb = "was added to" if "floor" in found else "was taken to be part of"
            remedy = "topology.columns chooses by hand, with `z` and `floor`"
            findings.warn_at(
                label, f"{records.title(columns['floor'])} {verb} the heights; {remedy}"
            )
    elif options.floor_m is not None and not options.for_radio:
        findings.add(("topology", "floor_m"), f"{label} has no column of floors that can be used")
    for kind, at in columns.items():
        records.take(kind, at)
    if not found and given.get("z") != "none":
        if all(own):
            found["z"] = [third[0] for third in own]
        elif any(map(any, own)):
            findings.warn_at(label, "only some points have a height, so heights were left out")
    return [*map(sum, zip(*found.values(), strict=True))] or [0.0] * len(own), floors


def _find(records: Records, kind: str) -> int | None:
    # Beside a direction, an elevation without a unit is most likely the antenna's angle.
    is_aimed = any(re.search("azimuth|tilt|bearing", words(title)) for title in records.titles)
    for at in records.free("where"):
        title = records.titles[at]
        if kind == "floor" and re.fullmatch(_FLOOR, heading(title)):
            return at
        unit = length_unit(title)
        is_angle = "deg" in words(title) or "°" in title or (is_aimed and kind == "elevation")
        is_length = unit is not PIXELS if unit else not is_angle
        if kind != "floor" and is_length and is_coordinate(title, _LENGTHS[kind]):
            return at
    return None


def _column(records: Records, at: int, kind: str, is_wanted: bool) -> list[float] | None:
    fields, values = records.column(at), []
    if not is_wanted and not any(fields):
        return None
    read: Callable[[str], float] = floor_number if kind == "floor" else _meters
    factors = [1.0] * len(fields) if kind == "floor" else records.factors(at, length_unit)
    for row, field, factor in zip(records.rows, fields, factors, strict=True):
        try:
            values.append(value := read(field) * factor)
            if kind in ("height", "elevation") and not _LOWEST <= value <= _HIGHEST:
                raise ValueError(f"{field} is no {kind}")
        except ValueError as error:
            place = records.table.place(row)
            cause = f"{records.title(at)}: {error if field else 'a value is missing'}"
            if is_wanted:
                records.findings.fail_at(place, cause)
            remedy = "topology.columns chooses by hand, with `z` and `floor`"
            text = f"{cause}, so that column was left out for all sites; {remedy}"
            records.findings.warn_at(place, text)
            records.settle([at])
            return None
    if kind != "floor":
        records.note_unit(at, "m, assumed")
    return values


def _meters(field: str) -> float:
    if abs(meters := to_number(field.removesuffix("m").replace(",", "."))) > 1e12:
        raise ValueError(f"{field} is out of range")
    return meters


def floor_number(field: str) -> float:
    """Raises ValueError."""
    text = field.lower().strip()
    if text in ("g", "gf", "ground", "ground floor", "eg", "rdc"):
        return 0.0
    if basement := re.fullmatch(r"(?:b|ug|basement) ?([0-9]?)f?", text):
        return -float(basement[1] or 1)
    named = re.fullmatch(
        r"(?:(?:l|f|fl|floor|lvl|level)[ _]?)?([0-9]{1,3})(?:f|st|nd|rd|th|\. ?og)?(?: floor)?",
        text,
    )
    floor = float(named[1]) if named else _meters(field)
    # `level` can as well head a signal's.
    if not -20 <= floor <= 200:
        raise ValueError(f"{field} is no floor")
    return floor
