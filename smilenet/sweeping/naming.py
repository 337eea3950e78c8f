"""The names that a user gives for a sweep's measures, keys and policies, and their labels."""

from collections.abc import Collection, Mapping, Sequence

from coordinator.scenario.parsing.problems import ScenarioError
from smilenet.sweeping.jobs import Heading
from smilenet.sweeping.measures import TITLES
from smilenet.sweeping.statistics import Series
from wire.names import listing


def measures_in(series: Sequence[Series]) -> list[str]:
    """Those that some arm has."""
    return list(dict.fromkeys(name for one in series for name in one.totals()))


def find(name: str, known: Collection[str], what: str) -> str:
    """A hyphen may stand for an underscore, as it does in the names of figures."""
    for one in (name, name.replace("-", "_"), name.replace("_", "-")):
        if one in known:
            return one
    choices = f"choose from {listing(list(known), 60)}" if known else "it has none"
    raise ScenarioError(f"this sweep has no {what} {name!r}; {choices}")


def labelable(series: Sequence[Series]) -> list[str]:
    arms = [one.arm for one in series]
    names = [name for arm in arms for name in (arm.policy, arm.scenario, *arm.varied)]
    values = [value for arm in arms for value in arm.varied.values()]
    columns = "scenario", "policy", "runs", "difference"
    return list(dict.fromkeys([*names, *values, *columns, *measures_in(series)]))


class Labels:
    """What to print for each name. Without a label, it is the name, or a measure's title."""

    def __init__(self, series: Sequence[Series], given: Mapping[str, str] | None = None) -> None:
        known = labelable(series) if given else []
        self._texts = {find(str(n), known, "name"): str(t) for n, t in (given or {}).items()}

    def __call__(self, name: str, default: str | None = None) -> str:
        return self._texts.get(name, name if default is None else default)

    def of_measure(self, name: str) -> str:
        return self(name, TITLES.get(name, name.replace("_", " ")))

    def of_arm(self, arm: Heading, without: str | None = None) -> str:
        keys = [f"{self(key)}={self(text)}" for key, text in arm.varied.items() if key != without]
        return ", ".join([self(arm.policy), *keys])
