"""An emulator for distributed spectrum sharing.

What this module exports is the whole public Python interface. Names load on first use, which
keeps `import smilenet` cheap.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from agents.policy import Policy
    from agents.radio import Radio
    from agents.slot_policy import SlotPolicy
    from coordinator.scenario.problems import ScenarioError
    from smilenet.running import Result, run
    from wire.radio import Seen

__version__ = "0.1.0"
__all__ = ["Policy", "Radio", "Result", "ScenarioError", "Seen", "SlotPolicy", "run"]

_HOMES = {
    "Policy": "agents.policy",
    "SlotPolicy": "agents.slot_policy",
    "Radio": "agents.radio",
    "Seen": "wire.radio",
    "Result": "smilenet.running",
    "ScenarioError": "coordinator.scenario.problems",
    "run": "smilenet.running",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'smilenet' has no attribute {name!r}")
    import_module("smilenet.packages").refuse_shadows()
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
