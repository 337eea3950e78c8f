"""Follows a run whose parts are processes, whether this one started them or not."""

import asyncio
import shlex
import time
from concurrent.futures import ThreadPoolExecutor, wait

from coordinator.record.recorder import Recorder, warn
from coordinator.running.briefs import make_briefs
from coordinator.running.children import Children
from coordinator.running.controls import Controls
from coordinator.running.stopping import StopRequest
from coordinator.scenario.setup import make_setup
from wire.messages.session import VERSION, Ending, Exited, Hello, Launch, Ping, Refused, Report
from wire.transport.codec import MalformedError
from wire.transport.deadline_clock import DeadlineClock
from wire.transport.keys import Keys
from wire.transport.sockets import Client, LinkError

# How long the medium gets to wind a run up, once it has been told to.
_WIND_UP_SECONDS = 5.0
_SILENT_MEDIUM_SECONDS = 30.0


class Supervisor:
    def __init__(
        self, recorder: Recorder, stop: StopRequest, pace: float | None, controls: Controls | None
    ) -> None:
        self._recorder, self._stop, self._controls = recorder, stop, controls
        self._timeouts = recorder.scenario.timeouts
        setup = make_setup(recorder.scenario)
        with stop.at_once():
            whole = make_briefs(recorder.scenario, setup)
        code = {program.policy: program for brief in whole for program in brief.programs}
        briefs = tuple(brief.with_code({}) for brief in whole)
        recorder.begin(briefs)
        survive = recorder.scenario.spec.on_cell_failure == "continue"
        pace = controls.pace if controls else pace
        timeouts = self._timeouts.join, self._timeouts.policy
        self._launch = Launch(setup, briefs, code, *timeouts, survive, pace, controls is not None)
        self._now = DeadlineClock()
        self._children: Children | None = None
        self._ending: Ending | None = None
        self._give_up_at: float | None = None

    def run_locally(self) -> Ending:
        with Children(self._launch.setup.cells, [*self._launch.code]) as self._children:
            return self.attend(self._children.address, None)

    def attend(self, address: str, keys: Keys | None) -> Ending:
        try:
            # A thread of its own, since the caller's may already run an event loop, as in Jupyter.
            with ThreadPoolExecutor(1) as pool:
                following = pool.submit(asyncio.run, self._follow(address, keys))
                while not wait([following], timeout=0.1).done:
                    pass  # Signal handlers run between these waits.
                return following.result()
        except (LinkError, MalformedError) as error:
            time.sleep(0.1)  # For the medium's exit status, which says more.
            return self._ending or self._medium_died() or Ending("failed", str(error))
        except OSError as error:
            cause = f"cannot start a process: {error.strerror}; try --in-process"
            return Ending("failed", cause)

    async def _follow(self, address: str, keys: Keys | None) -> Ending:
        with Client(address, keys, self._timeouts.join) as medium:
            medium.send(Hello(VERSION))
            medium.send(self._launch)
            heard_at = checked_at = self._now()
            while True:
                starting = self._children and not self._ending and not self._children.start_some()
                message = await medium.receive(
                    Report | Ending | Ping | Refused, 0.01 if starting else 0.1
                )
                if ending := self._take(message):
                    return ending
                if self._controls and (steer := self._controls.next_steer(self._recorder)):
                    medium.send(steer)
                now = self._now()
                if message or not medium.connected:
                    heard_at = now
                if now - checked_at > 0.1:
                    checked_at = now
                    if ending := self._look_around(medium, now - heard_at, idle=message is None):
                        return ending

    def _take(self, message: Report | Ending | Ping | Refused | None) -> Ending | None:
        if isinstance(message, Refused):
            raise LinkError(f"the medium refused: {message.reason}")
        if isinstance(message, Report):
            self._recorder.add(message)
            for loss in message.losses:
                if self._children and not loss.rejoined:
                    name = self._launch.setup.cells[loss.cell]
                    words = ["smilenet", "cell", "--medium", self._children.address, "--", name]
                    warn(f"to start it again: {shlex.join(words)}")
            return message.ending
        if isinstance(message, Ending) and self._children and message.cell is not None:
            self._children.nudge(message.cell)
        return None

    def _look_around(self, medium: Client, silence: float, idle: bool) -> Ending | None:
        if not self._ending and (ending := self._stop.ending or self._trouble()):
            self._ending, self._give_up_at = ending, self._now() + _WIND_UP_SECONDS
            medium.send(ending)
        if self._give_up_at and (self._now() > self._give_up_at or not medium.connected):
            return self._ending
        if self._children:
            for cell, reason in self._children.cell_exits():
                medium.send(Exited(cell, reason))
        if idle and not medium.connected and (died := self._medium_died()):
            return died
        patience = max(self._timeouts.policy, _SILENT_MEDIUM_SECONDS)
        if self._timeouts.policy and silence > patience:
            return Ending("failed", f"the medium has not answered for {patience:g} s")
        return None

    def _trouble(self) -> Ending | None:
        if self._children and (reason := self._children.launcher_exit()):
            return Ending("failed", f"the cells' launcher failed: {reason}")
        return self._recorder.trouble

    def _medium_died(self) -> Ending | None:
        reason = self._children.medium_exit() if self._children else None
        return Ending("failed", f"the medium failed: {reason}") if reason else None
