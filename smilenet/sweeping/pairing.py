"""Differences between policies, seed by seed. Runs that share a seed share their network."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from smilenet.sweeping.jobs import Arm
from smilenet.sweeping.statistics import Interval, Series, measures_of, student


class Difference(NamedTuple):
    """`arm` less `base`, over the seeds that both finished."""

    arm: Arm
    base: Arm
    pairs: int
    measures: dict[str, Interval]


def differences(series: Sequence[Series]) -> Iterator[Difference]:
    """From each scenario's first policy, or with only one policy, from its first row."""
    for scenario in dict.fromkeys(one.arm.scenario for one in series):
        group = [one for one in series if one.arm.scenario == scenario]
        others = [one for one in group if one.arm.policy != group[0].arm.policy]
        bases = [one for one in group if one.arm.policy == group[0].arm.policy]
        for one in others or group[1:]:
            for base in [b for b in bases if _agree(one.arm, b.arm)] if others else group[:1]:
                if found := _subtract(one, base):
                    yield found


def _agree(one: Arm, other: Arm) -> bool:
    shared = (one.varied.keys() & other.varied.keys()) - {"policy", "policy.name"}
    return all(one.varied[key] == other.varied[key] for key in shared)


def _subtract(one: Series, base: Series) -> Difference | None:
    pairs = [
        (run, base.runs[seed])
        for seed, run in one.runs.items()
        if run["status"] == base.runs[seed]["status"] == "complete"
    ]
    if not pairs:
        return None
    shared = measures_of([run for pair in pairs for run in pair])
    measures = {name: student([of(a) - of(b) for a, b in pairs]) for name, of in shared.items()}
    return Difference(one.arm, base.arm, len(pairs), measures)
