"""Starts the cells of a local run, each as a fork of this process.

A fork starts in milliseconds, and shares the loaded code with the others. This process is a new
interpreter that is told only the policies' names, so a cell inherits no scenario, seed or key.
multiprocessing's fork server would hand on the coordinator's arguments, and run its main script.
"""

import atexit
import gc
import os
import signal
import sys
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import NoReturn

from agents.runtime.catalog import find_policy, is_built_in
from agents.runtime.process import prepare, serve_locally
from agents.runtime.user_code import is_user_code
from wire.child import fork, kill_group
from wire.names import printable

_LOOK_EVERY = 0.05


def launch(coordinator: Connection, address: str, policies: list[str]) -> NoReturn:
    """It is sent one cell's name at a time, until the pipe closes.

    It tells of `("started", pid)`, `("exited", pid, status)` and `("failed", errno)`.
    """
    # Else, where the caller ignores this signal, the cells' exits could not be waited for.
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    # Users' code is loaded by each cell for itself, as it would be on another host.
    for name in filter(is_built_in, policies):
        find_policy(name)
    prepare()
    _set_title("smilenet launcher")
    cells: set[int] = set()
    with suppress(EOFError, ConnectionError):
        while True:
            # One call for all cells, since there may be thousands.
            while cells and (ended := os.waitpid(-1, os.WNOHANG))[0]:
                cells.remove(ended[0])
                coordinator.send(("exited", ended[0], os.waitstatus_to_exitcode(ended[1])))
            if not coordinator.poll(_LOOK_EVERY):
                continue
            name = coordinator.recv()
            try:
                pid = fork(_be_cell, coordinator, name, address).pid
            except OSError as error:
                coordinator.send(("failed", error.errno))
            else:
                cells.add(pid)
                coordinator.send(("started", pid))
    for pid in cells:
        kill_group(pid)
    for pid in cells:
        os.waitpid(pid, 0)
    # The coordinator waits for this, and Python's own exit is slow.
    os._exit(0)


def _be_cell(coordinator: Connection, name: str, address: str) -> int:
    coordinator.close()
    _set_title(f"smilenet cell {printable(name)}")
    # Registered first, so a policy's own handlers run before it.
    atexit.register(_close_users_files)
    return serve_locally(name, address)


def _close_users_files() -> None:
    """A policy's module may have left some open."""
    for name in [name for name, module in sys.modules.items() if is_user_code(module)]:
        del sys.modules[name]
    gc.collect()


def _set_title(title: str) -> None:
    if sys.platform == "linux":
        from setproctitle import setproctitle

        setproctitle(title)
