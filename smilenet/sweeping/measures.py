"""The numbers that a sweep has for each run, and what they are called."""

import math
from collections.abc import Callable, Iterable, Sequence
from operator import methodcaller

from smilenet.sweeping.outcomes import Outcome

# None where a run does not have it.
Measure = Callable[[Outcome], float | None]

TITLES = {
    "sum_rate": "sum rate over the run",
    "final_sum_rate": "sum rate at the end",
    "regret": "regret",
    "regret_per_ln_t": "regret / ln t",
    "cell_regret": "cell regret",
    "regret_against_best": "regret against best",
    "stable_share": "ended stable",
    "cells_on_stable": "cells on stable",
    "time_to_converge": "slots to converge",
    "converged_share": "converged",
    "signaling": "signaling",
    "messages": "messages",
    "collisions": "collisions",
    "fairness": "fairness at the end",
    "worst_rate": "worst rate at the end",
    "share_of_best": "share of best at the end",
    "mean_share_of_best": "share of best over the run",
    "outage": "longest outage",
    "geometric_mean": "geometric mean",
    "throughput": "throughput",
    "mean_delay": "mean delay",
    "p95_delay": "p95 delay",
    "dropped": "dropped",
    "retunes": "retunes",
    "evictions": "evictions",
    "silent_slots": "silent slots",
}
# Each run counts as 0 or 1 in these.
SHARES_OF_RUNS = ("stable_share", "converged_share")
# These say nothing where cells share channels.
OF_STABILITY = ("regret", "regret_per_ln_t", "cell_regret", "stable_share", "cells_on_stable")


def _if_stored(key: str, measure: Measure) -> Measure:
    """An earlier release may not have stored the key."""
    return lambda run: measure(run) if key in run else None


def _time_to_converge(run: Outcome) -> float:
    """A run that never did counts with its whole length, since to leave it out would flatter."""
    return float(run["slots"] if run["time_to_converge"] is None else run["time_to_converge"])


# The other measures are keys of an outcome.
_WORKED_OUT: dict[str, Measure] = {
    "sum_rate": lambda run: run["mean_sum_rate"],
    "regret_per_ln_t": lambda run: run["regret"] / math.log(max(2, run["slots"])),
    "stable_share": lambda run: run["is_stable"],
    "time_to_converge": _if_stored("time_to_converge", _time_to_converge),
    "converged_share": _if_stored("time_to_converge", lambda r: r["time_to_converge"] is not None),
    "signaling": lambda run: run["messages"] + run["csma_frames"] + run["signals"],
    # Both are undefined where no cell gets anything, which counts as 0.
    "fairness": _if_stored("fairness", lambda run: run["fairness"] or 0.0),
    "worst_rate": _if_stored("worst_rate", lambda run: run["worst_rate"] or 0.0),
}


def group_measures(runs: Iterable[Outcome]) -> list[str]:
    return list(dict.fromkeys(key for run in runs for key in run if key.startswith("groups.")))


def own_measures(runs: Iterable[Outcome]) -> list[str]:
    return list(dict.fromkeys(name for run in runs for name in run.get("own", ())))


def values_of(runs: Sequence[Outcome]) -> dict[str, list[float]]:
    """Of the measures that all of these runs have, since a mean over the rest would be biased."""
    measures = {
        name: _WORKED_OUT.get(name, methodcaller("get", name))
        for name in (*TITLES, *group_measures(runs[:1]))
    }
    found = {name: [*map(measure, runs)] for name, measure in measures.items()}
    for name in own_measures(runs[:1]):
        found[name] = [run["own"][name] for run in runs]
    complete = {name: [v for v in values if v is not None] for name, values in found.items()}
    return {name: values for name, values in complete.items() if len(values) == len(runs) > 0}
