"""`smilenet.parallel_env` and `vector_env`, which can be imported without their libraries."""

import os
from collections.abc import Mapping
from numbers import Integral
from typing import TYPE_CHECKING, Any

from coordinator.record.recorder import warn
from coordinator.scenario.load import Scenario, ScenarioSource, load_scenario
from coordinator.scenario.parsing.problems import ScenarioError
from smilenet.rl.seeded import Seeded
from smilenet.running import gather_overrides
from wire.messages.radio import MAX_SLOTS

if TYPE_CHECKING:
    from smilenet.rl.environment import SpectrumEnv
    from smilenet.rl.vector import SpectrumVectorEnv

# The kernel plays every slot of a step, and cannot be interrupted.
_LONGEST_STEP = 10**5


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
    length = _whole("slots_per_step", slots_per_step, MAX_SLOTS)
    loaded = _load(scenario, slots, overrides)
    return SpectrumEnv(Seeded(loaded.resolved, loaded.files), length)


def vector_env(
    scenario: ScenarioSource,
    num_envs: int = 256,
    slots_per_step: int = 1,
    threads: int | None = None,
    *,
    slots: int | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> "SpectrumVectorEnv":
    """A Gymnasium `VectorEnv` of many worlds, each of which is an episode of `parallel_env`.

    Observations have the shape (worlds, cells, 4K + 7), and actions and rewards (worlds, cells).
    It uses all cores unless `threads` says otherwise. Bad input raises ScenarioError.
    """
    try:
        from smilenet.rl.vector import SpectrumVectorEnv
    except ModuleNotFoundError as error:
        raise ImportError(f"this needs {error.name}: pip install 'smilenet[rl]'") from None
    count = _whole("num_envs", num_envs, MAX_SLOTS)
    length = _whole("slots_per_step", slots_per_step, _LONGEST_STEP)
    threads = _whole("threads", (os.cpu_count() or 1) if threads is None else threads, 10**6)
    loaded = _load(scenario, slots, overrides)
    uncovered = {
        "traffic": loaded.traffic,
        "radio.discovery": loaded.radio.discovery,
        "physical.retune_ms": loaded.physical and loaded.physical.physical.retune_ms,
    }
    if keys := [key for key, value in uncovered.items() if value]:
        raise ScenarioError(f"{', '.join(keys)}: vector_env does not cover this; use parallel_env")
    return SpectrumVectorEnv(Seeded(loaded.resolved, loaded.files), count, length, threads)


def _whole(name: str, value: object, most: int) -> int:
    if not isinstance(value, Integral) or not 1 <= int(value) <= most:
        raise ScenarioError(f"{name} must be a whole number from 1 to {most:,}, not {value!r}")
    return int(value)


def _load(
    source: ScenarioSource, slots: int | None, overrides: Mapping[str, Any] | None
) -> Scenario:
    changes = gather_overrides(None, slots, None, overrides or {})
    loaded = load_scenario(source, changes | {"policy": "random", "logs": False})
    if len(loaded.mix.policies) > 1 or loaded.mix.policies[0] is not loaded.policy:
        raise ScenarioError(
            "in an environment every cell is an agent, so no group or event can have a policy"
        )
    if loaded.radio.profile:
        raise ScenarioError(
            "radio.profile: the environments step all cells together, by one clock, which access "
            'points do not share; train with overrides={"radio.profile": None}'
        )
    if loaded.radio.clock:
        raise ScenarioError(
            "radio.clock: the environment steps all cells together, by one clock; train with "
            'overrides={"radio.clock": None}, and run the trained StepPolicy with their own clocks'
        )
    for warning in loaded.warnings:
        warn(f"warning: {warning}")
    return loaded
