"""`physical.path_loss`: a model, or measured levels in its place."""

import math
from typing import Any

from coordinator.scenario.parsing import physical_spec as spec
from coordinator.scenario.parsing.files import Files
from coordinator.scenario.parsing.keys import FileKeys, validate
from coordinator.scenario.parsing.problems import Problems
from formats.findings import suggest
from formats.graph import Graph, Levels
from formats.graphs.links import NOT_FOR_RADIO
from formats.graphs.reading import read_graph
from formats.options import GraphOptions
from wire.names import listing

KEY = ("physical", "path_loss")
_FOR_FILES = (*FileKeys.model_fields, "format", "columns")
_TAKES = {
    "log-distance": ("exponent", "loss_at_1m_db"),
    "free-space": (),
    "tgax-residential": ("wall_m",),
    "tgax-enterprise": ("wall_m",),
    "urban-microcell": ("line_of_sight",),
    "indoor-office": ("line_of_sight",),
    "measured": ("file", "holds", "station_loss_db", *_FOR_FILES),
}
# In dB. A lower loss is some other quantity.
_LEAST_LOSS = 10


def read_model(value: Any, graph: Graph, problems: Problems) -> spec.PathLossKeys:
    given = {"model": value} if isinstance(value, str) else {} if value is None else value
    keys = validate(spec.PathLossKeys, given, KEY, problems)
    keys.model = keys.model or _usual_model(keys, graph)
    floors = [] if keys.model == "measured" else ["floor_db"]
    for name in sorted(keys.model_fields_set - {"model", *floors, *_TAKES[keys.model]}):
        takes = ", ".join([*_TAKES[keys.model][:3], *floors])
        problems.add((*KEY, name), f"the {keys.model} model does not use this; it takes {takes}")
    if keys.model != "measured" and graph.heights is None:
        remedy = "give topology.positions, topology.generate, or a site list as topology.file"
        problems.fail(("topology",), f"the {keys.model} model needs positions in meters; {remedy}")
    if keys.model == "measured" and not keys.file:
        if not graph.levels:
            problems.fail(KEY, "the measured model needs `file`")
        for name in sorted(keys.model_fields_set.intersection(_FOR_FILES)):
            problems.add((*KEY, name), "applies only beside `file`; give it under `topology`")
    return keys


def _usual_model(keys: spec.PathLossKeys, graph: Graph) -> spec.Model:
    if keys.file or graph.levels:
        return "measured"
    is_fitted = keys.model_fields_set.intersection(_TAKES["log-distance"])
    # Other models have the loss of an ordinary building's walls in them.
    return "free-space" if graph.walls and not is_fitted else "log-distance"


def measured_losses(
    keys: spec.PathLossKeys, graph: Graph, tx_dbm: list[float], files: Files
) -> tuple[tuple[float, ...], ...]:
    """A pair that was measured in one direction has the same loss in the other."""
    problems = files.problems
    levels = _read_file(keys, keys.file, graph, files) if keys.file else graph.levels
    assert levels
    place, values = problems.readings[-1].file, levels.values
    if levels.kind in ("distance", "link quality") and not keys.holds:
        problems.fail_at(place, f"it holds {levels.kind}, but {NOT_FOR_RADIO}")
    negative = sum(math.copysign(1, v) for v in values.values()) < 0
    is_gain = levels.kind in ("gain", "path loss")
    holds = keys.holds or ("loss" if not negative else "gain" if is_gain else "power")
    losses = {
        pair: level if holds == "loss" else tx_dbm[pair[0]] * (holds == "power") - level
        for pair, level in values.items()
    }
    for (one, other), loss in losses.items():
        if loss < _LEAST_LOSS:
            entry = f"{values[one, other]:g} from {graph.cells[one]} to {graph.cells[other]}"
            problems.fail_at(place, f"{entry} would be a path loss of {loss:g} dB; {NOT_FOR_RADIO}")
    if not keys.holds and (not levels.kind or (holds == "loss") != (levels.kind == "path loss")):
        taken = {"loss": "path loss in dB", "power": "dBm received from cells that send at tx_dbm"}
        cause = f"its values were taken as {taken.get(holds, 'gains in dB')}"
        problems.warn_at(place, f"{cause}; physical.path_loss.holds says what they are")
    both = {(other, one): loss for (one, other), loss in losses.items()} | losses
    return tuple((float(one), float(other), loss) for (one, other), loss in sorted(both.items()))


def _read_file(keys: spec.PathLossKeys, name: str, graph: Graph, files: Files) -> Levels:
    problems = files.problems
    options = GraphOptions(**{key: getattr(keys, key) for key in _FOR_FILES}, for_radio=True)
    content = files.content(name, (*KEY, "file"), options)
    with problems.speaking_of("physical.path_loss"):
        found = read_graph(content, options, problems)
    if found.levels is None:
        problems.fail_at(content.label, "it holds no path loss or received power")
    names = list(found.cells)
    numbered = names == [str(at + 1) for at in range(len(graph.cells))]
    if numbered and graph.indexes.keys().isdisjoint(names):
        problems.warn_at(content.label, "it has no names, so it follows the order of the cells")
        names = list(graph.cells)
    with problems.all_or_nothing():
        for one in names:
            if one not in graph.indexes:
                problems.add_at(content.label, f"unknown cell {one!r}{suggest(one, graph.cells)}")
    cells = [graph.indexes[one] for one in names]
    if missing := [graph.cells[cell] for cell in sorted(set(graph.indexes.values()) - set(cells))]:
        problems.warn_at(content.label, f"it lacks cell {listing(missing)}, which so hears nobody")
    values = {(cells[a], cells[b]): level for (a, b), level in found.levels.values.items()}
    return Levels(values, found.levels.kind)
