"""Tries cases on all cores, and gives their outcomes in order."""

import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial

from coordinator.rules.catalog import HANGS, RAISES, UNREPEATABLE
from coordinator.rules.rule import Violation
from smilenet.hunting.subject import Subject
from smilenet.hunting.trial import Breach, Job, Outcome, attempt, round_up
from smilenet.workers import Worker, count_cores, pack
from wire.errors import InputError

# Jobs are asked for at most this many ahead of the outcomes that have been taken.
AHEAD = 64
DIED = "died"


class Pool:
    """Jobs are dealt in turn, so that even a policy that keeps state between runs gives one hunt.

    `tick` is called while it waits, and may raise to end that.
    """

    def __init__(self, subject: Subject, tick: Callable[[], None]) -> None:
        task, policies = partial(attempt, subject), subject.mix.policies
        self._task = pack(task, [one.policy for one in policies if one.is_class]) or task
        # With one, a run could not be compared with its repeat under another seed for hashes.
        self.size, self._tick = min(AHEAD, max(2, count_cores())), tick
        self._workers: dict[int, Worker] = {}
        self._sent: list[deque[Job]] = [deque() for _ in range(self.size)]

    def outcomes(self, jobs: Iterable[Job], ahead: int) -> Iterator[tuple[Job, Outcome]]:
        for place, sent in enumerate(self._sent):
            while sent:
                self._receive(place)
        waiting, turn = deque[tuple[Job, int]](), 0
        for job in jobs:
            waiting.append((job, turn))
            for _ in range(1 + job.twice):
                self._send(turn, job)
                turn = (turn + 1) % self.size
            if len(waiting) >= ahead:
                yield self._take(*waiting.popleft())
        while waiting:
            yield self._take(*waiting.popleft())

    def close(self) -> None:
        """Drop what is under way. Further jobs get new workers."""
        while self._workers:
            place, worker = self._workers.popitem()
            worker.close()
            self._sent[place].clear()

    def _take(self, job: Job, place: int) -> tuple[Job, Outcome]:
        outcome = self._receive(place)
        again = self._receive((place + 1) % self.size) if job.twice else outcome
        if outcome.digest and again.digest and outcome.digest != again.digest:
            breach = _breach(job, "two runs of one scenario and seed differ")
            outcome = outcome._replace(breaches={(UNREPEATABLE, ""): breach})
        return job, outcome

    def _send(self, place: int, job: Job) -> None:
        if place not in self._workers:
            self._workers[place] = Worker(self._task, PYTHONHASHSEED=str(place + 1))
        self._sent[place].append(job)
        # A death shows when the answer is awaited.
        with suppress(OSError):
            self._workers[place].pipe.send(job)

    def _receive(self, place: int) -> Outcome:
        pipe = self._workers[place].pipe
        self._tick()
        while not pipe.poll(0.1):
            self._tick()
        job = self._sent[place].popleft()
        try:
            answer: Outcome | InputError = pipe.recv()
        except (EOFError, OSError):
            return self._replace(place, job)
        if isinstance(answer, InputError):
            raise answer
        return answer

    def _replace(self, place: int, job: Job) -> Outcome:
        status = self._workers.pop(place).close()
        others, self._sent[place] = self._sent[place], deque()
        for other in others:
            self._send(place, other)
        if status == -signal.SIGALRM:
            return Outcome({(HANGS, DIED): _breach(job, "a cell's policy hangs")})
        how = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        return Outcome({(RAISES, DIED): _breach(job, f"the policy ends its process ({how})")})


def _breach(job: Job, text: str) -> Breach:
    return Breach(Violation(-1, [], text), round_up(2 * job.case.last + 10_000))
