"""A user's own measures: functions of a run's `Result`, which is rebuilt from the ledger."""

import math
import runpy
import traceback
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from coordinator.scenario.parsing.problems import ScenarioError
from coordinator.scoring.over_time import Metrics
from formats.findings import shown, suggest
from smilenet.results import Result, result_of
from smilenet.sweeping.ledger import stored
from smilenet.sweeping.measures import TITLES
from smilenet.sweeping.statistics import Series
from smilenet.sweeping.tables import COLUMNS

Function = Callable[[Result], Any]


def read_measures(given: Any) -> dict[str, Function]:
    """From functions or "FILE.py:FUNCTION": one, a list, or a mapping from their names."""
    if isinstance(given, Mapping):
        named = [(str(name), _function(one)) for name, one in given.items()]
    else:
        is_one = isinstance(given, str) or not isinstance(given, Iterable)
        named = [(_name(one), _function(one)) for one in ([given] if is_one else given)]
    measures: dict[str, Function] = {}
    for name, function in named:
        if name in (*TITLES, *COLUMNS, *measures) or name.startswith("groups."):
            raise ScenarioError(f"a measure cannot be called {name}, since that name is taken")
        measures[name] = function
    return measures


def with_measures(series: Sequence[Series], measures: Mapping[str, Function]) -> list[Series]:
    """Each finished run gets them under "own"."""
    return [_measured(one, measures) if measures else one for one in series]


def _measured(one: Series, measures: Mapping[str, Function]) -> Series:
    values = {}
    for run in one.finished:
        if "summary" not in (whole := stored(run)):
            raise ScenarioError(
                "the release that made this sweep kept too little of each run for a measure of "
                "your own; run the sweep again"
            )
        result = result_of(whole["summary"], [Metrics(*row) for row in whole["metrics"]], None)
        place = f"{one.arm.scenario}, {one.arm.label}, seed {run['seed']}"
        values[run["seed"]] = {
            name: _take(name, of, result, place) for name, of in measures.items()
        }
    return one.with_own(values)


def _take(name: str, function: Function, result: Result, place: str) -> float | None:
    try:
        value = function(result)
    except Exception as error:
        raise ScenarioError(f"the measure {name} fails on {place}: {_failure(error)}") from error
    if value is None:
        return None
    if not (isinstance(value, Real | np.bool_) and math.isfinite(value)):
        wanted = "it must give a finite number, or None"
        raise ScenarioError(f"the measure {name} gives {shown(value)} on {place}; {wanted}")
    return float(value)


def _name(given: Any) -> str:
    name = given.rpartition(":")[2] if isinstance(given, str) else getattr(given, "__name__", "")
    if callable(given) and not name.isidentifier():
        raise ScenarioError('a measure needs a name, as in {"name": function}')
    return str(name)


def _function(given: Any) -> Function:
    if callable(given):
        function: Function = given
        return function
    path, _, name = str(given).rpartition(":")
    if not path.endswith(".py"):
        raise ScenarioError(f"a measure is a function, or FILE.py:FUNCTION, and not {shown(given)}")
    try:
        defined = runpy.run_path(path)
    except Exception as error:
        raise ScenarioError(f"cannot load {path}: {_failure(error)}") from error
    if not callable(defined.get(name)):
        known = [key for key, value in defined.items() if callable(value)]
        raise ScenarioError(f"{path} has no function {name!r}{suggest(name, known)}")
    return _function(defined[name])


def _failure(error: Exception) -> str:
    """With the line of the user's code from which it came, if any."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    own = [frame for frame in frames if "runpy" not in frame.filename]
    place = f"{own[0].filename}:{own[0].lineno}: " if own else ""
    return f"{place}{type(error).__name__}: {error}"
