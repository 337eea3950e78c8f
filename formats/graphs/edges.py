"""Edge lists: two cells a row, perhaps with a weight. Neighbor lists without a mark come too."""

import re
from collections.abc import Sequence
from dataclasses import replace

from formats.findings import FileReading
from formats.graph import Graph, Levels, make_graph
from formats.graphs import links
from formats.graphs.counts import take_counts
from formats.graphs.edge_layout import SAMPLE, EdgeLayout, edge_layout
from formats.graphs.links import Pair
from formats.graphs.neighbor_lists import from_lists, split_names
from formats.headings import heading
from formats.names import shape
from formats.options import GraphOptions
from formats.tables.first_column import is_clock_title
from formats.tables.header import Parts, accept, split
from formats.tables.records import Records
from formats.tables.table import Row, Table, field_of, looks_numeric
from formats.tables.totals import without_summary_rows

# Whole numbers as pandas and numpy write them.
_WHOLE = r"\d+|\d{1,15}\.0|\d(\.\d{1,18})?[eE]\+0\d"
_NO_FIRST = "the edge's first cell is missing; if this is a matrix, set topology.format: matrix"
_LISTS = r"neighbou?rs|neighbou?r(list|ids|cells)|adjacent|adjacency|interferers|conflicts|hears"
# Headings of a second column that holds anything but cells.
_NO_CELLS = (
    r"(ap|site|cell|device|tx|primary)?(channel|ch|model|type|status|serial|ip|mac|b?ssid|band|rate"
    r"|freq|frequency|power|rssi|signal|floor|location|address|vendor|name|value|mean"
    r"|throughput|load|users|clients|color)(address|number|no|dbm|mhz|mbps)?|(ch|channel)\d+"
)


def recognizes(table: Table, options: GraphOptions) -> bool:
    """By a header that names both ends, or by first two columns that hold the same kind of name."""
    layout = edge_layout(table, options)
    if layout.is_headed or _is_neighbor_lists(table.rows) or _headed_lists(table).header:
        return True
    parts = layout.parts
    top = (parts.header or parts.rows[0]).fields
    if top[1:] and re.fullmatch(_NO_CELLS, heading(top[1])) and not _recurs(top[1], parts.rows):
        return False
    if parts.header and top[0] and is_clock_title(top[0]) and heading(top[0]) != "id":
        return False
    rows = [_without_arrow(row).fields for row in parts.rows[:SAMPLE]]
    firsts, seconds = {row[0] for row in rows}, {row[1] for row in rows if row[1:]}
    if not seconds:
        return len(firsts) == len(rows) and not any(
            re.search(r"[=:{}<>] |[={<]", n) for n in firsts
        )
    if sum(bool(re.search(r"[={}<>]|:$|^$", name)) for name in firsts | seconds) > len(firsts) / 4:
        return False
    shared = len(firsts & seconds) / min(len(firsts), len(seconds))
    alike = any("0" in kind for kind in {*map(shape, firsts)} & {*map(shape, seconds)})
    if len(rows) == 2 and table.width > 3 and all(map(str.isdigit, rows[0] + rows[1])):
        return False  # It may as well have a column an edge.
    if any(len(row) > 3 or (row[2:] and not looks_numeric(row[2])) for row in rows):
        return shared >= 0.3 or (alike and not all(map(looks_numeric, firsts)))
    numbers = [any(map(looks_numeric, column)) for column in (firsts, seconds)]
    below = {shape(row[0]) for row in rows[1:]}
    if layout.is_doubtful and not (shared or alike) and len(rows) > 2 and len(below) == 1:
        return False  # An unknown header stands above two columns that have nothing in common.
    has_hubs = len(firsts) < len(rows) and not numbers[0]
    return bool(shared) or alike or (not parts.header and (has_hubs or not any(numbers)))


def read(table: Table, options: GraphOptions, form: str = "edges") -> Graph:
    """A row with one cell names a lone cell."""
    findings = table.findings
    if (parts := _headed_lists(table)).header:
        accept(table, parts)
        cells = {row.fields[0] for row in parts.rows}
        lists: dict[str, list[str]] = {}
        for cell, *rest in (row.fields for row in parts.rows):
            lists.setdefault(cell, []).extend(split_names(",".join(rest), cells))
        return from_lists(lists, table.label, findings)
    if form == "neighbors" or (not options.header and _reads_as_lists(table, options)):
        rows = table.rows[bool(options.header) :]
        named = [(row.fields[0], name) for row in rows for name in row.fields]
        findings.note(FileReading(table.label, "neighbors"))
        return _connect(named, dict.fromkeys(named, 1.0), table, options, None)
    promised = take_counts(table, options.header)
    layout = edge_layout(table, replace(options, header=False) if promised is not None else options)
    _tell_of_header(table, layout, options)
    rows = layout.parts.rows
    rows = without_summary_rows(table, rows, {field_of(row, 1) for row in rows})
    records = Records(table, layout.titles, [*map(_without_arrow, rows)])
    records.settle(records.find(title, "ignore") for title in options.ignore or ())
    records.keep(options.where)
    records.take("from", layout.ends[0])
    records.take("to", layout.ends[1])
    rows = records.rows
    named = _read_pairs(table, rows, layout.ends)
    if not (options.weighs or options.format or layout.is_headed):
        _check_extra_columns(table, rows)
    passing, kind = links.weigh(records, named, options, form)
    firsts, seconds = ({pair[end] for pair in named if pair[0] != pair[1]} for end in (0, 1))
    if not (layout.is_headed or options.format) and not firsts:
        findings.warn_at(table.label, "it was read as a list of cells, with no edges")
    elif not (layout.is_headed or options.format) and len(rows) > 2 and firsts.isdisjoint(seconds):
        cause = "it was read as edges, though no cell is in both columns"
        findings.warn_at(table.label, f"{cause}; topology.format: edges ends this warning")
    named += [(cell, cell) for cell in promised or ()]
    return _connect(named, passing, table, options, kind)


def _connect(
    named: Sequence[Pair],
    passing: dict[Pair, float],
    table: Table,
    options: GraphOptions,
    kind: str | None,
) -> Graph:
    names = {name: name for pair in named for name in pair}
    if all(
        re.fullmatch(_WHOLE, name) and (name.isdigit() or not float(name) % 1) for name in names
    ):
        names = {name: name if name.isdigit() else str(int(float(name))) for name in names}
    cells = list(dict.fromkeys(names.values()))
    binary = set(cells) == {"0", "1"} and len(named) > 3 and table.width > 2 and not options.weighs
    odd = binary or any(re.fullmatch(r"-?0[.,]\d+|-[\d.,]+", name) for name in cells)
    if odd and not options.format:
        cause = "measurements stand where an edge list has its cells"
        remedy = "if it is a matrix or a site list, or these are names, set topology.format"
        table.findings.fail_at(table.label, f"{cause}; {remedy}")
    numbered = all(name.isascii() and name.isdigit() and len(name) < 100 for name in cells)
    if numbered:
        cells.sort(key=int)
    indexes = {name: index for index, name in enumerate(cells)}
    pairs = [(indexes[names[one]], indexes[names[other]]) for one, other in passing]
    graph = make_graph(cells, pairs, None, table.label, table.findings)
    if options.keeps_levels:
        graph = replace(graph, levels=Levels(dict(zip(pairs, passing.values(), strict=True)), kind))
    return replace(graph, is_ordered=numbered)


def _recurs(name: str, rows: list[Row]) -> bool:
    """Whether a word that could be a heading is a cell's name, or has siblings that are."""
    others = [field for row in rows[:SAMPLE] for field in row.fields[:2]]
    return sum(shape(other) == shape(name) for other in others) > 1


def _tell_of_header(table: Table, layout: EdgeLayout, options: GraphOptions) -> None:
    findings, parts = table.findings, layout.parts
    if not parts.rows:
        cause = "it has a header and no rows; if this is an edge, set topology.header: false"
        findings.fail_at(table.place(table.rows[-1]), cause)
    if layout.is_doubtful:
        cause = "this row may be a header or an edge; set topology.header to true or false"
        findings.doubt(table.place(parts.rows[0]), cause)
    accept(table, parts)
    if parts.header and not (layout.is_headed or options.header):
        text, remedy = table.shown(parts.header), "if it is an edge, set topology.header: false"
        findings.warn_at(table.place(parts.header), f"skipped {text!r} as a heading; {remedy}")


def _without_arrow(row: Row) -> Row:
    if field_of(row, 1) in ("--", "->", "<->") or (field_of(row, 1) == "-" and row.fields[2:]):
        return Row(row.line, [row.fields[0], *row.fields[2:]])
    return row


def _read_pairs(table: Table, rows: list[Row], ends: tuple[int, int]) -> list[Pair]:
    first, second = sorted(ends)
    named = []
    with table.findings.all_or_nothing():
        for row in rows:
            one, other = field_of(row, first), field_of(row, second)
            if not one:
                table.findings.add_at(table.place(row), _NO_FIRST)
            elif not other and any(row.fields[second:]) and first == 0:
                table.findings.add_at(table.place(row), "the edge's second cell is missing")
            named.append((one, other or one))
    return named


def _headed_lists(table: Table) -> Parts:
    """With a header only if that is such as `cell,neighbors`."""

    def knows(at: int) -> bool:
        fields = table.rows[at].fields
        return len(fields) == 2 and re.fullmatch(_LISTS, heading(fields[1])) is not None

    return split(table, None, knows=[knows])


def _is_neighbor_lists(rows: list[Row]) -> bool:
    """Each cell begins one row."""
    firsts = {row.fields[0] for row in rows}
    if len(firsts) < len(rows) or max(len(row.fields) for row in rows) < 3:
        return False
    return all(field in firsts for row in rows for field in row.fields)


def _reads_as_lists(table: Table, options: GraphOptions) -> bool:
    """Rows of equal length that hold only numbers may be weighted edges instead."""
    rows = table.rows
    if options.weighs or options.where or options.columns or not _is_neighbor_lists(rows):
        return False
    if len({len(r.fields) for r in rows}) > 1 or not all(looks_numeric(r.fields[0]) for r in rows):
        return True
    pairs = {(row.fields[0], name) for row in rows for name in row.fields[1:]}
    mutual = all(one != other and (other, one) in pairs for one, other in pairs)
    differs = {*map(frozenset, pairs)} != {frozenset(row.fields[:2]) for row in rows}
    if mutual and differs and not options.format:
        cause = "this may be neighbor lists or edges with weights"
        table.findings.fail_at(table.label, f"{cause}; set topology.format to neighbors or edges")
    return False


def _check_extra_columns(table: Table, rows: list[Row]) -> None:
    """Ragged rows may be neighbor lists, of which an edge list would keep only the first."""
    if len({len(row.fields) for row in rows} - {1}) > 1:
        wide = next(row for row in rows if len(row.fields) > 2)
        cause = "this row may list several neighbors, or an edge and more about it"
        table.findings.doubt(
            table.place(wide), f"{cause}; set topology.format to neighbors or edges"
        )
