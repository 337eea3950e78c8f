"""Finds a topology file's format, and hands it to that format's reader."""

import re

from coordinator.scenario import graph_json, graph_markup, graph_text, limits, sites
from coordinator.scenario.files import Files
from coordinator.scenario.graph import Graph, check_size
from coordinator.scenario.graph_matrix import is_matrix, is_named_twice, read_matrix
from coordinator.scenario.graph_tables import read_edge_list
from coordinator.scenario.problems import Problems
from coordinator.scenario.spec import Topology
from coordinator.scenario.tables import Table

_SIGNS = {
    "graphml": r"\A\s*<(\?xml|!--|!DOCTYPE|(\w+:)?graphml)",
    "json": r'\A\s*(\{\s*["\'}]|\[\s*[\[{\]])',
    "gml": r"(^|\s)graph\s*\[",
    "cost259": r"(?m)^[ \t]*(FORMAT|GENERAL_INFORMATION|CELLS)\s*\{",
    "dimacs": r"(?mi)^[ \t]*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+[ \t]*$",
}
_UNREAD = r"(?mi)^\s*(\*vertices\b|(strict )?(di)?graph\b[^\n,;]*\{$)"
_READERS = {
    "graphml": graph_markup.read_graphml,
    "gml": graph_markup.read_gml,
    "dimacs": graph_text.read_dimacs,
    "cost259": graph_text.read_cost259,
    "json": graph_json.read_json,
}
_USED_BY = {
    "range_m": (("sites", "json"), "a site list"),
    "columns": (("sites", "json"), "a site list"),
    "threshold": (("matrix", "cost259"), "a matrix or a COST 259 file"),
}


def read_graph_file(spec: Topology, files: Files) -> Graph:
    assert spec.file is not None
    problems = files.problems
    text, label = files.text(spec.file, ("topology", "file"), spec.encoding)
    if not spec.format and re.search(_UNREAD, text[:10_000]):
        problems.fail_at(
            label, "Pajek and DOT files are not read; save it as GraphML or an edge list"
        )
    found = next((name for name, sign in _SIGNS.items() if re.search(sign, text[:200_000])), None)
    form = "json" if (spec.format, found) == ("sites", "json") else spec.format or found
    if form in _READERS:
        _check_unused(spec, form, problems)
        return _READERS[form](text, label, spec, problems)
    _refuse_if_too_long(text, label, spec, problems)
    table = Table(_without_python(text), label, "topology", spec.decimal, problems)
    if form is None and (
        spec.range_m is not None or spec.columns or sites.find_header(table, spec)
    ):
        form = "sites"
    if form == "sites" and not sites.find_header(table, spec):
        # numpy writes its header as a comment.
        table = Table(re.sub(r"\A\s*# ?", "", text), label, "topology", spec.decimal, problems)
    if (
        spec.header is not False
        and not is_named_twice(table, spec)
        and table.drop_row_numbers(form == "sites")
    ):
        spec = spec.model_copy(update={"header": True})
    form = form or ("matrix" if is_matrix(table, spec) else "edges")
    _check_unused(spec, form, problems)
    read = {"sites": sites.read_sites, "matrix": read_matrix, "edges": read_edge_list}[form]
    return read(table, spec)


def _refuse_if_too_long(text: str, label: str, spec: Topology, problems: Problems) -> None:
    """A rough count, since parsing a table of this size would take many seconds."""
    if text.count("\n") > limits.CELLS:
        firsts = re.findall(r"(?m)^[^\s,;|#%]+", text)
        cells = len(firsts if spec.range_m is not None else set(firsts))
        check_size(cells if cells > 1.1 * limits.CELLS else 1, len(firsts), label, problems)


def _without_python(text: str) -> str:
    """networkx ends each edge with a dict, and writes a grid's nodes as tuples."""
    if " {" in text[:1000]:
        text = re.sub(r"(?m) \{.*\}$", "", text)
    return re.sub(r"\([-\d, ]+\)", r'"\g<0>"', text) if re.match(r"(#.*\n)*\(\d", text) else text


def _check_unused(spec: Topology, form: str, problems: Problems) -> None:
    for name, (forms, what) in _USED_BY.items():
        if getattr(spec, name) is not None and form not in forms:
            problems.add(
                ("topology", name), f"applies only to {what}; this file's format is {form}"
            )
