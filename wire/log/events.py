"""The events in the logs. Each is one JSON line, which also has `slot`, `minislot` and `cell`."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, NamedTuple, TypeVar

Channel = Annotated[int, "The channel."]
Rate = Annotated[float, "The cell's estimate of its mean rate on the channel."]
Reason = Annotated[str, "Why."]
Allocation = Annotated[int | None, "The allocation, named by the slot at which it began."]
PerChannel = Annotated[list[float], "One value a channel."]
Goal = Literal["stable", "sum"]

# A reason for dropping a message.
NOT_RUNNING = "that cell is not running"

EventType = TypeVar("EventType", bound=type)
NAMES: dict[type, str] = {}
TEMPLATES: dict[str, str] = {}


def _event(name: str, template: str) -> Callable[[EventType], EventType]:
    def register(event: EventType) -> EventType:
        NAMES[event], TEMPLATES[name] = name, template
        return event

    return register


@_event("start", "starts {policy} with neighbors {neighbors}")
class Started(NamedTuple):
    """The cell is switched on, with empty memory but for its storage."""

    policy: Annotated[str, "Its policy."]
    neighbors: Annotated[list[str], "Its neighbors."]


@_event("stop", "stops: {reason}")
class Stopped(NamedTuple):
    """The cell is switched off."""

    reason: Annotated[str, "`end`, `leave`, `crash` or `restart`."]


@_event("error", "fails: {reason}")
class Failed(NamedTuple):
    """The policy raised an exception, or was stopped where it hung."""

    reason: Reason
    traceback: Annotated[str, "Where the policy was."]


@_event("phase", "enters {phase}: {reason}")
class Phase(NamedTuple):
    """The cell changes phase."""

    phase: Annotated[
        str, "In SMILE: `initialization`, `exploration`, `ready`, `allocation` or `exploitation`."
    ]
    reason: Reason
    number: Annotated[int | None, "For exploitation: which phase this is, from 1."] = None
    slots: Annotated[int | None, "For exploitation: its length, unless it is interrupted."] = None


@_event("constants", "explores with kappa {kappa}, smallest gap {min_gap} and floor {floor}")
class ExplorationConstants(NamedTuple):
    """The constants of SMILE's exploration function from now on, in the scenario's rate units."""

    kappa: Annotated[float, "Scales the row and column coefficients."]
    min_gap: Annotated[float, "The smallest gap worth resolving."]
    epsilon: Annotated[float, "Taken off every squared gap."]
    floor: Annotated[float, "The smallest coefficient, the paper's 2/I."]


@_event("smile_spread", "measures kappa {kappa} and floor {floor} on channel {channel}")
class Measured(NamedTuple):
    """What a channel's own samples ask of the exploration function, where that is more."""

    channel: Channel
    kappa: Annotated[float, "Grows with the variance of the channel's averages."]
    floor: Annotated[float, "Grows with the channel's memory."]
    patience: Annotated[int, "The most samples spent waiting for its rate to move; then 0."]


@_event("explore", "explores channel {channel}: holds {samples} samples, needs {needed} ({cause})")
class Explore(NamedTuple):
    """The exploration condition holds for a channel, so an epoch begins."""

    channel: Channel
    samples: Annotated[int, "Samples held."]
    needed: Annotated[float, "The exploration function's value now."]
    cause: Annotated[str, "The term that sets it: `row`, `column`, `floor` or `patience`."]


@_event("epoch", "ends {stage} epoch {number} on channel {channel} after {slots} slots")
class Epoch(NamedTuple):
    """An epoch has ended."""

    stage: Annotated[str, "`initial`, `recovery`, `estimation`, or `cut` by a ban on the channel."]
    channel: Channel
    number: Annotated[int, "Which epoch on this channel; the initial sample is number 0."]
    slots: Annotated[int, "Slots that it took."]
    samples: Annotated[int, "Samples that it added."]
    collided: Annotated[int, "Slots lost to collisions."]
    ago: Annotated[int, "Slots since it ended. A recovery is logged with its estimation."] = 0


@_event("estimate", "estimates channel {channel} at {estimate} from {samples} samples")
class Estimate(NamedTuple):
    """An estimate has changed."""

    channel: Channel
    estimate: Rate
    samples: Annotated[int, "Samples behind it."]


@_event("radio_estimates", "reports the estimates {estimates}")
class Reported(NamedTuple):
    """The policy has called `radio.report`."""

    estimates: Annotated[list[float | None], "Its latest for each channel, or null."]


@_event("signal", "turns {name} {level}: {reason}")
class Signaled(NamedTuple):
    """The cell raises or drops a signal."""

    name: Annotated[str, "The signal: `interrupt` or `allocating` in SMILE."]
    level: Annotated[str, "`on` or `off`."]
    reason: Reason


@_event("hear", "heard {name} go {level} at slot {at}")
class HeardSignal(NamedTuple):
    """A change of a signal reached the cell."""

    name: Annotated[str, "The signal."]
    level: Annotated[str, "`on` or `off`."]
    at: Annotated[int, "When it arrived. A busy cell takes note of it later."]


@_event("allocate", "joins allocation {allocation} with estimates {estimates}")
class Allocate(NamedTuple):
    """The cell enters an allocation."""

    allocation: Allocation
    estimates: Annotated[list[float], "What it bids for each channel."]
    tolerance: Annotated[float, "Bids this close may be taken in either order: one backoff step."]


@_event("backoff", "backs off {steps} mini-slots for channel {channel} (estimate {estimate})")
class Backoff(NamedTuple):
    """A CSMA timer is set."""

    channel: Channel
    estimate: Rate
    steps: Annotated[int, "From the window's start or, after a collision, from now."]
    retry: Annotated[int, "Collisions so far on this channel."]


@_event("attempt", "attempts channel {channel} (estimate {estimate}): {outcome}")
class Attempt(NamedTuple):
    """The cell tries for a channel: the paper's S1."""

    channel: Channel
    estimate: Rate
    outcome: Annotated[str, "`won`, `blocked` or `collided`."]


@_event("block", "is blocked on channel {channel} (bid {estimate}) by {by}")
class Block(NamedTuple):
    """Neighbors already hold the channel."""

    channel: Channel
    estimate: Annotated[float, "The cell's bid: its estimate, which in smile-plus is optimistic."]
    by: Annotated[dict[str, float], "Those neighbors, with their bids."]


@_event("announce", "announces itself on channel {channel} (estimate {estimate})")
class Announced(NamedTuple):
    """A blocked cell tells the channel's holders of itself: the paper's S2."""

    channel: Channel
    estimate: Rate


@_event("rivals", "has rivals on channel {channel}: {rivals}")
class Rivals(NamedTuple):
    """The paper's set V for a channel, as an allocation left it."""

    channel: Channel
    rivals: Annotated[dict[str, float], "Neighbors that met the cell there, with their estimates."]


@_event("settle", "settles on channel {channel}, with bids {bids}")
class Settle(NamedTuple):
    """smile-plus has found a channel free. A `block` follows for each that it bids more for."""

    channel: Annotated[int | None, "The channel, or null if none is open to it."]
    bids: Annotated[list[float], "Its optimistic estimate of each channel."]
    goal: Annotated[Goal, "With `sum`, a neighbor's claim blocks it however low the bid."]


@_event("smile_agree", "agrees to take channel {channel} in a trade by {by}, for a gain of {gain}")
class Agreed(NamedTuple):
    """smile-plus with `goal: sum` is ready to move, if all the other cells of a trade are."""

    trade: Annotated[int, "The trade's random number."]
    by: Annotated[str, "The cell that proposes it."]
    channel: Annotated[int | None, "Where it would move, or null for silence."]
    gain: Annotated[float, "Its bid there, less its bid for its present channel."]


@_event("smile_trade", "takes channel {channel} in the trade {channels}, with gains {gains}")
class Traded(NamedTuple):
    """All the cells of a trade have agreed, and this one moves."""

    trade: Annotated[int, "The trade's random number."]
    channel: Annotated[int | None, "Its new channel, or null for silence."]
    channels: Annotated[dict[str, int | None], "The new channel of each cell in the trade."]
    gains: Annotated[dict[str, float], "By how much each one's bid rises."]


@_event("smile_claim", "claims channel {channel}, with bids {bids}")
class Claimed(NamedTuple):
    """SMILE with `interrupts: neighbors` chooses. A `block` follows for each better channel."""

    channel: Annotated[int | None, "The channel, or null if none is open to it."]
    bids: Annotated[list[float], "Its estimates as of its last exploration."]


@_event("smile_shun", "gives channel {channel} up for {slots} slots, after collisions")
class Shuns(NamedTuple):
    """A cell has lost a coin toss with a neighbor that it collides with and cannot hear."""

    channel: Channel
    slots: Annotated[int, "How long it stays away, unless a silent neighbor answers."]


@_event("smile_noticed", "notices that channel {channel} went from {before} to {after}")
class Noticed(NamedTuple):
    """smile-plus finds that a channel's mean has changed, and forgets its earlier samples."""

    channel: Channel
    before: Annotated[float, "Its estimate until now."]
    after: Annotated[float, "The mean of its latest samples."]


@_event("smile_trial", "takes channel {channel}, having tried {tried} with rates {rates}")
class Tried(NamedTuple):
    """Where cells share, smile-plus has tried some channels, and heard what others lost."""

    channel: Annotated[int, "The channel that it takes."]
    tried: Annotated[list[int], "The channels that it tried."]
    rates: Annotated[list[float], "Its own rate on each."]
    others: Annotated[list[float], "On each, the change in the sum of others' log rates."]


@_event("smile_guest", "is a guest on channel {channel}; others leave it the shares {kept}")
class Shares(NamedTuple):
    """Neighbors hold every channel, so the cell shares one of theirs."""

    channel: Channel
    kept: Annotated[list[float], "On each channel, the share of its rate that it kept."]


@_event("negotiate_move", "moves to channel {channel}: {reason}")
class Moved(NamedTuple):
    """`negotiate` changes its channel."""

    before: Annotated[int, "The channel that it leaves."]
    channel: Channel
    reason: Reason
    by: Annotated[str, "The cell whose plan it is."]
    gain: Annotated[float, "What the plan should add to the sum of the cells' log rates, or 0."]
    rates: Annotated[list[float], "The Mbit/s that it can send by the forecast, before and after."]
    waited: Annotated[int, "The slots for which it waited for a quiet moment."]


@_event("give_up", "stops waiting for {neighbor} after {asks} unanswered asks")
class GiveUp(NamedTuple):
    """A neighbor does not answer, so the allocation goes on without it."""

    neighbor: Annotated[str, "The neighbor."]
    asks: Annotated[int, "How often it was asked."]


@_event("commit", "commits to channel {channel} (estimate {estimate})")
class Committed(NamedTuple):
    """The cell takes a channel as its own."""

    channel: Annotated[int | None, "The channel, or null if it must stay silent."]
    estimate: Annotated[float | None, "Its estimate there."]
    allocation: Allocation


@_event("send", "sends {id} to {to}: {body}")
class Sent(NamedTuple):
    """The cell sends a message."""

    id: Annotated[str, "Shared with each receipt."]
    to: Annotated[list[str], "The neighbors that it is meant for."]
    body: Annotated[Any, "The message."]


@_event("receive", "receives {id} from {sender}: {body}")
class Received(NamedTuple):
    """A message arrives. The policy may take it later, or never."""

    id: Annotated[str, "Shared with the `send`."]
    sender: Annotated[str, "The neighbor."]
    body: Annotated[Any, "The message."]


@_event("radio_channel", "tunes to channel {channel}")
class Tuned(NamedTuple):
    """The cell turns to another channel to send there. Silences and surveys do not count.

    A cell gets 10,000 of these lines, and one more for each 100 slots of the run.
    """

    channel: Channel
    skipped: Annotated[int, "The changes since the last such line for which there was no room."]


@_event("radio_power", "sets its power to {dbm} dBm")
class PowerSet(NamedTuple):
    """The policy has called `radio.set_power`."""

    dbm: Annotated[float, "What it asked for. The radio may have less."]


@_event("radio_allowed", "may use the channels {channels}")
class AllowedChanged(NamedTuple):
    """The cell is told which channels it may use."""

    channels: Annotated[list[int], "All of them."]


@_event("neighbors", "now has neighbors {neighbors}")
class NeighborsChanged(NamedTuple):
    """The link layer gave notice of a change."""

    neighbors: Annotated[list[str], "All of them."]


@_event("knowledge", "ends with estimates {estimates}")
class Knowledge(NamedTuple):
    """What the cell knew when it stopped."""

    estimates: PerChannel
    samples: Annotated[list[int], "Samples held on each channel."]
    needed: Annotated[list[float] | None, "Samples needed on each channel by now."] = None


@_event("tone", "carries {name} {level} to {cells} cells")
class ToneChanged(NamedTuple):
    """Medium: a signal's level changes, unless signals reach only neighbors."""

    name: Annotated[str, "The signal."]
    level: Annotated[str, "`on` or `off`."]
    cells: Annotated[int, "Cells in its scope."]


@_event("collision", "sees {cells} collide on channel {channel}")
class Collision(NamedTuple):
    """Medium: a cell starts on a channel that neighbors use. The first 10,000 are logged."""

    channel: Channel
    cells: Annotated[list[str], "The newcomer, then those neighbors."]


@_event("drop", "drops {id} on its way to {to}: {reason}")
class Dropped(NamedTuple):
    """Medium: a message does not arrive."""

    id: Annotated[str, "The message."]
    to: Annotated[str, "Whom it was for."]
    reason: Reason


@_event("miss", "lets {sensing} miss the carrier of {holder} on channel {channel}")
class Missed(NamedTuple):
    """Medium: carrier sensing fails."""

    channel: Channel
    sensing: Annotated[str, "The cell that sensed."]
    holder: Annotated[str, "The neighbor that it missed."]


@_event("tone_miss", "lets {listener} miss {name}")
class MissedTone(NamedTuple):
    """Medium: a cell does not hear a signal come on, nor any of it until it has gone off."""

    name: Annotated[str, "The signal."]
    listener: Annotated[str, "The cell."]


@_event("change", "applies {action} to {cells}")
class Changed(NamedTuple):
    """Medium: the network changes."""

    action: Annotated[str, "The scenario's name for the change."]
    cells: Annotated[list[str], "The cells that it touches."]


@_event("note", "{text}")
class Note(NamedTuple):
    """Medium: the run begins or ends, a peer or a frame is refused, or a cell is lost."""

    text: Annotated[str, "What happened."]
