"""Running a scenario from Python."""

import os
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import smilenet
from coordinator.record.recorder import Recorder
from coordinator.record.run_folder import claim_folder
from coordinator.running.children import check_capacity
from coordinator.running.controls import Controls
from coordinator.running.in_process import run_in_process
from coordinator.running.stopping import StopRequest, stop_on_signals
from coordinator.running.supervisor import Supervisor
from coordinator.scenario.load import Scenario, ScenarioSource, load_scenario
from coordinator.scenario.problems import ScenarioError
from coordinator.scoring.scorer import Metrics
from wire.session import Ending, Status

Driver = Callable[[Recorder, StopRequest], Ending]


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
    folder: Path | None
    summary: dict[str, Any]
    metrics: list[Metrics]
    cell_rates: dict[str, float] = field(default_factory=dict)
    colliding: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __repr__(self) -> str:
        shown = ("status", "slots", "is_stable", "final_sum_rate", "regret", "cell_regret")
        return f"Result({', '.join(f'{name}={getattr(self, name)!r}' for name in shown)})"


def run(
    scenario: ScenarioSource,
    *,
    seed: int | None = None,
    slots: int | None = None,
    policy: Any = None,
    overrides: Mapping[str, Any] | None = None,
    out: str | os.PathLike[str] | None = None,
    in_process: bool | None = None,
) -> Result:
    """Run a scenario: a path, a shipped name, or a mapping with a scenario's keys.

    `policy` is a name, "file.py:Class", a Policy subclass, or a mapping of one of these as "name"
    and its settings. Cells are processes unless `in_process` is true or the policy is a class.

    `overrides` sets any keys, as in {"policy.allocation": "messages"}. A run folder is written
    only if `out` names one, which must be new or empty. Bad input raises ScenarioError. A run that
    fails or is interrupted returns, with its `status` and `cause`.
    """
    changes = gather_overrides(seed, slots, policy, overrides or {})
    loaded = load_scenario(scenario, changes if out else {**changes, "logs": False})
    if in_process is False and loaded.policy.is_class:
        raise ScenarioError('a class runs only in-process; for processes, name "file.py:Class"')
    drive = choose_driver(loaded, in_process or loaded.policy.is_class, None)
    return execute(loaded, claim_folder(Path(out), loaded.name) if out else None, drive)


def gather_overrides(seed: Any, slots: Any, policy: Any, rest: Mapping[str, Any]) -> dict[str, Any]:
    named = {"seed": seed, "slots": slots, "policy": policy}
    return {**{key: value for key, value in named.items() if value is not None}, **rest}


def choose_driver(
    scenario: Scenario, in_process: bool, pace: float | None, controls: Controls | None = None
) -> Driver:
    if in_process:
        return lambda recorder, stop: run_in_process(recorder, stop, pace, controls)
    check_capacity(len(scenario.graph.cells), scenario.policy.name)
    return lambda recorder, stop: Supervisor(recorder, stop, pace, controls).run_locally()


def execute(
    scenario: Scenario,
    folder: Path | None,
    drive: Driver,
    progress: Callable[[int], None] | None = None,
    stop: StopRequest | None = None,
) -> Result:
    """A caller that handles signals for longer than the run passes its own `stop`."""
    with nullcontext(stop) if stop else stop_on_signals() as stop:
        recorder = Recorder(scenario, folder, smilenet.__version__, progress)
        summary = recorder.finish(drive(recorder, stop))
    values = {**summary, "folder": folder, "summary": summary, "metrics": recorder.scorer.metrics}
    return Result(**{one.name: values[one.name] for one in fields(Result)})
