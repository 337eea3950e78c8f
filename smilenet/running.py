"""Running a scenario from Python."""

import os
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import Any

import smilenet
from agents.runtime.catalog import traits_named
from coordinator.record.recorder import Recorder
from coordinator.record.run_folder import claim_folder
from coordinator.running.capacity import check_capacity
from coordinator.running.controls import Controls
from coordinator.running.in_process import run_in_process
from coordinator.running.stopping import StopRequest, stop_on_signals
from coordinator.running.supervisor import Supervisor
from coordinator.scenario.load import Scenario, ScenarioSource, load_scenario
from coordinator.scenario.parsing.problems import ScenarioError, as_scenario_error
from smilenet.results import Result, result_of
from wire.messages.session import Ending

Driver = Callable[[Recorder, StopRequest], Ending]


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
    fails returns, with its `status` and `cause`. Ctrl-C or SIGTERM ends the run in order, and then
    takes its usual course.
    """
    changes = gather_overrides(seed, slots, policy, overrides or {})
    loaded = load_scenario(scenario, changes if out else {**changes, "logs": False})
    if in_process is False and loaded.mix.has_class:
        raise ScenarioError('a class runs only in-process; for processes, name "file.py:Class"')
    drive = choose_driver(loaded, in_process or loaded.mix.has_class, None)
    with as_scenario_error():
        folder = claim_folder(Path(out), loaded.name) if out else None
    with stop_on_signals(passes_on=True) as stop:
        return execute(loaded, folder, drive, stop)


def gather_overrides(seed: Any, slots: Any, policy: Any, rest: Mapping[str, Any]) -> dict[str, Any]:
    named = {"seed": seed, "slots": slots, "policy": policy}
    return {**{key: value for key, value in named.items() if value is not None}, **rest}


def choose_driver(
    scenario: Scenario, in_process: bool, pace: float | None, controls: Controls | None = None
) -> Driver:
    if in_process:
        return lambda recorder, stop: run_in_process(recorder, stop, pace, controls)
    check_capacity(len(scenario.graph.cells), scenario.mix.names)
    return lambda recorder, stop: Supervisor(recorder, stop, pace, controls).run_locally()


def execute(
    scenario: Scenario,
    folder: Path | None,
    drive: Driver,
    stop: StopRequest,
    progress: Callable[[int], None] | None = None,
) -> Result:
    """A run with no folder leaves the search for the best plan until its figures are read."""
    with stop.at_once():
        recorder = Recorder(scenario, folder, smilenet.__version__, progress)
    with closing(recorder):
        try:
            ending = drive(recorder, stop)
        except KeyboardInterrupt:
            ending = stop.ending or Ending("interrupted", "stopped by Ctrl-C")
        recorder.finish(ending)
        if not folder:
            recorder.scorer.world.shrink()
            return result_of(
                recorder.summary, recorder.scorer.metrics, None, partial(_whole, recorder)
            )
        with suppress(KeyboardInterrupt), stop.at_once():
            recorder.add_best_plan()
    return result_of(recorder.summary, recorder.scorer.metrics, folder)


def _whole(recorder: Recorder) -> dict[str, Any]:
    recorder.add_best_plan()
    return recorder.summary


def is_for_access_points(overrides: Mapping[str, Any]) -> bool:
    """Whether these ask for the profile, or for a built-in policy that runs only on Wi-Fi."""
    policy, radio = overrides.get("policy"), overrides.get("radio")
    name = policy.get("name") if isinstance(policy, dict) else policy
    profile = radio.get("profile") if isinstance(radio, dict) else overrides.get("radio.profile")
    return bool(profile) or (isinstance(name, str) and traits_named(name).needs_frames)
