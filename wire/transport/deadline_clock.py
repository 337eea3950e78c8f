"""A clock for deadlines, which stands still while its process does."""

import time

# A watcher looks more often than this, so a longer gap was Ctrl-Z, a debugger or a laptop's sleep.
_LONGEST_GAP = 0.75


class DeadlineClock:
    """Call it for the seconds since it was made. Each watcher has its own, and calls it often."""

    def __init__(self) -> None:
        self._looked_at, self._seconds = time.monotonic(), 0.0

    def __call__(self) -> float:
        now = time.monotonic()
        if (gap := now - self._looked_at) < _LONGEST_GAP:
            self._seconds += gap
        self._looked_at = now
        return self._seconds
