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
from smilenet.sweeping import verdict
from smilenet.sweeping.figures import USUAL_FORMATS, draw, figures_of, write_figures
from smilenet.sweeping.gathering import gather
from smilenet.sweeping.planning import by_label, plan_jobs, read_seeds
from smilenet.sweeping.statistics import Series, by_scenario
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
        self.warnings = [*notes, *verdict.warnings(series), *verdict.failures(series)]
        self.runs = self._rows("runs")[1]

    def frame(self, table: str = "runs") -> "pandas.DataFrame":
        """A pandas frame of "runs", "curves", "summary" or "differences", as in the CSV files."""
        header, rows = self._rows(table)
        return notebook.frame(rows, header)

    def plot(
        self, figure: str = "sum-rate", ax: "Axes | None" = None, scenario: str | None = None
    ) -> "Axes":
        """Draw one of the sweep's figures, such as "cell-regret", on `ax` or a new figure.

        A sweep of several scenarios needs the name of one.
        """
        groups = by_scenario(self._series)
        if scenario is None and len(groups) > 1:
            raise ValueError(f"name a scenario: {', '.join(groups)}")
        notebook.choose(scenario := scenario or next(iter(groups)), groups, "scenario")
        if not (group := groups[scenario]):
            raise ValueError(f"every run of {scenario} failed; see `warnings`")
        notebook.choose(figure, figures_of(group), "figure")
        ax = ax or new_axes()
        draw(ax, figure, group)
        return ax

    def __repr__(self) -> str:
        complete = sum(run["status"] == "complete" for run in self.runs)
        return f"Sweep(runs={len(self.runs)}, complete={complete}, folder={self.folder!r})"

    def _repr_html_(self) -> str:
        shown = [table(self._series) for table in (verdict.means, verdict.groups, verdict.paired)]
        notes = ["Means with 95% intervals.", *(f"Warning: {text}" for text in self.warnings)]
        parts = [notebook.html_table(header, rows) for header, rows in shown if rows]
        return "".join([*parts, *map(notebook.html_note, notes)])

    def _rows(self, table: str) -> tuple[list[str], list[dict[str, Any]]]:
        found = tables(self._series)
        notebook.choose(table, found, "table")
        header, rows = found[table]
        # The varied keys follow the scenario and the policy.
        varied = slice(2, 2 + len({key for one in self._series for key in one.arm.varied}))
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
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Sweep:
    """Run every combination of scenarios, seeds, policies and varied keys, as the command does.

    `seeds` is a count, or the seeds themselves. `policies` is a list of what `run` takes as its
    policy, or a mapping from labels to those. `vary` has a list of values for each key, as in
    {"links.delay": [1, 10]}, and `overrides` sets keys for all runs.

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
    if scheduler and any(job.arm.classes for job in planned):
        raise ScenarioError('a class runs only on this machine; for Dask, name "file.py:Class"')
    with ExitStack() as stack:
        scratch = out or stack.enter_context(tempfile.TemporaryDirectory(prefix="smilenet-sweep-"))
        folder = Path(scratch).absolute()
        with as_scenario_error():
            series = gather(planned, folder, scheduler, jobs, lambda _: None)
        if out:
            write_figures(folder, series, USUAL_FORMATS)
        found = Sweep(series, notes, Path(out) if out else None)
        # The curves stay on disk for as long as they can be asked for.
        weakref.finalize(found, stack.pop_all().close)
    if failed := verdict.failures(series):
        warnings.warn(f"{failed[-1].partition(';')[0]}; the first is {failed[0]}", stacklevel=2)
    return found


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
