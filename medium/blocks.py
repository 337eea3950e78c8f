"""Plays a `sample` request as the one or two plain transmissions of which it consists."""

from wire.messages.radio import MAX_SLOTS, Blocks, Sample, Transmit

_NEVER = MAX_SLOTS + 1


class BlockSums:
    __slots__ = ("_sample", "_sums", "_wait", "block_ends", "is_waiting")

    def __init__(self, sample: Sample) -> None:
        self._sample, self.is_waiting = sample, sample.after_state is not None
        self.block_ends = _NEVER
        self._sums: list[tuple[int, float, float]] = []
        self._wait: tuple[int, int, float | None] = (0, 0, None)

    def next_action(self, slot: int) -> Transmit:
        channel, slots, block, state, most_waited, wake, _ = self._sample
        if self.is_waiting:
            return Transmit(channel, most_waited, state, ("allowed",) if "allowed" in wake else ())
        self.block_ends = slot + block
        return Transmit(channel, slots, None, wake)

    def end_wait(self, slots: int, collided: int, found: float | None) -> None:
        self._wait, self.is_waiting = (slots, collided, found), False

    def end_block(self, samples: int, total: float, last_rate: float) -> None:
        self._sums.append((samples, total, last_rate))
        self.block_ends += self._sample.block

    def has_open_block(self, slot: int) -> bool:
        return slot > self.block_ends - self._sample.block or not self._sums

    def blocks(self) -> Blocks:
        samples, totals, last_rates = zip(*self._sums, strict=True)
        return Blocks(samples, totals, last_rates, *self._wait)
