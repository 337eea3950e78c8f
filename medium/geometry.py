"""Where the senders of a physical radio stand now, and how loud they are."""

from physics.coverage import Coverage
from wire.messages.physical import Physical
from wire.network import Network

# No scenario gives a cell more.
FULL_DBM = 100.0


class Geometry:
    def __init__(self, network: Network, seed: int) -> None:
        self._network, self._seed = network, seed
        # Once any cell has set its power: the most dBm of each.
        self.powers: tuple[float, ...] = ()
        self._at_full_power: Coverage | None = None
        self._coverage: Coverage | None = None

    @property
    def physical(self) -> Physical:
        assert self._network.physical
        return self._network.physical

    @property
    def coverage(self) -> Coverage:
        """It is made when first needed, and is another object after each change to the radio."""
        if self._at_full_power is None or self._at_full_power.physical is not self.physical:
            self._at_full_power = Coverage(self.physical, self._seed, self._network.cells)
            self._coverage = None
        if self._coverage is None:
            full = self._at_full_power
            self._coverage = full.turned_down(self.powers) if self.powers else full
        return self._coverage

    def set_power(self, cell: int, dbm: float) -> None:
        if dbm != (self.powers[cell] if self.powers else FULL_DBM):
            powers = [*self.powers] or [FULL_DBM for _ in self._network.cells]
            powers[cell] = dbm
            self.powers, self._coverage = tuple(powers), None
