"""A cell as a process: the asyncio and ZeroMQ shell around `Cell`."""

import asyncio
import signal
import time
from collections.abc import Callable

from agents.runtime.catalog import UnknownPolicyError, find_policies
from agents.runtime.cell import Cell, PolicyError, Stuck
from agents.runtime.loop import VirtualLoop
from wire.errors import InputError
from wire.messages.radio import Prompt, Ring, Seen, Start, Stop
from wire.messages.session import VERSION, Bye, Failure, Hello, Ping, Refused, Welcome
from wire.transport.codec import MalformedError, reader
from wire.transport.keys import Keys
from wire.transport.sockets import LinkError, Responder

_FROM_MEDIUM = Prompt | Ping | Welcome | Refused | Bye
_PROMPTS = (Seen, Ring, Start, Stop)
# After a stop signal, how long to stay so that the medium can end the run in order.
_PARTING_SECONDS = 2.0


class RefusedError(InputError):
    """The medium would not have this cell."""


class _Over(Exception):
    def __init__(self, bye: Bye) -> None:
        self.bye = bye


class CellProcess:
    _medium: Responder

    def __init__(self, name: str, echo: Callable[[str], None] | None = None) -> None:
        self._name, self._echo = name, echo
        self._cell: Cell | None = None
        self._virtual = VirtualLoop()
        self._answering = False
        self._leave_at: float | None = None

    async def serve(self, address: str, keys: Keys | None, join_timeout: float) -> Bye:
        """Take part in one run, and return how it ended."""
        loop = asyncio.get_running_loop()
        with Responder(address, keys, join_timeout, _FROM_MEDIUM, self._handle) as self._medium:
            medium = self._medium
            # Not the loop's handlers: those never run while a policy is stuck.
            for number in (signal.SIGTERM, signal.SIGINT):
                signal.signal(number, lambda *_: self._on_signal(loop))
            medium.send(Hello(VERSION, self._name))
            try:
                while True:
                    await medium.respond(30 if self._leave_at is None else 0.1)
                    self._mind_the_time()
            except _Over as over:
                return over.bye
            except PolicyError as error:
                self._show(error.log)
                medium.send(Failure(error.reason, error.log))
                return Bye("failed", error.reason)
            except UnknownPolicyError as error:
                medium.send(Failure(str(error)))
                return Bye("failed", str(error))
            except MalformedError as error:
                raise LinkError(f"{address} is no medium that we understand: {error}") from None
            finally:
                if self._cell:
                    with self._virtual.running():
                        self._cell.close()

    def _handle(self, message: Prompt | Ping | Welcome | Refused | Bye) -> None:
        if isinstance(message, _PROMPTS):
            if self._cell:
                self._answering = True
                try:
                    with self._virtual.running():
                        step = self._cell.answer(message)
                finally:
                    self._answering = False
                self._show(step.log)
                self._medium.send(step)
            self._mind_the_time()
        elif isinstance(message, Welcome):
            self._cell = Cell(message.brief, find_policies(message.brief.programs))
        elif isinstance(message, Refused):
            raise RefusedError(f"the medium refused: {message.reason}")
        elif isinstance(message, Bye):
            raise _Over(message)

    def _mind_the_time(self) -> None:
        if self._leave_at is not None and time.monotonic() >= self._leave_at:
            raise _Over(Bye("interrupted", "stopped by a signal"))

    def _show(self, log: str) -> None:
        if self._echo and log:
            self._echo(log)

    def _on_signal(self, loop: asyncio.AbstractEventLoop) -> None:
        if self._leave_at is None:
            self._leave_at = time.monotonic() + (_PARTING_SECONDS if self._medium.connected else 0)
            loop.call_soon_threadsafe(self._medium.stir)
            signal.signal(signal.SIGALRM, lambda *_: self._unstick())
            signal.setitimer(signal.ITIMER_REAL, 0.3)

    def _unstick(self) -> None:
        if self._answering:
            raise Stuck


def prepare() -> None:
    """Do once, before forking, what each cell would do on its first message."""
    reader(_FROM_MEDIUM)
    asyncio.run(asyncio.sleep(0))


def serve_locally(name: str, address: str) -> int:
    """The exit status of a cell that the coordinator started. That reports all failures."""
    try:
        bye = asyncio.run(CellProcess(name).serve(address, None, 0))
    except (LinkError, RefusedError):
        return 1
    return int(bye.status == "failed")
