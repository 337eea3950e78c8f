"""Game of Thrones of Bistritz and Leshem: cells that never talk settle by trial and error."""

import math
from collections import Counter
from dataclasses import dataclass
from itertools import count

from agents.policies.smile.estimates import Estimates
from agents.policy import Policy, require
from wire.log.events import Phase


class GameOfThrones(Policy):
    # Its phases must begin together, and what a cell has learned of a channel is never dropped.
    relies_on = ("clock",)
    does_not_promise = "join", "restart", "add_edge"

    @dataclass(frozen=True)
    class Settings:
        # The paper's c1, c2 and c3, in slots; then its delta, epsilon and c.
        explore: int = 500
        negotiate: int = 6000
        exploit: int = 6000
        delta: float = 0.0
        epsilon: float = 0.01
        exponent: float = 1.4
        # The rate that counts as 1. As designed, rates lie from 0 to 1 and are left alone.
        unit: float | None = None

        def __post_init__(self) -> None:
            for name in ("explore", "negotiate", "exploit"):
                require(1 <= getattr(self, name) <= 10**9, f"{name} must be from 1 to 10^9")
            require(0 <= self.delta <= 3, "delta must be from 0 to 3")
            require(1e-9 <= self.epsilon < 1, "epsilon must be at least 1e-9, and below 1")
            require(0.1 <= self.exponent <= 30, "exponent must be from 0.1 to 30")
            require(self.unit is None or self.unit > 0, "unit must be above 0")

    async def run(self) -> None:
        radio, settings = self.radio, self.settings
        estimates = Estimates(radio.channels)
        contents: list[Counter[int]] = []
        last_played: list[int] = []
        for epoch in count(1):
            radio.record(Phase("exploration", f"epoch {epoch} begins"))
            for _ in range(math.ceil(settings.explore * epoch**settings.delta)):
                seen = await radio.transmit(channel := self.any_channel())
                estimates.add(channel, 1 - seen.met, seen.earned)
            radio.record(Phase("allocation", "it has explored"))
            unit = settings.unit or radio.max_rate
            worth = {c: min(1, max(0, mean / unit)) for c, mean in estimates.means.items()}
            baseline = last_played[epoch - epoch // 2 - 2] if epoch > 2 else self.any_channel()
            until = radio.slot + math.ceil(settings.negotiate * epoch**settings.delta)
            contents.append(Counter())
            last_played.append(await self.play(baseline, worth, until, contents[-1]))
            recent = sum(contents[epoch - epoch // 2 - 1 :], Counter[int]())
            radio.record(Phase("exploitation", "it has negotiated"))
            await radio.transmit(
                max(radio.channels, key=recent.__getitem__), settings.exploit * 2**epoch
            )

    async def play(
        self, baseline: int, worth: dict[int, float], until: int, content_slots: Counter[int]
    ) -> int:
        """One negotiation. Returns the last channel played."""
        radio, epsilon = self.radio, self.settings.epsilon
        best, stray = max(worth.values()), epsilon**self.settings.exponent
        content = True
        while radio.slot < until:
            collided = False
            if content:
                # The slots until it strays are geometric, so they can be spent in one request.
                stay = math.log(1 - radio.random.random()) / math.log1p(-stray)
                stay = int(min(stay, until - radio.slot if worth[baseline] else 1))
                if stay:
                    seen = await radio.transmit(baseline, stay, wake=(radio.meeting,))
                    collided = bool(seen.met) or not worth[baseline]
                    content_slots[baseline] += seen.slots - collided
                if radio.slot >= until:
                    break
            if not collided:
                others = [c for c in radio.channels if not content or c != baseline] or [baseline]
                baseline = others[int(radio.random.random() * len(others))]
                collided = bool((await radio.transmit(baseline)).met)
            gain = 0.0 if collided else worth[baseline]
            content = gain > 0 and radio.random.random() < gain / best * epsilon ** (best - gain)
            content_slots[baseline] += content
        return baseline

    def any_channel(self) -> int:
        return 1 + int(self.radio.random.random() * len(self.radio.channels))
