"""`topology.file`: a graph, a site list, a planning tool's design, or a folder of scans."""

import os
from typing import Any

from coordinator.scenario.parsing.files import Files
from formats.designs.reading import read_design
from formats.graph import Graph
from formats.graphs.reading import read_graph
from formats.iw.folder import may_be_a_scan, read_folder
from formats.options import GraphOptions
from formats.text import decode

_KEY = ("topology", "file")
_NOT_FOR_SCANS = (
    *("format", "header", "decimal", "range_m", "floor_m", "meters_per_unit", "columns", "where"),
    *("ignore", "below"),
)


def read_file(name: str, options: GraphOptions, files: Files) -> Graph:
    if os.path.isdir(files.path(name, _KEY)):
        return _read_scans(name, options, files)
    raw, label, part = files.read(name, _KEY)
    if part is None and (design := read_design(raw, label, options, files.problems)):
        return design
    return read_graph(files.content(name, _KEY, options), options, files.problems)


def brings_a_radio(topology: Any, files: Files) -> bool:
    """Scans need no section `physical`, unless a threshold makes a plain graph of them."""
    if not isinstance(topology, dict) or topology.get("threshold") is not None:
        return False
    return isinstance(name := topology.get("file"), str) and os.path.isdir(files.path(name, _KEY))


def _read_scans(name: str, options: GraphOptions, files: Files) -> Graph:
    problems, folder = files.problems, files.path(name, _KEY)
    for key in (key for key in _NOT_FOR_SCANS if getattr(options, key) is not None):
        problems.add(("topology", key), "does not apply to a folder of scans")
    # iw prints some of what it hears just as it came, in any encoding. None of that is read.
    texts = {
        file: decode(
            raw, f"{folder}/{file}", options.encoding, "topology.encoding", problems, "replace"
        )
        for file, raw in files.read_folder(name, _KEY, may_be_a_scan).items()
    }
    graph, kept = read_folder(texts, str(folder), options, problems)
    encoding = options.encoding or "utf-8"
    files.keep_folder(name, {file: text.encode(encoding, "replace") for file, text in kept.items()})
    return graph
