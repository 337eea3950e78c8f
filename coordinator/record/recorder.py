"""Takes the medium's reports, however they travel, and makes the run's record of them."""

import logging
import platform
import time
from collections import ChainMap
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy

from coordinator.record.judge import Judge
from coordinator.record.run_folder import VERSION, RunFolder, log_name
from coordinator.record.warnings import run_warnings
from coordinator.rules.catalog import UNREPEATABLE, rules_of
from coordinator.rules.panel import RuleError
from coordinator.rules.rule import Violation
from coordinator.scenario.load import Scenario
from coordinator.scoring.delays import traffic_figures
from coordinator.scoring.groups import group_figures
from coordinator.scoring.scorer import Scorer
from wire.messages.session import Ending, Loss, Report, Totals
from wire.messages.setup import Brief
from wire.messages.steering import Glance
from wire.names import printable
from wire.progress import long_step
from wire.replacing import FolderError


def warn(text: str) -> None:
    logging.getLogger("smilenet").warning(printable(text))


class Recorder:
    def __init__(
        self,
        scenario: Scenario,
        path: Path | None,
        release: str,
        progress: Callable[[int], None] | None = None,
    ) -> None:
        self._versions = {
            "smilenet": release,
            "python": platform.python_version(),
            "numpy": numpy.__version__,
        }
        self.scenario = scenario
        with long_step("working out the radio"):
            self.scorer = Scorer(scenario)
        self._judge: Judge | None = None
        if scenario.rules:
            known = ChainMap(*(rules_of(one.policy) for one in scenario.mix.policies))
            self._judge = Judge(scenario, {n: known[n] for n in scenario.rules if n in known})
        # The rules that it broke, once it has been judged.
        self._broken: dict[str, Violation] | None = None
        self.folder = RunFolder(path, scenario) if path else None
        # Set once the folder cannot be written, or a rule has raised. The run must then stop.
        self.trouble: Ending | None = None
        self.glance: Glance | None = None
        self._progress = progress
        self._totals: Totals | None = None
        self._lost: list[dict[str, Any]] = []
        self._began = time.monotonic()
        # Empty until the run has ended.
        self.summary: dict[str, Any] = {}

    def begin(self, briefs: Sequence[Brief]) -> None:
        if self.folder:
            self.folder.add_briefs(briefs)

    def add(self, report: Report) -> None:
        self._totals = report.totals
        folder = None if self.trouble else self.folder
        for reading in report.readings:
            if (row := self.scorer.add(reading)) and folder:
                folder.add_metrics(row, self.scorer.allocation, **self.scorer.frame(reading))
            if reading.changes:
                self.scorer.apply(reading.changes)
            if folder:
                folder.add_changes(reading.changes)
        for loss in report.losses:
            self._note(loss)
        if (judge := self._judge) and not self.trouble:
            self._attempt(lambda: judge.add(report))
            if not self.scenario.spec.logs:
                report = report._replace(medium_log="", logs={}, transcripts={})
        if folder:
            self._attempt(lambda: folder.add_report(report))
        self.glance = report.glance or self.glance
        if self._progress:
            self._progress(report.slot)

    def lost_now(self) -> list[str]:
        return [entry["cell"] for entry in self._lost if entry["rejoined"] is None]

    def amend(self, scenario: Scenario) -> None:
        """Raises FolderError, and changes nothing, if the folder cannot take the new events."""
        assert self.folder
        self.folder.replace_scenario(scenario.resolved)
        self.scenario = scenario

    def finish(self, ending: Ending) -> None:
        """Write the summary last, so that one marked complete vouches for all the rest.

        It is safe before `add_best_plan` begins, which may take long.
        """
        folder = self.folder
        if self._judge and ending.status == "complete" and not self.trouble:
            self._attempt(self._pass_judgment)
        for name, (slot, _, text) in list((self._broken or {}).items())[:1]:
            ending = Ending("failed", f"it breaks the rule `{name}` at slot {slot:,}: {text}")
        if folder and not self.trouble:
            self._attempt(folder.flush)
        with long_step("scoring the run's end"):
            self.summary = self._summary(self.trouble or ending)
        self._store_summary()

    def add_best_plan(self) -> None:
        summary = self.summary | self.scorer.against_the_best_plan()
        summary["warnings"] = [*run_warnings(self.scenario, self.scorer, summary)]
        if self.folder:
            summary["wall_seconds"] = self._seconds()
        self.summary = summary
        self._store_summary()

    def close(self) -> None:
        if self.folder:
            self.folder.close()

    def _store_summary(self) -> None:
        folder = self.folder
        if folder and not self._attempt(lambda: folder.write_summary(self.summary)):
            assert self.trouble
            self.summary |= {"status": self.trouble.status, "cause": self.trouble.reason}

    def _seconds(self) -> float:
        return round(time.monotonic() - self._began, 3)

    def _pass_judgment(self) -> None:
        assert self._judge and self._totals
        scenario, slots = self.scenario, self.scenario.spec.slots
        self._broken = self._judge.finish(slots)
        stored = (scenario.repeats or {}).get("digest")
        if UNREPEATABLE in scenario.rules and stored not in (None, self._totals.digest):
            text = "its digest is not that of the stored run"
            self._broken[UNREPEATABLE] = Violation(slots, [], text)

    def _note(self, loss: Loss) -> None:
        name = self.scenario.graph.cells[loss.cell]
        if loss.rejoined:
            [entry for entry in self._lost if entry["cell"] == name][-1]["rejoined"] = loss.slot
            warn(f"cell {name} rejoined at slot {loss.slot:,}")
        else:
            self._lost.append(
                {"cell": name, "slot": loss.slot, "cause": loss.reason, "rejoined": None}
            )
            warn(f"warning: cell {name} was lost at slot {loss.slot:,}: {loss.reason}")

    def _attempt(self, work: Callable[[], None]) -> bool:
        try:
            work()
        except (FolderError, RuleError) as error:
            self.trouble = self.trouble or Ending("failed", str(error))
            return False
        return True

    def _summary(self, ending: Ending) -> dict[str, Any]:
        scenario, cause = self.scenario, ending.reason
        if ending.cell is not None and self.folder:
            cause += f"; see {self.folder.path / log_name(scenario.graph.cells[ending.cell])}"
        outcome = self.scorer.outcome(self._totals)
        if traffic := scenario.traffic:
            cells = scenario.graph.cells
            outcome |= traffic_figures(traffic, self._totals, cells, outcome["slots"])
        outcome["groups"] = group_figures(scenario, self.scorer.accounts, self._totals, outcome)
        summary = {
            "version": VERSION,
            "status": ending.status,
            "cause": cause or None,
            "name": scenario.name,
            "policy": scenario.mix.names[0],
            "seed": scenario.spec.seed,
            **outcome,
            "lost": self._lost,
            "versions": self._versions,
            "wall_seconds": self._seconds(),
            "folder": str(self.folder.path) if self.folder else None,
        }
        if self._broken is not None and not self.trouble:
            summary["broken"] = [{"rule": n, **v._asdict()} for n, v in self._broken.items()]
        return {**summary, "warnings": [*run_warnings(scenario, self.scorer, summary)]}
