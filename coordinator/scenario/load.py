"""From a file, a shipped name or a mapping to a checked scenario."""

import json
import os
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import takewhile
from operator import itemgetter
from pathlib import Path
from typing import Any

import scenarios
from coordinator.migrations.scenarios import EDITION, keep_meaning_of_files, take_edition
from coordinator.scenario.parsing import document, limits, spec
from coordinator.scenario.parsing.files import Files
from coordinator.scenario.parsing.keys import Section, validate
from coordinator.scenario.parsing.networkx_graphs import adopt_graph
from coordinator.scenario.parsing.physical_spec import PhysicalKeys
from coordinator.scenario.parsing.problems import Problems, ScenarioError
from coordinator.scenario.parsing.traffic_spec import TrafficKeys
from coordinator.scenario.sections.channels.laws import Laws, read_channels
from coordinator.scenario.sections.events import Timeline, TimelineReader, check_events
from coordinator.scenario.sections.physical.radio import PhysicalRadio, read_physical
from coordinator.scenario.sections.policy.choice import PolicyChoice
from coordinator.scenario.sections.policy.mix import Mix, MixReader
from coordinator.scenario.sections.profile import check_profile, is_access_point
from coordinator.scenario.sections.radio import check_frames, check_help, read_max_rate, read_radio
from coordinator.scenario.sections.rules import read_rules, warn_of_waived_faults
from coordinator.scenario.sections.site_columns import adopt_columns
from coordinator.scenario.sections.topology import (
    read_topology,
    refuse_twin_names,
    warn_of_no_edges,
    with_locks,
)
from coordinator.scenario.sections.topology_file import brings_a_radio
from coordinator.scenario.sections.traffic import Demand, read_traffic, refuse_idle_senders
from coordinator.scenario.stored import is_stored, stored_summary
from formats.findings import Key, suggest
from formats.graph import Graph
from formats.text import decode, read_bytes
from wire.messages.traffic import Traffic
from wire.names import printable
from wire.network import Network
from wire.progress import long_step

ScenarioSource = str | os.PathLike[str] | Mapping[str, Any]

_SECTIONS: dict[str, type[Section]] = {
    "topology": spec.TopologyKeys,
    "channels": spec.ChannelsKeys,
    "physical": PhysicalKeys,
    "traffic": TrafficKeys,
    "radio": spec.RadioKeys,
    "links": spec.LinksKeys,
    "timeouts": spec.TimeoutsKeys,
}
# Leaving one of these out is not the same as taking its defaults.
_OPTIONAL = ("physical", "traffic")


@dataclass(frozen=True)
class Scenario:
    name: str
    radio: spec.RadioKeys
    links: spec.LinksKeys
    timeouts: spec.TimeoutsKeys
    spec: spec.Spec
    graph: Graph
    laws: Laws
    timeline: Timeline
    mix: Mix
    max_rate: float
    # With `files`, by their relative paths, this is enough to repeat the run anywhere.
    resolved: dict[str, Any]
    files: dict[str, bytes]
    warnings: list[str]
    # How each data file was read.
    readings: list[dict[str, Any]]
    # The files that were read, where they lie.
    sources: dict[Path, bytes]
    physical: PhysicalRadio | None = None
    demand: Demand | None = None
    rules: tuple[str, ...] = ()
    # The summary of the run that this one repeats.
    repeats: dict[str, Any] | None = None
    # Those of the warnings that leave a doubt of what was meant.
    doubts: tuple[str, ...] = ()

    @property
    def policy(self) -> PolicyChoice:
        """The top-level one. `mix` says which cells run it."""
        return self.mix.top

    @property
    def traffic(self) -> Traffic | None:
        return self.demand.traffic if self.demand else None

    @property
    def shares(self) -> bool:
        """Whether neighbors on one channel take turns or interfere, and do not collide."""
        return self.physical is not None and self.physical.physical.access != "collide"

    def first_network(self) -> Network:
        """A new one, to which no change has been applied."""
        return Network(
            self.graph.cells,
            self.graph.edges,
            self.laws.means.shape[1],
            means=self.laws.means,
            absent=self.timeline.absent,
            allowed=self.timeline.allowed,
            physical=self.physical.physical if self.physical else None,
        )

    def network_at(self, slot: int) -> Network:
        """A new one, with the changes up to those of this slot."""
        network = self.first_network()
        network.apply_all(takewhile(lambda change: change.slot <= slot, self.timeline.changes))
        return network


def load_scenario(
    source: ScenarioSource,
    overrides: Mapping[str, Any] | None = None,
    folder: Path | None = None,
    optional: Collection[str] = (),
) -> Scenario:
    """Raises ScenarioError with every mistake found.

    `overrides` has dotted keys. A mapping's files are looked for in `folder`. Settings named in
    `optional` are dropped if the policy has no such setting.
    """
    data, files, name = _open(source, folder or Path())
    problems = files.problems
    edition = take_edition(data)
    for key, value in (overrides or {}).items():
        document.override(data, key, value, problems)
    if edition < EDITION:
        overridden = {str(key[0]) for key in problems.overridden}
        keep_meaning_of_files(data, edition, files.folder, overridden, partial(_unordered, files))
    adopt_graph(data, problems)
    if brings_a_radio(data.get("topology"), files):
        data.setdefault("physical", {})
    data |= {key: {} for key in _OPTIONAL if key in data and data[key] is None}
    with problems.section():
        top = validate(spec.Spec, data, (), problems)
        if top.version > spec.VERSION or (top.edition or 0) > EDITION:
            cause = f"this smilenet reads scenarios up to version {spec.VERSION}; upgrade it"
            raise ScenarioError(f"{problems.place(('version',))}: {cause}")
        problems.forgives_doubts = top.edition is not None
        with long_step("reading the scenario"):
            scenario = _build(top, top.name or name, files, optional)
        if isinstance(source, Mapping) or set(overrides or ()) - {"logs"}:
            return scenario
        return replace(scenario, repeats=stored_summary(locate(source)))
    problems.check()
    raise AssertionError("a section was abandoned without a reason")


def locate(source: str | os.PathLike[str]) -> Path:
    """A file of that name wins over a shipped scenario. A run folder stands for its scenario.

    Any other folder is taken for one of scans.
    """
    path, shipped = Path(source), scenarios.shipped()
    if os.path.isfile(path / "scenario.yaml"):
        return path / "scenario.yaml"
    if str(source) in shipped and not os.path.isfile(path):
        return shipped[str(source)]
    if not os.path.exists(path):
        hint = suggest(str(source), shipped) if len(path.parts) == 1 else ""
        if "did you mean" not in hint:
            hint = "; `smilenet scenarios` lists the shipped ones"
        raise ScenarioError(f"{source}: no such file or shipped scenario{hint}")
    return path


def _open(source: ScenarioSource, folder: Path) -> tuple[dict[str, Any], Files, str]:
    if isinstance(source, Mapping):
        return document.as_typed(source), Files(folder, Problems("scenario")), "scenario"
    path = locate(source)
    problems = Problems(str(source) if path.parent == scenarios.FOLDER else str(path))
    if os.path.isdir(path):
        name = printable(path.resolve().name) or "scans"
        return {"topology": {"file": str(path)}}, Files(Path(), problems), name
    try:
        raw = read_bytes(path, limits.STORED_BYTES if is_stored(path) else limits.SCENARIO_BYTES)
    except ValueError as error:
        raise ScenarioError(f"{path}: cannot read the scenario: {error}") from None
    data = None
    with problems.section():
        data = document.parse(decode(raw, str(path), None, "", problems), problems)
        if not isinstance(data, dict):
            cause = "a scenario is a mapping with `topology` and `channels`; see `smilenet new`"
            problems.fail((), cause)
    if not isinstance(data, dict):
        raise ScenarioError(*problems.errors)
    files = Files(path.parent, problems)
    files.sources[path] = raw
    return data, files, printable(path.stem)


def _unordered(files: Files, topology: Any) -> list[str] | None:
    """Its cells, if its file gives them no order. A mistake is left for `_build` to report."""
    trial = Files(files.folder, Problems(""))
    trial.problems.overridden, trial.problems.forgives_doubts = files.problems.overridden, True
    with suppress(ScenarioError), trial.problems.section():
        graph = read_topology(validate(spec.TopologyKeys, topology, (), trial.problems), 0, trial)
        return None if graph.is_ordered else list(graph.cells)
    return None


def _build(top: spec.Spec, name: str, files: Files, optional: Collection[str]) -> Scenario:
    problems = files.problems
    sections: dict[str, Any] = {}
    is_physical = top.physical is not None
    for key, model in _SECTIONS.items():
        with problems.section():
            given = getattr(top, key)
            if given is None and (key == "topology" or (key == "channels" and not is_physical)):
                problems.fail((), f"the section `{key}` is missing")
            if key not in _OPTIONAL or given is not None:
                sections[key] = validate(model, {} if given is None else given, (key,), problems)
    if "radio" in sections:
        sections["radio"] = read_radio(sections["radio"], problems)
    if is_real := is_access_point(sections):
        check_profile(sections, is_physical, problems)
    graph = laws = physical = demand = None
    if "topology" in sections:
        with problems.section():
            graph = read_topology(sections["topology"], top.seed, files, is_physical)
            graph = with_locks(sections["topology"], graph, problems)
            # A stored copy was accepted when it was stored.
            if top.edition is None:
                refuse_twin_names(sections["topology"], graph, problems)
            if graph.radios and {"physical", "channels"} <= sections.keys():
                # A stored copy has keys in their place, and that is worth no warning.
                adopt_columns(sections, graph, Problems("") if top.edition else problems)
    events, timeline = check_events(top.events, files), None
    policies = MixReader(top, events, graph, sections, files, optional)
    with problems.section():
        if "channels" in sections and not is_physical:
            cells = graph or _stand_in(sections["channels"])
            laws = read_channels(sections["channels"], cells, top.seed, files) if cells else None
        elif graph and "channels" in sections and "physical" in sections:
            keys = sections["physical"], sections["channels"]
            floor_m = sections["topology"].floor_m
            physical = read_physical(*keys, graph, floor_m, top.seed, files, is_real)
            graph, laws = physical.graph, physical.laws
    if graph and laws:
        warn_of_no_edges(sections["topology"], graph, is_physical, problems)
    mix = policies.finish(laws) if graph and laws else None
    if graph and "traffic" in sections and (physical or not is_physical):
        with problems.section():
            # A stored copy was accepted when it was stored, and its run warns of its delays.
            if physical and (top.edition is None or problems.is_overridden(("physical", "access"))):
                refuse_idle_senders(physical.physical, problems)
            demand = read_traffic(
                sections["traffic"],
                graph,
                physical.physical if physical else None,
                top.seed,
                problems,
            )
            physical = physical and physical.with_loads(demand.loads)
    if graph and laws and (demand or "traffic" not in sections):
        reader = TimelineReader(top, sections["channels"], graph, laws, physical, demand, files)
        timeline = reader.read(events)
    rules = read_rules(top.rules, mix, problems) if mix else ()
    if mix and timeline:
        warn_of_waived_faults(mix, timeline.changes, problems)
    max_rate = 0.0
    if "radio" in sections and laws and timeline and mix:
        max_rate = read_max_rate(sections["radio"], laws.top_rate, timeline.top_mean, problems)
        check_help(sections["radio"], mix, top.on_missing_help, problems)
        check_frames(mix, bool(physical and physical.physical.access == "frames"), problems)
    problems.check()
    assert graph and laws and timeline and mix
    resolved: dict[str, Any] = {
        **{key: getattr(top, key) for key in spec.Spec.model_fields},
        **{key: _resolve(section, files) for key, section in sections.items()},
        "events": [_resolve(event, files) for _, event in sorted(events, key=itemgetter(0))],
        "name": name,
        "edition": EDITION,
        "policy": mix.top.written,
        "groups": policies.written_groups(),
    }
    if physical:
        del resolved["channels"]["model"]
    for key in set(_OPTIONAL) - sections.keys():
        del resolved[key]
    if not rules:
        del resolved["rules"]
    if not mix.groups:
        del resolved["groups"]
    _refuse_broken_text(resolved, problems)
    if laws.names and laws.traces:
        # They may come from the files' names, which their copies do not keep.
        resolved["channels"]["names"] = list(laws.names)
    return Scenario(
        name,
        sections["radio"],
        sections["links"],
        sections["timeouts"],
        top,
        graph,
        laws,
        timeline,
        mix,
        max_rate,
        resolved,
        files.kept,
        problems.warnings,
        [{**r._asdict(), "packing": files.packings.get(r.file, ())} for r in problems.readings],
        files.sources,
        physical,
        demand,
        rules,
        doubts=tuple(text for text in problems.warnings if text not in problems.remarks),
    )


def _refuse_broken_text(value: Any, problems: Problems, key: Key = ()) -> None:
    """A lone surrogate can be neither stored nor sent."""
    if not re.search("[\ud800-\udfff]", json.dumps(value, ensure_ascii=False, default=str)):
        return
    inner = enumerate(value) if isinstance(value, list) else ()
    for name, entry in value.items() if isinstance(value, dict) else inner:
        _refuse_broken_text(entry, problems, (*key, name))
    problems.fail(key, "this text is not valid Unicode")


def _stand_in(channels: spec.ChannelsKeys) -> Graph | None:
    """Cells to check the channels against, when the topology could not be read."""
    rows = channels.means
    if isinstance(rows, list) and rows and isinstance(rows[0], list):
        return Graph(tuple(str(number + 1) for number in range(len(rows))), ())
    return None


def _resolve(section: Section, files: Files) -> dict[str, Any]:
    """A section with its defaults filled in, and its files named by their copies."""

    def relocate(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: relocate(entry) for key, entry in value.items()}
        return [*map(relocate, value)] if isinstance(value, list) else files.copy_of(value)

    def with_copies(values: dict[str, Any]) -> dict[str, Any]:
        for key, value in values.items():
            field = spec.ChannelsKeys.model_fields.get(key)
            per_pair = isinstance(value, str) and field and field.annotation is Any
            if key == "file" or (per_pair and key != "columns"):
                values[key] = relocate(value)
            elif key in ("channels", "path_loss") and isinstance(value, dict):
                values[key] = with_copies(dict(value))
            elif isinstance(value, Section):
                values[key] = dict(value)
        return values

    return with_copies({key: value for key, value in section if value is not None})
