"""Reads a scenario that an earlier release stored, so that it gives the run that it gave then."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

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


def migrate(data: dict[str, Any], folder: Path) -> None:
    """Files of rates are read as they were then, and the graph is the one that the run stored."""
    policy, topology = data.get("policy"), data.get("topology")
    if not isinstance(policy, dict):
        return
    # A stored copy names every setting, so one without this is of 0.2, which asked block by block.
    if "edition" in data and policy.get("name") in ("smile", "dssl") and "patience" in policy:
        data["policy"] = {**policy, "whole_epochs": policy.get("whole_epochs", False)}
    if data.keys() != _FIRST_KEYS:
        return
    data["edition"] = "1"
    if policy.keys() - {"name"} == _FIRST_SETTINGS.get(str(policy.get("name"))):
        data["policy"] = {**policy, "scale": "max-rate"}
    if isinstance(topology, dict) and "file" in topology and (folder / "network.json").is_file():
        data["topology"] = {"file": "network.json", "format": "json"}
