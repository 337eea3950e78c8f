"""One cell, without any I/O: prompts in, steps out."""

import sys
import traceback
from collections.abc import Coroutine
from copy import deepcopy
from types import FrameType
from typing import Any, NoReturn

from agents.policy import Policy
from agents.port import Port
from agents.radio import Radio
from agents.runtime.failing_line import users_line
from agents.runtime.user_code import MISSING_FILE
from wire.log import events
from wire.log.journal import Journal
from wire.messages.radio import (
    Action,
    Allowed,
    Announce,
    Contend,
    Frame,
    Heard,
    Message,
    Neighbors,
    Prompt,
    Sample,
    Seen,
    Start,
    Step,
    Survey,
    Tone,
    Transmit,
)
from wire.messages.setup import Brief
from wire.names import stream_seed

_ACTIONS = (Transmit, Sample, Contend, Announce, Survey)
_new = tuple.__new__


class PolicyError(Exception):
    """The policy is at fault. `log` has the cell's last lines, with the traceback."""

    def __init__(self, reason: str, log: str) -> None:
        super().__init__(reason)
        self.reason, self.log = reason, log


class Stuck(BaseException):
    """Raised inside a policy that does not come back, to find out where it is."""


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


def life_seed(brief: Brief, slot: int) -> int:
    """Of the cell's random stream, from what tells this start from its others."""
    return stream_seed(brief.seed, slot)


class Cell:
    def __init__(self, brief: Brief, policy: type[Policy]) -> None:
        self._brief, self._policy_type = brief, policy
        self._journal = Journal(brief.name, brief.logs)
        self._port = Port(self._journal)
        self._radio = Radio(brief, 0, self._port)
        self._policy: Policy | None = None
        self._running: Coroutine[Any, Any, None] | None = None
        self._plain_step = Step(None)

    def answer(self, prompt: Prompt) -> Step:
        try:
            if isinstance(prompt, Seen):
                radio = self._radio
                radio.slot, radio.minislot, radio.queue = prompt.slot, prompt.minislot, prompt.queue
                if prompt.heard:
                    self._hear(prompt.heard)
                seen: Seen | None = prompt
            elif isinstance(prompt, Start):
                self._start(prompt)
                seen = None
            else:
                self._stop(prompt.slot, prompt.reason)
                return self._step(None)
            assert self._running is not None
            try:
                action = self._running.send(seen)
            except StopIteration:
                return self._step(None)
            if type(action) not in _ACTIONS:
                self._running.throw(TypeError("a policy may await only its radio, not asyncio"))
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            raise self._blame(error) from error
        if self._port.effects or self._journal.lines:
            return self._step(action)
        if action is not self._plain_step[0]:
            # This runs for every slot, and a NamedTuple's own constructor takes twice as long.
            self._plain_step = _new(Step, (action, (), "", (), "step"))
        return self._plain_step

    def _step(self, action: Action | None) -> Step:
        effects, self._port.effects = tuple(self._port.effects), []
        return _new(Step, (action, effects, self._journal.take(), self._port.estimates, "step"))

    def _start(self, start: Start) -> None:
        brief = self._brief
        # What is heard at the start goes unlogged: the first line says it all.
        self._port = Port(Journal("", False))
        self._port.boot = f"-{start.boot % 2**32:08x}" if start.boot else ""
        radio = self._radio = Radio(brief, life_seed(brief, start.boot or start.slot), self._port)
        radio.slot = start.slot
        self._hear(start.heard)
        self._port.journal = self._journal
        radio.record(events.Started(brief.policy, list(radio.neighbors)))
        if len(radio.allowed) < len(radio.channels):
            radio.record(events.AllowedChanged(list(radio.allowed)))
        # A copy, so that cells in one process share no more than cells in many.
        settings = self._policy_type.Settings(**deepcopy(brief.settings))
        self._policy = self._policy_type(radio, settings)
        self._running = self._policy.run()

    def _hear(self, heard: tuple[Heard, ...]) -> None:
        radio, port = self._radio, self._port
        for item in heard:
            if isinstance(item, Message):
                port.messages.append(item)
                radio.record(events.Received(item.id, item.sender))
            elif isinstance(item, Frame):
                port.frames.append(item)
            elif isinstance(item, Tone):
                port.tones[item.name] = item
                radio.record(events.HeardSignal(item.name, "on" if item.on else "off", item.slot))
            elif isinstance(item, Neighbors):
                radio.neighbors = item.names
                radio.notices += 1
                radio.record(events.NeighborsChanged(list(item.names)))
            elif isinstance(item, Allowed):
                radio.allowed = item.channels
                radio.notices += 1
                radio.record(events.AllowedChanged(list(item.channels)))

    def _stop(self, slot: int, reason: str) -> None:
        self._radio.slot, self._radio.minislot = slot, 0
        if self._policy and self._running:
            self._policy.stopping()
            self._running.close()
        self._policy = self._running = None
        self._radio.record(events.Stopped(reason))

    def _blame(self, error: BaseException) -> PolicyError:
        if isinstance(error, Stuck):
            reason = "its policy hangs"
        else:
            reason = f"its policy raised {type(error).__name__}: {error}"[:500].removesuffix(": ")
            if self._brief.files and isinstance(error, FileNotFoundError):
                reason += f"; {MISSING_FILE}"
        if place := users_line(error, self._policy_type, self._brief.files):
            reason += f" ({place})"
        self._journal.enabled = True
        self._radio.record(events.Failed(reason, "".join(traceback.format_exception(error))))
        return PolicyError(reason, self._journal.take())
