"""An emulator for distributed spectrum sharing.

What this module exports is the whole public Python interface. Names load on first use, which
keeps `import smilenet` cheap.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from agents.policies.smile.algorithm import Smile
    from agents.policies.smile_plus.algorithm import SmilePlus
    from coordinator.scenario.parsing.problems import ScenarioError
    from smilenet.for_policies import Policy, Radio, Rule, Seen, SlotPolicy
    from smilenet.hunting.interface import hunt
    from smilenet.inspection import inspect
    from smilenet.results import Result, open_run
    from smilenet.rl.entry import parallel_env, vector_env
    from smilenet.rl.step_policy import StepPolicy
    from smilenet.running import run
    from smilenet.sweeping.interface import Sweep, open_sweep, sweep

__version__ = "0.6.0"
__all__ = [
    "Policy",
    "Radio",
    "Result",
    "Rule",
    "ScenarioError",
    "Seen",
    "SlotPolicy",
    "Smile",
    "SmilePlus",
    "StepPolicy",
    "Sweep",
    "hunt",
    "inspect",
    "open_run",
    "open_sweep",
    "parallel_env",
    "run",
    "sweep",
    "vector_env",
]

_HOMES = {
    **dict.fromkeys(("Policy", "Radio", "Rule", "Seen", "SlotPolicy"), "smilenet.for_policies"),
    **dict.fromkeys(("ScenarioError", "run"), "smilenet.running"),
    **dict.fromkeys(("Result", "open_run"), "smilenet.results"),
    **dict.fromkeys(("Sweep", "sweep", "open_sweep"), "smilenet.sweeping.interface"),
    **dict.fromkeys(("Smile", "SmilePlus"), "smilenet.to_build_on"),
    "StepPolicy": "smilenet.rl.step_policy",
    "inspect": "smilenet.inspection",
    "hunt": "smilenet.hunting.interface",
    **dict.fromkeys(("parallel_env", "vector_env"), "smilenet.rl.entry"),
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'smilenet' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
