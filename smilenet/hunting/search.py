"""Draws cases, tries them, and shrinks those that fail, until time is up or nothing new comes."""

import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import count, islice

from coordinator.rules.catalog import BUILT_IN, HANGS, UNREPEATABLE
from coordinator.rules.floods import Floods
from coordinator.running.stopping import StopRequest
from smilenet.hunting import shrinking
from smilenet.hunting.case import Case
from smilenet.hunting.drawing import Draw
from smilenet.hunting.pool import AHEAD, Pool
from smilenet.hunting.subject import Subject
from smilenet.hunting.trial import Job, Outcome
from wire.names import stream_seed

# A rule, and for an exception its type and line.
Kind = tuple[str, str]

# Work for each cell that a fault must outlast: at first, and to be reported.
_HASTY, _SURE = 600, 100_000
# Seconds: what counts as a hang while one is shrunk, and how far shrinking may overrun.
_SHORT_TIMEOUT, _GRACE = 0.4, 30
# The first cases have no faults. Each of them is run twice, and later every so many.
_PLAIN, _TWICE_EVERY = 16, 8
# So many cases keep the radio's help. A policy that relies on it would hide its other bugs.
_HELPED = 400
# Cases: those tried after the last finding, and fresh ones drawn in case one fails and is smaller.
_FURTHER, _REDRAWS, _SEEDS = 1000, 600, 12
# After one of these, or a bug that needs no fault, further runs would be slow or mean nothing.
_FINAL = HANGS, Floods.name, UNREPEATABLE
# For a failure that depends on chance: seeds for each bold step, and how much longer it is watched.
_LUCKY_SEEDS, _LONG_WATCH = 60, 10
_OF_LINKS = {"loss", "delay", "duplication", "reordering", "cut", "cut_one_way"}


@dataclass
class Finding:
    kind: Kind
    case: Case
    outcome: Outcome
    is_sure: bool
    is_shrunk: bool = False
    # Other rules that the same bug seems to break.
    also: list[str] = field(default_factory=list)


class _OverError(Exception):
    pass


class Search:
    def __init__(
        self,
        subject: Subject,
        seed: int,
        seconds: float,
        stop: StopRequest,
        progress: Callable[[int, str], None],
    ) -> None:
        self.findings: list[Finding] = []
        self.notes: list[str] = []
        self.runs = self.unjudged = 0
        self._subject, self._seed, self._seconds = subject, seed, seconds
        self._stop, self._progress = stop, progress
        self._began = self._shown_at = time.monotonic()
        self._pool = Pool(subject, self._tick)
        self._known: set[Kind] = set()
        self._recent = deque[tuple[Case, Outcome]](maxlen=AHEAD)
        self._paces: list[float] = []
        self._suspect: Finding | None = None
        self._patience, self._watch = _HASTY, 1
        # By group: a cell's mean rate in each run.
        self.rates = defaultdict[str, list[float]](list)

    def run(self, most_runs: int | None) -> None:
        enough = most_runs
        with closing(self._pool), suppress(_OverError):
            while suspect := self._next(enough):
                # What is under way was drawn without knowing of this.
                self._pool.close()
                self._suspect = suspect
                if self._examine(suspect):
                    self._keep(suspect)
                    is_last = suspect.kind[0] in _FINAL or not suspect.case.faults()
                    enough = 0 if is_last else min(most_runs or 10**18, 2 * self.runs + _FURTHER)
                self._suspect, self._watch = None, 1
        if self._suspect and self._suspect.is_sure:
            self._keep(self._suspect)
        elif self._suspect:
            self.notes.append(
                f"a run broke `{self._suspect.kind[0]}`, and the hunt ended before it could tell a "
                "bug from a slow recovery; give it more time"
            )

    def _next(self, enough: int | None) -> Finding | None:
        jobs = islice(self._jobs(), None if enough is None else max(0, enough - self.runs))
        for job, outcome in self._pool.outcomes(jobs, AHEAD):
            self.runs += 1
            self.unjudged += not outcome.is_judged
            for group, rate in outcome.rates.items():
                self.rates[group].append(rate)
            self._recent.append((job.case, outcome))
            if self.runs <= _PLAIN:
                self._paces.append(outcome.slots_per_work)
            for kind, breach in outcome.breaches.items():
                if kind not in self._known:
                    return Finding(kind, job.case, outcome, is_sure=not breach.lasted)
        return None

    def _jobs(self) -> Iterator[Job]:
        subject, known = self._subject, {rule for rule, _ in self._known}
        rules = tuple(rule for rule in subject.rules if rule not in known)
        for number in count(self.runs):
            faults = subject.faults if number >= _HELPED else subject.faults_with_help
            draw = self._draw(() if number < _PLAIN else faults, number)
            # Only so old an outcome is sure to be there, however many cores there are.
            case = (
                draw.after(*self._recent[number - AHEAD - self.runs]) if number >= AHEAD else None
            )
            twice = number < _PLAIN or number % _TWICE_EVERY == 0
            twice &= UNREPEATABLE not in subject.waived
            yield Job(case or draw.fresh(), rules, self._patience, subject.timeout, twice)

    def _draw(self, faults: tuple[str, ...], number: int, *stream: str) -> Draw:
        is_measured = self._paces and number >= AHEAD + _PLAIN
        pace = sorted(self._paces)[len(self._paces) // 2] if is_measured else 0
        return Draw(self._subject, stream_seed(self._seed, number, *stream), faults, pace)

    def _examine(self, finding: Finding) -> bool:
        """Shrinks it. False if it is no bug, as when the policy only takes its time."""
        while True:
            # Shrinking takes long, so first see whether a somewhat longer calm mends it.
            longer = min(_SURE, 8 * self._patience)
            if not (finding.is_sure or self._first(finding.kind, [finding.case], longer)):
                self._patience = longer
                return False
            if self._confirm(finding, self._shrink(finding)):
                break
            # The smaller case recovers after all, so the policy gets longer from now on.
            was_sure, self._patience = self._patience == _SURE, longer
            if was_sure or not self._confirm(finding, finding.case):
                return finding.is_sure
        finding.is_shrunk = True
        return True

    def _keep(self, finding: Finding) -> None:
        """Two built-in rules that fail under like faults are taken for one bug."""
        self._known.add(finding.kind)
        family = {rule.name for rule in BUILT_IN}
        if finding.kind[0] in family:
            for other in self.findings:
                ours, theirs = (
                    {f in _OF_LINKS for f in one.case.faults()} for one in (finding, other)
                )
                if other.kind[0] in family and not (ours and theirs and ours.isdisjoint(theirs)):
                    other.also.append(finding.kind[0])
                    return
        self.findings.append(finding)

    def _confirm(self, finding: Finding, case: Case) -> bool:
        found = self._first(finding.kind, [case], _SURE)
        if found:
            (finding.case, finding.outcome), finding.is_sure = found, True
        return bool(found)

    def _shrink(self, finding: Finding) -> Case:
        kind, case, outcome = finding.kind, finding.case, finding.outcome
        timeout = _SHORT_TIMEOUT if kind[0] == HANGS else 0

        def take(cases: Iterable[Case]) -> bool:
            nonlocal case, outcome
            if found := self._first(kind, cases, self._patience, timeout):
                case, outcome = found
                # A fault that lasts counts only once it has been confirmed.
                if not found[1].breaches[kind].lasted and kind[0] != HANGS:
                    finding.case, finding.outcome = found
            return bool(found)

        def descend(steps: Iterable[shrinking.Step], seeds: int) -> bool:
            before = case
            for step in steps:
                while take(shrinking.smaller(case, step, seeds)):
                    pass
            return case is not before

        def try_luck() -> bool:
            """A smaller case gives a rare chance fewer tries, so it needs more seeds and slots."""
            if not case.faults() & shrinking.OF_CHANCE or kind[0] == HANGS:
                return False
            usual, self._watch = self._watch, _LONG_WATCH
            blamed = outcome.breaches[kind].violation.cells
            if descend([partial(shrinking.around, blamed)], _LUCKY_SEEDS):
                return True
            self._watch = usual
            return False

        while (
            descend(shrinking.STEPS, 1)
            or descend(shrinking.DELETIONS, _SEEDS)
            or take(self._redrawn(case))
            or try_luck()
        ):
            pass
        descend(shrinking.LAST_STEPS, 4 * _SEEDS)
        return case

    def _redrawn(self, case: Case) -> Iterator[Case]:
        """No step may lead from a large case to a small one that has the same faults."""
        faults, size = tuple(sorted(case.faults())), shrinking.bulk(case)
        if not case.is_drawn or not faults:
            return
        for number in range(self.runs, self.runs + _REDRAWS):
            fresh = self._draw(faults, number, "smaller").fresh(len(case.cells), (0.6, 0.9))
            if shrinking.bulk(fresh) < size:
                yield fresh

    def _first(
        self, kind: Kind, cases: Iterable[Case], patience: int, timeout: float = 0
    ) -> tuple[Case, Outcome] | None:
        timeout = timeout or self._subject.timeout
        twice = kind[0] == UNREPEATABLE
        jobs = (Job(one, kind[:1], patience, timeout, twice, self._watch) for one in cases)
        outcomes = self._pool.outcomes(jobs, self._pool.size)
        return next(((job.case, one) for job, one in outcomes if kind in one.breaches), None)

    def _tick(self) -> None:
        now = time.monotonic()
        overrun = now - self._began - self._seconds
        if self._stop.ending or overrun > (_GRACE if self._suspect or not self.runs else 0):
            raise _OverError
        if now - self._shown_at > 0.2:
            self._shown_at = now
            doing = f"; shrinking one that breaks {self._suspect.kind[0]}" if self._suspect else ""
            detail = f"{self.runs:,} runs, {len(self.findings)} found{doing}"
            self._progress(int(min(self._seconds, now - self._began)), detail)
