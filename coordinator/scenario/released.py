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
EDITION = 2
_FIRST_KEYS = {
    *("version", "name", "seed", "slots", "topology", "channels", "policy", "radio", "links"),
    *("events", "on_cell_failure", "timeouts", "logs"),
}
_FIRST_SETTINGS = {
    "smile": {"kappa", "min_gap", "epsilon", "floor", "recovery_limit", "allocation", "window"},
    "smile-plus": {"confidence", "memory"},
}


def is_stored(path: Path) -> bool:
    """Whether smilenet wrote this scenario: into a run folder, or with its edition at the end."""
    with suppress(OSError):
        if path.name == "scenario.yaml" and path.is_file():
            with open(path, "rb") as file:
                file.seek(max(0, path.stat().st_size - 99))
                return b"\nedition: " in file.read() or path.with_name("network.json").exists()
    return False


def stored_summary(path: Path) -> dict[str, Any] | None:
    """Of the complete run, if any, whose scenario this is."""
    with suppress(OSError, ValueError, TypeError):
        summary = dict(json.loads(path.with_name("summary.json").read_bytes()))
        return summary if is_stored(path) and summary.get("status") == "complete" else None
    return None


def migrate(data: dict[str, Any]) -> bool:
    """Put in today's keys for what its release did unasked. True if that release is 0.1."""
    policy, channels = data.get("policy"), data.get("channels")
    if not isinstance(policy, dict):
        return False
    # A stored copy names every setting, so one without this is of 0.2, which asked block by block.
    if "edition" in data and policy.get("name") in ("smile", "dssl") and "patience" in policy:
        data["policy"] = {**policy, "whole_epochs": policy.get("whole_epochs", False)}
    # Releases 0.2 to 0.4 marked their repeats of a 0.1 run as edition 1.
    if data.keys() != _FIRST_KEYS and str(data.get("edition")) != "1":
        return False
    data["edition"] = str(EDITION)
    if policy.keys() - {"name"} == _FIRST_SETTINGS.get(str(policy.get("name"))):
        data["policy"] = {**policy, "scale": "max-rate"}
    if isinstance(channels, dict) and "inputs/" in repr((channels, data.get("events"))):
        data["channels"] = {**channels, "format": "plain"}
    return True


def keep_cell_order(data: dict[str, Any], files: Files) -> None:
    """Release 0.1 read graph files by other rules, and took their order for that of the cells."""
    topology = data.get("topology")
    if not isinstance(topology, dict) or "file" not in topology:
        return
    is_changed = any(key[0] == "topology" for key in files.problems.overridden)
    if (files.folder / "network.json").is_file() and not is_changed:
        data["topology"] = {"file": "network.json", "format": "json"}
    elif "cells" not in topology:
        # Any mistake is reported when the topology is read in earnest.
        trial = Files(files.folder, Problems(""))
        trial.problems.overridden = files.problems.overridden
        with suppress(ScenarioError), trial.problems.section():
            keys = validate(TopologyKeys, topology, (), trial.problems)
            graph = read_topology(keys, 0, trial)
            if not graph.is_ordered:
                data["topology"] = {**topology, "cells": list(graph.cells)}
