"""smile-plus: learns while it earns, and renegotiates only with neighbors.

docs/guide/smile-plus.md explains it.

Invariant: a cell is committed to a channel only while it transmits there, and only after a stretch
without a collision. So two neighbors are never committed to one, whatever becomes of messages.
Where cells share, nothing collides and the goal is another, so `Sharing` takes over.
"""

import math
from dataclasses import dataclass

from agents.policy import Policy, require
from agents.radio import Radio
from agents.smile.scale import Rule
from agents.smile.spread import PATIENCE
from agents.smile_plus.bids import SHORTEST, Optimism
from agents.smile_plus.claims import Choice, Claims
from agents.smile_plus.max_rate import MaxRateOptimism
from agents.smile_plus.measured import MeasuredOptimism
from agents.smile_plus.sharing import Sharing
from wire.events import Block, Estimate, Knowledge, Phase, Settle

# A shorter wait is not worth waking from, for news that a better channel has come free.
_WORTH_WAKING = 64
# Trips of a message, spent colliding, after which the rival is taken to be out of earshot.
_STRIKES = 6


class SmilePlus(Policy):
    @dataclass(frozen=True)
    class Settings:
        confidence: float = 1.0
        memory: int | None = None
        scale: Rule = "measured"
        patience: int = PATIENCE
        notice: bool = True
        cooling: int = 45
        confirm: bool = True

        def __post_init__(self) -> None:
            require(0 <= self.confidence <= 1e6, "confidence must be from 0 to 10^6")
            require(self.memory is None or self.memory >= 100, "memory must be at least 100 slots")
            require(self.patience >= 0, "patience cannot be negative")
            require(self.cooling >= 1, "cooling must be at least 1")

    def __init__(self, radio: Radio, settings: Settings) -> None:
        super().__init__(radio, settings)
        basics = radio.channels, radio.max_rate, settings.confidence, settings.memory
        self.optimism: Optimism = (
            MeasuredOptimism(*basics, settings.patience, settings.notice)
            if settings.scale == "measured"
            else MaxRateOptimism(*basics)
        )
        self.claims = Claims(radio)
        self.trip = radio.constants.message_delay + 1
        self.channel: int | None = None
        self.phase = ""
        self.committed: Choice | None = None
        # Neighbors that tried unknown channels in the same order would fight all the way.
        self.order = sorted(radio.channels, key=lambda _: radio.random.random())

    async def run(self) -> None:
        if self.radio.constants.shares:
            keys = self.settings
            await Sharing(self.radio, self.optimism, keys.memory, keys.cooling, keys.confirm).run()
        self.radio.commit(None)
        while True:
            await self.epoch(self.optimism.bids(self.radio.slot))

    async def epoch(self, bids: dict[int, float]) -> None:
        """Use one channel, until it has samples enough to think again or another is better."""
        radio, claims = self.radio, self.claims
        allowed = radio.allowed
        order = sorted(self.open(), key=bids.__getitem__, reverse=True)
        choice = claims.choose(order, bids, self.channel)
        self.move(choice)
        channel, length = choice.channel, self.optimism.stretch(choice.channel)
        length += radio.constants.retune
        claim = channel, bids[channel] if channel else 0.0, radio.slot + length
        claims.announce(*claim)
        contested, strikes = choice.displaces, 0
        while radio.slot < claim[2] and choice.channel == channel:
            slots = min(claim[2], choice.reopens or claim[2]) - radio.slot
            if contested or (not self.committed and length > 2 * SHORTEST):
                slots = min(slots, self.trip)
            wake = ["neighbors", "allowed", *["collision"] * (not contested)]
            if choice.blocked and slots > _WORTH_WAKING:
                wake.append("message")
            if channel:
                slots = min(slots, self.optimism.unwatched(channel))
            seen = await radio.transmit(channel, max(1, slots), wake=wake)
            claims.read()
            if channel:
                if self.optimism.learn(radio, channel, seen):
                    break
                strikes = strikes + seen.slots if seen.collided == seen.slots else 0
                if strikes >= _STRIKES * self.trip and radio.random.random() < self.coin():
                    claims.shun(
                        channel, radio.slot + max(4 * strikes, self.optimism.stretch(None) // 4)
                    )
            if radio.allowed != allowed:
                break
            choice = claims.choose(order, bids, channel)
            is_retuning = channel and radio.constants.retune and not seen.samples
            contested = seen.ended == "collision" or strikes > 0
            if choice.channel == channel and contested:
                claims.announce(*claim)
            elif choice.channel == channel and not (seen.collided or is_retuning):
                self.settle(choice, bids)
        if channel:
            radio.record(
                Estimate(channel, self.optimism.mean(channel), self.optimism.samples(channel))
            )

    def open(self) -> list[int]:
        """The allowed channels, in the cell's own order."""
        allowed = self.radio.allowed
        return (
            self.order if len(allowed) == len(self.order) else [*filter(allowed.count, self.order)]
        )

    def coin(self) -> float:
        """The chance of giving way. If both do, the channel lies idle, and the longer the later."""
        constants = self.radio.constants
        # Released runs had neither of these, and must repeat.
        if constants.drift_ppm is None and not constants.beacon:
            return 0.5
        return min(0.5, self.trip / math.sqrt(1 + self.radio.slot / 8))

    def move(self, choice: Choice) -> None:
        radio, channel = self.radio, choice.channel
        if channel != self.channel and self.committed:
            self.committed = None
            radio.commit(None)
        self.channel = channel
        best = max(
            (c for c in self.open() if c not in choice.blocked),
            key=self.optimism.mean,
            default=None,
        )
        phase = "exploitation" if channel == best else "exploration"
        if phase != self.phase:
            self.phase = phase
            hope = f"channel {channel} may yet prove better than channel {best}"
            radio.record(Phase(phase, "no open channel looks better" if channel == best else hope))

    def settle(self, choice: Choice, bids: dict[int, float]) -> None:
        """Commit, with the reasons, unless they are the same as last time."""
        radio, channel = self.radio, choice.channel
        if self.committed and self.committed.blocked.keys() == choice.blocked.keys():
            return
        if channel and self.optimism.stretch(channel) <= SHORTEST and self.phase == "exploration":
            return
        self.committed = choice
        radio.record(Settle(channel, list(bids.values())))
        for better, holders in choice.blocked.items():
            radio.record(Block(better, bids[better], holders))
        radio.commit(channel, self.optimism.mean(channel) if channel else None)

    def stopping(self) -> None:
        channels, optimism = self.radio.channels, self.optimism
        self.radio.sum_up(
            Knowledge([*map(optimism.mean, channels)], [*map(optimism.samples, channels)])
        )
