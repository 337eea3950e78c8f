"""Starts the cells of a local run, each as a fork of this process.

A fork starts in milliseconds, and shares the loaded code with the others. This process is a new
interpreter that has been told only the policy's name, so a cell inherits no scenario, seed or key.
multiprocessing's fork server would hand on the coordinator's arguments, and run its main script.
"""

import atexit
import gc
import json
import os
import signal
import sys
from collections.abc import Iterable
from contextlib import suppress
from multiprocessing.connection import Connection

from agents.runtime.catalog import find_policy, is_built_in
from agents.runtime.process import prepare, serve_locally
from agents.runtime.user_code import is_user_code
from wire import lifeline
from wire.names import printable

_LOOK_EVERY = 0.05


def kill(pids: Iterable[int]) -> None:
    """Each leads a group, so a policy's own children go too. The newest may not do so yet."""
    for pid in pids:
        for send in (os.kill, os.killpg):
            with suppress(ProcessLookupError, PermissionError):
                send(pid, signal.SIGKILL)


def _serve(coordinator: Connection) -> str | None:
    """Returns a cell's name in that cell's new process, and None here once the run is over.

    It is sent one name at a time, and tells of `["started", pid]`, `["exited", pid, status]` and
    `["failed", errno]`.
    """
    cells: set[int] = set()

    def tell(*news: object) -> None:
        coordinator.send_bytes(json.dumps(news).encode())

    with suppress(EOFError, ConnectionError):
        while True:
            while cells and (ended := os.waitpid(-1, os.WNOHANG))[0]:
                cells.remove(ended[0])
                tell("exited", ended[0], os.waitstatus_to_exitcode(ended[1]))
            if not coordinator.poll(_LOOK_EVERY):
                continue
            name: str = json.loads(coordinator.recv_bytes())
            try:
                if not (pid := os.fork()):
                    return name
            except OSError as error:
                tell("failed", error.errno)
            else:
                cells.add(pid)
                tell("started", pid)
    kill(cells)
    for pid in cells:
        os.waitpid(pid, 0)
    return None


def _leave(status: int) -> None:
    """Python's own exit takes every object apart, which would copy each page that is shared."""
    for name in [name for name, module in sys.modules.items() if is_user_code(module)]:
        del sys.modules[name]
    # This closes the files that a policy left open.
    gc.collect()
    os._exit(status)


def main() -> None:
    held, descriptor, address, policy = json.loads(sys.argv[1])
    # Else, where the caller ignores this signal, the cells' exits could not be waited for.
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    # Users' code is loaded by each cell for itself, as it would be on another host.
    built_in = find_policy(policy) if is_built_in(policy) else None
    prepare()
    if sys.platform == "linux":
        from setproctitle import setproctitle

        setproctitle("smilenet launcher")
    # A collection would write to every page that the forks share.
    gc.freeze()
    with Connection(descriptor) as coordinator:
        name = _serve(coordinator)
    if name is None:
        os._exit(0)
    os.setsid()
    lifeline.hold(held)
    if sys.platform == "linux":
        setproctitle(f"smilenet cell {printable(name)}")
    status = 1
    # Registered first, so a policy's own handlers run before it.
    atexit.register(lambda: _leave(status))
    status = serve_locally(name, address, built_in)
