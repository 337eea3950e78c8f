"""Turns a scenario that an earlier release stored into today's keys, which give the same run.

No reader of a section or of a file knows of releases.
"""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from coordinator.scenario.parsing.files import Files
from coordinator.scenario.parsing.keys import validate
from coordinator.scenario.parsing.problems import Problems, ScenarioError
from coordinator.scenario.parsing.spec import TopologyKeys
from coordinator.scenario.sections.topology import read_topology

# Stored copies carry this. Release 0.1 marked none, but wrote out every key and setting.
EDITION = 3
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


def stored_plans(
    path: Path, cells: tuple[str, ...], policy: dict[str, Any]
) -> tuple[tuple[int, list[int]], ...]:
    """Up to 0.4, another search found the plans of `best`. Each comes with its last slot."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        if policy == {"name": "best", "may_silence": False} and is_stored(path):
            held, plans = dict.fromkeys(cells, 0), []
            for row in map(json.loads, path.with_name("channels.jsonl").read_bytes().splitlines()):
                plans.append((row["slot"] - 1, [held[cell] or 0 for cell in cells]))
                held |= row["held"]
            last = path.with_name("metrics.csv").read_text().splitlines()[-1].split(",")[0]
            return (*plans, (int(last), [held[cell] or 0 for cell in cells]))
    return ()


def migrate(data: dict[str, Any]) -> int:
    """Put in today's keys for what its release did unasked. Returns the edition that it had."""
    policy, channels = data.get("policy"), data.get("channels")
    # Releases 0.2 to 0.4 marked their repeats of a 0.1 run as edition 1.
    edition = 1 if data.keys() == _FIRST_KEYS else {"1": 1, "2": 2}.get(str(data.get("edition")))
    if not edition or not isinstance(policy, dict):
        return EDITION
    name, then = policy.get("name"), dict[str, str]()
    # A stored copy names every setting, so one without this is of 0.2, which asked block by block.
    if name in ("smile", "dssl") and "patience" in policy:
        then["whole_epochs"] = "false"
    if edition == 1 and policy.keys() - {"name"} == _FIRST_SETTINGS.get(str(name)):
        then["scale"] = "max-rate"
    then |= _UP_TO_0_4.get(str(name), {})
    data["edition"], data["policy"] = str(EDITION), policy | then | policy
    reads_rates = "physical" not in data and "inputs/" in repr((channels, data.get("events")))
    if isinstance(channels, dict) and reads_rates:
        plain = {"format": "plain"} if edition == 1 else {}
        data["channels"] = {**channels, "read_headings": "false", **plain}
    return edition


def keep_network(data: dict[str, Any], files: Files, edition: int) -> None:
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


def keep_max_rate(data: dict[str, Any], files: Files) -> None:
    """Its default was the highest rate of all later events too."""
    radio, events = data.get("radio"), data.get("events")
    is_changed = any(key[0] in _OF_RATES for key in files.problems.overridden)
    if isinstance(radio, dict) and "'channels'" in repr(events) and not is_changed:
        with suppress(OSError, ValueError, LookupError, TypeError):
            stored = json.loads((files.folder / "network.json").read_bytes())
            data["radio"] = {"max_rate": repr(stored["constants"]["max_rate"])} | radio


def _has_places(network: Path) -> bool:
    with suppress(OSError, ValueError, LookupError, TypeError):
        return bool(json.loads(network.read_bytes())["physical"]["links"][0]["position"])
    return False
