"""Differences between policies, seed by seed. Runs that share a seed share their network."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from smilenet.sweeping.jobs import POLICY_KEYS, Heading
from smilenet.sweeping.measures import values_of
from smilenet.sweeping.statistics import Interval, Series, student


class Difference(NamedTuple):
    """`arm` less `base`, over the seeds that both finished."""

    arm: Heading
    base: Heading
    pairs: int
    measures: dict[str, Interval]


def differences(series: Sequence[Series], reference: str | None = None) -> Iterator[Difference]:
    """From the `reference`, which is a policy or the label of one arm.

    It is by default each scenario's first policy, or with only one policy, its first arm.
    """
    for scenario in dict.fromkeys(one.arm.scenario for one in series):
        group = [one for one in series if one.arm.scenario == scenario]
        first, has_several = group[0].arm, len({one.arm.policy for one in group}) > 1
        named = reference or (first.policy if has_several else first.label)
        bases = [one for one in group if named in (one.arm.policy, one.arm.label)]
        for one in (one for one in group if named not in (one.arm.policy, one.arm.label)):
            for base in bases:
                is_meant = base.arm.label == named or _agree(one.arm, base.arm)
                if is_meant and (found := _subtract(one, base)):
                    yield found


def _agree(one: Heading, other: Heading) -> bool:
    shared = (one.varied.keys() & other.varied.keys()) - POLICY_KEYS
    return all(one.varied[key] == other.varied[key] for key in shared)


def _subtract(one: Series, base: Series) -> Difference | None:
    pairs = [
        (run, base.runs[seed])
        for seed, run in one.runs.items()
        if run["status"] == base.runs[seed]["status"] == "complete"
    ]
    if not pairs:
        return None
    ours, theirs = map(values_of, zip(*pairs, strict=True))
    measures = {
        name: student(np.subtract(values, theirs[name], dtype=float))
        for name, values in ours.items()
        if name in theirs
    }
    return Difference(one.arm, base.arm, len(pairs), measures)
