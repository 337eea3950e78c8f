"""Where the senders of a physical radio stand now, and how loud they are."""

from physics.coverage import Coverage
from wire.messages.setup import Change, Setup


class Geometry:
    def __init__(self, setup: Setup) -> None:
        assert setup.physical
        self._setup, self.physical = setup, setup.physical
        self._coverage: Coverage | None = None

    @property
    def coverage(self) -> Coverage:
        """It is made when first needed, and is another object after each change."""
        if self._coverage is None:
            self._coverage = Coverage(self.physical, self._setup.seed, self._setup.cells)
        return self._coverage

    def apply(self, change: Change) -> None:
        """A move, or a new power, load or outside. Changes of edges and sources come beside it."""
        if (physical := change.applied_to(self.physical)) is not self.physical:
            self.physical, self._coverage = physical, None
