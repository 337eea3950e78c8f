"""Ties a child process's life to its parent's.

Every child inherits the read end of one pipe, and only the parent holds the write end. However
the parent dies, the pipe closes. A thread waits on it, so this works while a policy is stuck.
"""

import os
import threading
from collections.abc import Callable


def hold(descriptor: int, last_act: Callable[[], object] = lambda: None) -> None:
    def wait() -> None:
        os.read(descriptor, 1)
        try:
            last_act()
        finally:
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()
