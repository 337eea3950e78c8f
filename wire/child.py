"""The one way to start a helper process, and to be sure that it ends.

Every helper holds the read end of one pipe, the *lifeline*, and only the process that started the
first of them holds the write end. However that process dies, the pipe closes. A thread in each
helper waits on it, so this works even while a policy is stuck.
"""

import atexit
import gc
import json
import os
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NoReturn

# A new interpreter runs this very copy of the code, even if that was found by way of `sys.path`.
_ROOT = str(Path(__file__).parents[__name__.count(".")])
_BOOT = f"import sys; sys.path.insert(0, sys.argv[1]); from {__name__} import _boot; _boot()"
_LOOK_EVERY = 0.005
_ENVIRONMENT = {
    # A helper's matrices are tiny, and a pool of threads for them would only slow its start.
    "OPENBLAS_NUM_THREADS": "1",
    # As in the command, so that a policy goes through a set of names in one order.
    "PYTHONHASHSEED": "0",
}

# This process's end of the lifeline, and the write end if it is the one that holds that.
_lifeline: int | None = None
_keeper: int | None = None
_when_orphaned: list[Callable[[], object]] = []


class Child:
    """It leads a session of its own. So Ctrl-C reaches only its parent, and `kill` takes along
    whatever the child has started.
    """

    def __init__(self, pid: int, process: "subprocess.Popen[bytes] | None" = None) -> None:
        self.pid, self._process = pid, process
        self._status: int | None = None

    def poll(self) -> int | None:
        """Its exit status, or minus its signal's number, or None while it runs."""
        return self._process.poll() if self._process else self._reap(os.WNOHANG)

    def wait(self) -> int:
        return self._process.wait() if self._process else self._reap(0) or 0

    def ends_within(self, seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while self.poll() is None and time.monotonic() < deadline:
            time.sleep(_LOOK_EVERY)
        return self.poll() is not None

    def send(self, number: int) -> None:
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def kill(self) -> int:
        """Returns its status, which is its own if it had already ended."""
        if self.poll() is None:
            kill_group(self.pid)
        return self.wait()

    def _reap(self, options: int) -> int | None:
        if self._status is None:
            try:
                pid, status = os.waitpid(self.pid, options)
            except ChildProcessError:
                # A caller that ignores SIGCHLD is told of no status.
                self._status = self._status or 0
            else:
                self._status = os.waitstatus_to_exitcode(status) if pid else None
        return self._status


def spawn(
    function: Callable[..., int | None],
    *arguments: Any,
    pipe: Connection | None = None,
    environment: Mapping[str, str] | None = None,
) -> Child:
    """Calls one of our functions in a new interpreter, with the `pipe` first if there is one.

    The arguments travel as JSON, and it inherits nothing else. What it prints goes to standard
    error, since standard output is for results.
    """
    descriptors = [_own_lifeline(), *([pipe.fileno()] if pipe else [])]
    call = json.dumps([function.__module__, function.__name__, descriptors, arguments])
    process = subprocess.Popen(
        [sys.executable, "-P", "-u", "-c", _BOOT, _ROOT, call],
        stdin=subprocess.DEVNULL,
        stdout=2,
        pass_fds=descriptors,
        start_new_session=True,
        env={**_ENVIRONMENT, **os.environ, **(environment or {})},
    )
    return Child(process.pid, process)


def fork(function: Callable[..., int | None], *arguments: Any) -> Child:
    """Calls a function in a copy of this process, which starts at once and shares its memory.

    The copy may deadlock if another thread of this process holds a lock.
    """
    lifeline = _own_lifeline()
    _flush()
    if pid := os.fork():
        return Child(pid)
    status = 1
    try:
        # The parent's finalizers and exit handlers are not the copy's to run. A collection would
        # also write to every page that the two share.
        gc.freeze()
        atexit._clear()
        os.setsid()
        _hold(lifeline)
        status = function(*arguments) or 0
    except BaseException:
        traceback.print_exc()
    finally:
        _leave(status)


def when_orphaned(last_act: Callable[[], object]) -> None:
    """For a helper that must clean up if its parent dies."""
    _when_orphaned.append(last_act)


def kill_group(pid: int) -> None:
    """A child that has only just been forked may not lead its group yet."""
    for send in (os.killpg, os.kill):
        with suppress(ProcessLookupError, PermissionError):
            send(pid, signal.SIGKILL)


def how_it_ended(status: int) -> str:
    if status < 0:
        return f"its process was killed ({signal.strsignal(-status)}, signal {-status})"
    return f"its process exited with status {status}"


def _own_lifeline() -> int:
    global _lifeline, _keeper
    if _lifeline is None:
        _lifeline, _keeper = os.pipe()
    return _lifeline


def _hold(lifeline: int) -> None:
    global _lifeline
    _lifeline = lifeline

    def wait() -> None:
        os.read(lifeline, 1)
        try:
            for last_act in _when_orphaned:
                last_act()
        finally:
            # It leads its group, so this also ends whatever it has started.
            kill_group(os.getpid())

    threading.Thread(target=wait, daemon=True).start()


def _let_go() -> None:
    """No fork may keep the lifeline open, not even one that a user's program makes."""
    global _lifeline, _keeper
    if _keeper is not None:
        os.close(_keeper)
        _lifeline = _keeper = None


os.register_at_fork(after_in_child=_let_go)


def _boot() -> NoReturn:
    module, name, (lifeline, *pipes), arguments = json.loads(sys.argv[2])
    _hold(lifeline)
    function = getattr(import_module(module), name)
    del sys.path[0]
    sys.exit(function(*map(Connection, pipes), *arguments))


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError, OSError, ValueError):
            stream.flush()


def _leave(status: int) -> NoReturn:
    """Python's own exit takes every object apart, which would copy each page that is shared."""
    try:
        atexit._run_exitfuncs()
        _flush()
        # Once it has gone, nobody is left to end what it has started.
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        os.killpg(os.getpid(), signal.SIGTERM)
    finally:
        os._exit(status)
