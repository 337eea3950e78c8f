"""Finds a topology file's format, and hands it to that format's reader."""

from coordinator.scenario.files import Files
from coordinator.scenario.graph import Graph
from coordinator.scenario.graph_tables import read_edge_list
from coordinator.scenario.spec import Topology
from coordinator.scenario.tables import Table


def read_graph_file(spec: Topology, files: Files) -> Graph:
    assert spec.file is not None
    text, label = files.text(spec.file, ("topology", "file"), spec.encoding)
    return read_edge_list(Table(text, label, "topology", spec.decimal, files.problems), spec)
