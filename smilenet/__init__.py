"""An emulator for distributed spectrum sharing.

What this module exports is the whole public Python interface. Names load on first use, which
keeps `import smilenet` cheap.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from coordinator.scenario.problems import ScenarioError
    from smilenet.for_policies import Policy, Radio, Seen, SlotPolicy
    from smilenet.running import Result, run

__version__ = "0.3.0"
__all__ = ["Policy", "Radio", "Result", "ScenarioError", "Seen", "SlotPolicy", "run"]

_HOMES = {
    **dict.fromkeys(("Policy", "Radio", "Seen", "SlotPolicy"), "smilenet.for_policies"),
    **dict.fromkeys(("Result", "ScenarioError", "run"), "smilenet.running"),
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'smilenet' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
