"""Finds a topology file's format, and hands it to that format's reader. None is the fallback."""

import re
from dataclasses import replace

from formats import k7, limits
from formats.content import Content
from formats.findings import FileReading, Findings
from formats.graph import Graph, check_size
from formats.graphs import (
    cost259,
    dimacs,
    edges,
    gml,
    graphml,
    json_graphs,
    kml,
    matrix,
    matrix_market,
    neighbor_lists,
    sites,
    tossim,
    unsupported,
)
from formats.graphs.edge_layout import edge_layout
from formats.graphs.square import connect_array
from formats.options import GraphOptions
from formats.packed.parts import Sparse, Values
from formats.tables.first_column import drop_row_numbers
from formats.tables.literal import unwrap
from formats.tables.opening import open_table
from formats.tables.table import Table

_OF_TEXT = {
    "graphml": graphml,
    "kml": kml,
    "matrix-market": matrix_market,
    "json": json_graphs,
    "gml": gml,
    "cost259": cost259,
    "dimacs": dimacs,
    "tossim": tossim,
}
# A user who names the one may mean any of the others.
_KIN = {"sites": ("json", "kml"), "matrix": ("matrix-market",), "edges": ("k7", "tossim", "json")}
_BOTH, _SITES, _LINKS = ("json", "graphml", "gml"), ("sites", "kml"), ("edges", "k7", "tossim")
_WEIGHED = (*_LINKS, "matrix", "matrix-market")
_USED_BY = {
    **dict.fromkeys(("range_m", "floor_m", "meters_per_unit"), (_SITES, "a site list")),
    **dict.fromkeys(("columns", "where", "ignore"), (_SITES + _LINKS, "a list of sites or links")),
    "threshold": ((*_WEIGHED, "cost259"), "a matrix, a table of links or a COST 259 file"),
    "below": (_WEIGHED, "a matrix or a table of links"),
}
_LINK_ROLES = {"from", "to", "weight"}


def read_graph(content: Content, options: GraphOptions, findings: Findings) -> Graph:
    body, label, form = content.body, content.label, options.format
    if isinstance(body, Sparse):
        _check_unused(options, "matrix", findings)
        findings.note(FileReading(label, "matrix"))
        options = replace(options, keeps_levels=options.for_radio)
        return connect_array(body.matrix, None, label, options, findings)
    if isinstance(body, Values):
        if form in _OF_TEXT:
            findings.fail(("topology", "format"), f"{label} holds a table, and no text in {form}")
        options = replace(options, header=content.has_header(options))
        return _read_table(*_open(content, form, options, findings))
    found = "k7" if k7.recognizes(content) else _format_of(body)
    if found in _KIN.get(form or "", ()) or not form:
        form = found
    if form == "neighbors" and (found or ":" in body[:10_000]):
        _check_unused(options, form, findings)
        return neighbor_lists.read(body, label, options, findings)
    if form in _OF_TEXT:
        _check_unused(options, form, findings)
        options = replace(options, keeps_levels=options.for_radio and form in _WEIGHED)
        read: Graph | Table = _OF_TEXT[form].read(body, label, options, findings)
        if isinstance(read, Graph):
            return read
        form = _sites_or(None if options.format == "json" else options.format, read, options)
        return _read_table(read, form, replace(options, header=True))
    if not form:
        unsupported.refuse_if_known(body, label, findings)
    _refuse_if_too_long(body, label, options, findings)
    content = k7.table_of(content) if found == "k7" else content
    return _read_table(*_open(content, form, options, findings))


def _read_table(table: Table, form: str | None, options: GraphOptions) -> Graph:
    options = replace(options, keeps_levels=options.for_radio and form != "sites")
    if form is None and matrix.recognizes(table, options):
        form = "matrix"
    elif form is None and edges.recognizes(table, options):
        form = "edges"
    elif form is None:
        unsupported.refuse(table)
    _check_unused(options, form, table.findings)
    if form == "sites":
        return sites.read(table, options)
    return matrix.read(table, options) if form == "matrix" else edges.read(table, options, form)


def _format_of(text: str) -> str | None:
    """None for a table."""
    if unwrap(text) is not None:
        return None
    head = text[:200_000]
    found = next((name for name, form in _OF_TEXT.items() if form.recognizes(head)), None)
    return found or ("neighbors" if neighbor_lists.recognizes(head) else None)


def _sites_or(form: str | None, table: Table, options: GraphOptions) -> str | None:
    of_links = options.weighs or not _LINK_ROLES.isdisjoint(options.columns or ())
    if form is None and (options.range_m is not None or (options.columns and not of_links)):
        return "sites"
    if form or of_links or not (header := sites.find_header(table, options)):
        return form
    if not edge_layout(table, options).is_headed:
        return "sites"
    if not header.is_loose:
        cause = "it has both positions and the two ends of links"
        table.findings.fail_at(table.label, f"{cause}; set topology.format to sites or edges")
    return None


def _open(
    content: Content, form: str | None, options: GraphOptions, findings: Findings
) -> tuple[Table, str | None, GraphOptions]:
    """The table without its row numbers. Whether it lists sites must be known for that."""
    body = content.body
    plain = content._replace(body=_without_python(body)) if isinstance(body, str) else content
    table = open_table(plain, "topology", options, findings)
    form = _sites_or(form, table, options)
    if form == "sites" and isinstance(body, str) and not sites.find_header(table, options):
        # numpy writes its header as a comment.
        uncommented = content._replace(body=re.sub(r"\A\s*# ?", "", body))
        table = open_table(uncommented, "topology", options, findings)
    if (
        options.header is not False
        and (form == "sites" or not matrix.is_plain(table, options))
        and drop_row_numbers(table, form == "sites")
    ):
        options = replace(options, header=True)
    return table, form, options


def _refuse_if_too_long(text: str, label: str, options: GraphOptions, findings: Findings) -> None:
    """A rough count, since parsing a table of this size would take many seconds."""
    if text.count("\n") > limits.CELLS and not (options.where or options.weighs):
        firsts = re.findall(r"(?m)^[^\s,;|#%]+", text)
        cells = len(firsts if options.range_m is not None else set(firsts))
        check_size(cells if cells > 1.1 * limits.CELLS else 1, len(firsts), label, findings)


def _without_python(text: str) -> str:
    """networkx ends each edge with a dict, and writes a grid's nodes as tuples."""
    if " {" in text[:1000]:
        text = re.sub(r"(?m) \{'weight': ([-+.\de]+)\}$", r" \1", text)
        text = re.sub(r"(?m) \{[^{\n]*(\{.*)?\}$", "", text)
    return re.sub(r"\([-\d, ]+\)", r'"\g<0>"', text) if re.match(r"(#.*\n)*\(\d", text) else text


def _check_unused(options: GraphOptions, form: str, findings: Findings) -> None:
    for name, (forms, what) in _USED_BY.items():
        if getattr(options, name) is not None and form not in (*forms, *_BOTH):
            findings.add(
                ("topology", name), f"applies only to {what}; this file's format is {form}"
            )
    for role in options.columns or ():
        if form in _SITES + _LINKS and (role in _LINK_ROLES) != (form in _LINKS):
            findings.add(("topology", "columns"), f"`{role}` does not apply to the format {form}")
