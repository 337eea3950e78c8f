"""A physical radio, as the coordinator describes it to the medium. No cell ever sees it."""

import math
from typing import Literal, NamedTuple

# x, y and z, in meters.
Point = tuple[float, ...]
Access = Literal["frames", "share", "collide", "interfere"]
# The least that a rate counts as in a geometric mean. Without it, every plan that starves one cell
# would be as bad as any other.
FLOOR_MBPS = 0.1
_OUTSIDE_STATION_M = 2


class PathLoss(NamedTuple):
    """With the model `measured`, `losses` has (sender, receiver, dB) for the pairs that hear.

    `station_losses` then has one for every station, cell by cell.
    """

    model: str = "log-distance"
    exponent: float = 3.0
    loss_at_1m_db: float = 46.6777
    wall_m: float = 0.0
    floor_m: float = 3.0
    line_of_sight: bool = False
    losses: tuple[tuple[float, ...], ...] = ()
    station_losses: tuple[float, ...] = ()


class Rate(NamedTuple):
    """`mcs` is None where the SINR picks it. `efficiency` is what the MAC's overhead leaves."""

    model: Literal["802.11ax", "shannon"] = "802.11ax"
    mcs: int | None = None
    bandwidth_mhz: float = 20.0
    efficiency: float = 1.0


class Outside(NamedTuple):
    """A network that is not part of the run. `mhz` is its channel's center.

    One with a `load`, in Mbit/s, is Wi-Fi and takes turns. Its `duty` is what it would take alone.
    """

    position: Point
    mhz: float
    tx_dbm: float
    duty: float
    burst_ms: float
    load: float | None = None

    @property
    def stations(self) -> tuple[Point, ...]:
        x, y, z = self.position
        return () if self.load is None else ((x + _OUTSIDE_STATION_M, y, z),)


class Physical(NamedTuple):
    """Each channel has a center in `mhz`, and in `ghz` the frequency of its band's path loss.

    `gains` are the mean power gains of the fading states, which are equally likely. `stations` has
    each cell's first, and `more_stations` any others. `loads` has for each cell the Mbit/s offered
    to each station, and then by each. It is empty where every downlink is always busy.
    """

    positions: tuple[Point, ...]
    stations: tuple[Point, ...]
    tx_dbm: tuple[float, ...]
    outside: tuple[Outside, ...]
    mhz: tuple[float, ...]
    ghz: tuple[float, ...]
    path_loss: PathLoss
    shadowing_db: float
    gains: tuple[float, ...]
    noise_dbm: float
    rate: Rate
    sense_dbm: float
    access: Access
    rho: float
    slot_ms: float
    energy_dbm: float = -82.0
    more_stations: tuple[tuple[Point, ...], ...] = ()
    loads: tuple[tuple[float, ...], ...] = ()

    def stations_of(self, cell: int) -> tuple[Point, ...]:
        return self.stations[cell], *(self.more_stations[cell] if self.more_stations else ())

    def offers(self, cell: int) -> list[tuple[float, float]]:
        """For each station, its downlink and its uplink."""
        count = len(self.stations_of(cell))
        loads = self.loads[cell] if self.loads else (math.inf,) * count + (0.0,) * count
        return [*zip(loads[:count], loads[count:], strict=True)]

    def offered(self, cell: int) -> float:
        return math.fsum(self.loads[cell]) if self.loads else math.inf
