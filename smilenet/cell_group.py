"""Several cells under one command, each in a process of its own."""

import signal
from collections.abc import Callable, Sequence

from wire.child import fork


def run_each(serve: Callable[[str], int], names: Sequence[str]) -> int:
    """Returns the worst exit status. Forking is safe, since no socket is open yet."""
    children = [fork(serve, name) for name in names]

    def pass_on(*_: object) -> None:
        for child in children:
            child.send(signal.SIGTERM)

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, pass_on)
    statuses = [child.wait() for child in children]
    return max(status if status >= 0 else 1 for status in statuses)
