"""Sweeps from Python."""

import os
import tempfile
import warnings
import weakref
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, suppress
from itertools import islice
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

from coordinator.scenario.load import ScenarioSource
from coordinator.scenario.parsing.problems import ScenarioError, as_scenario_error
from smilenet import notebook
from smilenet.plotting import new_axes
from smilenet.running import gather_overrides
from smilenet.sweeping import comparison, figures, typesetting, verdict
from smilenet.sweeping.gathering import gather
from smilenet.sweeping.index import open_series
from smilenet.sweeping.naming import Labels, only
from smilenet.sweeping.own_measures import read_measures, with_measures
from smilenet.sweeping.planning import by_label, plan_jobs, read_seeds
from smilenet.sweeping.statistics import Series, varied_keys
from smilenet.sweeping.tables import tables

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes


class Sweep:
    """What `smilenet.sweep` found.

    Attributes:
        runs: A mapping for each run, with the columns of runs.csv.
        warnings: Sentences to read before trusting the figures. Failed runs are among them.
        folder: The sweep's folder, if it was given one.
    """

    def __init__(self, series: Sequence[Series], notes: list[str], folder: Path | None) -> None:
        self._series, self.folder = series, folder
        self._whole: Sweep | None = None
        self.warnings = [*notes, *verdict.warnings(series), *verdict.failures(series)]
        self.runs = self._rows("runs")[1]

    def frame(self, table: str = "runs") -> "pandas.DataFrame":
        """A pandas frame of "runs", "curves", "summary" or "differences", as in the CSV files."""
        header, rows = self._rows(table)
        return notebook.frame(rows, header)

    def add_measures(self, measures: Any) -> None:
        """Take measures of your own from the finished runs. They are given as to `sweep`."""
        self._series = with_measures(self._series, read_measures(measures))
        self.runs = self._rows("runs")[1]

    def only(self, values: Mapping[str, Any]) -> "Sweep":
        """The part of the sweep with these values, as in {"links.loss": 0, "policy": [a, b]}."""
        wanted = {
            key: [*by_label(given if isinstance(given, list | tuple) else [given])]
            for key, given in values.items()
        }
        part = Sweep(only(self._series, wanted), [], self.folder)
        # A sweep with no folder keeps its curves for as long as it lives.
        part._whole = self._whole or self
        return part

    def table(
        self,
        columns: Sequence[str] | None = None,
        *,
        format: str = "markdown",
        labels: Mapping[str, str] | None = None,
        reference: str | None = None,
    ) -> str:
        """The means of these measures, with their intervals, as "markdown" or "latex".

        `labels` has what to print for any policy, measure, key or value. With a policy as the
        `reference`, each measure is followed by its paired difference from that one.
        """
        notebook.choose(format, typesetting.FORMATS, "format")
        chosen = [columns] if isinstance(columns, str) else columns
        table = comparison.means(self._series, self._labels(labels), chosen, reference)
        return typesetting.FORMATS[format](table)

    def plot(
        self,
        figure: str = "sum-rate",
        ax: "Axes | None" = None,
        scenario: str | None = None,
        *,
        against: str | None = None,
        labels: Mapping[str, str] | None = None,
    ) -> "Axes":
        """Draw a curve over time, such as "cell-regret", or any measure, on `ax` or a new figure.

        A measure is drawn `against` a varied key, or else as bars. `labels` is as for `table`. A
        sweep of several scenarios needs the name of one.
        """
        group = figures.choose_group(self._series, scenario)
        chosen, texts = figures.choose_figure(group, figure, against), self._labels(labels)
        ax = ax or new_axes()
        figures.draw(ax, chosen, group, texts)
        return ax

    def __repr__(self) -> str:
        complete = sum(run["status"] == "complete" for run in self.runs)
        return f"Sweep(runs={len(self.runs)}, complete={complete}, folder={self.folder!r})"

    def _repr_html_(self) -> str:
        shown = comparison.usual_tables(self._series)
        notes = ["Means with 95% intervals.", *(f"Warning: {text}" for text in self.warnings)]
        parts = [notebook.html_table(header, rows) for header, rows, _ in shown]
        return "".join([*parts, *map(notebook.html_note, notes)])

    def _labels(self, given: Mapping[str, str] | None) -> Labels:
        """The labels of a whole sweep serve for any part of it."""
        return Labels([*self._series, *(self._whole or self)._series], given)

    def _rows(self, table: str) -> tuple[list[str], list[dict[str, Any]]]:
        found = tables(self._series)
        notebook.choose(table, found, "table")
        header, rows = found[table]
        # The varied keys follow the scenario and the policy.
        varied = slice(2, 2 + len(varied_keys(self._series)))
        mappings = []
        for row in rows:
            row[varied] = map(_number_if_any, row[varied])
            mappings.append(dict(zip(header, row, strict=True)))
        return header, mappings


def sweep(
    scenario: ScenarioSource | Sequence[ScenarioSource],
    *,
    seeds: int | str | Iterable[int] = 10,
    policies: Any = None,
    vary: Mapping[str, Any] | None = None,
    slots: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    out: str | os.PathLike[str] | None = None,
    measures: Any = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Sweep:
    """Run every combination of scenarios, seeds, policies and varied keys, as the command does.

    `seeds` is a count, or the seeds themselves. `policies` is a list of what `run` takes as its
    policy, or a mapping from labels to those. `vary` has a list of values for each key, as in
    {"links.delay": [1, 10]}, and `overrides` sets keys for all runs. `measures` are functions that
    take a run's Result and give a number: a list, or a mapping from their names.

    With `out`, that folder gets the tables and figures, and a sweep there is resumed. The runs go
    to `jobs` local workers, or to the Dask `scheduler`. Bad input raises ScenarioError. Runs that
    fail are in the result, and give a warning.
    """
    sources: Any = scenario if isinstance(scenario, list | tuple) else [scenario]
    if isinstance(seeds, Iterable) and not isinstance(seeds, str):
        seeds = "".join(f"{seed}," for seed in islice(seeds, 2_000_000))
    if jobs is not None and not (isinstance(jobs, Integral) and jobs >= 1):
        raise ScenarioError(f"jobs must be a whole number from 1, not {jobs!r}")
    if isinstance(policies, str | type) or (isinstance(policies, Mapping) and "name" in policies):
        policies = [policies]
    varied = {key: _labeled(values, f"vary[{key!r}]") for key, values in (vary or {}).items()}
    fixed = gather_overrides(None, slots, None, overrides or {})
    named = {} if policies is None else _labeled(policies, "policies")
    planned, notes = plan_jobs(sources, read_seeds(str(seeds), "seeds"), named, varied, fixed)
    own = read_measures(measures or ())
    if scheduler and any(job.arm.classes for job in planned):
        raise ScenarioError('a class runs only on this machine; for Dask, name "file.py:Class"')
    with ExitStack() as stack:
        scratch = out or stack.enter_context(tempfile.TemporaryDirectory(prefix="smilenet-sweep-"))
        folder = Path(scratch).absolute()
        with as_scenario_error():
            series, problems = gather(planned, own, folder, scheduler, jobs, lambda _: None)
        if out:
            figures.write_figures(folder, series, figures.USUAL_FORMATS)
        found = Sweep(series, [*notes, *problems], Path(out) if out else None)
        # The curves stay on disk for as long as they can be asked for.
        weakref.finalize(found, stack.pop_all().close)
    if failed := verdict.failures(series):
        warnings.warn(f"{failed[-1].partition(';')[0]}; the first is {failed[0]}", stacklevel=2)
    for problem in problems:
        warnings.warn(f"{problem}; mend it, and give it to `add_measures`", stacklevel=2)
    return found


@as_scenario_error()
def open_sweep(folder: str | os.PathLike[str]) -> Sweep:
    """The finished sweep that a folder holds, whichever release made it. It runs and draws nothing.

    A folder that is missing, damaged or unfinished raises ScenarioError.
    """
    return Sweep(open_series(Path(folder)), [], Path(folder))


def _labeled(values: Any, what: str) -> dict[str, Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise ScenarioError(f"{what} takes a list, not {values!r}")
    if isinstance(values, Mapping):
        found = {str(label): value for label, value in values.items()}
    else:
        found = by_label(values)
    if not found:
        raise ScenarioError(f"{what} is empty")
    return found


def _number_if_any(text: str | None) -> object:
    for kind in (int, float):
        with suppress(ValueError, TypeError):
            if str(number := kind(text or "")) == text:
                return number
    return text
