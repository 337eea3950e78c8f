"""The processes of a local run: starting them, noticing their deaths, and leaving none behind."""

import json
import os
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from multiprocessing import Pipe
from pathlib import Path
from typing import Any, Self

from agents.policies.built_in import BUILT_IN
from agents.runtime import launcher
from medium.serving import process as medium_process
from wire.errors import InputError

# A child runs this very copy of the code, even if it was found by way of `sys.path`.
_BOOT = "import sys; sys.path[:0] = [sys.argv.pop(1)]; import {} as m; del sys.path[0]; m.main()"
_ROOT = str(Path(__file__).parents[__name__.count(".")])
# A user's policy may import more, which each cell then holds for itself.
_MEGABYTES_PER_CELL, _MEGABYTES_WITH_OWN_POLICY = 5, 20
_ASKED_AHEAD = 32
_PARTING_SECONDS = 10
_SPARE_FILES = 64


class CapacityError(InputError):
    """This machine cannot hold so many processes."""


def check_capacity(cells: int, policy: str) -> None:
    """The medium has a connection to each cell, and each cell is a process with four threads."""
    advice = "use --in-process, which runs the same code in one process"
    memory = free_megabytes()
    megabytes = cells * (_MEGABYTES_PER_CELL if policy in BUILT_IN else _MEGABYTES_WITH_OWN_POLICY)
    if memory is not None and megabytes > memory:
        need = f"{megabytes / 1024:.1f} GB, and {memory / 1024:.1f} GB are free"
        raise CapacityError(f"{cells:,} cell processes need about {need}; {advice}")
    tasks, _ = resource.getrlimit(resource.RLIMIT_NPROC)
    if os.geteuid() and 0 <= tasks < 4 * cells:
        raise CapacityError(f"{cells:,} cell processes are too many for `ulimit -u`; {advice}")
    files, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    needed = cells + _SPARE_FILES
    if 0 <= most_files < needed:
        raise CapacityError(
            f"{cells:,} cell processes need {needed:,} open files, and the limit is "
            f"{most_files:,}; raise it with `ulimit -n {needed}`, or {advice}"
        )
    if 0 <= files < needed:
        resource.setrlimit(resource.RLIMIT_NOFILE, (needed, most_files))


def free_megabytes() -> float | None:
    limits = []
    with suppress(OSError, ValueError, IndexError):
        text = Path("/proc/meminfo").read_text()
        limits.append(int(text.split("MemAvailable:")[1].split()[0]) / 1024)
    for file in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup", file).read_text()) / 2**20)
    with suppress(OSError, ValueError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**20)
    return min(limits, default=None)


def command_for(module: str, *arguments: Any) -> list[str]:
    """Starts the `main` of one of our modules, which finds these as JSON in `sys.argv[1]`."""
    return [sys.executable, "-P", "-u", "-c", _BOOT.format(module), _ROOT, json.dumps(arguments)]


class Children:
    """A medium, a launcher and its cells, around a socket that only this user can reach."""

    def __init__(self, cells: Sequence[str], policy: str) -> None:
        self._names, self._policy = cells, policy
        self._lifeline, self._keeper = os.pipe()
        # A socket's path ends at about 100 characters.
        self._folder = tempfile.mkdtemp(
            prefix="smilenet-", dir="/tmp" if len(tempfile.gettempdir()) > 60 else None
        )
        self.address = f"ipc://{self._folder}/medium"
        self._medium: subprocess.Popen[bytes] | None = None
        self._launcher: subprocess.Popen[bytes] | None = None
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
            self._medium = self._spawn(medium_process.__name__, [], self.address)
            with self._launchers_end as end:
                ends = [end.fileno()]
                self._launcher = self._spawn(launcher.__name__, ends, self.address, self._policy)
        self._listen()
        while self._asked < min(len(self._names), self._started + _ASKED_AHEAD):
            with suppress(ConnectionError):
                self._link.send_bytes(json.dumps(self._names[self._asked]).encode())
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
        if self._medium and self._medium.returncode is None:
            launcher.kill([self._medium.pid])
        if self._launcher:
            # It now kills its cells and waits for them, unless it has died or is stuck.
            self._launcher.send_signal(signal.SIGCONT)
            with suppress(subprocess.TimeoutExpired):
                self._launcher.wait(_PARTING_SECONDS)
            if self._launcher.returncode != 0:
                launcher.kill(self._cells)
                self._launcher.kill()
        os.close(self._keeper)
        os.close(self._lifeline)
        for process in filter(None, (self._medium, self._launcher)):
            process.wait()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _listen(self) -> None:
        with suppress(EOFError, ConnectionError):
            while self._link.poll():
                match json.loads(self._link.recv_bytes()):
                    case ["started", pid]:
                        self._cells[pid] = self._started
                        self._started += 1
                    case ["exited", pid, code]:
                        self._exits.append((self._cells.pop(pid), _describe(code)))
                    case ["failed", number]:
                        raise OSError(number, os.strerror(number))

    def _spawn(
        self, module: str, descriptors: list[int], *arguments: Any
    ) -> subprocess.Popen[bytes]:
        descriptors = [self._lifeline, *descriptors]
        return subprocess.Popen(
            command_for(module, *descriptors, *arguments),
            stdin=subprocess.DEVNULL,
            # Standard output is the summary's alone, whatever a policy prints.
            stdout=2,
            pass_fds=descriptors,
            # Ctrl-C then reaches only the coordinator, which ends the run in order.
            start_new_session=True,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
        )


def _exit_of(process: subprocess.Popen[bytes] | None) -> str | None:
    code = process.poll() if process else None
    return None if code is None else _describe(code)


def _describe(code: int) -> str:
    if code < 0:
        return f"its process was killed ({signal.strsignal(-code)}, signal {-code})"
    return f"its process exited with status {code}"
