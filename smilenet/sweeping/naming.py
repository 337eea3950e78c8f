"""The names that a user gives for a sweep's measures, keys and policies, and their labels."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from difflib import get_close_matches

from coordinator.scenario.parsing.problems import ScenarioError
from formats.numbers import is_number, to_number
from smilenet.sweeping.jobs import Heading
from smilenet.sweeping.measures import TITLES
from smilenet.sweeping.statistics import Series, own_measures_in, varied_keys
from wire.names import listing


def measures_in(series: Sequence[Series]) -> list[str]:
    """Those that some arm has."""
    return list(dict.fromkeys(name for one in series for name in one.totals))


def find(name: str, known: Collection[str], what: str) -> str:
    """A hyphen may stand for an underscore, as it does in the names of figures."""
    for one in (name, name.replace("-", "_"), name.replace("_", "-")):
        if one in known:
            return one
    close = get_close_matches(name, known, n=1)
    choices = f"choose from {quoted(known)}" if known else "it has none"
    hint = f"did you mean {close[0]!r}?" if close else choices
    raise ScenarioError(f"this sweep has no {what} {name!r}; {hint}")


def find_measure(name: str, series: Sequence[Series], others: Sequence[str] = ()) -> str:
    """`others` are further names that would do."""
    had = [*others, *measures_in(series)]
    own = own_measures_in(series)
    lacking = {*TITLES, *own}.intersection((name, name.replace("-", "_")))
    if lacking and lacking.isdisjoint(had):
        raise ScenarioError(f"this sweep has no mean of {name}, since in each row a run lacks it")
    return find(name, had, "measure")


def quoted(names: Iterable[str]) -> str:
    """A row's name may hold commas."""
    return listing([*map(repr, names)], 40)


def only(series: Sequence[Series], wanted: Mapping[str, Sequence[str]]) -> list[Series]:
    """The arms with these values of a key, of "policy" or of "scenario".

    A policy that does not have the key stays. A key that is left with one value is dropped.
    """
    for name, values in wanted.items():
        key = find(name, ["scenario", "policy", *varied_keys(series)], "key")
        having = [(one, one.arm.values.get(key)) for one in series]
        known = dict.fromkeys(value for _, value in having if value is not None)
        chosen = {_find_value(value, known, key) for value in values}
        series = [one for one, value in having if value is None or value in chosen]
        if len(chosen) == 1:
            series = [Series(one.arm.without(key), one.runs) for one in series]
    return list(series)


def _find_value(value: str, known: Collection[str], key: str) -> str:
    """A number may be spelled in any way."""
    numbers = {to_number(text): text for text in known if is_number(text)}
    if value not in known and is_number(value):
        value = numbers.get(to_number(value), value)
    return find(value, known, key)


def labelable(series: Sequence[Series]) -> list[str]:
    names = [name for one in series for pair in one.arm.values.items() for name in pair]
    return list(dict.fromkeys([*names, "runs", "difference", *measures_in(series)]))


class Labels:
    """What to print for each name. Without a label, it is the name, or a measure's title."""

    def __init__(self, series: Sequence[Series], given: Mapping[str, str] | None = None) -> None:
        self.policies = {one.arm.policy for one in series}
        known = labelable(series) if given else []
        self._texts = {find(str(n), known, "name"): str(t) for n, t in (given or {}).items()}

    def __call__(self, name: str, default: str | None = None) -> str:
        return self._texts.get(name, name if default is None else default)

    def of_measure(self, name: str) -> str:
        return self(name, TITLES.get(name, name.replace("_", " ")))

    def of_arm(self, arm: Heading) -> str:
        keys = [f"{self(key)}={self(text)}" for key, text in arm.varied.items()]
        return ", ".join([self(arm.policy), *keys])
