"""A cell's own clock, which counts from its boot at a rate of its own."""

import json
import re
from contextlib import suppress

from wire.names import stream_seed

_BILLION = 10**9
_OUR_LINE = re.compile(r'\{"slot":(\d+),')


class OwnClock:
    """In whole numbers, so that it is exact at any slot. A fast one now and then skips a slot."""

    def __init__(self, seed: int, name: str, drift_ppm: float) -> None:
        most = round(1000 * drift_ppm)
        self._rate = _BILLION - most + stream_seed(seed, "clock", name) % (2 * most + 1)
        self.boot = self._stamped = 0

    def read(self, true_slot: int) -> int:
        return (true_slot - self.boot) * self._rate // _BILLION

    def when(self, own_slot: int) -> int:
        """The first true slot in which it reads that much."""
        return self.boot - (-own_slot * _BILLION // self._rate)

    def lasts(self, own_slots: int) -> int:
        return max(1, (own_slots * _BILLION + self._rate // 2) // self._rate)

    def stamp(self, log: str, now: int) -> str:
        """Give a cell's log lines the true `slot`, and keep their own as `cell_slot`."""
        return "".join(self._stamp(row, now) + "\n" for row in log.split("\n") if row)

    def _stamp(self, row: str, now: int) -> str:
        if ours := _OUR_LINE.match(row):
            own = int(ours[1])
            return f'{{"slot":{self._true(own, now)},"cell_slot":{own},{row[ours.end() :]}'
        # What is no log line is left for the log's reader to complain of.
        with suppress(ValueError, TypeError, KeyError, RecursionError):
            line = json.loads(row)
            if isinstance(own := line["slot"], int):
                return json.dumps(line | {"slot": self._true(own, now), "cell_slot": own})
        return row

    def _true(self, own: int, now: int) -> int:
        self._stamped = now if own >= self.read(now) else max(self._stamped, self.when(own))
        return self._stamped
