"""The base class of every policy."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from agents.radio import Radio

# The network-wide help that a policy may list in `relies_on`. It may also list "samples".
ALL_HELP = ("signals", "clock", "neighbors")


class Policy(ABC):
    """What one cell does. Each cell has an instance of its own, made anew on every start.

    Give a subclass a `Settings` dataclass to accept settings from the scenario. They are checked
    against its field types, and its `__post_init__` may raise ValueError to refuse them.
    """

    @dataclass(frozen=True)
    class Settings:
        pass

    def __init__(self, radio: Radio, settings: Any) -> None:
        self.radio = radio
        self.settings = settings

    @abstractmethod
    async def run(self) -> None:
        """The cell's first task. If it returns, other tasks and a tuned channel go on."""

    def stopping(self) -> None:  # noqa: B027
        """Called when the cell is switched off, before its tasks are canceled. It may log."""


def require(condition: bool, complaint: str) -> None:
    """For the `__post_init__` of settings. Begin the complaint with the setting's name."""
    if not condition:
        raise ValueError(complaint)
