"""The processes of a local run: starting them, noticing their deaths, and leaving none behind."""

import os
import shutil
import signal
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from multiprocessing import Pipe
from typing import Self

from agents.runtime.launcher import launch
from medium.serving.process import serve_privately
from wire.child import Child, how_it_ended, kill_group, spawn

_ASKED_AHEAD = 32
_PARTING_SECONDS = 10


class Children:
    """A medium, a launcher and its cells, around a socket that only this user can reach."""

    def __init__(self, cells: Sequence[str], policies: list[str]) -> None:
        self._names, self._policies = cells, policies
        # A socket's path ends at about 100 characters.
        self._folder = tempfile.mkdtemp(
            prefix="smilenet-", dir="/tmp" if len(tempfile.gettempdir()) > 60 else None
        )
        self.address = f"ipc://{self._folder}/medium"
        self._medium: Child | None = None
        self._launcher: Child | None = None
        self._link, self._launchers_end = Pipe()
        # The cells that run, by process id, and those whose exit has yet to be reported.
        self._cells: dict[int, int] = {}
        self._exits: list[tuple[int, str]] = []
        self._asked = self._started = 0

    def __enter__(self) -> Self:
        return self

    def start_some(self) -> bool:
        """Start a few more processes, without waiting for them. True once all are up."""
        if self._started == len(self._names):
            return True
        if not self._medium:
            self._medium = spawn(serve_privately, self.address)
            with self._launchers_end as end:
                self._launcher = spawn(launch, self.address, self._policies, pipe=end)
        self._listen()
        while self._asked < min(len(self._names), self._started + _ASKED_AHEAD):
            with suppress(ConnectionError):
                self._link.send(self._names[self._asked])
            self._asked += 1
        return False

    def medium_exit(self) -> str | None:
        return _exit_of(self._medium)

    def launcher_exit(self) -> str | None:
        return _exit_of(self._launcher)

    def cell_exits(self) -> list[tuple[int, str]]:
        self._listen()
        exits, self._exits = self._exits, []
        return exits

    def nudge(self, cell: int) -> None:
        """Ask a cell to stop, which makes a stuck policy log where it is."""
        self._listen()
        for pid in (pid for pid, one in self._cells.items() if one == cell):
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGTERM)

    def __exit__(self, *_: object) -> None:
        # The run is on record by now, so nothing is lost.
        with suppress(OSError):
            self._listen()
        self._link.close()
        self._launchers_end.close()
        if self._medium:
            self._medium.kill()
        if self._launcher:
            # It now kills its cells and waits for them, unless it has died or is stuck.
            self._launcher.send(signal.SIGCONT)
            if not self._launcher.ends_within(_PARTING_SECONDS) or self._launcher.poll():
                for pid in self._cells:
                    kill_group(pid)
                self._launcher.kill()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _listen(self) -> None:
        with suppress(EOFError, ConnectionError):
            while self._link.poll():
                match self._link.recv():
                    case ["started", pid]:
                        self._cells[pid] = self._started
                        self._started += 1
                    case ["exited", pid, code]:
                        self._exits.append((self._cells.pop(pid), how_it_ended(code)))
                    case ["failed", number]:
                        raise OSError(number, os.strerror(number))


def _exit_of(child: Child | None) -> str | None:
    status = child.poll() if child else None
    return None if status is None else how_it_ended(status)
