"""Tells a scenario that smilenet stored from one that a user wrote."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from coordinator.migrations.run_folders import stored_json, upgrade_summary

# The line `edition: N` lies within this many bytes of a stored scenario's end.
_TAIL_BYTES = 99


def is_stored(path: Path) -> bool:
    """Whether smilenet wrote this scenario: into a run folder, or with its edition at the end."""
    with suppress(OSError):
        if path.name == "scenario.yaml" and path.is_file():
            with open(path, "rb") as file:
                file.seek(max(0, path.stat().st_size - _TAIL_BYTES))
                return b"\nedition: " in file.read() or path.with_name("network.json").exists()
    return False


def ran_to_its_end(summary: dict[str, Any]) -> bool:
    """A run that then failed by its scenario's `rules` did, too."""
    return summary.get("status") == "complete" or "broken" in summary


def stored_summary(path: Path) -> dict[str, Any] | None:
    """Of the complete run, if any, whose scenario this is."""
    summary = stored_json(path.with_name("summary.json")) if is_stored(path) else {}
    return upgrade_summary(summary) if ran_to_its_end(summary) else None
