"""Floods all bids through a connected component, for baselines in which all hear all."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from agents.policies.allocation.messages import MOST_ASKS
from agents.policies.allocation.round import Round
from agents.policies.shapes import is_rate
from wire.names import tie_order


class Player(NamedTuple):
    neighbors: list[str]
    bids: list[float]


Players = dict[str, Player]


def _understand(channels: int, body: Any) -> Any:
    match body:
        case [int(), None]:
            return body
        case [int(), str(), list(neighbors), list(bids)] if len(bids) == channels:
            if all(type(name) is str for name in neighbors) and all(map(is_rate, bids)):
                return body
    return None


async def pool_bids(round_: Round, choose: Callable[[Players], int | None]) -> None:
    """With all bids in, each cell works out the same assignment. `choose` gives its part."""
    radio = round_.radio
    radio.reserve(partial(_understand, len(radio.channels)))
    players = {radio.name: Player(list(radio.neighbors), list(round_.bids.values()))}
    patience, wake = round_.patience, (*round_.wake, "message")

    def tell(names: list[str]) -> None:
        if radio.neighbors:
            for name in names:
                radio.send([round_.id, name, *players[name]])

    def relay() -> bool:
        """True if there was news."""
        news, asked = [], False
        for _, (allocation, name, *player), _ in radio.take_reserved():
            if allocation == round_.id and name is None:
                asked = True
            elif allocation == round_.id and name not in players:
                players[name] = Player(*player)
                news.append(name)
        tell(list(players) if asked else news)
        return bool(news)

    tell([radio.name])
    asks, ask_at = 0, radio.slot + patience
    while asks < MOST_ASKS and any(n not in players for p in players.values() for n in p.neighbors):
        await radio.listen(ask_at - radio.slot, wake=wake)
        round_.check()
        if relay():
            asks, ask_at = 0, radio.slot + patience
        elif radio.slot >= ask_at:
            radio.send([round_.id, None])
            asks, ask_at = asks + 1, radio.slot + patience
    if channel := choose({name: players[name] for name in sorted(players, key=tie_order)}):
        round_.win(channel)
    await round_.decide()
    while not round_.undecided.clear:
        await radio.listen(wake=(*wake, round_.undecided.wake))
        round_.check()
        relay()
