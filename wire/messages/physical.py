"""A physical radio, as the coordinator describes it to the medium. No cell ever sees it."""

import math
from typing import Literal, NamedTuple

# x, y and z, in meters.
Point = tuple[float, ...]
# The centers of its parts of 20 MHz, in MHz. The first is its primary, and so is the first half of
# any 2, 4 or 8 of them that it begins with.
Channel = tuple[float, ...]
Access = Literal["frames", "share", "collide", "interfere"]
# The least that a rate counts as in a geometric mean. Without it, every plan that starves one cell
# would be as bad as any other.
FLOOR_MBPS = 0.1
_OUTSIDE_STATION_M = 2
_BEACON_SNR_DB = 4


class Wall(NamedTuple):
    """It fills its floor's height. `losses` has the dB that it costs in 2.4, 5 and 6 GHz."""

    floor: float
    start: Point
    end: Point
    losses: tuple[float, ...]


class PathLoss(NamedTuple):
    """With the model `measured`, `losses` has (sender, receiver, dB) for the pairs that hear.

    `station_losses` then has one for every station, cell by cell. A `loss_at_1m_db` that is given
    holds at `given_ghz`. Floors cost something only if the network `has_floors`.
    """

    model: str = "log-distance"
    exponent: float = 3.0
    loss_at_1m_db: float | None = None
    wall_m: float = 0.0
    floor_m: float = 3.0
    line_of_sight: bool = False
    losses: tuple[tuple[float, ...], ...] = ()
    station_losses: tuple[float, ...] = ()
    floor_db: float | None = None
    has_floors: bool = False
    given_ghz: float = 5.18
    walls: tuple[Wall, ...] = ()


class Rate(NamedTuple):
    """`mcs` is None where the SINR picks it. `efficiency` is what the MAC's overhead leaves."""

    model: Literal["802.11ax", "shannon"] = "802.11ax"
    mcs: int | None = None
    bandwidth_mhz: float = 20.0
    efficiency: float = 1.0


class Outside(NamedTuple):
    """A network that is not part of the run. Its channel has the parts `mhz` and `bonded`.

    One with a `load`, in Mbit/s, is Wi-Fi and takes turns. Its `duty` is what it would take alone.
    One that is `heard`, as (cell, dBm), has a position that means nothing.
    """

    position: Point
    mhz: float
    tx_dbm: float
    duty: float
    burst_ms: float
    load: float | None = None
    bonded: tuple[float, ...] = ()
    heard: tuple[tuple[float, ...], ...] = ()
    name: str = ""

    @property
    def channel(self) -> Channel:
        return self.mhz, *self.bonded

    @property
    def stations(self) -> tuple[Point, ...]:
        x, y, z = self.position
        return () if self.load is None else ((x + _OUTSIDE_STATION_M, y, z),)


class Physical(NamedTuple):
    """Each channel has a center in `mhz`, and in `ghz` the frequency of its band's path loss.

    `gains` are the mean power gains of the fading states, which are equally likely. `stations` has
    each cell's first, and `more_stations` any others. `loads` has for each cell the Mbit/s offered
    to each station, and then by each. It is empty where every downlink is always busy.

    Where frames are sent on real Wi-Fi channels, `bonded` has each one's further parts, if any.
    Where a country limits the power, `most_dbm` has its limit on each channel. Stations send with
    their cell's power, unless `station_dbm` has another for each cell's. A packet waits for up to
    `batch_ms` to be sent along with later ones.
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
    energy_dbm: float
    cw_max: int
    more_stations: tuple[tuple[Point, ...], ...] = ()
    loads: tuple[tuple[float, ...], ...] = ()
    bonded: tuple[tuple[float, ...], ...] = ()
    retune_ms: float = 0.0
    most_dbm: tuple[float, ...] = ()
    station_dbm: tuple[float, ...] = ()
    batch_ms: float = 0.0
    is_access_point: bool = False

    @property
    def faintest_beacon_dbm(self) -> float:
        """A real radio lists networks that are too faint to make it wait."""
        if self.is_access_point:
            return min(self.sense_dbm, self.noise_dbm + _BEACON_SNR_DB)
        return self.sense_dbm

    @property
    def leaks(self) -> bool:
        """Whether channels that lie side by side above 2.4 GHz disturb each other."""
        return bool(self.bonded)

    def channel(self, at: int) -> Channel:
        """By its place, from 0."""
        return self.mhz[at], *(self.bonded[at] if self.bonded else ())

    def stations_of(self, cell: int) -> tuple[Point, ...]:
        return self.stations[cell], *(self.more_stations[cell] if self.more_stations else ())

    def offers(self, cell: int) -> list[tuple[float, float]]:
        """For each station, its downlink and its uplink."""
        count = len(self.stations_of(cell))
        loads = self.loads[cell] if self.loads else (math.inf,) * count + (0.0,) * count
        return [*zip(loads[:count], loads[count:], strict=True)]

    def offered(self, cell: int) -> float:
        return math.fsum(self.loads[cell]) if self.loads else math.inf
