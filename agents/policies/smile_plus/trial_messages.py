"""The messages of cells that run trials: a greeting, a trial's request, and its answer."""

from typing import Any, NamedTuple

from agents.policies.shapes import is_rate, shaped
from agents.policies.smile_plus.trials import Trial
from wire.messages.setup import Constants

# A trial has a window of this many slots on each of up to this many channels.
SHORTEST_WINDOW, LONGEST_WINDOW, MOST_CHANNELS = 3, 100, 5


class _Route(NamedTuple):
    neighbor: int
    onward: tuple[int, ...]


class _Name(NamedTuple):
    by: str
    id: int


class _Message(NamedTuple):
    near: tuple[int, ...] | None = None
    trial: Trial | None = None
    id: int | None = None
    routes: tuple[_Route, ...] = ()
    of: _Name | None = None
    gains: tuple[float, ...] | None = None


def understand(constants: Constants, body: Any) -> Any:
    """The message, or None."""
    if not (told := shaped(body, _Message)):
        return None
    if trial := told.trial:
        longest = max(LONGEST_WINDOW, 2 * constants.usual_delay) + constants.retune
        is_sound = (
            told.id is not None
            and trial.start <= 2 * constants.message_delay
            and SHORTEST_WINDOW <= trial.window <= longest
            and 1 <= len(trial.channels) <= MOST_CHANNELS
            and all(1 <= channel <= constants.channels for channel in trial.channels)
        )
    elif told.gains is not None:
        is_sound = told.of is not None and all(map(is_rate, told.gains))
    else:
        is_sound = told.near is not None
    return told if is_sound else None
