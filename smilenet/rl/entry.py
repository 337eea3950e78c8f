"""`smilenet.parallel_env`, which can be imported without PettingZoo."""

from collections.abc import Mapping
from numbers import Integral
from typing import TYPE_CHECKING, Any

from coordinator.record.recorder import warn
from coordinator.scenario.load import ScenarioSource, load_scenario
from coordinator.scenario.parsing.problems import ScenarioError
from smilenet.running import gather_overrides
from wire.radio import MAX_SLOTS

if TYPE_CHECKING:
    from smilenet.rl.environment import SpectrumEnv


def parallel_env(
    scenario: ScenarioSource,
    slots_per_step: int = 1,
    *,
    slots: int | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> "SpectrumEnv":
    """A PettingZoo `ParallelEnv` on the real medium, with an agent for each cell.

    An action is a channel from 1, or 0 for silence, and lasts `slots_per_step` slots. The reward
    is what the cell earned, over `slots_per_step`.
    An episode is one run of the scenario, whose policy is
    not used. `slots` and `overrides` are as in `run`. Bad input raises ScenarioError.
    """
    try:
        from smilenet.rl.environment import SpectrumEnv
    except ModuleNotFoundError as error:
        raise ImportError(f"this needs {error.name}: pip install 'smilenet[rl]'") from None
    if not (isinstance(slots_per_step, Integral) and 1 <= slots_per_step <= MAX_SLOTS):
        raise ScenarioError(f"slots_per_step must be a whole number from 1, not {slots_per_step!r}")
    changes = gather_overrides(None, slots, None, overrides or {})
    loaded = load_scenario(scenario, changes | {"policy": "random", "logs": False})
    if loaded.radio.clock:
        raise ScenarioError(
            "radio.clock: the environment steps all cells together, by one clock; train with "
            'overrides={"radio.clock": None}, and run the trained StepPolicy with their own clocks'
        )
    for warning in loaded.warnings:
        warn(f"warning: {warning}")
    return SpectrumEnv(loaded.resolved, loaded.files, int(slots_per_step))
