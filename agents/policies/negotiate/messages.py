"""What cells say to each other. A body that is not one of these, or is out of range, is ignored."""

from typing import Any, Literal, NamedTuple

from agents.policies.negotiate.spectrum import LOUD_DBM, Parts
from wire.transport.codec import MalformedError, read

MOST_RIVALS, MOST_LESSONS, MOST_CAUSES = 32, 12, 12
# In the natural logarithm of a rate, as all corrections, costs and gains are.
MOST_CORRECTION = 20
_LONGEST_SILENCE, _LONGEST_REASON = 700, 200


class Rival(NamedTuple):
    """A cell or an outside network that the sender hears."""

    name: str
    dbm: float
    parts: Parts
    # The share of the time for which to reckon with it.
    activity: float

    @property
    def is_loud(self) -> bool:
        return self.dbm >= LOUD_DBM


class Choice(NamedTuple):
    """One channel, as the sender finds it."""

    noise_dbm: float
    # What it loses to senders that are not Wi-Fi, and how far off a forecast may be there.
    jamming: float
    doubt: float
    # The gain that it asks for going there. None if it will not go.
    cost: float | None


class Lesson(NamedTuple):
    """A situation in which the sender has measured its rate."""

    channel: int
    # How far off the effect of each rival there may have been.
    rivals: dict[str, float]
    # A forecast gains this, times the likeness of its own situation.
    weight: float


class Report(NamedTuple):
    """All that is needed to forecast the sender's rate under any plan."""

    # Where it is, or has agreed to go.
    channel: int
    stations: tuple[float, ...]
    # In Mbit/s. None if it could use any rate.
    demand: float | None
    choices: tuple[Choice, ...]
    # From the loudest down.
    rivals: tuple[Rival, ...]
    lessons: tuple[Lesson, ...] = ()
    # Whether it has made its last move, and measured what came of it.
    is_ready: bool = True
    is_stirred: bool = False
    may_try: bool = False
    # The channels on which it has found radar.
    radar: tuple[int, ...] = ()


class Notice(NamedTuple):
    """To all neighbors: the sender's channel, on which it will send after so many seconds."""

    channel: int
    silence: float
    activity: float
    # Whether it has just started, and whether it has found that the air has changed.
    is_new: bool
    is_upset: bool
    kind: Literal["notice"] = "notice"


class Ask(NamedTuple):
    """The sender wants to lead. The messages that follow have the same `turn`."""

    turn: int
    kind: Literal["ask"] = "ask"


class Answer(NamedTuple):
    """With a report, the sender promises to follow no other leader for a moment."""

    turn: int
    report: Report | None
    kind: Literal["answer"] = "answer"


class Plan(NamedTuple):
    """The receiver's channel, or None if it is to stay. It ends the turn."""

    turn: int
    channel: int | None = None
    gain: float = 0.0
    # The Mbit/s that it can send by the leader's forecast, before the plan and after.
    rates: tuple[float, ...] = (0.0, 0.0)
    reason: str = ""
    kind: Literal["plan"] = "plan"


class Agreed(NamedTuple):
    turn: int
    kind: Literal["agreed"] = "agreed"


Message = Notice | Ask | Answer | Plan | Agreed


def understand(body: Any, channels: int) -> Message | None:
    try:
        message: Message = read(body, Message)
    except MalformedError:
        return None
    match message:
        case Notice(channel, silence, activity):
            is_sound = 1 <= channel <= channels and 0 <= silence <= _LONGEST_SILENCE
            return message if is_sound and 0 <= activity <= 1 else None
        case Answer(_, Report() as report):
            return message if _is_sound(report, channels) else None
        case Plan(_, int(channel), gain, rates, reason):
            is_sound = 1 <= channel <= channels and len(rates) == 2 and abs(gain) < 1000
            return (
                message
                if is_sound and reason.isprintable() and len(reason) <= _LONGEST_REASON
                else None
            )
    return message


def _is_sound(report: Report, channels: int) -> bool:
    rivals, choices = report.rivals, report.choices
    levels = [*report.stations, *(one.dbm for one in rivals), *(one.noise_dbm for one in choices)]
    corrections = [
        *(number for one in choices for number in (one.jamming, one.doubt)),
        *(number for one in report.lessons for number in (one.weight, *one.rivals.values())),
    ]
    return (
        1 <= report.channel <= len(choices) == channels
        and 1 <= len(report.stations) <= 2
        and len(rivals) <= MOST_RIVALS
        and all(-200 <= level <= 100 for level in levels)
        and all(abs(correction) <= MOST_CORRECTION for correction in corrections)
        and all(0 <= one.activity <= 1 for one in rivals)
        and len(report.lessons) <= MOST_LESSONS
        and all(1 <= one.channel <= channels for one in report.lessons)
        and all(len(one.rivals) <= MOST_CAUSES for one in report.lessons)
        and all(len(one.parts) in (1, 2, 4, 8) for one in rivals)
        and all(0 <= (one.cost or 0) <= MOST_CORRECTION for one in choices)
    )
