"""Fills in what the run folder of an earlier release lacks."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from wire.messages.setup import Constants
from wire.names import stream_seed


def stored_json(path: Path) -> dict[str, Any]:
    """It is empty if the file is missing or damaged."""
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads(path.read_bytes()))
    return {}


def upgrade_summary(summary: dict[str, Any]) -> dict[str, Any]:
    """A figure that its release did not have is None, or empty."""
    later: dict[str, Any] = {
        # From 0.2 on.
        "versions": {"smilenet": "0.1.0"},
        **{key: {} for key in ("cell_rates", "collides_with", "collision_shares")},
        **{key: [] for key in ("colliding", "hopping", "warnings")},
        **dict.fromkeys(("fairness", "worst_rate", "geometric_mean", "share_of_best")),
        **dict.fromkeys(("best_allocation", "best_sum_rate", "best_geometric_mean")),
        "best_is_exact": None,
        # From 0.5 on.
        **{key: {} for key in ("named_allocation", "outage")},
        **dict.fromkeys(("retunes", "mean_share_of_best")),
        "mean_share_is_rough": False,
        "best_over_time": [],
        # From 0.6 on.
        **dict.fromkeys(("evictions", "silent_slots", "regret_against_best", "time_to_converge")),
        "groups": {},
    }
    return summary | {key: value for key, value in later.items() if key not in summary}


def upgrade_network(network: dict[str, Any]) -> dict[str, Any]:
    """Up to 0.5, a run had one policy."""
    file = network.get("policy_file")
    files = {network["policy"]["name"]: file} if file else {}
    return {"groups": {}, "policy_files": files} | network


def upgrade_line(line: dict[str, Any]) -> dict[str, Any]:
    """Up to 0.4, a claim of smile-plus went by the common clock, and named no boot."""
    body = line.get("body")
    if isinstance(body, dict) and body.keys() == {"channel", "bid", "until", "sent", "number"}:
        return line | {"body": body | {"slots": 0, "boot": 0}}
    return line


def brief_from_network(network: dict[str, Any], cell: str) -> dict[str, Any]:
    """Up to 0.5, a transcript did not begin with its cell's brief."""
    settings = dict(network["policy"])
    if network["policy"]["name"] in ("oracle", "best", "fixed"):
        # What such a cell was told was not stored, so it will not replay.
        settings = {"name": settings["name"]}
    return {
        "name": cell,
        "seed": stream_seed(network["seed"], "cell", cell),
        "constants": {k: v for k, v in network["constants"].items() if k in Constants._fields},
        "policy": settings.pop("name"),
        "settings": settings,
    }
