"""Refuses a policy what would escape the seed: sockets, threads, subprocesses and executors."""

import asyncio
import sys
import threading
from functools import cache, wraps
from typing import Any, NoReturn

_SOCKET, _THREAD, _PROCESS = "open a socket", "start a thread", "start a process"
_INSTEAD = {
    _SOCKET: "use radio.send and radio.next_message",
    _THREAD: "use a task, or call the function itself, which takes no virtual time",
    _PROCESS: "do the work in Python, which takes no virtual time",
}
# Python's audit events, which its own functions raise whether or not asyncio is involved.
_EVENTS = {
    **dict.fromkeys(("socket.__new__", "socket.getaddrinfo", "socket.gethostbyname"), _SOCKET),
    **dict.fromkeys(("subprocess.Popen", "os.system", "os.posix_spawn", "os.fork"), _PROCESS),
}


def _refuse(deed: str) -> NoReturn:
    instead = f"; {_INSTEAD[deed]}" if deed in _INSTEAD else ""
    raise RuntimeError(f"a policy may not {deed}, since that would escape the seed{instead}")


def _refusing(deed: str) -> Any:
    return lambda *_, **__: _refuse(deed)


class SealedLoop(asyncio.AbstractEventLoop):
    """An event loop with no way out."""

    # Of the cell whose turn it is, and None between turns.
    agenda: Any = None

    create_connection = create_server = create_datagram_endpoint = _refusing(_SOCKET)
    create_unix_connection = create_unix_server = connect_accepted_socket = _refusing(_SOCKET)
    getaddrinfo = getnameinfo = start_tls = sendfile = _refusing(_SOCKET)
    sock_accept = sock_connect = sock_recv = sock_recv_into = sock_sendall = _refusing(_SOCKET)
    sock_recvfrom = sock_recvfrom_into = sock_sendto = sock_sendfile = _refusing(_SOCKET)
    run_in_executor = set_default_executor = call_soon_threadsafe = _refusing(_THREAD)
    subprocess_exec = subprocess_shell = _refusing(_PROCESS)
    add_reader = add_writer = connect_read_pipe = connect_write_pipe = _refusing("wait for a file")
    remove_reader = remove_writer = add_reader
    add_signal_handler = remove_signal_handler = _refusing("handle the process's signals")
    run_forever = run_until_complete = stop = close = _refusing("run or stop its own event loop")
    shutdown_asyncgens = shutdown_default_executor = stop
    set_task_factory = set_exception_handler = set_debug = _refusing("change its event loop")
    default_exception_handler = set_exception_handler

    def get_task_factory(self) -> None:
        return None

    def get_exception_handler(self) -> None:
        return None


@cache
def watch_for_escapes() -> None:
    """Once in a process. It bears only on code that runs in a cell's turn."""
    start = threading.Thread.start

    # Python 3.11 has no audit event for this.
    @wraps(start)
    def checked_start(thread: threading.Thread) -> None:
        _refuse_in_a_turn(_THREAD)
        start(thread)

    threading.Thread.start = checked_start  # type: ignore[method-assign,assignment]
    sys.addaudithook(_on_event)


def _on_event(event: str, _: tuple[Any, ...]) -> None:
    if event in _EVENTS:
        _refuse_in_a_turn(_EVENTS[event])


def _refuse_in_a_turn(deed: str) -> None:
    if getattr(asyncio._get_running_loop(), "agenda", None):
        # Libraries do such things as they load, and so do debuggers.
        frame = sys._getframe().f_back
        while frame and frame.f_globals.get("__name__") not in ("importlib._bootstrap", "bdb"):
            frame = frame.f_back
        if not frame:
            _refuse(deed)
