"""The keys of the `physical` section."""

from typing import Annotated, Any, Literal

from coordinator.scenario.parsing.keys import (
    NESTED,
    Chance,
    FileKeys,
    Lower,
    Number,
    Points,
    Section,
    Whole,
    field,
    list_of,
    shaped,
)
from wire.messages.physical import Access

LEAST_DBM, MOST_DBM = -50, 100

Model = Literal[
    "log-distance", "free-space", "tgax-residential", "tgax-enterprise", "urban-microcell",
    "indoor-office", "measured",
]  # fmt: skip
PerCell = Annotated[Any, shaped(NESTED, {"type": "object"})]
Choice = Annotated[Any, shaped({"type": ["string", "object"]})]


class PathLossKeys(FileKeys):
    """How much weaker a signal is where it arrives. A model's name alone will do."""

    model: Annotated[Model | None, Lower] = field(
        None,
        "Default: `measured` for a file of levels, `free-space` for a design with walls, and else "
        "`log-distance`.",
    )
    exponent: Number = field(3.0, "`log-distance`: how fast the loss grows.", ge=1, le=10)
    loss_at_1m_db: Number | None = field(
        None,
        "`log-distance`: the loss at 1 m, in the lowest band. Default: that of free space, which "
        "is about 40 in 2.4 GHz, and 46.6777 in 5 GHz.",
        ge=0,
        le=200,
    )
    wall_m: Number | None = field(
        None,
        "TGax: meters from wall to wall, or 0 for none. Default: 10 residential, 20 enterprise.",
        ge=0,
        le=1e6,
    )
    floor_db: Number | None = field(
        None,
        "The loss for each floor crossed. Default: 18.3 for one, 33.5 for two, and so on.",
        ge=0,
        le=200,
    )
    line_of_sight: bool = field(False, "`urban-microcell`, `indoor-office`: whether links have it.")
    file: str | None = field(None, "`measured`: a matrix or a table of links between the cells.")
    format: Annotated[Literal["matrix", "edges"] | None, Lower] = field(
        None, "The file's format, if not detected."
    )
    columns: dict[Literal["from", "to", "weight"], str] | None = field(
        None, "The columns of a table of links, by heading or from 1."
    )
    holds: Annotated[Literal["loss", "power", "gain"] | None, Lower] = field(
        None, "`measured`: whether the levels are dB of loss, received dBm, or dB of gain."
    )
    station_loss_db: PerCell = field(
        None,
        "`measured`, per cell: the loss to its stations, or a list with each one's. Default: "
        "`log-distance` at `station_m`.",
    )


class FadingKeys(Section):
    """Rayleigh fading of each cell's own signal, drawn for each channel on its own."""

    doppler_hz: Number = field(..., "The Doppler shift: speed over wavelength.", ge=1e-6, le=1e6)
    states: Whole = field(8, "Equally likely levels of the signal.", ge=2, le=32)


class FixedRateKeys(Section):
    mcs: Whole = field(..., "The one modulation and coding scheme.", ge=0, le=11)


class OutsideKeys(Section):
    """A network that is not part of the run, and never changes channel."""

    name: str = field("", "What a plan and its report call it.")
    position: Annotated[Any, shaped(NESTED)] = field(None, "[x, y] or [x, y, z], in meters.")
    heard_dbm: Annotated[Any, shaped({"type": "object"})] = field(
        None, "In place of `position`: the level at which cells receive it, by their names."
    )
    channel: Annotated[Any, shaped(NESTED)] = field(
        ..., "Its channel. Beside `channels.wifi`, any Wi-Fi channel, such as 3 or 36/80."
    )
    tx_dbm: Number = field(20.0, "Its power.", ge=LEAST_DBM, le=MOST_DBM)
    kind: Annotated[Literal["bursts", "wifi"], Lower] = field(
        "bursts", "`bursts` never yields. `wifi` takes turns, and needs `access: frames`."
    )
    duty: Chance = field(0.5, "`bursts`: the share of time that it is on the air.")
    burst_ms: Number = field(50.0, "`bursts`: how long it stays on, in the mean.", ge=1e-3, le=1e12)
    load: Number | None = field(
        None, "`wifi`: the Mbit/s that it offers its station. Default: all it can.", ge=0, le=1e6
    )


class PhysicalKeys(Section):
    """A physical radio. The graph and the rates, in Mbit/s, then follow from the positions."""

    stations: Points = field(
        None, "For each cell, its station's position or, with `access: frames`, a list of them."
    )
    clients: PerCell = field(
        None,
        "`frames`, in place of `stations`, per cell: so many, placed from the seed within "
        "`station_m`.",
    )
    station_m: PerCell = field(
        None,
        "In place of `stations`, per cell: the ground distance, in a direction drawn from the "
        "seed. Default: 5, or 30 for `urban-microcell`.",
    )
    tx_dbm: PerCell = field(16.0206, "Per cell: its power, with its antenna's gain.")
    station_dbm: PerCell = field(
        None, "`frames`, per cell: the power of its stations. Default: the same as the cell's."
    )
    path_loss: Choice = field(None, "See [physical.path_loss](#physicalpath_loss).")
    shadowing_db: Number = field(
        0.0, "The deviation of a normal loss that is drawn once for each link.", ge=0, le=30
    )
    fading: Choice = field("none", "`none`, or see [physical.fading](#physicalfading).")
    slot_ms: Number = field(10.0, "A slot's length, for fading and bursts.", ge=1e-3, le=1e9)
    retune_ms: Number | None = field(
        None,
        "How long a cell is silent when it changes channel. It is rounded up to whole slots. "
        "Default: 0, or 500 for access points.",
        ge=0,
        le=1e9,
    )
    frequency_ghz: Number | None = field(
        None, "For path loss, unless `channels.wifi` says it. Default: 5.18.", ge=0.01, le=300
    )
    noise_figure_db: Number = field(7.0, "The noise that a receiver adds.", ge=0, le=60)
    rate: Choice = field(
        "802.11ax", "`802.11ax` picks the MCS by SINR, `{mcs: 7}` keeps to one, or `shannon`."
    )
    bandwidth_mhz: Number = field(20.0, "A channel's width, for `shannon`.", ge=1e-3, le=1e4)
    efficiency: Number | None = field(
        None,
        "Except under `frames`: the share of the rate that is payload. Default: 0.915, or 1 for "
        "`shannon`.",
        gt=0,
        le=1,
    )
    sense_dbm: Number = field(-82.0, "A cell senses others from this power.", ge=-150, le=50)
    energy_dbm: Number | None = field(
        None,
        "`frames`: the air is busy from this summed power, even if no frame was heard to begin. "
        "Default: the standard's -62, or `sense_dbm` if that is higher. ns-3 has -82.",
        ge=-150,
        le=50,
    )
    cw_max: Whole | None = field(
        None,
        "`frames`: an access point's largest contention window. Default: hostapd's 63. ns-3 has "
        "1023, as stations do.",
        ge=15,
        le=32767,
    )
    access: Annotated[Access | None, Lower] = field(
        None, "What neighbors on one channel do. Default: `frames`, or `share` for `shannon`."
    )
    rho: Number = field(10.0, "`share`: a mean transmission over a mean backoff.", ge=0.01, le=1000)
    outside: Annotated[Any, shaped(list_of({"type": "object"}))] = field(
        None, "A list. See [physical.outside](#physicaloutside)."
    )

    @property
    def is_shannon(self) -> bool:
        return str(self.rate).strip().lower() == "shannon"

    @property
    def shares(self) -> bool:
        return self.access != "collide"

    @property
    def has_frames(self) -> bool:
        return self.access == "frames" or not (self.access or self.is_shannon)
