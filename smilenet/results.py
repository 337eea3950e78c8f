"""What a run gives to Python, whether it has just ended or was stored long ago."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_type_hints

from coordinator.scenario.parsing.problems import ScenarioError, as_scenario_error
from coordinator.scoring.over_time import Metrics, regret_against_best
from smilenet import notebook
from smilenet.reading.folder import Run
from smilenet.reading.logs import merged
from wire.log.journal import ENVELOPE
from wire.messages.session import Status

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

# The columns of the table of cells, and the summary's keys for them.
_OF_CELLS = {
    "channel": "allocation",
    "channel_name": "named_allocation",
    "stable_channel": "stable_allocation",
    "best_channel": "best_allocation",
    "estimate": "estimates",
    "true_mean": "means",
    "rate": "cell_rates",
    "collision_share": "collision_shares",
    "outage": "outage",
    "retunes": "retunes",
    "airtime": "airtime",
    "sinr_db": "sinr_db",
}
_SHOWN = ("status", "slots", "is_stable", "final_sum_rate", "regret", "cell_regret")


@dataclass(frozen=True)
class Result:
    """A run's summary, as in summary.json, and the rows of metrics.csv."""

    status: Status
    cause: str | None
    slots: int
    digest: str | None
    allocation: dict[str, int | None]
    stable_allocation: dict[str, int | None]
    is_stable: bool
    cells_on_stable: int
    stable_sum_rate: float
    final_sum_rate: float
    mean_sum_rate: float | None
    regret: float
    cell_regret: float
    collisions: int
    messages: int
    allocations: int | None
    cell_rates: dict[str, float]
    colliding: list[str]
    folder: Path | None
    metrics: list[Metrics]
    # The summary, or what works it out.
    _summary: dict[str, Any] | Callable[[], dict[str, Any]] = field(compare=False)

    @property
    def summary(self) -> dict[str, Any]:
        """After a run with no folder, the first look at this searches for the best plan."""
        summary = self._summary() if callable(self._summary) else self._summary
        object.__setattr__(self, "_summary", summary)
        return summary

    @property
    def warnings(self) -> list[str]:
        warnings: list[str] = self.summary["warnings"]
        return warnings

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_summary": self.summary}

    def frame(self, table: str = "metrics") -> "pandas.DataFrame":
        """A pandas frame of the "metrics" over time, the "cells" at the end, or the log "events".

        Only a run with a folder has events, and all of them are read into memory.
        """
        notebook.choose(table, ("metrics", "cells", "events"), "table")
        if table == "metrics":
            return notebook.frame((row._asdict() for row in self.metrics), Metrics._fields)
        if table == "cells":
            cells = notebook.frame(self._cells())
            return cells.astype({name: "Int64" for name in cells if str(name).endswith("channel")})
        if self.folder is None:
            raise ValueError("this run kept no logs; only smilenet.run with a folder as `out` does")
        return notebook.frame(merged(Run(self.folder)), ENVELOPE)

    def plot(
        self, figure: str = "sum-rate", ax: "Axes | None" = None, label: str | None = None
    ) -> "Axes":
        """Draw "sum-rate", "regret", "regret-per-ln-t", "cell-regret" or "regret-against-best".

        It goes on a new figure, or on `ax`, which several runs can share. The `label` is by default
        the policy's name.
        """
        from smilenet.plotting import Curves, curves_in, draw_curves, new_axes

        if not self.metrics:
            raise ValueError(f"this run ended before its first slot: {self.cause}")
        against_best = regret_against_best(self.metrics, self.summary)
        name = label or self.summary["policy"]
        curves = Curves.of_one_run(name, self.metrics, regret_against_best=against_best)
        notebook.choose(figure, curves_in(curves.columns), "figure")
        ax = ax or new_axes()
        draw_curves(ax, figure, self.summary["name"], [curves], with_stable=True)
        return ax

    def __repr__(self) -> str:
        return f"Result({', '.join(f'{name}={getattr(self, name)!r}' for name in _SHOWN)})"

    def _repr_html_(self) -> str:
        names, cells = ("name", "policy", "seed", *_SHOWN), self._cells()
        notes = [*filter(None, [self.cause]), *(f"Warning: {text}" for text in self.warnings)]
        return (
            notebook.html_table(names, [[self.summary[name] for name in names]])
            + self._groups_html()
            + notebook.html_table([*cells[0]], [[*cell.values()] for cell in cells])
            + "".join(map(notebook.html_note, notes))
        )

    def _groups_html(self) -> str:
        keys = "policy", "mean_cell_rate", "final_cell_rate", "regret", "collisions"
        rows = [[name, *map(own.get, keys)] for name, own in self.summary["groups"].items()]
        return notebook.html_table(["group", *keys], rows) if rows else ""

    def _cells(self) -> list[dict[str, Any]]:
        summary = self.summary
        known = {column: summary[key] for column, key in _OF_CELLS.items() if summary.get(key)}
        if groups := summary["groups"]:
            names = {cell: name for name, group in groups.items() for cell in group["cells"]}
            known = {"group": names} | known
        return [
            {"cell": cell}
            | {column: values[cell] for column, values in known.items()}
            | (summary.get("cell_traffic") or {}).get(cell, {})
            for cell in self.allocation
        ]


def result_of(
    summary: dict[str, Any],
    metrics: list[Metrics],
    folder: Path | None,
    whole: Callable[[], dict[str, Any]] | None = None,
) -> Result:
    """`whole` completes a summary that has no best plan yet."""
    values = {**summary, "folder": folder, "_summary": whole or summary, "metrics": metrics}
    return Result(**{one.name: values[one.name] for one in fields(Result)})


@as_scenario_error()
def open_run(folder: str | os.PathLike[str]) -> Result:
    """The result that a run folder holds, whichever release wrote it.

    A folder that is missing, damaged or unfinished raises ScenarioError.
    """
    try:
        run = Run(Path(folder))
        if (summary := run.summary) is None:
            why = "the run is still going on" if run.is_live else "the run was killed"
            raise ScenarioError(f"{folder} has no summary.json, since {why}")
        types = get_type_hints(Metrics).items()
        metrics = [Metrics(*(kind(row[name]) for name, kind in types)) for row in run.metrics()]
        return result_of(summary, metrics, run.path)
    except KeyError as error:
        raise ScenarioError(f"{folder}: damaged; its results lack {error}") from None
    except OSError as error:
        raise ScenarioError(f"{error.filename}: {error.strerror}") from None
