"""Finds a topology file's format, and hands it to that format's reader. None is the fallback."""

import re
from dataclasses import replace

from formats import k7, limits
from formats.content import Content
from formats.findings import Findings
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
from formats.options import GraphOptions
from formats.tables.first_column import drop_row_numbers
from formats.tables.headers import edge_layout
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
    text, label, form = content.text, content.label, options.format
    found = _of_text(content)
    if found in _KIN.get(form or "", ()) or not form:
        form = found
    if form == "neighbors" and (found or ":" in text[:10_000]) and not content.separator:
        _check_unused(options, form, findings)
        return neighbor_lists.read(text, label, options, findings)
    if form in _OF_TEXT:
        _check_unused(options, form, findings)
        options = replace(options, keeps_levels=options.for_radio and form in _WEIGHED)
        read: Graph | Table = _OF_TEXT[form].read(text, label, options, findings)
        if isinstance(read, Graph):
            return read
        table, form = read, None if options.format == "json" else options.format
        form, options = _sites_or(form, table, options), replace(options, header=True)
    else:
        if not form:
            unsupported.refuse_if_known(text, label, findings)
        _refuse_if_too_long(text, label, options, findings)
        content = k7.table_of(content) if found == "k7" else content
        table, form, options = _open(content, form, options, findings)
    options = replace(options, keeps_levels=options.for_radio and form != "sites")
    if form is None and matrix.recognizes(table, options):
        form = "matrix"
    elif form is None and edges.recognizes(table, options):
        form = "edges"
    elif form is None:
        unsupported.refuse(text, label, findings)
    _check_unused(options, form, findings)
    if form in ("sites", "matrix"):
        return (sites if form == "sites" else matrix).read(table, options)  # type: ignore[no-any-return]
    return edges.read(table, options, form)


def _of_text(content: Content) -> str | None:
    head = content.text[:200_000]
    if k7.recognizes(head):
        return "k7"
    if unwrap(content.text) is not None:
        return None
    found = next((name for name, form in _OF_TEXT.items() if form.recognizes(head)), None)
    is_lists = not found and not content.separator and neighbor_lists.recognizes(head)
    return "neighbors" if is_lists else found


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
    text = _without_python(content.text)
    table = open_table(content._replace(text=text), "topology", options, findings)
    form = _sites_or(form, table, options)
    if form == "sites" and not sites.find_header(table, options):
        # numpy writes its header as a comment.
        text = re.sub(r"\A\s*# ?", "", content.text)
        table = open_table(content._replace(text=text), "topology", options, findings)
    if (
        options.header is not False
        and not matrix.is_plain(table, options)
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
