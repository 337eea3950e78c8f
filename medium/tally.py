"""Plays a `sample` request as the one or two plain transmissions of which it consists."""

import math
from typing import Protocol

from wire.radio import MAX_SLOTS, Blocks, Heard, Sample, Transmit

_NEVER = MAX_SLOTS + 1


class Sender(Protocol):
    """What a tally reads and resets of its station."""

    began: int
    ended: str | None
    heard: list[Heard]
    samples: int
    collided: int
    total: float
    last_rate: float


class Tally:
    __slots__ = ("_request", "_sums", "_wait", "ends", "is_waiting")

    def __init__(self, request: Sample) -> None:
        self._request, self.is_waiting = request, request.after_state is not None
        # The slot at which the present block ends.
        self.ends = _NEVER
        self._sums: list[tuple[int, float, float]] = []
        self._wait: tuple[int, int, float | None] = (0, 0, None)

    def next_action(self, slot: int) -> Transmit:
        channel, slots, block, state, most_waited, wake, _ = self._request
        if self.is_waiting:
            return Transmit(channel, most_waited, state)
        self.ends = slot + block
        return Transmit(channel, slots, None, wake)

    def close_wait(self, station: Sender, slot: int) -> None:
        found = station.last_rate if station.ended == "state" else None
        self._wait, self.is_waiting = (slot - station.began, station.collided, found), False

    def close_block(self, station: Sender) -> None:
        self._sums.append((station.samples, station.total, station.last_rate))
        station.samples, station.total = 0, 0.0
        self.ends += self._request.block

    def finish(self, station: Sender, slot: int) -> None:
        if slot > self.ends - self._request.block or not self._sums:
            self.close_block(station)
        samples, totals, last_rates = zip(*self._sums, strict=True)
        station.samples, station.total = sum(samples), math.fsum(totals)
        station.heard.append(Blocks(samples, totals, last_rates, *self._wait))
