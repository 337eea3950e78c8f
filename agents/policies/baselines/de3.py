"""dE3 of Nayyar, Kalathil and Jain: fixed exploration, an auction, and doubling exploitation."""

import math
from dataclasses import dataclass
from itertools import count
from typing import Literal

from agents.policies.allocation.holder import ChannelHolder
from agents.policies.allocation.round import Round
from agents.policies.baselines.gossip import Players, pool_bids
from agents.policies.baselines.offsets import sample_in_turn, take_offset
from agents.policies.baselines.tones import count_off, publish
from agents.policies.smile.estimates import Estimates
from agents.policy import ALL_HELP, Policy, require
from agents.radio import Radio
from wire.log.events import Phase

# The search for the best assignment with reuse settles for what it has after this many steps.
_SEARCH_STEPS = 20_000


def auction(bids: list[list[float]], epsilon: float) -> list[int]:
    """Bertsekas's auction, within epsilon of the best sum: each player's channel, or 0."""
    real = len(bids[0])
    # Players who outnumber the channels bid for silence.
    values = [row + [0.0] * max(len(bids) - real, 0) for row in bids]
    prices, owners = [0.0] * len(values[0]), dict[int, int]()
    waiting = list(range(len(bids)))
    while waiting:
        player = waiting.pop()
        gains = [value - price for value, price in zip(values[player], prices, strict=True)]
        best, *rest = sorted(range(len(gains)), key=gains.__getitem__, reverse=True)
        prices[best] += (gains[best] - gains[rest[0]] if rest else 0) + epsilon / len(bids)
        if best in owners:
            waiting.append(owners[best])
        owners[best] = player
    won = {player: at + 1 for at, player in owners.items() if at < real}
    return [won.get(player, 0) for player in range(len(bids))]


def best_with_reuse(players: Players) -> list[int]:
    """The conflict-free assignment with the largest sum, by branch and bound."""
    rows, places = [p.bids for p in players.values()], {n: at for at, n in enumerate(players)}
    earlier = [
        [places[n] for n in p.neighbors if places.get(n, at) < at]
        for at, p in enumerate(players.values())
    ]
    ceilings = [sum(max(0, *row) for row in rows[at:]) for at in range(len(rows) + 1)]
    best, best_sum = list[int](), -math.inf
    stack: list[tuple[list[int], float]] = [([], 0.0)]
    for _ in range(_SEARCH_STEPS + len(rows)):
        if not stack:
            break
        held, total = stack.pop()
        at = len(held)
        if total + ceilings[at] <= best_sum:
            continue
        if at == len(rows):
            best, best_sum = held, total
            continue
        taken = {held[other] for other in earlier[at]}
        free = sorted((bid, c) for c, bid in enumerate(rows[at], 1) if c not in taken)
        stack += [([*held, channel], total + bid) for bid, channel in [(0.0, 0), *free]]
    return best


class _Auction(ChannelHolder):
    def __init__(self, radio: Radio, settings: "De3.Settings") -> None:
        super().__init__(radio, "messages", 1)
        self._settings = settings

    async def negotiate(self, round_: Round) -> None:
        await pool_bids(round_, self._choose)

    def _choose(self, players: Players) -> int:
        if self._settings.reuse:
            found = best_with_reuse(players)
        else:
            epsilon = self._settings.epsilon * self._radio.max_rate
            found = auction([player.bids for player in players.values()], epsilon)
        return found[list(players).index(self._radio.name)]


class De3(Policy):
    # Cells count their epochs from their own start, and meet for an auction by that count.
    does_not_promise = "stable", "silent", "join", "restart"
    relies_on = ALL_HELP

    @dataclass(frozen=True)
    class Settings:
        gamma: int = 16
        # As a share of the highest rate.
        epsilon: float = 0.001
        # In place of the auction, take the best assignment that lets non-neighbors share.
        reuse: bool = False
        # Who takes part in one auction. `network` is the original, which reuses no channel.
        scope: Literal["component", "network"] = "component"

        def __post_init__(self) -> None:
            require(1 <= self.gamma <= 10**9, "gamma must be from 1 to 10^9")
            require(self.epsilon >= 1e-6, "epsilon must be at least 1e-6")
            require(not self.reuse or self.scope == "component", "reuse needs scope: component")

    async def run(self) -> None:
        radio, settings = self.radio, self.settings
        estimates, market = Estimates(radio.channels), _Auction(radio, settings)
        whole = settings.scope == "network"
        offset, players = await count_off(radio) if whole else (await take_offset(radio), 0)
        for epoch in count(1):
            radio.record(Phase("exploration", f"epoch {epoch} begins"))
            await sample_in_turn(radio, estimates, offset + 1, settings.gamma)
            if whole:
                bids = await publish(radio, offset, players, list(estimates.means.values()))
                channel = auction(bids, settings.epsilon * radio.max_rate)[offset] or None
                radio.commit(channel, estimates.means[channel] if channel else None)
            else:
                await market.agree(estimates.means)
                channel = market.channel
            radio.record(Phase("exploitation", "the auction is over"))
            await radio.transmit(channel, 2**epoch)
