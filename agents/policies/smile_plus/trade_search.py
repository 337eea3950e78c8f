"""Finds the trade of channels that most raises the sum of a neighborhood's bids.

A trade begins with one cell, which takes another channel. That evicts the neighbors who hold it,
and each of them does the same in turn, until all have a channel or fall silent. So it is a chain, a
cycle, or a tree of those.

The search follows a trade only while it would gain if every evicted cell got its best channel. Any
chain or cycle that gains passes that test from one of its cells, as Lin and Kernighan observed of
tours. Where all cells are neighbors, a plan that no chain or cycle improves has the largest sum.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

from agents.policies.smile_plus.nearby import tag
from agents.policies.smile_plus.trade_messages import MOST_MOVES, Move, Terms

# The search gives the best that it has found after this many steps, which 5 cells never need.
_MOST_STEPS = 1000
# A smaller share of the bids is rounding, for which cells could trade in circles.
_ROUNDING = 1e-9


class Party(NamedTuple):
    """A cell that may be asked to move. Silence is the channel None, with a bid of 0."""

    channel: int | None
    bid: float
    # Its bids for what it may move to, the highest first. Other cells than parties hold none of it.
    options: dict[int | None, float]
    # The parties that are its neighbors, and those of them that hold each channel.
    rivals: Collection[str]
    holders: Mapping[int | None, list[str]]


def parties_of(held: Mapping[str, int | None], terms: Mapping[str, Terms]) -> dict[str, Party]:
    """`held` has the channels that the searching cell knows at first hand, which is later news."""
    names, parties = {tag(name): name for name in held}, {}
    for name, (bids, near, reported) in terms.items():
        own = held[name]
        rivals, closed = set[str](), {own}
        holders: dict[int | None, list[str]] = {}
        for neighbor, channel in zip(near, reported, strict=True):
            other = names.get(neighbor)
            if other is None:
                closed.add(channel)
            elif other not in terms:
                closed.add(held[other])
            elif other not in rivals:
                rivals.add(other)
                holders.setdefault(held[other], []).append(other)
        holders.pop(None, None)
        options: list[tuple[int | None, float]] = [
            (c, bid) for c, bid in enumerate(bids, 1) if bid is not None and c not in closed
        ]
        ranked = dict(sorted([*options, (None, 0.0)], key=lambda option: -option[1]))
        parties[name] = Party(own, (own and bids[own - 1]) or 0.0, ranked, rivals, holders)
    return parties


def best_trade(parties: Mapping[str, Party], searcher: str) -> tuple[Move, ...]:
    """It has no moves if nothing gains."""
    search = _Search(parties, _ROUNDING * max(abs(party.bid) for party in parties.values()))
    for first in _first_movers(parties, searcher):
        if search.steps > _MOST_STEPS:
            break
        search.extend({}, first, -sum(parties[name].bid for name in first))
    return tuple(
        Move(name, parties[name].channel, new, parties[name].options[new] - parties[name].bid)
        for name, new in search.best.items()
        if new != parties[name].channel
    )


def _first_movers(parties: Mapping[str, Party], searcher: str) -> Iterator[list[str]]:
    """Each cell, and each two that could share the searcher's channel, and so outbid it."""
    yield from ([name] for name in parties)
    if channel := parties[searcher].channel:
        wanting = [name for name, one in parties.items() if one.options.get(channel, 0) > one.bid]
        yield from ([a, b] for a, b in combinations(wanting, 2) if b not in parties[a].rivals)


@dataclass
class _Search:
    parties: Mapping[str, Party]
    most_gain: float
    best: dict[str, int | None] = field(default_factory=dict)
    steps: int = 0

    def extend(self, moved: dict[str, int | None], evicted: list[str], gain: float) -> None:
        """`gain` counts the new bids of the `moved` cells, and nothing for the `evicted` ones."""
        if not evicted:
            if gain > self.most_gain:
                self.most_gain, self.best = gain, moved
            return
        self.steps += 1
        if self.steps > _MOST_STEPS or len(moved) + len(evicted) > MOST_MOVES:
            return
        parties, (name, *others) = self.parties, evicted
        party = parties[name]
        hope = gain + sum([next(iter(parties[other].options.values())) for other in others])
        taken = [new for other, new in moved.items() if new and other in party.rivals]
        for channel, bid in party.options.items():
            if hope + bid <= self.most_gain:
                break
            if channel in taken:
                continue
            waiting, left = list(others), gain + bid
            for holder in party.holders.get(channel, ()):
                if holder not in moved and holder not in others:
                    waiting.append(holder)
                    left -= parties[holder].bid
            self.extend(moved | {name: channel}, waiting, left)
