"""How the parts join a run, follow it and leave it. Everyone connects to the medium."""

from typing import Annotated, Literal, NamedTuple

from wire.messages.changes import Change
from wire.messages.setup import Brief, Program, Setup
from wire.messages.steering import Glance
from wire.messages.traffic import PacketCounts

VERSION = 1
MAX_CELL_FRAME_BYTES = 4 * 2**20
COUNTS = ("collisions", "messages", "message_bytes", "csma_frames", "signals", "allocations")

Status = Literal["complete", "interrupted", "failed"]


class Hello(NamedTuple):
    """The first message on a connection."""

    version: Annotated[int, "The protocol version: 1."]
    name: Annotated[str | None, "The cell's name. The coordinator sends nil."] = None
    kind: Literal["hello"] = "hello"


class Welcome(NamedTuple):
    """The medium accepts a cell."""

    brief: Annotated[Brief, "All that the cell is told."]
    kind: Literal["welcome"] = "welcome"


class Refused(NamedTuple):
    """The medium turns a peer or a frame away."""

    reason: Annotated[str, "Why, in a sentence."]
    kind: Literal["refused"] = "refused"


class Ping(NamedTuple):
    """Lets the medium find peers that have gone. It needs no answer."""

    kind: Literal["ping"] = "ping"


class Failure(NamedTuple):
    """The cell cannot go on."""

    reason: Annotated[str, "Why, in a sentence."]
    log: Annotated[str, "Its last JSON Lines."] = ""
    kind: Literal["failure"] = "failure"


class Bye(NamedTuple):
    """The run is over, and the cell may exit."""

    status: Annotated[Status, "How it ended."]
    reason: Annotated[str, "The cause, unless it is complete."] = ""
    kind: Literal["bye"] = "bye"


class Launch(NamedTuple):
    """The coordinator gives the medium its work. A timeout of 0 never expires.

    The briefs lack their policies' files, which `code` has once, by each policy's name.
    """

    setup: Setup
    briefs: tuple[Brief, ...]
    code: dict[str, Program]
    join_timeout: float
    policy_timeout: float
    survive: bool = False
    pace: float | None = None
    is_live: bool = False
    kind: Literal["launch"] = "launch"


class Exited(NamedTuple):
    """The coordinator saw a cell's process end."""

    cell: int
    reason: str
    kind: Literal["exited"] = "exited"


class Reading(NamedTuple):
    """Who used which channel since the previous reading.

    `usage` has a flat run of (channel, slots free of collisions) pairs for each cell, and
    `collided` has the other slots. In `committed`, 0 is no channel and -1 a cell that has declared
    nothing. `changes` take effect after the reading. One with no `usage` only tells of restarts,
    and has the slot of the one before.
    """

    slot: int
    usage: tuple[tuple[int, ...], ...]
    committed: tuple[int, ...]
    collisions: int
    messages: int
    changes: tuple[Change, ...] = ()
    collided: tuple[tuple[int, ...], ...] = ()
    # The signals that some cell holds.
    signals: tuple[str, ...] = ()
    # Where cells share: the sum of each cell's true mean rates over those slots.
    expected: tuple[float, ...] = ()
    # The channel that each cell sent on in the last of those slots, or 0.
    sending: tuple[int, ...] = ()
    # Where signals reach only neighbors: the cells that hold the interrupt, and their neighbors.
    interrupted: tuple[int, ...] | None = None
    # Once any cell has set its power: the most dBm of each.
    powers: tuple[float, ...] = ()


class Silences(NamedTuple):
    """The slots in which a cell was on and did not send: in all, and the most in a row."""

    slots: int = 0
    longest: int = 0
    longest_ended: int = 0


class Totals(NamedTuple):
    """What the medium counted over the whole run."""

    digest: str
    earned: float
    estimates: tuple[float | None, ...]
    counts: dict[str, int]
    # With traffic: each cell's, and the percentile of all packets.
    packets: tuple[PacketCounts, ...] = ()
    p95_delay: int | None = None
    # For each cell, those that came with its last step.
    last_estimates: tuple[tuple[float | None, ...], ...] = ()
    retunes: tuple[int, ...] = ()
    evictions: tuple[int, ...] = ()
    silences: tuple[Silences, ...] = ()
    cell_earned: tuple[float, ...] = ()
    # The cells that are listening for radar at the end.
    checking: tuple[int, ...] = ()


class Loss(NamedTuple):
    """A cell's process that really died, or came back."""

    cell: int
    slot: int
    reason: str
    rejoined: bool = False


class Ending(NamedTuple):
    """How a run ended, and the cell to blame if there is one."""

    status: Status
    reason: str = ""
    cell: int | None = None
    kind: Literal["ending"] = "ending"

    @property
    def sentence(self) -> str:
        return f"ends {self.status}: {self.reason}" if self.reason else f"ends {self.status}"


class Report(NamedTuple):
    """What the medium has to tell since its last report. The last one has an `ending`."""

    slot: int
    readings: tuple[Reading, ...] = ()
    medium_log: str = ""
    logs: dict[str, str] = {}  # noqa: RUF012
    transcripts: dict[str, bytes] = {}  # noqa: RUF012
    losses: tuple[Loss, ...] = ()
    totals: Totals | None = None
    ending: Ending | None = None
    glance: Glance | None = None
    kind: Literal["report"] = "report"
