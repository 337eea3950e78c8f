"""Fills in what the sweep folder of an earlier release lacks."""

import csv
from collections.abc import Iterable
from pathlib import Path
from typing import Any

# Both files have these of a run. Together they tell it from any with other figures.
_MARKS = ("status", "digest", "stable_sum_rate", "regret", "cell_regret", "best_sum_rate")


def upgrade_outcome(outcome: dict[str, Any]) -> dict[str, Any]:
    """0.1 kept no warnings."""
    return {"colliding": None, "warnings": ""} | outcome


def index_from_runs(path: Path, outcomes: Iterable[dict[str, Any]]) -> dict[str, Any]:
    """Up to 0.5 there was no sweep.json, and only runs.csv said which runs were the sweep's."""
    keys = {tuple(_text(outcome.get(m)) for m in _MARKS): outcome["key"] for outcome in outcomes}
    arms: dict[tuple[str, ...], dict[str, Any]] = {}
    with open(path, newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    varied = [name.removeprefix("set.") for name in header[2 : header.index("seed")]]
    for row in rows:
        scenario, policy, *values = heading = tuple(map(_unquoted, row[: 2 + len(varied)]))
        given = {key: value for key, value in zip(varied, values, strict=True) if value}
        arm = arms.setdefault(
            heading, {"scenario": scenario, "policy": policy, "varied": given, "runs": []}
        )
        run = dict(zip(header, row, strict=True))
        key = keys[tuple(run.get(mark, "") for mark in _MARKS)]
        arm["runs"].append({"seed": int(run["seed"]), "key": key, "own": {}})
    return {"version": 1, "arms": list(arms.values())}


def _text(value: object) -> str:
    return "" if value is None else str(value)


def _unquoted(text: str) -> str:
    """Text that a spreadsheet would run was written with a quote before it."""
    return text[1:] if text.startswith(tuple(f"'{sign}" for sign in "=+-@\t\r")) else text
