"""`smilenet.hunt`, and the folders that it writes."""

import math
import os
import sys
from collections.abc import Callable, Mapping
from contextlib import redirect_stdout
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean
from typing import Any

from coordinator.record.run_folder import check_folder, claim_folder, write_scenario
from coordinator.rules.catalog import UNREPEATABLE
from coordinator.rules.rule import Violation
from coordinator.running.stopping import StopRequest, stop_on_signals
from coordinator.scenario.load import ScenarioSource
from coordinator.scenario.parsing.problems import ScenarioError, as_scenario_error
from smilenet.hunting.pool import DIED
from smilenet.hunting.search import Finding, Search
from smilenet.hunting.story import next_steps, tell
from smilenet.hunting.subject import Subject
from smilenet.reading.folder import Run
from smilenet.running import choose_driver, execute

HUNTS = Path("hunts")
_MOST_PROCESSES = 20


@dataclass(frozen=True, repr=False)
class Failure:
    """One bug: the rule that it breaks, its shrunk scenario, and that one's size."""

    rule: str
    scenario: Path
    cells: int
    events: int
    story: tuple[str, ...]
    next_steps: tuple[str, ...]

    def __repr__(self) -> str:
        return "\n  ".join([f"{self.rule}: {self.scenario}", *self.story, *self.next_steps])


@dataclass(frozen=True)
class Hunt:
    """How many cases were run, the bugs found, and sentences to read before you trust that.

    Around a scenario with `groups`, each has its `policy`, and a cell's rate over a run: in the
    mean of the runs as `mean_cell_rate`, and in the worst as `worst_cell_rate`.
    """

    runs: int
    failures: list[Failure]
    warnings: list[str]
    groups: dict[str, dict[str, Any]]


def hunt(
    policy: Any,
    *,
    around: ScenarioSource | None = None,
    seconds: float = 60,
    seed: int = 1,
    runs: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    out: str | os.PathLike[str] | None = None,
) -> Hunt:
    """Search for faults under which a policy fails: `assert not hunt(Mine, runs=500).failures`.

    `policy` and `overrides` are as for `run`. It ends after `seconds` or `runs`, whichever comes
    first. Findings are written to `out`, or else to a new folder under hunts/.
    """
    for name, value, least in (("seconds", seconds, 0.001), ("seed", seed, 0), ("runs", runs, 1)):
        is_number = isinstance(value, int) or (name == "seconds" and isinstance(value, float))
        if not (is_number and least <= value < math.inf) and (name, value) != ("runs", None):  # type: ignore[operator]
            raise ScenarioError(f"{name} must be a number from {least} up, not {value!r}")
    with as_scenario_error(), stop_on_signals() as stop:
        subject = Subject(policy, around, overrides or {})
        found = conduct(subject, seconds, seed, runs, Path(out) if out else None, stop)
    try:
        stop.pass_on()
    except KeyboardInterrupt:
        raise KeyboardInterrupt(*found.failures) from None
    return found


def conduct(
    subject: Subject,
    seconds: float,
    seed: int,
    runs: int | None,
    out: Path | None,
    stop: StopRequest,
    progress: Callable[[int, str], None] = lambda *_: None,
) -> Hunt:
    check_folder(out or HUNTS, is_new=out is not None)
    search = Search(subject, seed, seconds, stop, progress)
    search.run(runs)
    if search.runs == search.unjudged and not search.findings and not stop.ending:
        raise ScenarioError("no run came to its end in the time; the policy needs a longer hunt")
    warnings, failures = search.notes, []
    if search.unjudged:
        warnings.append(f"{search.unjudged:,} runs took too many steps, and were not judged")
    if search.findings:
        folder = claim_folder(out, subject.name.rpartition(":")[2].strip("<>"), HUNTS)
        for number, finding in enumerate(search.findings, 1):
            failures.append(_write(subject, finding, folder / str(number)))
    groups = {
        name: {
            "policy": subject.mix.policy_of(name).name,
            "mean_cell_rate": fmean(rates),
            "worst_cell_rate": min(rates),
        }
        for name, rates in search.rates.items()
    }
    return Hunt(search.runs, failures, warnings, groups)


def _write(subject: Subject, finding: Finding, folder: Path) -> Failure:
    """Its folder comes from an ordinary run, which shows that the scenario fails there too."""
    case, (rule, detail) = finding.case, finding.kind
    breach = finding.outcome.breaches[finding.kind]
    scenario = subject.scenario(case, breach.slots, (rule,))
    in_process = scenario.mix.has_class or len(case.cells) > _MOST_PROCESSES
    claim_folder(folder, "")
    run = None
    if in_process and detail == DIED:
        write_scenario(folder, scenario.resolved, scenario.files)
    else:
        with redirect_stdout(sys.stderr):
            drive = choose_driver(scenario, in_process, None)
            # Ctrl-C has ended the hunt, and must not end the run that stores what it found.
            with stop_on_signals() as stop:
                status = execute(scenario, folder, drive, stop).status
        run = Run(folder)
        if status == "complete" and rule != UNREPEATABLE:
            text = f"it broke `{rule}` in the hunt, but not when it was run again"
            rule, breach = (
                UNREPEATABLE,
                breach._replace(violation=Violation(-1, [], text), lasted=0),
            )
            outcome = finding.outcome._replace(breaches={(rule, ""): breach})
            finding = replace(finding, kind=(rule, ""), outcome=outcome)
    story, steps = tell(finding, scenario, run), next_steps(finding, scenario, folder)
    path = folder / "scenario.yaml"
    return Failure(rule, path, len(case.cells), len(case.events), tuple(story), tuple(steps))
