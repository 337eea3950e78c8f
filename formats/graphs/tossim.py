"""TOSSIM's link gains: `gain FROM TO DB`, and `noise CELL MEAN VARIANCE`."""

import re
from dataclasses import replace

from formats.findings import Findings
from formats.graph import Graph
from formats.graphs import edges
from formats.options import GraphOptions
from formats.tables.delimited import DelimitedTable
from formats.tables.table import Row


def recognizes(text: str) -> bool:
    return (
        re.search(r'(?mi)^[ \t"]*gain[ \t,;"]+[\w.+]+[ \t,;"]+[\w.+]+[ \t,;"]+[-+\u2212]?\d', text)
        is not None
    )


def read(text: str, label: str, options: GraphOptions, findings: Findings) -> Graph:
    if not options.weighs:
        remedy = "set topology.threshold to the gain above which cells interfere, such as -85"
        findings.fail_at(label, f"these are TOSSIM link gains, in dB; {remedy}")
    table = DelimitedTable(text, label, "topology", options.decimal, findings)
    rows = [Row(0, ["from", "to", "gain"])]
    with findings.all_or_nothing():
        for row in table.rows:
            kind, *fields = row.fields
            if (kind.lower(), len(fields)) in (("gain", 3), ("noise", 3), ("noise", 2)):
                rows.append(Row(row.line, fields if kind.lower() == "gain" else fields[:1]))
            elif len(rows) == 1 and kind.lower() not in ("gain", "noise"):
                table.skip([row])
            else:
                findings.add_at(table.place(row), "expected `gain FROM TO DB`, or a `noise` line")
    table.rows, table.width = rows, 3
    return edges.read(table, replace(options, header=True), "tossim")
