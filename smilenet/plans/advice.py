"""From a scenario to a judged plan."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from coordinator.planning.budget import Budget
from smilenet.plans.choosing import Choice, choose
from smilenet.plans.doubts import Doubts
from smilenet.plans.judging import Judgment
from smilenet.plans.present import Present
from smilenet.plans.sharing import Sharing
from smilenet.workers import count_cores
from wire.progress import long_step


class Advice(NamedTuple):
    """`figures` is the command's JSON. `sharing` is as a `Judgment` has it."""

    present: Present
    choice: Choice
    figures: dict[str, Any]
    sharing: list[Sharing]
    was_interrupted: bool


def advise(
    present: Present, run: Path | None, most_changes: int | None, seconds: float | None
) -> Advice:
    doubts, budget = Doubts(present.scenario, present.physical), Budget(count_cores(), seconds)
    with _ended_by_ctrl_c(budget), long_step("searching for the best plan", budget.progress):
        choice = choose(present, doubts, run, most_changes, budget)
    was_interrupted = budget.stop.is_set()
    with long_step("scoring the best plan so far" if was_interrupted else "scoring the plan"):
        judgment = Judgment(present, choice, doubts, budget)
        return Advice(present, choice, judgment.figures(), judgment.sharing, was_interrupted)


@contextmanager
def _ended_by_ctrl_c(budget: Budget) -> Iterator[None]:
    """The first one ends the search, and a second one the command."""
    usual = signal.getsignal(signal.SIGINT)

    def end_search(*_: object) -> None:
        budget.stop.set()
        signal.signal(signal.SIGINT, usual)

    signal.signal(signal.SIGINT, end_search)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
