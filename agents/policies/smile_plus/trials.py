"""A trial: one cell spends a window on each of some channels, and those near it say what they lose.

The cell asks its neighbors, and through them their neighbors, since the worst harm is done to
cells that it cannot hear. Answers are added up on their way back. One that is lost counts as 0.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from wire.messages.radio import Seen

# A smaller effect is not worth a message.
_NEGLIGIBLE = 0.01


class Trial(NamedTuple):
    """`upset` says that the cell has just noticed a change, which others should look into too."""

    by: str
    start: int
    window: int
    channels: tuple[int, ...]
    upset: bool

    @property
    def key(self) -> tuple[int, str]:
        """Orders trials by their starts."""
        return self.start, self.by

    @property
    def end(self) -> int:
        return self.start + self.window * len(self.channels)


@dataclass(slots=True)
class Window:
    slots: int = 0
    samples: int = 0
    total: float = 0.0
    earned: float = 0.0


def rate_in(windows: Sequence[Window], alone: float) -> float | None:
    """The mean rate that these windows suggest, given the channel's mean without other cells."""
    slots, earned = sum(w.slots for w in windows), sum(w.earned for w in windows)
    if slots > sum(w.samples for w in windows):
        return earned / slots
    # What it would have got alone in the same slots takes most of the fading out.
    total = sum(w.total for w in windows)
    return alone * earned / total if total else None


@dataclass
class Watch:
    """One cell's part in a trial. Its answer is `due` to go to `parent`, who asked for it.

    `name` is the same for all who take part: the trial's cell, and a number of that cell's.
    """

    name: tuple[str, int]
    trial: Trial
    parent: str | None
    due: int
    # The slots at the start of each window in which the trial's cell retunes. They show nothing.
    pause: int
    # By the cell that was asked: what it, and those that it asked, gain in each window.
    answers: dict[str, list[float]] = field(default_factory=dict)
    windows: list[Window] = field(init=False)
    # False if the cell left its channel meanwhile, so that its windows show nothing.
    counts: bool = True

    def __post_init__(self) -> None:
        self.windows = [Window() for _ in self.trial.channels]

    def at(self, slot: int) -> int | None:
        """The window that this slot lies in."""
        trial = self.trial
        return (slot - trial.start) // trial.window if trial.start <= slot < trial.end else None

    def next_turn(self, slot: int) -> int:
        trial, at = self.trial, self.at(slot)
        if at is None:
            return trial.start if slot < trial.start else self.due
        tuned = trial.start + at * trial.window + self.pause
        return tuned if slot < tuned else trial.start + (at + 1) * trial.window

    def add(self, seen: Seen) -> None:
        at, trial = self.at(began := seen.slot - seen.slots), self.trial
        if at is not None and (began - trial.start) % trial.window >= self.pause:
            window = self.windows[at]
            window.slots += seen.slots
            window.samples += seen.samples
            window.total += seen.total
            window.earned += seen.earned

    def gains(self) -> list[float]:
        answers = self.answers.values()
        return [math.fsum(answer[at] for answer in answers) for at in range(len(self.windows))]

    def answer(
        self, overlapping: Sequence[int], alone: float, worth: Callable[[float], float]
    ) -> list[float]:
        """Only a window on a channel near its own can have touched the cell. The rest is noise."""
        gains, windows = self.gains(), self.windows
        near = [channel in overlapping for channel in self.trial.channels]
        apart = [window for window, close in zip(windows, near, strict=True) if not close]
        usual = rate_in(apart or windows, alone) if self.counts else None
        for at, window in enumerate(windows):
            if near[at] and usual is not None and (rate := rate_in([window], alone)) is not None:
                gains[at] += worth(rate) - worth(usual)
        return [round(gain, 3) if abs(gain) > _NEGLIGIBLE else 0.0 for gain in gains]
