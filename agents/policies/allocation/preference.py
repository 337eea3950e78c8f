"""The order in which a cell prefers its channels, and the rule of claims.

The rule: a cell takes its best channel that no neighbor claims with a higher bid. For fixed bids
this settles on the stable allocation. The highest bid of all is never displaced, then nor is the
highest that it leaves open, and so on down.
"""

from collections.abc import Callable, Container, Iterable, Mapping
from typing import Any

from agents.plain_data import as_rate
from wire.names import tie_order

# By channel, and then by a neighbor's name: its bid there.
Bids = dict[int, dict[str, float]]


def bidding(policy: Any, base: Any) -> Callable[[dict[int, float]], dict[int, float]]:
    """From estimates to bids, by the policy's method `bid`, unless that is still its base's."""
    if type(policy).bid is base.bid:
        return lambda estimates: estimates
    return lambda estimates: {c: as_rate(policy.bid(c, e), "a bid") for c, e in estimates.items()}


def ranked(values: dict[int, float]) -> list[int]:
    """Channels from the best down. Of equal ones, the lower number comes first."""
    return sorted(values, key=values.__getitem__, reverse=True)


def first_open(
    name: str,
    order: Iterable[int],
    bids: Mapping[int, float],
    claims: Bids,
    shunned: Container[int],
    may_tie_on: Container[int | None],
) -> tuple[int | None, Bids]:
    """The first channel in `order` that this cell may claim, and who blocks each one before it.

    On the channels in `may_tie_on`, equal bids go to the earlier name. Elsewhere the cell yields.
    """
    blocked: Bids = {}
    for channel in order:
        own, winners = bids[channel], {}
        for other, theirs in claims.get(channel, {}).items():
            if theirs == own and channel in may_tie_on:
                is_outbid = tie_order(other) < tie_order(name)
            else:
                is_outbid = theirs >= own
            if is_outbid:
                winners[other] = theirs
        if not winners and channel not in shunned:
            return channel, blocked
        blocked[channel] = winners
    return None, blocked
