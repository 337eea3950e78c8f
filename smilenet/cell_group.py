"""Several cells under one command, each in a process of its own."""

import gc
import os
import signal
from collections.abc import Callable, Sequence
from multiprocessing import get_context

from wire import lifeline


def run_each(serve: Callable[[str], int], names: Sequence[str]) -> int:
    """Returns the worst exit status. Forking is safe, since no socket is open yet."""
    held, keeper = os.pipe()

    def child(name: str) -> None:
        os.close(keeper)
        lifeline.hold(held)
        raise SystemExit(serve(name))

    children = [get_context("fork").Process(target=child, args=[name]) for name in names]
    # A collection would write to every page that the forks share.
    gc.freeze()
    for process in children:
        process.start()

    def pass_on(*_: object) -> None:
        for process in children:
            process.terminate()

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, pass_on)
    for process in children:
        process.join()
    return max(code if (code := process.exitcode or 0) >= 0 else 1 for process in children)
