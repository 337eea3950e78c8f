"""What the coordinator hands out: the world to the medium, and a brief to each cell."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, NamedTuple

from wire.messages.changes import Change
from wire.messages.laws import Source
from wire.messages.links import Links
from wire.messages.physical import Channel, Physical
from wire.messages.traffic import Traffic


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
    message_delay: Annotated[int, "The most slots that a message takes, before any event."] = 1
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
    slot_seconds: Annotated[float, "A slot's length."] = 0.01
    has_frames: Annotated[bool, "Whether it is a Wi-Fi radio, with `access: frames`."] = False
    is_access_point: Annotated[bool, "Whether it has only what a real access point has."] = False
    radar_checks: Annotated[
        tuple[tuple[float, ...], ...],
        "For an access point: each part that has radar, as its center and the slots of its check.",
    ] = ()

    def parts(self, channel: int) -> Channel:
        """Nothing, unless it is a real Wi-Fi channel."""
        further = self.bonded[channel - 1] if self.bonded else ()
        return (self.mhz[channel - 1], *further) if self.mhz else ()

    def radar_check(self, before: int | None, after: int) -> int:
        """The slots for which a radio listens in silence. Parts that it was on need no check."""
        if not self.radar_checks:
            return 0
        new = {*self.parts(after)} - {*(self.parts(before) if before else ())}
        return int(max((slots for mhz, slots in self.radar_checks if mhz in new), default=0))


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


class Program(NamedTuple):
    """A policy that a restart brings, with the same fields as the brief's own."""

    policy: Annotated[str, "The policy's name."]
    settings: Annotated[dict[str, Any], "Its settings."]
    files: Annotated[dict[str, str], "The text of its Python files, by path."] = {}  # noqa: RUF012
    data: Annotated[dict[str, bytes], "The files that it lists."] = {}  # noqa: RUF012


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
    later: Annotated[tuple[Program, ...], "The policies that restarts will bring, in order."] = ()

    @property
    def programs(self) -> tuple[Program, ...]:
        return Program(self.policy, self.settings, self.files, self.data), *self.later

    def with_programs(self, programs: Iterable[Program]) -> "Brief":
        first, *later = programs
        return self._replace(**first._asdict(), later=tuple(later))

    def with_code(self, code: Mapping[str, Program]) -> "Brief":
        """Its files are those that `code` has under each policy's name, or else none."""
        return self.with_programs(
            code.get(name, Program(name, {}))._replace(settings=settings)
            for name, settings, _, _ in self.programs
        )
