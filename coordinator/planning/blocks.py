"""Lets two blocks of spectrum trade all their cells, which annealing would take too long to do."""

from collections import Counter
from collections.abc import Iterator
from itertools import product

from coordinator.planning.merit import Plan
from wire.messages.physical import Channel, Physical

_MOST_TRADES = 12


class Blocks:
    """A block is the parts of any one channel. Channels count from 1."""

    def __init__(self, physical: Physical) -> None:
        channels = [physical.channel(at) for at in range(len(physical.mhz))]
        # One channel may come several times, each with another step of power.
        self._keys = [
            (channel, channels[:at].count(channel)) for at, channel in enumerate(channels)
        ]
        self._places = {key: at for at, key in enumerate(self._keys, 1)}
        blocks = sorted({tuple(sorted(channel)) for channel in channels})
        self._around = [
            [],
            *([b for b in blocks if own[0] in b and len(b) >= len(own)] for own in channels),
        ]

    def traded(self, plan: Plan, current: Plan) -> Iterator[Plan]:
        """After each of the trades that would take the most cells back to where they are now."""
        wanted = Counter(
            (one, other)
            for old, new in zip(current, plan, strict=True)
            for one, other in product(self._around[old], self._around[new])
            if len(one) == len(other) and set(one).isdisjoint(other)
        )
        for (one, other), _ in wanted.most_common(_MOST_TRADES):
            to = dict(zip(one + other, other + one, strict=True))
            moved = {held: self._moved(held, to) for held in set(plan) - {0}}
            yield tuple(moved.get(held, 0) for held in plan)

    def _moved(self, held: int, to: dict[float, float]) -> int:
        """A channel stays if it is wider than the blocks, or has no counterpart."""
        channel, step = self._keys[held - 1]
        there: Channel = tuple(to.get(mhz, 0.0) for mhz in channel)
        return self._places.get((there, step), held)
