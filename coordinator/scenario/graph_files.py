"""Finds a topology file's format, and hands it to that format's reader."""

import re

from coordinator.scenario import graph_json, graph_markup, graph_text, sites
from coordinator.scenario.files import Files
from coordinator.scenario.graph import Graph
from coordinator.scenario.graph_matrix import is_matrix, read_matrix
from coordinator.scenario.graph_tables import read_edge_list
from coordinator.scenario.problems import Problems
from coordinator.scenario.spec import Topology
from coordinator.scenario.tables import Table

_SIGNS = {
    "graphml": r"\A\s*<(\?xml|!--|!DOCTYPE|(\w+:)?graphml)",
    "json": r'\A\s*(\{\s*["\'}]|\[\s*[\[{\]])',
    "gml": r"(?m)^[ \t]*graph\s*\[",
    "cost259": r"(?m)^[ \t]*(FORMAT|GENERAL_INFORMATION|CELLS)\s*\{",
    "dimacs": r"(?mi)^[ \t]*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+[ \t]*$",
}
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
    found = next((name for name, sign in _SIGNS.items() if re.search(sign, text[:200_000])), None)
    form = "json" if (spec.format, found) == ("sites", "json") else spec.format or found
    if form in _READERS:
        _check_unused(spec, form, problems)
        return _READERS[form](text, label, spec, problems)
    table = Table(text, label, "topology", spec.decimal, problems)
    if form is None:
        is_sites = spec.range_m is not None or spec.columns or sites.find_header(table, spec)
        form = "sites" if is_sites else "matrix" if is_matrix(table, spec) else "edges"
    _check_unused(spec, form, problems)
    read = {"sites": sites.read_sites, "matrix": read_matrix, "edges": read_edge_list}[form]
    return read(table, spec)


def _check_unused(spec: Topology, form: str, problems: Problems) -> None:
    for name, (forms, what) in _USED_BY.items():
        if getattr(spec, name) is not None and form not in forms:
            problems.add(
                ("topology", name), f"applies only to {what}; this file's format is {form}"
            )
