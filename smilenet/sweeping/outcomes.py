"""What a sweep keeps of one run."""

from contextlib import suppress
from typing import Any

from coordinator.record.recorder import Recorder
from coordinator.scoring.over_time import regret_against_best
from coordinator.truth.chains import chains_of
from coordinator.truth.theory import Bound, NoBoundError
from smilenet.plotting import CELL_RATE, STABLE_RATE

Outcome = dict[str, Any]
# These parts of it are long, and stay on disk until they are asked for.
BULKY = ("metrics", "curves", "summary")
# A summary has these for each cell, and an outcome their sums.
OF_THE_RADIO = ("retunes", "evictions", "silent_slots")
# The figures of each group that an outcome has.
OF_GROUPS = (
    *("mean_cell_rate", "final_cell_rate", "worst_rate", "mean_sum_rate", "final_sum_rate"),
    *("regret", "cell_regret", "collisions", "retunes", "dropped"),
)


def outcome_of(recorder: Recorder) -> Outcome:
    scenario, summary = recorder.scenario, recorder.summary
    figures = {key: value for key, value in summary.items() if not isinstance(value, dict | list)}
    return {
        **figures,
        "cells": len(scenario.graph.cells),
        **{key: len(summary[key]) for key in ("lost", "colliding", "hopping")},
        **{key: sum((summary[key] or {}).values()) for key in OF_THE_RADIO},
        "outage": max(summary["outage"].values()),
        "shares": scenario.shares,
        **{
            group_measure(name, key): group.get(key)
            for name, group in summary["groups"].items()
            for key in OF_GROUPS
        },
        "warnings": "; ".join(summary["warnings"][len(scenario.warnings) :]),
        "metrics": [*map(list, recorder.scorer.metrics)],
        "curves": _further_curves(recorder),
        "summary": summary,
    }


def failure(cause: str) -> Outcome:
    return {"status": "failed", "cause": cause, "metrics": []}


def group_measure(group: str, key: str) -> str:
    return f"groups.{group}.{key}"


def _further_curves(recorder: Recorder) -> dict[str, list[float]]:
    """Those that the run has, with a value for each row of its metrics."""
    scenario, scorer = recorder.scenario, recorder.scorer
    curves = {"regret_against_best": regret_against_best(scorer.metrics, recorder.summary)}
    if scenario.mix.traits.settles_by:
        with suppress(NoBoundError):
            bound = Bound(scenario, chains_of(scenario))
            curves["regret_bound"] = [sum(bound.terms(row.slot)) for row in scorer.metrics]
    for cell, name in enumerate(scenario.graph.cells if scorer.cell_rows else ()):
        curves[CELL_RATE + name] = [rates[cell] for rates, _ in scorer.cell_rows]
        if not scenario.shares:
            curves[STABLE_RATE + name] = [stable[cell] for _, stable in scorer.cell_rows]
    return {name: values for name, values in curves.items() if values}
