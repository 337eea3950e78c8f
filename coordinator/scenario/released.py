"""Turns a scenario that an earlier release stored into today's keys, so that it opens.

No reader of a section or of a file knows of releases.
"""

import codecs
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from coordinator.scenario.parsing.files import Files
from coordinator.scenario.parsing.keys import validate
from coordinator.scenario.parsing.problems import Problems, ScenarioError
from coordinator.scenario.parsing.spec import TopologyKeys
from coordinator.scenario.sections.topology import read_topology

# Stored copies carry this. Release 0.1 marked none, but wrote out every key and setting.
EDITION = 4
_EARLIER = {"1": 1, "2": 2, "3": 3}
_FIRST_KEYS = {
    *("version", "name", "seed", "slots", "topology", "channels", "policy", "radio", "links"),
    *("events", "on_cell_failure", "timeouts", "logs"),
}
_FIRST_SETTINGS = {
    "smile": {"kappa", "min_gap", "epsilon", "floor", "recovery_limit", "allocation", "window"},
    "smile-plus": {"confidence", "memory"},
}
_OF_RATES = ("seed", "topology", "channels", "events")
_UP_TO_0_4 = {
    "acs": {"ties": "first"},
    "best": {"may_silence": "false"},
    "smile-plus": {"cooling": "20", "confirm": "false", "dozes": "false"},
}


def is_stored(path: Path) -> bool:
    """Whether smilenet wrote this scenario: into a run folder, or with its edition at the end."""
    with suppress(OSError):
        if path.name == "scenario.yaml" and path.is_file():
            with open(path, "rb") as file:
                file.seek(max(0, path.stat().st_size - 99))
                return b"\nedition: " in file.read() or path.with_name("network.json").exists()
    return False


def ran_to_its_end(summary: dict[str, Any]) -> bool:
    """A run that then failed by its scenario's `rules` did, too."""
    return summary.get("status") == "complete" or "broken" in summary


def stored_summary(path: Path) -> dict[str, Any] | None:
    """Of the complete run, if any, whose scenario this is."""
    with suppress(OSError, ValueError, TypeError):
        summary = dict(json.loads(path.with_name("summary.json").read_bytes()))
        return summary if is_stored(path) and ran_to_its_end(summary) else None
    return None


def migrate(data: dict[str, Any]) -> int:
    """Put in today's keys for what its release did unasked. Returns the edition that it had."""
    policy, channels = data.get("policy"), data.get("channels")
    # Releases 0.2 to 0.4 marked their repeats of a 0.1 run as edition 1.
    edition = 1 if data.keys() == _FIRST_KEYS else _EARLIER.get(str(data.get("edition")))
    if not edition or not isinstance(policy, dict):
        return EDITION
    data["edition"] = str(EDITION)
    if edition == 3:
        return edition
    name, then = policy.get("name"), dict[str, str]()
    # A stored copy names every setting, so one without this is of 0.2, which asked block by block.
    if name in ("smile", "dssl") and "patience" in policy:
        then["whole_epochs"] = "false"
    if edition == 1 and policy.keys() - {"name"} == _FIRST_SETTINGS.get(str(name)):
        then["scale"] = "max-rate"
    then |= _UP_TO_0_4.get(str(name), {})
    data["policy"] = policy | then | policy
    reads_rates = "physical" not in data and "inputs/" in repr((channels, data.get("events")))
    if isinstance(channels, dict) and reads_rates:
        plain = {"format": "plain"} if edition == 1 else {}
        data["channels"] = {**channels, "read_headings": "false", **plain}
    return edition


def keep_inputs(data: dict[str, Any], files: Files, edition: int) -> None:
    """Put in the keys by which today's readers take from its files what its release did."""
    network = _stored_network(files.folder)
    _keep_encodings(data, files.folder)
    _keep_network(data, files, edition)
    _keep_rising_times(data, files.folder)
    if network.get("channel_names"):
        _name_channels(data, network["channel_names"])
    if edition < 3:
        _keep_max_rate(data, files, network)


def _stored_network(folder: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads((folder / "network.json").read_bytes()))
    return {}


def _reading_sections(data: dict[str, Any]) -> Iterator[tuple[dict[str, Any], str]]:
    """Each section that says how files are read, and a text that names its files."""
    physical, channels = data.get("physical"), data.get("channels")
    path_loss = physical.get("path_loss") if isinstance(physical, dict) else None
    for section in (data.get("topology"), path_loss, channels):
        if isinstance(section, dict):
            yield section, repr((section, data.get("events") if section is channels else None))


def _keep_encodings(data: dict[str, Any], folder: Path) -> None:
    """Up to 0.5, a file that was not UTF-8 was read as UTF-16 by its mark, or as Windows-1252."""
    for section, text in _reading_sections(data):
        for name in re.findall(r"inputs/[\w.-]+", text):
            with suppress(OSError):
                raw = (folder / name).read_bytes()
                if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
                    section.setdefault("encoding", "utf-16")
                elif b"\0" not in raw and raw.decode(errors="ignore").encode() != raw:
                    section.setdefault("encoding", "cp1252")


def _keep_rising_times(data: dict[str, Any], folder: Path) -> None:
    """Up to 0.5, a first column that rose was taken as times, and the summary says so."""
    warnings = (stored_summary(folder / "scenario.yaml") or {}).get("warnings", ())
    if any("column 1 was taken as times" in text for text in warnings):
        data["channels"].setdefault("row_names", "true")


def _name_channels(data: dict[str, Any], names: list[str]) -> None:
    """Up to 0.5, a bare number in `only_channels` was a place in the list, even of Wi-Fi's."""
    by_place = {str(place): name for place, name in enumerate(names, 1) if str(place) not in names}
    for event in data.get("events") or ():
        if isinstance(event, dict) and (given := event.get("only_channels")):
            entries = given if isinstance(given, list) else [given]
            event["only_channels"] = [by_place.get(str(entry), entry) for entry in entries]


def _keep_network(data: dict[str, Any], files: Files, edition: int) -> None:
    """Files are read by other rules today, so a run's stored network stands in for its file."""
    topology, physical = data.get("topology"), data.get("physical")
    if not isinstance(topology, dict) or "file" not in topology:
        return
    is_changed = any(key[0] == "topology" for key in files.problems.overridden)
    stored = files.folder / "network.json"
    if stored.is_file() and not is_changed:
        # It has no measured levels, nor the heights that a radio added to a graph would need.
        if physical is None or _has_places(stored):
            kept = {key: topology[key] for key in topology.keys() & {"floor_m"} if physical}
            data["topology"] = {"file": "network.json", "format": "json", **kept}
    elif edition == 1 and "cells" not in topology:
        # Release 0.1 took the order of a file's cells for that of rows without names.
        # Any mistake is reported when the topology is read in earnest.
        trial = Files(files.folder, Problems(""))
        trial.problems.overridden = files.problems.overridden
        with suppress(ScenarioError), trial.problems.section():
            keys = validate(TopologyKeys, topology, (), trial.problems)
            graph = read_topology(keys, 0, trial)
            if not graph.is_ordered:
                data["topology"] = {**topology, "cells": list(graph.cells)}


def _keep_max_rate(data: dict[str, Any], files: Files, network: dict[str, Any]) -> None:
    """Its default was the highest rate of all later events too."""
    radio, events = data.get("radio"), data.get("events")
    is_changed = any(key[0] in _OF_RATES for key in files.problems.overridden)
    if isinstance(radio, dict) and "'channels'" in repr(events) and not is_changed:
        with suppress(LookupError, TypeError):
            data["radio"] = {"max_rate": repr(network["constants"]["max_rate"])} | radio


def _has_places(network: Path) -> bool:
    with suppress(OSError, ValueError, LookupError, TypeError):
        return bool(json.loads(network.read_bytes())["physical"]["links"][0]["position"])
    return False
