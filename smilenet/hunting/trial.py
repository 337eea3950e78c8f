"""Runs one case in memory, and lengthens its calm until the verdict is clear.

Effort is counted as work, which is steps and messages. Seconds would make verdicts differ from
one machine to the next, and slots cost one policy a million times what they cost another.
"""

import math
import signal
from collections import Counter
from contextlib import redirect_stderr, redirect_stdout, suppress
from io import StringIO
from statistics import fmean
from typing import NamedTuple

from agents.runtime.cell import PolicyError, Stuck, hosting
from coordinator.record.judge import Judge
from coordinator.rules.catalog import HANGS, RAISES, rules_of
from coordinator.rules.floods import Floods
from coordinator.rules.panel import RuleError
from coordinator.rules.rule import Violation
from coordinator.running.briefs import make_briefs, make_cells
from coordinator.running.stopping import StopRequest, Watchdog
from coordinator.scenario.setup import make_setup
from medium.medium import Medium
from medium.record.meter import round_slots
from smilenet.hunting.case import Case
from smilenet.hunting.subject import Subject
from wire.errors import InputError
from wire.messages.radio import MAX_SLOTS, Action, Alarm, Prompt, Resume
from wire.messages.session import Ending

# Work for each cell: what a network that looks well must have done in its calm, unless that is
# `_QUIET` slots long; what the events may take; and how often the rules are fed.
_WATCHED, _BEFORE_CALM, _BATCH = 30, 40_000, 500
_QUIET, _LONGEST_CALM = 10**6, 10**9
# Access points take minutes over what they do.
_ACCESS_POINTS_CALM_S = 1200
# A finding's scenario gets the longest calm within these slots, and this work for each cell.
_SHOWN_CALM, _SHOWN_WORK, _LEAST_SHOWN = 100_000, 10_000, 2000


class Job(NamedTuple):
    """`patience` is the work for each cell after which a fault that lasts is taken for good."""

    case: Case
    rules: tuple[str, ...]
    patience: int
    timeout: float
    twice: bool = False
    # How many times as long as usual a network that looks well is watched.
    watch: int = 1


class Breach(NamedTuple):
    """`slots` is the length of a run that shows it, and `lasted` the calm that did not mend it."""

    violation: Violation
    slots: int
    lasted: int = 0


class Outcome(NamedTuple):
    # By the rule and, of an exception, its type and line.
    breaches: dict[tuple[str, str], Breach]
    digest: str = ""
    slots_per_work: float = 0.0
    # Slots at which a cell changed its channel, and at which one sent or signaled.
    moments: tuple[list[tuple[int, str]], ...] = ()
    # The slot at which each cell last changed its channel.
    moved: dict[str, int] = {}  # noqa: RUF012
    is_judged: bool = True
    # By group: a cell's mean rate over the run.
    rates: dict[str, float] = {}  # noqa: RUF012


class _TooCostlyError(Exception):
    pass


class _Sink(StringIO):
    def write(self, text: str) -> int:
        return len(text)


def attempt(subject: Subject, job: Job) -> Outcome | InputError:
    """For a worker, which the alarm ends if a policy is stuck where Python cannot reach it."""
    try:
        with redirect_stdout(_Sink()), redirect_stderr(_Sink()):
            return Trial(subject, job).run()
    except InputError as error:
        return (RuleError if isinstance(error, RuleError) else InputError)(*error.problems)
    finally:
        signal.alarm(0)


def round_up(slot: int) -> int:
    """To a slot at which every run has a reading."""
    return round_slots(MAX_SLOTS)[len(round_slots(slot - 1))]


class Trial:
    def __init__(self, subject: Subject, job: Job) -> None:
        self._job = job
        scenario = subject.scenario(job.case, MAX_SLOTS, ())
        setup, known = make_setup(scenario), rules_of(scenario.policy.policy)
        self._medium, self._names = Medium(setup), setup.cells
        self._cells = make_cells(scenario, make_briefs(scenario, setup))
        rules = {name: known[name] for name in job.rules if name in known}
        self._judge = Judge(scenario, rules | {Floods.name: Floods})
        self._judge.panel.history.bystanders = subject.bystanders
        self._groups = scenario.mix.groups
        self._watchdog = Watchdog(job.timeout, StopRequest())
        self._size = len(setup.cells) * max(1, setup.constants.channels // 4)
        waits = 4 * setup.constants.message_delay + 2 * setup.constants.signal_delay
        self._first_calm = 50 + waits + setup.crash_notice * ("crash" in job.case.faults())
        self._first_calm += math.prod(setup.discovery or (0,))
        if setup.constants.is_access_point:
            self._first_calm += round(_ACCESS_POINTS_CALM_S / setup.constants.slot_seconds)
        self._work = self._fed_at = self._turn = 0
        self._channels: dict[int, int | None] = {}
        self._moved: dict[str, int] = {}
        self._moments: tuple[list[tuple[int, str]], ...] = [], []
        self._counts = Counter[tuple[int, int]]()
        # The rules by which the run would fail if it ended now.
        self._lasting: dict[str, Breach] = {}

    def run(self) -> Outcome:
        breaches, digest, is_judged = {}, "", True
        medium, judge = self._medium, self._judge
        with self._watchdog.watching(), hosting(self._cells):
            try:
                try:
                    self._run_to_verdict()
                except _TooCostlyError:
                    is_judged = bool(self._lasting or judge.violations())
                else:
                    judge.panel.finish(None)
                self._answer(medium.stop())
                totals = medium.report(Ending("complete")).totals
                digest = totals.digest if totals else ""
                breaches = {(name, ""): breach for name, breach in self._lasting.items()}
            except PolicyError as error:
                breaches = self._blame(error)
        breaches |= {(name, ""): self._at(name, one) for name, one in judge.violations().items()}
        order = [RAISES, HANGS, *self._job.rules]
        return Outcome(
            {key: breaches[key] for name in order for key in breaches if key[0] == name},
            digest,
            medium.clock.slot / max(1, self._work),
            self._moments,
            self._moved,
            is_judged,
            self._group_rates() if digest else {},
        )

    def _group_rates(self) -> dict[str, float]:
        earned, slots = self._medium.stretches.earned, max(1, self._medium.clock.slot)
        return {
            name: fmean(earned[cell] for cell in group.cells) / slots
            for name, group in self._groups.items()
            if group.cells
        }

    def _run_to_verdict(self) -> None:
        last, size = self._job.case.last, self._size
        self._advance(last, _BEFORE_CALM * size)
        began, calm, patience = self._work, self._first_calm, self._job.patience * size
        watched = _WATCHED * size * self._job.watch
        while True:
            slot = round_up(last + calm)
            self._advance(slot, began + 2 * patience + _BEFORE_CALM * size)
            self._feed()
            calm, work = slot - last, self._work - began
            is_shown = calm <= _SHOWN_CALM and work <= _SHOWN_WORK * size
            before, self._lasting = self._lasting, {}
            for name, violation in self._judge.panel.foresee(self._judge.end(slot)).items():
                shown = Breach(violation, slot) if is_shown or name not in before else before[name]
                self._lasting[name] = shown._replace(lasted=calm)
            if self._lasting:
                if work >= patience or calm >= _LONGEST_CALM:
                    return
            elif work >= watched or calm >= _QUIET:
                return
            # No further than the work so far suggests is needed.
            wanted = patience if self._lasting else watched
            calm = min(_LONGEST_CALM, int(calm * min(4, max(1.5, wanted / max(1, work)))))

    def _advance(self, limit: int, most_work: int) -> None:
        medium, alarm = self._medium, math.ceil(self._job.timeout and 2 * self._job.timeout + 3)
        while (prompts := medium.advance(limit)) or medium.mid_tick:
            signal.alarm(min(alarm, 10**6))
            self._answer(prompts)
            # With no prompts, it was the queues that had work to do.
            self._work += 0 if prompts else _BATCH
            if self._work - self._fed_at > _BATCH * self._size:
                self._feed()
                if self._work > most_work or self._judge.panel.rules[Floods.name].broken:
                    raise _TooCostlyError

    def _feed(self) -> None:
        self._fed_at = self._work
        self._judge.add(self._medium.report())

    def _answer(self, prompts: dict[int, Prompt]) -> None:
        for index, prompt in prompts.items():
            self._turn, self._watchdog.busy = index, prompt
            try:
                step = self._cells[index].answer(prompt)
            finally:
                self._watchdog.busy = None
            self._medium.submit(index, step)
            deeds = sum(type(effect) is not Alarm for effect in step.effects)
            self._work += 1 + deeds
            self._watch(index, self._medium.clock.slot, step.action, deeds)

    def _watch(self, cell: int, slot: int, action: Action | None, deeds: int) -> None:
        channel = getattr(action, "channel", None)
        if type(action) is Resume:
            channel = self._channels.get(cell)
        has_moved = channel != self._channels.get(cell) and not self._medium.over
        if has_moved:
            self._channels[cell], self._moved[self._names[cell]] = channel, slot
        if has_moved or deeds:
            # Ever fewer are kept as the last event recedes.
            key = int(not has_moved), sum(event.at <= slot for event in self._job.case.events)
            self._counts[key] = count = self._counts[key] + 1
            if count % (1 + math.isqrt(count) * count // 40) == 0:
                self._moments[key[0]].append((slot, self._names[cell]))

    def _blame(self, error: PolicyError) -> dict[tuple[str, str], Breach]:
        name = self._names[self._turn]
        with suppress(RuleError):
            self._feed()
        key = (HANGS, "") if isinstance(error.__cause__, Stuck) else (RAISES, error.kind)
        violation = Violation(self._medium.clock.slot, [name], f"cell {name} fails: {error.reason}")
        return {key: self._at(RAISES, violation)}

    def _at(self, rule: str, violation: Violation) -> Breach:
        # A flood that went on could fill the memory.
        if rule == Floods.name:
            return Breach(violation, max(violation.slot, self._job.case.last) + 1)
        return Breach(violation, round_up(max(violation.slot, self._job.case.last) + _LEAST_SHOWN))
