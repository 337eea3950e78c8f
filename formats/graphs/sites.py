"""Site lists: cells with positions, which interfere within a range."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from formats.graph import Graph, check_size
from formats.graphs.placing import Point, connect_sites
from formats.graphs.points import find_layout, is_point, read_point
from formats.headings import PIXELS, heading, is_coordinate, kind_of_column, length_unit, words
from formats.options import GraphOptions
from formats.tables.header import Parts, accept, split
from formats.tables.records import Records
from formats.tables.table import Row, Table, field_of, looks_numeric
from formats.tables.totals import without_summary_rows
from wire.names import listing

_ROLES = {
    "latitude": "(lat|latitude?|latitudine|breite|breitengrad)[n]?",
    "longitude": "(lon|long|lng|longitude?|longitudine|länge|längengrad)[e]?",
    "x": "x|easting",
    "y": "y|northing",
}
_DRAWING = r"\b(floor ?plan|drawing|map (id|uuid|image)|image id)\b"


class Header(NamedTuple):
    """`x` and `y` are the same where one column holds the whole position.

    It `is_loose` if their headings say more, as `tx_lat` does.
    """

    parts: Parts
    titles: list[str]
    x: int
    y: int
    on_globe: bool
    is_loose: bool = False


# The last four fields of a `Header`.
_Columns = tuple[int, int, bool, bool]


def find_header(table: Table, options: GraphOptions) -> Header | None:
    given: dict[Any, str] = dict(options.columns or {})
    pairs = [("longitude", "latitude"), ("x", "y")]
    pairs = [pair for pair in pairs if given.keys() & set(pair)] or pairs
    for x, y in pairs:
        if all(re.fullmatch(r"[1-9][0-9]?", given.get(role, "")) for role in (x, y)):
            return _numbered(table, int(given[x]) - 1, int(given[y]) - 1, x != "x", options.header)
    finders: list[Callable[[int], _Columns | None]] = []
    if "position" in given:
        finders.append(partial(_point_column, table, given["position"]))
    else:
        for is_loose in (False, True):
            finders.append(partial(_two_columns, table, pairs, given, is_loose))
            if not is_loose and given.keys().isdisjoint(_ROLES):
                finders.append(partial(_point_column, table, None))
    parts = split(table, None, knows=finders)
    at = len(parts.titles)
    found = next(filter(None, (find(at) for find in finders)), None) if parts.header else None
    return Header(parts, parts.headings, *found) if found else None


def first_column(table: Table, on_globe: bool) -> Header:
    """For formats that give each record a point, east before north."""
    parts = Parts([], table.rows[0], None, table.rows[1:], is_known=True)
    return Header(parts, parts.headings, 0, 0, on_globe)


def _numbered(table: Table, x: int, y: int, on_globe: bool, has_header: bool | None) -> Header:
    def has_numbers(at: int) -> bool:
        return any(looks_numeric(field_of(table.rows[at], column)) for column in (x, y))

    parts = split(table, has_header, is_data=has_numbers)
    blanks = [""] * (max(table.width, x + 1, y + 1) - len(parts.headings))
    return Header(parts, parts.headings + blanks, x, y, on_globe)


def _two_columns(
    table: Table, pairs: list[tuple[str, str]], given: dict[str, str], is_loose: bool, at: int
) -> _Columns | None:
    headings = table.rows[at].fields
    for pair in pairs:
        xs, ys = (_columns_of(role, headings, given.get(role), is_loose) for role in pair)
        if xs and ys and xs[0] != ys[0]:
            return xs[0], ys[0], pair[0] != "x", is_loose
    return None


def _columns_of(role: str, titles: list[str], wanted: str | None, is_loose: bool) -> list[int]:
    """Those whose unit is a length come first, and those in pixels last."""

    def fits(title: str) -> bool:
        if wanted:
            return heading(title) == heading(wanted)
        if is_loose:
            is_named = re.search(rf"\b({_ROLES[role]})\b", words(title))
            return bool(is_named) and kind_of_column(title) in ("position", None)
        return is_coordinate(title, _ROLES[role])

    units = {at: length_unit(title) for at, title in enumerate(titles[:500]) if fits(title)}
    return sorted(units, key=lambda at: (units[at] is PIXELS, units[at] is None))


def _point_column(table: Table, wanted: str | None, at: int) -> _Columns | None:
    headings, below = table.rows[at].fields, table.rows[at + 1 : at + 6]
    for column, title in enumerate(headings):
        if wanted:
            is_found = heading(wanted) == heading(title)
        else:
            is_found = len(headings) >= table.width and not is_point("", title)
            is_found = is_found and any(is_point(title, field_of(row, column)) for row in below)
        if is_found:
            return column, column, True, False
    return None


def read(
    table: Table, options: GraphOptions, form: str = "sites", header: Header | None = None
) -> Graph:
    """A format that fixes where the position stands gives the `header`."""
    findings, is_fixed = table.findings, header is not None
    if not (header := header or find_header(table, options)):
        top = next(row for row in table.rows if len(row.fields) >= table.width)
        findings.fail_at(
            table.place(top),
            f"found no position, as latitude and longitude or as x and y, among the columns "
            f"{listing(top.fields)}; give their headings or numbers in topology.columns",
        )
    accept(table, header.parts)
    rows = header.parts.rows if is_fixed else without_summary_rows(table, header.parts.rows)
    records = Records(table, header.titles, rows)
    records.settle(records.find(title, "ignore") for title in options.ignore or ())
    records.keep(options.where)
    check_size(len(records.rows), 0, table.label, findings)
    points, on_globe = _read_points(records, header), header.on_globe
    if header.x == header.y and not is_fixed:
        title = records.title(header.x)
        on_globe, latitude_first, guess = find_layout(title, records.column(header.x), points)
        if guess:
            remedy = "a heading such as `lat,lon`, `lon,lat` or `x,y` settles it"
            findings.warn_at(table.label, f"{title} was read as {guess}; {remedy}")
        if latitude_first:
            points = [(*point[1::-1], *point[2:]) for point in points]
    if not on_globe:
        points = _in_meters(records, points, header, options.meters_per_unit)
    elif options.meters_per_unit:
        findings.add(("topology", "meters_per_unit"), "applies only to x and y, and not to degrees")
    for at in (header.x, header.y):
        records.note_unit(at, "degrees" if on_globe else "m, assumed")
    return connect_sites(records, points, on_globe, options, form)


def _read_points(records: Records, header: Header) -> list[Point]:
    table, width, points = records.table, len(header.titles), []
    if header.x == header.y:
        records.take("position", header.x)
    else:
        records.take("longitude" if header.on_globe else "x", header.x)
        records.take("latitude" if header.on_globe else "y", header.y)
        coordinates = records.column(header.x) + records.column(header.y)
        table.settle_decimal(coordinates, thousands=not header.on_globe)

    def point(row: Row) -> Point:
        x, y = field_of(row, header.x), field_of(row, header.y)
        if len(row.fields) > width and table.separator in (",", " "):
            raise ValueError(
                f"has {len(row.fields)} fields for {width} columns; is a quote missing?"
            )
        if header.x == header.y:
            return read_point(x)
        return (table.number(x), table.number(y)) if x or y else ()

    with table.findings.all_or_nothing():
        for row in records.rows:
            try:
                points.append(point(row))
            except ValueError as error:
                table.findings.add_at(table.place(row), f"position: {error}")
    return points


def _in_meters(
    records: Records, points: list[Point], header: Header, scale: float | None
) -> list[Point]:
    if scale:
        for at in (header.x, header.y):
            records.note_unit(at, f"units of {scale:g} m")
        return [(*(scale * value for value in point[:2]), *point[2:]) for point in points]
    xs, ys = (records.factors(at, length_unit) for at in (header.x, header.y))
    _refuse_pixels(records, header)
    # In `x, y (ft)` the one unit is meant for both.
    if not length_unit(header.titles[header.y]) and set(ys) == {1}:
        ys = xs
    elif not length_unit(header.titles[header.x]) and set(xs) == {1}:
        xs = ys
    rows = zip(points, xs, ys, strict=True)
    return [tuple(v * f for v, f in zip(point, (x, y, x), strict=False)) for point, x, y in rows]


def _refuse_pixels(records: Records, header: Header) -> None:
    """Planning tools and controllers give a position on a picture, whose scale is elsewhere."""
    units = [records.unit_of(at) for at in (header.x, header.y)]
    drawings = [title for title in records.titles if re.search(_DRAWING, words(title))]
    if any(PIXELS.name in unit for unit in units):
        cause = f"{records.title(header.x)} is in pixels"
    elif drawings and not any(units):
        cause = f"its positions have no unit, and beside {drawings[0]} they may be pixels"
    else:
        return
    remedy = "give the scale as topology.meters_per_unit, which is 1 for meters"
    records.findings.fail_at(records.label, f"{cause}; {remedy}")
