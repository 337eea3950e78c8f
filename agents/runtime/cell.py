"""One cell, without any I/O: prompts in, steps out."""

import sys
import traceback
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from types import FrameType
from typing import Any, NoReturn

from agents.policy import Policy
from agents.runtime.failing_line import first_cause, users_line
from agents.runtime.life import Life
from agents.runtime.loop import VirtualLoop
from agents.runtime.sealed import watch_for_escapes
from agents.runtime.user_code import MISSING_FILE
from agents.waiting import waiting_frames
from wire.log import events
from wire.log.journal import Journal
from wire.messages.radio import Action, Prompt, Ring, Seen, Start, Step, Stop
from wire.messages.setup import Brief

_new = tuple.__new__


class PolicyError(Exception):
    """The policy is at fault. `log` has the cell's last lines, with the traceback.

    `kind` is the same for two failures that have the same type and line.
    """

    def __init__(self, reason: str, log: str, kind: str) -> None:
        super().__init__(reason)
        self.reason, self.log, self.kind = reason, log, kind


class Stuck(SystemExit):
    """Raised inside a policy that does not come back, to find out where it is.

    A task would keep any other kind of exception to itself.
    """


def raise_stuck(frame: FrameType | None, insist: bool) -> NoReturn:
    """From a signal handler. To `insist` raises it again in any handler that catches it."""

    def trace(_: FrameType, event: str, __: object) -> Any:
        if event == "line":
            raise Stuck
        return trace

    while insist and frame and frame.f_globals is not globals():
        frame.f_trace, frame = trace, frame.f_back
    if insist:
        sys.settrace(lambda *_: None)
    raise Stuck


class Cell:
    """It answers only while a `VirtualLoop` is running, and always the same one."""

    def __init__(self, brief: Brief, policies: Sequence[type[Policy]]) -> None:
        """`policies` has a class for each of the brief's programs."""
        self._brief, self._policies = brief, policies
        self._program, self._policy = brief.programs[0], policies[0]
        self._journal = Journal(brief.name, brief.logs)
        self._life: Life | None = None
        self._plain_step = Step(None)
        watch_for_escapes()

    def answer(self, prompt: Prompt) -> Step:
        if type(prompt) is Start:
            self._program = self._brief.programs[prompt.upgrades]
            self._policy = self._policies[prompt.upgrades]
            self._life = Life(self._brief, prompt, self._journal)
        if (life := self._life) is None:
            return Step(None)
        try:
            life.loop.agenda = life.agenda
            if type(prompt) is Seen:
                action = life.take_seen(prompt)
            elif type(prompt) is Ring:
                action = life.take_ring(prompt)
            elif type(prompt) is Stop:
                life.end(prompt.slot, prompt.reason)
                self._life = None
                return self._step(life, None)
            else:
                action = life.begin(self._program, self._policy)
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            failure = self._blame(life, error)
            self.close()
            raise failure from first_cause(error)
        finally:
            life.loop.agenda = None
        if life.port.effects or self._journal.lines:
            return self._step(life, action)
        if action is not self._plain_step[0]:
            # This runs for every slot, and a NamedTuple's own constructor takes twice as long.
            self._plain_step = _new(Step, (action, (), "", (), "step"))
        return self._plain_step

    def close(self) -> None:
        """Ends the tasks of a cell that gets no `Stop`. Else the garbage collector would."""
        life, self._life = self._life, None
        if life:
            life.loop.agenda = life.agenda
            with suppress(Exception, SystemExit, BaseExceptionGroup):
                life.abandon()
            life.loop.agenda = None

    def _step(self, life: Life, action: Action | None) -> Step:
        port = life.port
        effects, port.effects = tuple(port.effects), []
        return _new(Step, (action, effects, self._journal.take(), port.estimates, "step"))

    def _blame(self, life: Life, error: BaseException) -> PolicyError:
        cause, files = first_cause(error), self._program.files
        lines = [*traceback.walk_tb(cause.__traceback__)]
        if isinstance(cause, Stuck):
            reason = "its policy hangs"
            # It may have been caught between two turns of a task that only ever sleeps for 0 s.
            for task in life.agenda.tasks:
                if task._fut_waiter is None:  # type: ignore[attr-defined]
                    lines[:0] = [(frame, frame.f_lineno) for frame in waiting_frames(task)]
        else:
            reason = f"its policy raised {type(cause).__name__}: {cause}"[:500].removesuffix(": ")
            if files and isinstance(cause, FileNotFoundError):
                reason += f"; {MISSING_FILE}"
        if place := users_line(lines, self._policy, files):
            reason += f" ({place})"
        self._journal.enabled = True
        life.radio.record(events.Failed(reason, "".join(traceback.format_exception(error))))
        return PolicyError(reason, self._journal.take(), f"{type(cause).__name__} {place}")


@contextmanager
def hosting(cells: Iterable[Cell]) -> Iterator[None]:
    """For as long as these cells run in this thread."""
    with VirtualLoop().running():
        try:
            yield
        finally:
            for cell in cells:
                cell.close()
