"""Where the senders of a physical radio stand now, and how loud they are."""

from physics.coverage import Coverage
from wire.messages.physical import Physical
from wire.network import Network


class Geometry:
    def __init__(self, network: Network, seed: int) -> None:
        self._network, self._seed = network, seed
        self._coverage: Coverage | None = None

    @property
    def physical(self) -> Physical:
        assert self._network.physical
        return self._network.physical

    @property
    def coverage(self) -> Coverage:
        """It is made when first needed, and is another object after each change to the radio."""
        if self._coverage is None or self._coverage.physical is not self.physical:
            self._coverage = Coverage(self.physical, self._seed, self._network.cells)
        return self._coverage
