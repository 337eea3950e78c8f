"""What a cell and the medium say to each other during a run.

The medium sends a `Start`, a `Seen`, a `Ring` or a `Stop`. The cell answers each with one `Step`.
Channels and states are numbered from 1. Transcripts store these tuples by position, so a new
field needs a default and goes just before `kind`.
"""

from typing import Annotated, Any, Literal, NamedTuple

import msgpack

MAX_BODY_BYTES = 65_536
MAX_SLOTS = 10**15
MAX_BLOCKS = 1024
# Far above any rate of a scenario, and so low that squares and sums of it cannot overflow.
MAX_RATE = 1e100
# The signals by which a cell says that it has left its channel, to explore or to allocate anew.
INTERRUPT, ALLOCATING = "interrupt", "allocating"

Wake = Annotated[
    tuple[str, ...],
    "What ends the wait early: `message`, `neighbors`, `allowed`, `collision`, `shared` or "
    "`signal:NAME`.",
]
Body = Annotated[bytes, "One msgpack value, at most 65,536 bytes."]


class Transmit(NamedTuple):
    """Use a channel, or stay silent, for whole slots, from the next slot boundary."""

    channel: Annotated[int | None, "The channel, or nil to stay silent."]
    slots: Annotated[int | None, "The most slots to spend, or nil for no limit."] = 1
    until_state: Annotated[int | None, "Stop after the first slot seen in this state."] = None
    wake: Wake = ()
    keep_carrier: Annotated[bool, "Keep up the carrier that `contend` won."] = False
    kind: Literal["transmit"] = "transmit"


class Sample(NamedTuple):
    """Do the work of several `transmit`s: wait for a state, and then sum blocks of slots.

    The `seen` covers the blocks alone, and its `heard` ends with a `blocks`.
    """

    channel: Annotated[int, "The channel."]
    slots: Annotated[int, "The most slots to spend on blocks."]
    block: Annotated[int, "The slots in a block. There may be at most 1,024 blocks."]
    after_state: Annotated[int | None, "First use the channel until it is seen in this state."] = (
        None
    )
    most_waited: Annotated[int, "The most slots to wait for that state."] = 1
    wake: Annotated[tuple[str, ...], "What ends the blocks early, as in `transmit`."] = ()
    kind: Literal["sample"] = "sample"


class Contend(NamedTuple):
    """Wait for a backoff timer, sense a channel, and raise a carrier on it if it is free."""

    channel: Annotated[int, "The channel."]
    timer: Annotated[int, "When the backoff ends, in mini-slots since slot 0."]
    body: Body
    pause: Annotated[int, "Mini-slots to wait from now, even if the timer has run out."] = 0
    senses: Annotated[int, "Mini-slots spent sensing. More of them miss a carrier less."] = 1
    wake: Wake = ()
    kind: Literal["contend"] = "contend"


class Announce(NamedTuple):
    """Send one frame, a mini-slot long, to the neighbors whose carrier is on a channel."""

    channel: Annotated[int, "The channel."]
    body: Body
    kind: Literal["announce"] = "announce"


class Survey(NamedTuple):
    """Stay silent and listen to a channel, from the next slot boundary. A `surveyed` follows."""

    channel: Annotated[int, "The channel."]
    slots: Annotated[int, "How long to listen."]
    kind: Literal["survey"] = "survey"


class Measure(NamedTuple):
    """Under `frames`: use a channel as `transmit` does. The `seen` ends with a `counters`."""

    channel: Annotated[int, "The channel."]
    slots: Annotated[int, "The most slots to spend."]
    wake: Wake = ()
    kind: Literal["measure"] = "measure"


class Resume(NamedTuple):
    """After a `ring`: go on with the action that is under way. Any other action ends that one."""

    kind: Literal["resume"] = "resume"


class Send(NamedTuple):
    """Send a message over the control links."""

    id: Annotated[str, "Names the message in the logs."]
    body: Body
    to: Annotated[str | None, "One neighbor, or nil for all of them."] = None
    kind: Literal["send"] = "send"


class Signal(NamedTuple):
    """Raise or drop a signal. Cells hear it as on while any cell in its scope holds it."""

    name: Annotated[str, "The signal."]
    on: Annotated[bool, "True to raise it."]
    kind: Literal["signal"] = "signal"


class Power(NamedTuple):
    """Under `frames`: send with no more than this power, until the cell is next switched on."""

    dbm: Annotated[float, "From 0 to 100. The scenario's power for the cell is the most it gets."]
    kind: Literal["power"] = "power"


class Commit(NamedTuple):
    """Declare the cell's own channel. It is used for scoring, and no other cell hears it."""

    channel: Annotated[int | None, "The channel, or nil for none."]
    estimate: Annotated[float | None, "The cell's estimate of its rate there."] = None
    allocation: Annotated[int | None, "The slot at which the allocation began."] = None
    kind: Literal["commit"] = "commit"


class Alarm(NamedTuple):
    """Ask for a `ring`, which does not end the cell's action. It replaces the last `alarm`."""

    slot: Annotated[int | None, "Ring once at this slot, which is still to come, or nil."] = None
    wake: Annotated[
        tuple[str, ...], "Also ring at each arrival of these: `message`, `neighbors`, `allowed`."
    ] = ()
    kind: Literal["alarm"] = "alarm"


class Store(NamedTuple):
    """Keep a value for the cell's later starts, as a disk would."""

    body: Body
    kind: Literal["store"] = "store"


class Message(NamedTuple):
    """A neighbor's message has arrived."""

    sender: Annotated[str, "The neighbor."]
    id: Annotated[str, "The id that the sender gave it."]
    body: Body
    slot: Annotated[int, "When it reached this cell."] = 0
    kind: Literal["message"] = "message"


class Frame(NamedTuple):
    """A neighbor was heard on a channel: its carrier, or its announcement."""

    sender: Annotated[str, "The neighbor."]
    channel: Annotated[int, "The channel."]
    body: Body
    kind: Literal["frame"] = "frame"


class Tone(NamedTuple):
    """A signal came on or went off."""

    name: Annotated[str, "The signal."]
    on: Annotated[bool, "True if it came on."]
    slot: Annotated[int, "When the change reached this cell."]
    kind: Literal["tone"] = "tone"


class Neighbors(NamedTuple):
    """The link layer's notice of who the cell's neighbors now are."""

    names: Annotated[tuple[str, ...], "All of them."]
    kind: Literal["neighbors"] = "neighbors"


class Allowed(NamedTuple):
    """The channels that the cell may now use. It is sent only in a run that forbids some."""

    channels: Annotated[tuple[int, ...], "All of them. A request for another sends nothing."]
    kind: Literal["allowed"] = "allowed"


class Beacon(NamedTuple):
    """A cell or an outside Wi-Fi network, as a `survey` heard it."""

    sender: Annotated[str, "The cell's name, or some text that stands for the network."]
    dbm: Annotated[int, "Its level, which is about 2 dB off."]
    mhz: Annotated[
        tuple[float, ...],
        "The parts of its channel, if channels are Wi-Fi's. The first is primary.",
    ] = ()
    kind: Literal["beacon"] = "beacon"


class Surveyed(NamedTuple):
    """What a `survey` found. Only a cell that asks for one ever gets this."""

    channel: Annotated[int, "The channel."]
    busy: Annotated[float, "The share of the time in which others were sensed there."]
    cells: Annotated[tuple[str, ...], "The cells that were sensed there at some time."]
    networks: Annotated[int, "How many outside networks were."] = 0
    noise_dbm: Annotated[float | None, "Noise, with senders too weak to sense. Nil on a graph."] = (
        None
    )
    power_dbm: Annotated[
        float | None, "The mean power of those sensed. Nil without any, or on a graph."
    ] = None
    beacons: Annotated[
        tuple[Beacon, ...], "Under `frames`. It takes 103 ms for each 20 MHz to hear them all."
    ] = ()
    jammed: Annotated[float, "The share of the time that senders which are not Wi-Fi took."] = 0.0
    kind: Literal["surveyed"] = "surveyed"


class Counters(NamedTuple):
    """What the radio counted during a `measure`. Only a cell that asks ever gets this."""

    slots: Annotated[int, "The slots for which it was on the channel. The rest is about those."]
    rate: Annotated[float, "The Mbit/s that it delivered."]
    airtime: Annotated[float, "The share of the time in which it or its stations sent."]
    busy: Annotated[float, "The share in which it sensed others."]
    retries: Annotated[float, "The share of the packets that had to be sent again."]
    queue: Annotated[int, "The packets that waited at the end. Without traffic, that is 5,000."]
    stations: Annotated[tuple[int, ...], "Its stations' levels in dBm, each about 2 dB off."]
    kind: Literal["counters"] = "counters"


class Blocks(NamedTuple):
    """What a `sample` sensed in each block that began. Only a cell that asks ever gets this."""

    samples: Annotated[tuple[int, ...], "Slots in which the channel's state was sensed."]
    totals: Annotated[tuple[float, ...], "The sums of the rates sensed."]
    last_rates: Annotated[tuple[float, ...], "The last rate sensed by the block's end."]
    waited: Annotated[int, "The slots spent waiting for the state."] = 0
    collided: Annotated[int, "Those of them that were lost to collisions."] = 0
    found: Annotated[float | None, "The rate in that state, or nil if it did not come."] = None
    kind: Literal["blocks"] = "blocks"


Action = Transmit | Sample | Contend | Announce | Survey | Measure | Resume
Effect = Send | Signal | Power | Commit | Alarm | Store
Heard = Message | Frame | Tone | Neighbors | Allowed | Surveyed | Counters | Blocks


class Step(NamedTuple):
    """A cell's answer: what it does at once, and what it then waits on."""

    action: Annotated[Action | None, "Nil after a `stop`, or to stay silent for good."]
    effects: Annotated[tuple[Effect, ...], "Applied first, in order."] = ()
    log: Annotated[str, "JSON Lines for the cell's log."] = ""
    estimates: Annotated[
        tuple[float | None, ...], "At the run's end: its estimate of each channel, for the summary."
    ] = ()
    kind: Literal["step"] = "step"


class Start(NamedTuple):
    """The cell is switched on, with empty memory but for its storage."""

    slot: Annotated[int, "The current slot."]
    heard: Annotated[
        tuple[Heard, ...], "Its neighbors, the signals that are on, and any `allowed`."
    ]
    boot: Annotated[
        int, "Where each cell has its own clock: a random number that differs at each start."
    ] = 0
    stored: Annotated[bytes, "The body of its last `store`, if it has sent one."] = b""
    upgrades: Annotated[int, "Which of the brief's `later` policies it runs, from 1, or 0."] = 0
    kind: Literal["start"] = "start"


class Seen(NamedTuple):
    """What came of an action."""

    slot: Annotated[int, "The current slot."]
    minislot: Annotated[int, "The mini-slot within it."]
    ended: Annotated[
        str, "Why: `done`, `state`, an entry of `wake`, or `won`, `blocked` or `collided`."
    ]
    slots: Annotated[int, "Whole slots that the action took."] = 0
    samples: Annotated[int, "Slots in which the channel's state was sensed."] = 0
    total: Annotated[float, "The sum of the rates sensed. An access point senses what it got."] = (
        0.0
    )
    earned: Annotated[
        float, "The sum of the rates that it got. Under `frames`, only packets that it sent count."
    ] = 0.0
    collided: Annotated[int, "Slots lost to collisions."] = 0
    last_state: Annotated[int | None, "The last state sensed."] = None
    last_rate: Annotated[float, "The last rate sensed."] = 0.0
    heard: Annotated[tuple[Heard, ...], "All that arrived since the last prompt, in order."] = ()
    shared: Annotated[int, "Where cells share: slots with a neighbor on the same channel."] = 0
    busy: Annotated[float, "Where cells share: slots' worth of time that others held the air."] = (
        0.0
    )
    queue: Annotated[int, "With traffic: the packets that now wait in the cell's queue."] = 0
    kind: Literal["seen"] = "seen"

    @property
    def met(self) -> int:
        """Slots with a neighbor on the same channel, whether the two collided or shared."""
        return self.collided + self.shared


class Ring(NamedTuple):
    """An `alarm` has gone off while the action goes on. If that ends too, only a `seen` comes."""

    slot: Annotated[int, "The current slot."]
    heard: Annotated[tuple[Heard, ...], "All that arrived since the last prompt, in order."] = ()
    queue: Annotated[int, "With traffic: the packets that now wait in the cell's queue."] = 0
    kind: Literal["ring"] = "ring"


class Stop(NamedTuple):
    """The cell is switched off. A later `start` may switch it on again."""

    slot: Annotated[int, "The current slot."]
    reason: Annotated[str, "`end` when the run is over, else `leave`, `crash` or `restart`."]
    kind: Literal["stop"] = "stop"


Prompt = Start | Seen | Ring | Stop

_WAKES = ("message", "neighbors", "allowed", "collision", "shared")


def check_request(request: Action | Effect, channels: int) -> None:
    """Raise ValueError, saying why, if no radio with this many channels could do this."""
    channel = getattr(request, "channel", None)
    if channel is not None and not 1 <= channel <= channels:
        raise ValueError(f"there is no channel {channel}: channels are numbered 1 to {channels}")
    if isinstance(request, Transmit):
        if request.slots is not None and not 1 <= request.slots <= MAX_SLOTS:
            raise ValueError(f"slots must be from 1 to 10^15, or None, not {request.slots}")
        if request.until_state is not None and (channel is None or request.until_state < 1):
            raise ValueError("until_state needs a channel, and states are numbered from 1")
    elif isinstance(request, (Sample, Survey, Measure)) and not 1 <= request.slots <= MAX_SLOTS:
        raise ValueError(f"slots must be from 1 to 10^15, not {request.slots}")
    elif isinstance(request, Sample):
        if request.slots > MAX_BLOCKS * request.block:
            raise ValueError(f"the slots must fit in {MAX_BLOCKS:,} blocks of {request.block}")
        if request.after_state is not None and min(request.after_state, request.most_waited) < 1:
            raise ValueError("states are numbered from 1, and most_waited is at least 1")
    elif isinstance(request, Contend):
        if min(request.timer, request.pause) < 0 or request.senses < 1:
            raise ValueError("timer and pause cannot be negative, and senses is at least 1")
    elif isinstance(request, Signal) and not 1 <= len(request.name) <= 64:
        raise ValueError("a signal's name has 1 to 64 characters")
    elif isinstance(request, Power) and not 0 <= request.dbm <= 100:
        raise ValueError(f"a power is from 0 to 100 dBm, not {request.dbm}")
    if (body := getattr(request, "body", None)) is not None:
        if len(body) > MAX_BODY_BYTES:
            what = "the storage" if isinstance(request, Store) else "a message"
            raise ValueError(f"{what} holds at most {MAX_BODY_BYTES:,} bytes")
        # Else the sender's mistake would fail its neighbors.
        unpack_body(body)
    for wake in getattr(request, "wake", ()):
        if wake not in _WAKES and not wake.startswith("signal:"):
            raise ValueError(f"cannot wake on {wake!r}: use {', '.join(_WAKES)} or signal:NAME")


def check_answer(prompt: Prompt, step: Step) -> None:
    """Raise ValueError, saying why, if this step cannot follow this prompt."""
    if isinstance(step.action, Resume) and not isinstance(prompt, Ring):
        raise ValueError("resume can answer only a ring")
    for alarm in step.effects:
        if isinstance(alarm, Alarm) and alarm.slot is not None and alarm.slot <= prompt.slot:
            raise ValueError(f"an alarm must be for a slot after this one, not for {alarm.slot}")


def unpack_body(body: bytes) -> Any:
    try:
        return msgpack.unpackb(body, strict_map_key=False)
    except TypeError:
        raise ValueError("the keys of a dict must be numbers or text") from None
    except (ValueError, msgpack.UnpackException):
        raise ValueError("a body must be one msgpack value") from None
