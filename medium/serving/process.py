"""The medium as a process: the asyncio and ZeroMQ shell around `Medium`.

It waits for the coordinator's setup and for every cell, pumps prompts and steps, and ends by
telling everybody how the run went. Every wait has a deadline that names who is missing.
"""

import asyncio
import math
import shutil
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from medium.medium import Medium
from medium.serving.listener import COORDINATOR, Listener, Peer
from medium.serving.steering import Steering
from wire.child import when_orphaned
from wire.log.events import Note
from wire.messages.profile import check_radio_has
from wire.messages.radio import Prompt, Start, Step, check_answer, check_request
from wire.messages.session import Bye, Ending, Exited, Failure, Hello, Launch, Ping, Welcome
from wire.messages.steering import Steer
from wire.names import listing
from wire.transport.deadline_clock import DeadlineClock
from wire.transport.keys import Keys
from wire.transport.sockets import LinkError

REPORT_EVERY = 0.1
PING_EVERY = 0.5
# How long cells get for their last words, once a run has been cut short.
PARTING_SECONDS = 1.5
_STOPPED = Ending("interrupted", "the medium was stopped by a signal")


class MediumProcess:
    """Serves one run, from the moment that the coordinator's setup has come."""

    def __init__(self, listener: Listener, launch: Launch) -> None:
        self.medium = Medium(launch.setup)
        self._steering = Steering(self.medium, launch.pace, launch.is_live)
        self.ending: Ending | None = None
        self._leave_at = math.inf
        self._listener, self._launch = listener, launch
        self._indexes = {name: index for index, name in enumerate(launch.setup.cells)}
        self._awaited: dict[int, Prompt] = {}
        self._started = False
        # Cells with no process now; those yet to get a `Start` since; and all that ever died.
        self._dead: set[int] = set()
        self._unstarted: set[int] = set()
        self._once_lost: set[int] = set()
        self._now = DeadlineClock()
        self._heard_at = self._reported_at = self._pinged_at = self._now()

    async def run(self, early: list[str]) -> Ending:
        for name in early:
            self._welcome(name)
        await self._gather()
        while not self.ending and not self.medium.over:
            self._prompt(self._steering.advance())
            if not self._awaited:
                await self._pump(0.01 if self._steering.is_waiting else 0)
            while self._awaited and not self.ending:
                await self._pump(REPORT_EVERY)
                self._check_deadline()
        ending = self.ending = self.ending or Ending("complete")
        await self._part(ending)
        return ending

    def end(self, ending: Ending) -> None:
        """Cut the run short. The first cause given stands."""
        self.ending = self.ending or ending
        self._listener.stir()

    def stop(self) -> None:
        self._leave_at = min(self._leave_at, self._now() + 3 * PARTING_SECONDS)
        self.end(_STOPPED)

    def note(self, text: str) -> None:
        self.medium.clock.log(Note(text))

    async def _gather(self) -> None:
        timeout, names = self._launch.join_timeout, self._launch.setup.cells
        while not self.ending:
            if all(map(self._listener.has, names)):
                # One that has just left would fail the run as soon as it began.
                for name in names:
                    if not self._listener.send(name, Ping()):
                        self._listener.forget(name)
            missing = [name for name in names if not self._listener.has(name)]
            if not missing:
                self._started = True
                self.note(f"starts with {len(names)} cells")
                return
            if 0 < timeout < self._now() - self._heard_at:
                cells = "cell" if len(missing) == 1 else "cells"
                reason = f"{cells} {listing(missing)} did not join within {timeout:g} s"
                self.end(Ending("failed", reason))
            await self._pump(REPORT_EVERY)

    async def _part(self, ending: Ending) -> None:
        if not self.medium.over:
            # A cell that still owes an answer is heard out first, and then stopped.
            await self._hear_out()
            stops = self.medium.stop()
            idle = stops.keys() - self._awaited.keys()
            self._awaited.clear()
            self._prompt({cell: stops[cell] for cell in idle})
            await self._hear_out()
        self.note(ending.sentence)
        for name in self._indexes:
            self._listener.send(name, Bye(ending.status, ending.reason))
        self._listener.send(COORDINATOR, self._steering.report(ending))
        # A coordinator that is stopped reads its reports only later, and they would go with us.
        while self._listener.send(COORDINATOR, Ping()) and self._now() < self._leave_at:
            await asyncio.sleep(0.05)
            for _ in self._listener.receive():
                pass

    async def _hear_out(self) -> None:
        deadline = self._now() + PARTING_SECONDS
        while self._awaited and self._now() < deadline:
            await self._pump(0.05)

    def _prompt(self, prompts: dict[int, Prompt]) -> None:
        self._heard_at = self._now()
        for cell, prompt in prompts.items():
            name = self._launch.setup.cells[cell]
            can_answer = cell not in self._unstarted or isinstance(prompt, Start)
            if can_answer and self._listener.has(name):
                self._unstarted.discard(cell)
                self._awaited[cell] = prompt
                self._listener.send(name, prompt)

    async def _pump(self, seconds: float) -> None:
        await self._listener.pause(seconds)
        now = self._now()
        pinging = now - self._pinged_at > PING_EVERY
        # Look first and read after, so that a peer's last words are not missed.
        departed = self._listener.departed() if pinging else []
        for peer, message in self._listener.receive():
            if peer is COORDINATOR:
                self._from_coordinator(message)
            else:
                self._from_cell(peer, message)
            if isinstance(message, Hello) and peer in departed:
                departed.remove(peer)
        for peer in departed:
            self._lose(peer, "its connection closed, or went silent")
        if pinging:
            self._pinged_at = now
        if now - self._reported_at > REPORT_EVERY:
            self._reported_at = now
            self._listener.send(COORDINATOR, self._steering.report())

    def _from_coordinator(self, message: Any) -> None:
        if isinstance(message, Ending):
            self.end(message)
        elif isinstance(message, Steer):
            self._steering.take(message)
        elif isinstance(message, Exited) and message.cell not in self._once_lost:
            self._lose(self._launch.setup.cells[message.cell], message.reason, for_good=True)
        elif isinstance(message, Hello):
            self._listener.refuse(COORDINATOR, "this run already had a coordinator")
            self._lose(COORDINATOR, "it was replaced")

    def _from_cell(self, name: str, message: Hello | Step | Failure) -> None:
        if isinstance(message, Hello):
            self._welcome(name)
            return
        cell = self._indexes[name]
        if isinstance(message, Failure):
            self.medium.logs.add(cell, message.log)
            self._fail(name, message.reason)
        elif cell not in self._awaited:
            self._listener.refuse(name, "a step must answer a prompt")
        else:
            self._take_step(cell, name, message)

    def _take_step(self, cell: int, name: str, step: Step) -> None:
        try:
            for request in (step.action, *step.effects):
                if request:
                    check_request(request, self._launch.setup.constants.channels)
                    check_radio_has(request, self._launch.setup.constants)
            check_answer(self._awaited[cell], step)
        except ValueError as error:
            self._listener.refuse(name, str(error))
            self._fail(name, f"it made an illegal request: {error}")
            return
        self._heard_at = self._now()
        del self._awaited[cell]
        self.medium.submit(cell, step)

    def _welcome(self, name: str) -> None:
        if name not in self._indexes:
            self._listener.refuse(name, f"the scenario has no cell named {name[:200]}")
            self._listener.forget(name)
            return
        self._heard_at = self._now()
        cell = self._indexes[name]
        self._listener.send(name, Welcome(self._launch.briefs[cell].with_code(self._launch.code)))
        if self._started:
            self._give_up(cell, "its process was replaced")
            if not self.ending:
                self._dead.discard(cell)
                self.medium.set_lost(cell, "it was started again", lost=False)

    def _lose(self, peer: Peer, reason: str, for_good: bool = False) -> None:
        if peer is COORDINATOR:
            self._listener.forget(peer)
            self.end(Ending("failed", f"the coordinator was lost: {reason}"))
        elif self._started or for_good:
            self._fail(peer, reason)
        else:
            self._listener.forget(peer)

    def _fail(self, name: str, reason: str) -> None:
        self._listener.forget(name)
        self._give_up(self._indexes[name], reason)

    def _give_up(self, cell: int, reason: str) -> None:
        if cell in self._awaited:
            self.medium.note_unanswered(cell, self._awaited.pop(cell))
        names = self._launch.setup.cells
        failure = f"cell {names[cell]} failed: {reason}"
        if not (self._launch.survive and self._started):
            self.end(Ending("failed", failure, cell))
        elif not any(map(self._listener.has, names)):
            self.end(Ending("failed", f"{failure}, and no cell is left", cell))
        elif cell not in self._dead and not self.ending:
            self._dead.add(cell)
            self._unstarted.add(cell)
            self._once_lost.add(cell)
            self.medium.set_lost(cell, reason)

    def _check_deadline(self) -> None:
        timeout = self._launch.policy_timeout
        if not (self._awaited and 0 < timeout < self._now() - self._heard_at):
            return
        hung, why = (
            sorted(self._awaited),
            f"no answer in {timeout:g} s (timeouts.policy), so it hangs",
        )
        names = [self._launch.setup.cells[cell] for cell in hung]
        if self._launch.survive:
            for name in names:
                self._listener.send(name, Bye("failed", why))
                self._fail(name, why)
        else:
            who = f"cell {names[0]}" if len(names) == 1 else f"cells {listing(names)}"
            self.end(Ending("failed", f"{who} failed: {why}", hung[0]))
        # The coordinator now signals these cells, which makes a stuck one say where it is.
        for cell in hung:
            self._listener.send(COORDINATOR, Ending("failed", why, cell))


async def serve(
    address: str, keys: Keys | None, join_timeout: float, say: Callable[[str], None]
) -> Ending:
    """Listen for one run, and return how it ended."""
    process: MediumProcess | None = None
    stopped = False

    def note(text: str) -> None:
        say(text)
        if process:
            process.note(text)

    def on_signal() -> None:
        nonlocal stopped
        stopped = True
        if process:
            process.stop()

    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, on_signal)
    with Listener(address, keys, note) as listener:
        say(f"listens on {address}")
        early: list[str] = []
        ending, waited = _STOPPED, DeadlineClock()
        while not stopped:
            if 0 < join_timeout < waited():
                ending = Ending("failed", f"the coordinator did not join within {join_timeout:g} s")
                break
            listener.departed()
            await listener.pause(REPORT_EVERY)
            for peer, message in listener.receive():
                if isinstance(message, Launch):
                    process = MediumProcess(listener, message)
                    return await process.run(early)
                if peer is not COORDINATOR and peer not in early:
                    early.append(peer)
        for name in early:
            listener.send(name, Bye(ending.status, ending.reason))
        return ending


def serve_privately(address: str) -> None:
    """The entry of a medium that the coordinator starts, on a socket in a private folder."""
    folder = Path(address.removeprefix("ipc://")).parent
    when_orphaned(lambda: shutil.rmtree(folder, ignore_errors=True))
    try:
        asyncio.run(serve(address, None, 0, lambda _: None))
    except LinkError as error:
        sys.exit(str(error))
    finally:
        shutil.rmtree(folder, ignore_errors=True)
