"""What the coordinator hands out: the world to the medium, and a brief to each cell."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, NamedTuple

from wire.messages.physical import Outside, Physical
from wire.messages.traffic import Traffic
from wire.names import channel_label, channel_text, figure, listing


class Source(NamedTuple):
    """The law of one cell's rate on one channel.

    markov: `table` indexes the setup's matrices, and `values` are the state rates.
    bernoulli: `values` are the bad rate, the good rate and the chance of the good one.
    gaussian: `values` are the mean and the standard deviation.
    trace: `table` indexes the setup's traces.
    """

    model: Literal["markov", "bernoulli", "gaussian", "trace"]
    values: tuple[float, ...]
    table: int = 0


class Links(NamedTuple):
    """How the control links treat a message. Times are in slots."""

    delay: int = 1
    jitter: int = 0
    loss: float = 0.0
    duplication: float = 0.0
    reordering: float = 0.0

    @property
    def longest_delay(self) -> int:
        """A reordered message is held back for up to three more trips."""
        return (self.delay + self.jitter) * (4 if self.reordering else 1)


class Discovery(NamedTuple):
    """Slots between beacons, and how many in a row are lost before their sender is given up."""

    beacon: int
    misses: int


class Constants(NamedTuple):
    """The radio's public constants, which every cell knows."""

    channels: Annotated[int, "How many channels there are."]
    max_rate: Annotated[float, "The highest rate that the radio supports."]
    minislots: Annotated[int, "Mini-slots in a slot."] = 32
    signal_delay: Annotated[int, "Slots that a signal takes to reach the cells."] = 1
    message_delay: Annotated[int, "The most slots that a message takes."] = 1
    sense_collided: Annotated[bool, "Whether a collided slot still shows its state."] = True
    shares: Annotated[bool, "Whether neighbors on one channel share it, and do not collide."] = (
        False
    )
    mhz: Annotated[
        tuple[float, ...], "Each channel's center, if they are real Wi-Fi channels."
    ] = ()
    usual_delay: Annotated[int, "The slots that a message takes in the middle of its jitter."] = 1
    drift_ppm: Annotated[
        float | None, "Where each cell has its own clock: the most that one is off, in millionths."
    ] = None
    local_signals: Annotated[bool, "Whether a signal reaches only its sender's neighbors."] = False
    beacon: Annotated[
        int | None, "Where neighbors are listed from their beacons: the slots between two."
    ] = None
    limits_means: Annotated[bool, "Whether no mean rate will ever be above `max_rate`."] = True
    bonded: Annotated[
        tuple[tuple[float, ...], ...],
        "Where some channels are wide: the centers of each one's further parts of 20 MHz.",
    ] = ()
    retune: Annotated[int, "The slots for which a cell is silent when it changes channel."] = 0


# The changes that switch a cell, and whether each leaves it on.
SWITCHES = {"leave": False, "crash": False, "join": True, "restart": True}
ON_LINKS = ("cut", "cut_one_way", "heal")
ON_PAIRS = ("remove_edge", "add_edge", *ON_LINKS)


class Change(NamedTuple):
    """One timed change to the network. Cells are indexes into the setup's.

    `values` has the new position of a cell or those of its stations, its new power, its new
    loads as `Physical` has them, or the channels that it is now allowed. Those may be fewer
    because of `is_radar`.
    """

    slot: int
    action: Literal[
        "join", "leave", "crash", "restart", "add_edge", "remove_edge", "cut", "heal", "channel",
        "move", "move_station", "tx_dbm", "outside", "cut_one_way", "load", "allowed",
    ]  # fmt: skip
    cells: tuple[int, ...]
    channel: int = 0
    source: Source | None = None
    mean: float = 0.0
    values: tuple[float, ...] = ()
    outside: tuple[Outside, ...] = ()
    is_radar: bool = False

    def sentence(self, names: Sequence[str], channels: Sequence[str] | None = None) -> str:
        cells = (names[cell] for cell in self.cells)
        values = ", ".join(f"{value:g}" for value in self.values)
        shown = {"mean": figure(self.mean), "values": values, "sum": figure(sum(self.values))}
        if self.action == "move_station" and len(self.values) > 3:
            return f"cell {names[self.cells[0]]}'s stations moved"
        if self.action == "allowed":
            left = listing([channel_label(int(at), channels) for at in self.values], 16)
            told = f"cell {names[self.cells[0]]}'s allowed channels became {left or 'none'}"
            return f"radar was found, and {told}" if self.is_radar else told
        channel = channel_text(self.channel, channels)
        return _SENTENCES[self.action].format(*cells, channel=channel, **shown)

    def applied_to(self, physical: Physical) -> Physical:
        """The same object, unless this is one of the changes that only a physical radio has."""

        def with_own(values: tuple[Any, ...], value: Any) -> tuple[Any, ...]:
            return (*values[: self.cells[0]], value, *values[self.cells[0] + 1 :])

        if self.action == "move":
            return physical._replace(positions=with_own(physical.positions, self.values))
        if self.action == "move_station":
            first, *more = (self.values[at : at + 3] for at in range(0, len(self.values), 3))
            others = physical.more_stations and with_own(physical.more_stations, tuple(more))
            return physical._replace(
                stations=with_own(physical.stations, first), more_stations=others
            )
        if self.action == "load" and physical.loads:
            return physical._replace(loads=with_own(physical.loads, self.values))
        if self.action == "tx_dbm":
            return physical._replace(tx_dbm=with_own(physical.tx_dbm, self.values[0]))
        return physical._replace(outside=self.outside) if self.action == "outside" else physical


_SENTENCES = {
    "join": "cell {} joined",
    "leave": "cell {} left",
    "crash": "cell {} crashed",
    "restart": "cell {} restarted with empty memory",
    "add_edge": "cells {} and {} became neighbors",
    "remove_edge": "cells {} and {} ceased to be neighbors",
    "cut": "the control link between cells {} and {} was cut",
    "cut_one_way": "messages from cell {} to cell {} ceased to arrive",
    "heal": "the control link between cells {} and {} was healed",
    "channel": "cell {}'s mean on {channel} became {mean}",
    "move": "cell {} moved to ({values})",
    "move_station": "cell {}'s station moved to ({values})",
    "tx_dbm": "cell {}'s power became {values} dBm",
    "load": "cell {}'s load became {sum}",
    "outside": "the outside networks changed",
}


class Setup(NamedTuple):
    """All that the medium needs. No cell ever sees it."""

    seed: int
    slots: int
    cells: tuple[str, ...]
    edges: tuple[tuple[int, ...], ...]
    sources: tuple[tuple[Source, ...], ...]
    constants: Constants
    matrices: tuple[tuple[tuple[float, ...], ...], ...] = ()
    traces: tuple[tuple[float, ...], ...] = ()
    signal_scope: Literal["network", "component", "neighbors"] = "network"
    links: Links = Links()
    sense_miss: float = 0.0
    crash_notice: int = 100
    absent: tuple[int, ...] = ()
    changes: tuple[Change, ...] = ()
    logs: bool = True
    physical: Physical | None = None
    traffic: Traffic | None = None
    signal_miss: float = 0.0
    discovery: Discovery | None = None
    # In a run that forbids channels: those that each cell may use at the start.
    allowed: tuple[tuple[int, ...], ...] = ()


class Brief(NamedTuple):
    """All that a cell is told before it starts."""

    name: Annotated[str, "The cell's name."]
    seed: Annotated[int, "Its own seed: a hash of its name and the scenario's seed."]
    constants: Annotated[Constants, "The radio's public constants."]
    policy: Annotated[str, "The policy's name."]
    settings: Annotated[dict[str, Any], "The policy's settings."]
    files: Annotated[dict[str, str], "The text of the policy's Python files, by path."] = {}  # noqa: RUF012
    logs: Annotated[bool, "Whether the run keeps logs."] = True
    data: Annotated[dict[str, bytes], "The files that it lists, by path from its own."] = {}  # noqa: RUF012
