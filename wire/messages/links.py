"""How the control links treat a message."""

from typing import NamedTuple


class Links(NamedTuple):
    """Times are in slots."""

    delay: int = 1
    jitter: int = 0
    loss: float = 0.0
    duplication: float = 0.0
    reordering: float = 0.0

    @property
    def longest_delay(self) -> int:
        """A reordered message is held back for up to three more trips."""
        return (self.delay + self.jitter) * (4 if self.reordering else 1)
