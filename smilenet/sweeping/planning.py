"""From what a user asks for, by the command or from Python, to a sweep's checked jobs."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from coordinator.scenario.load import ScenarioSource
from coordinator.scenario.parsing.document import as_typed
from coordinator.scenario.parsing.problems import ScenarioError
from formats.numbers import to_whole
from smilenet.sweeping.jobs import POLICY_KEYS, Job, plan_arms

_MOST_RUNS = 1_000_000


def plan_jobs(
    sources: Sequence[ScenarioSource],
    seeds: Sequence[int],
    policies: Mapping[str, Any],
    varied: Mapping[str, Mapping[str, Any]],
    fixed: Mapping[str, Any],
) -> tuple[list[Job], list[str]]:
    """The jobs and the warnings. Policies and the values of varied keys come by their labels."""
    if twice := varied.keys() & fixed.keys():
        raise ScenarioError(f"{min(twice)} is given twice; vary it or set it, not both")
    if policies and POLICY_KEYS & {*varied, *fixed}:
        raise ScenarioError("name the policies as such, or set or vary `policy`, not both")
    if "seed" in varied or "seed" in fixed:
        raise ScenarioError("a sweep has its own seeds; give those in place of `seed`")
    count = len(seeds) * len(sources) * math.prod(map(len, [policies or "1", *varied.values()]))
    if count > _MOST_RUNS:
        raise ScenarioError(f"{count:,} runs are over the limit of {_MOST_RUNS:,}")
    if not count:
        raise ScenarioError("there is nothing to run, since a list is empty")
    arms, warnings = plan_arms(sources, policies, varied, fixed)
    return [Job(arm, seed) for seed in seeds for arm in arms], warnings


def read_seeds(text: str, option: str) -> list[int]:
    try:
        spans = [
            [*map(to_whole, part.replace("..", ":").replace("-", ":").split(":"))]
            for part in text.split(",")
            if part
        ]
        if "," not in text and len(spans[0]) == 1:
            spans = [[1, *spans[0]]]
        if not all(len(s) <= 2 and 0 <= s[-1] - s[0] < _MOST_RUNS and s[-1] < 2**63 for s in spans):
            raise ValueError
        return sorted({seed for span in spans for seed in range(span[0], span[-1] + 1)})
    except (ValueError, IndexError):
        hint = "write a count, FROM:TO, or a list such as 3,5,8"
        raise ScenarioError(f"{option} {text[:60]}: {hint}") from None


def by_label(values: Iterable[Any]) -> dict[str, Any]:
    """Two values that differ but read alike are told apart by a number."""
    found: dict[str, Any] = {}
    for at, value in enumerate(map(as_typed, values), 1):
        text = _label(value)
        found[text if found.get(text, value) == value else f"{text} ({at})"] = value
    return found


def _label(value: Any) -> str:
    if isinstance(value, dict):
        parts = (_label(v) if key == "name" else f"{key}={_label(v)}" for key, v in value.items())
        return " ".join(parts) or "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(_label, value))}]"
    return value.__name__ if isinstance(value, type) else str(value)
