"""Finds the trade of channels that most raises the sum of some cells' bids.

A trade begins with one cell, which takes another channel. That evicts the neighbors who hold it, and
each of them does the same in turn, until all have a channel or fall silent. So it is a chain, a
cycle, or a tree of those.

The search follows a trade only while it would gain if every evicted cell got its best channel. Any
chain or cycle that gains passes that test from one of its cells, as Lin and Kernighan observed of
tours. Where all cells are neighbors, a plan that no chain or cycle improves has the largest sum.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

# The search gives the best that it has found after this many steps, which 5 cells never need.
_MOST_STEPS = 1000
# A trade fails if any of its cells misses a message, and its moves must fit in one.
MOST_MOVES = 16
# A smaller share of the bids is rounding, for which cells could trade in circles.
_ROUNDING = 1e-9


class Party(NamedTuple):
    """A cell that may be asked to move. Silence is the channel None, with a bid of 0."""

    channel: int | None
    bid: float
    # What it may move to, the highest bid first. None is held by a cell that cannot be asked.
    options: list[tuple[float, int | None]]
    # The other parties that are its neighbors.
    rivals: Collection[str]


class Trade(NamedTuple):
    gain: float
    channels: dict[str, int | None]


def best_trade(parties: Mapping[str, Party], first_movers: Iterable[str]) -> Trade | None:
    rounding = _ROUNDING * max(abs(party.bid) for party in parties.values())
    search = _Search(parties, Trade(rounding, {}))
    for name in first_movers:
        search.extend({}, [name], -parties[name].bid)
    return search.best if search.best.channels else None


@dataclass
class _Search:
    parties: Mapping[str, Party]
    best: Trade
    steps: int = 0

    def extend(self, moved: dict[str, int | None], evicted: list[str], gain: float) -> None:
        """`gain` counts the new bids of the `moved` cells, and nothing for the `evicted` ones."""
        if not evicted:
            if gain > self.best.gain:
                self.best = Trade(gain, moved)
            return
        self.steps += 1
        if self.steps > _MOST_STEPS or len(moved) + len(evicted) > MOST_MOVES:
            return
        parties, (name, *others) = self.parties, evicted
        party = parties[name]
        hope = sum(parties[other].options[0][0] for other in others)
        for bid, channel in party.options:
            if gain + bid + hope <= self.best.gain:
                break
            holders = [
                rival
                for rival in (party.rivals if channel else ())
                if moved.get(rival, parties[rival].channel) == channel and rival not in others
            ]
            if moved.keys().isdisjoint(holders):
                loss = sum(parties[holder].bid for holder in holders)
                self.extend(moved | {name: channel}, others + holders, gain + bid - loss)
