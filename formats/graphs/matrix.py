"""Adjacency matrices, with or without names along their sides."""

import re

from formats.findings import FileReading
from formats.graph import Graph, Node, link_nodes
from formats.graphs.edge_layout import edge_columns
from formats.graphs.matrix_layout import WORDS, are_values, find_layout
from formats.graphs.square import Entries, connect
from formats.graphs.weights import is_unheard, kind_of, read_weight, without_unit
from formats.options import GraphOptions
from formats.tables.table import Table


def is_plain(table: Table, options: GraphOptions) -> bool:
    return find_layout(table, options).is_plain


def recognizes(table: Table, options: GraphOptions) -> bool:
    """Stops the reading where the table could as well be an edge list."""
    names, rows, plain, _ = find_layout(table, options)
    if plain:
        return True
    if options.columns or options.where:
        return False
    values = [row.fields for row in rows[:200]]
    if any(edge_columns(row) for row in table.rows[:3]):
        return False
    if odd := sum(not are_values([field]) for row in values for field in row):
        # A matrix with a slip in it, which its reader will point to.
        return (
            odd < len(rows) / 2 and len(rows) > 2 and all(len(row) == len(rows) for row in values)
        )
    size, binary = len(rows), all(_plain(f) in ("0", "1") for row in values for f in row)
    if any(len(row) != size for row in values):
        # No edge list is this wide with such values: it is a matrix of the wrong shape.
        diagonal = [_plain(row[at]) for at, row in enumerate(values) if at < len(row)]
        hollow = diagonal == ["0"] * len(diagonal) and 2 < len(diagonal) >= size - 1
        steps = [len(row) - at for at, row in enumerate(values)]
        is_triangle = size > 2 and set(steps) == {1} and (binary or hollow)
        return is_triangle or (size > 1 and len(values[0]) > 2 and (binary or hollow))
    places = range(len(values))
    hollow = all(_plain(values[at][at]) == "0" for at in places)
    symmetric = all(values[a][b] == values[b][a] for a in places for b in places)
    # No cell of an edge list has a negative name.
    negative = any(re.match(r"[-\u2212]\d", field) for row in values for field in row[:2])
    if size > 1 and (binary or negative or (symmetric and (hollow or size > 2))):
        return True
    if size > 3 or (size > 1 and hollow and not names):
        if hollow and size > 3:
            return True
        cause = "this may be an adjacency matrix or an edge list"
        table.findings.fail_at(table.label, f"{cause}; set topology.format to matrix or edges")
    return False


def read(table: Table, options: GraphOptions) -> Graph:
    names, rows, plain, skipped = find_layout(table, options)
    names = names or [str(number + 1) for number in range(len(rows))]
    findings, label = table.findings, table.label
    table.skip(skipped or ())
    # To find a name that is there twice.
    link_nodes(
        [Node(table.place(r), n) for n, r in zip(names, rows, strict=True)],
        [],
        False,
        label,
        findings,
    )
    table.settle_decimal(map(without_unit, {field: None for row in rows for field in row.fields}))
    ragged = plain or all(len(row.fields) == at for at, row in enumerate(rows, 1))
    entries, zeros, known = Entries([], []), 0, dict[str, float | None]()
    with findings.all_or_nothing():
        for one, row in enumerate(rows):
            if len(row.fields) > len(rows) or (len(row.fields) < len(rows) and not ragged):
                cause = f"has {len(row.fields)} entries, but the matrix has {len(rows)} rows"
                findings.add_at(table.place(row), f"{cause} and must be square")
                continue
            for other, field in enumerate(row.fields):
                try:
                    if field not in known:
                        known[field] = read_weight(table, WORDS.get(field.lower(), field))
                except ValueError as error:
                    findings.add_at(table.place(row), f"column {names[other]}: {error}")
                if one == other and known.get(field) and options.keeps_levels:
                    own = "physical.path_loss.station_loss_db gives each cell's own link"
                    findings.warn_at(label, f"its diagonal is not used; {own}")
                if (weight := known.get(field)) is None or one == other:
                    continue
                if weight or options.below is not None or (options.threshold or 0) < 0:
                    entries.pairs.append((one, other))
                    entries.weights.append(weight)
                else:
                    zeros += 1
    above = table.text_above(min(row.line for row in rows))
    words = set(re.findall(r"[^\W\d_]+", above)) - set(re.findall(r"[^\W\d_]+", " ".join(names)))
    kind = kind_of(" ".join(sorted(words)))
    findings.note(FileReading(label, "matrix"))
    return connect(names, entries._replace(zeros=zeros), kind, label, options, findings)


def _plain(field: str) -> str:
    if field == "0" or is_unheard(field):
        return "0"
    whole, _, fraction = field.lower().replace(",", ".").removesuffix("e+00").partition(".")
    return (
        whole
        if whole in ("0", "1") and not fraction.strip("0")
        else WORDS.get(field.lower(), field)
    )
