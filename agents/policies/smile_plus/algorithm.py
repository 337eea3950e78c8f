"""smile-plus: learns while it earns, and renegotiates only with neighbors.

docs/guide/smile-plus.md explains it.

Invariant: a cell is committed to a channel only while it transmits there, and only after a stretch
without a collision. So two neighbors are never committed to one, whatever becomes of messages.
Where cells share, nothing collides and the goal is another, so `Sharing` takes over.
"""

import math
from collections.abc import Awaitable
from dataclasses import dataclass

from agents.policies.smile.scale import Rule
from agents.policies.smile.spread import PATIENCE
from agents.policies.smile_plus.annealer import Sharing
from agents.policies.smile_plus.bids import SHORTEST, Optimism
from agents.policies.smile_plus.claims import Choice, Claims
from agents.policies.smile_plus.max_rate import MaxRateOptimism
from agents.policies.smile_plus.means import Means
from agents.policies.smile_plus.measured import MeasuredOptimism
from agents.policy import Policy, require
from agents.radio import Radio
from wire.log.events import Block, Estimate, Knowledge, Phase, Settle
from wire.messages.radio import Blocks, Sample, Seen

# A shorter wait is not worth waking from, for news that a better channel has come free.
_WORTH_WAKING, _WORTH_WAKING_IF_DOZING = 64, 2048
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
        dozes: bool = True

        def __post_init__(self) -> None:
            require(0 <= self.confidence <= 1e6, "confidence must be from 0 to 10^6")
            require(self.memory is None or self.memory >= 100, "memory must be at least 100 slots")
            require(self.patience >= 0, "patience cannot be negative")
            require(self.cooling >= 1, "cooling must be at least 1")

    def __init__(self, radio: Radio, settings: Settings) -> None:
        super().__init__(radio, settings)
        channels, top, memory = radio.channels, radio.max_rate, settings.memory
        basics, measures = (
            (channels, top, settings.confidence, memory),
            settings.scale == "measured",
        )
        self.optimism: Optimism = (
            MeasuredOptimism(*basics, settings.patience, settings.notice)
            if measures
            else MaxRateOptimism(*basics)
        )
        # Cells that share make no bids, and so need no spreads.
        self.means: Means = self.optimism
        if radio.constants.shares:
            self.means = Means(channels, top, memory, settings.notice and measures)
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
            await Sharing(self.radio, self.means, keys.memory, keys.cooling, keys.confirm).run()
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
            seen = await self.use(choice, max(1, slots), contested)
            claims.read()
            if channel:
                if self.learn(channel, seen):
                    break
                strikes = strikes + seen.slots if seen.collided == seen.slots else 0
                if strikes >= _STRIKES * self.trip and radio.random.random() < self.coin():
                    claims.shun(
                        channel, radio.slot + max(4 * strikes, self.optimism.stretch(None) // 4)
                    )
            if radio.allowed != allowed:
                break
            if not claims.still_stands(choice):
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

    def use(self, choice: Choice, slots: int, is_contested: bool) -> Awaitable[Seen]:
        """Send for up to this long, and no longer than until a change could be noticed."""
        radio, channel, least = self.radio, choice.channel, _WORTH_WAKING
        block = self.means.unwatched(channel) if channel else slots
        if self.settings.dozes and channel:
            slots = min(slots, block * self.means.quiet_blocks(channel))
            least = _WORTH_WAKING_IF_DOZING
        wake = ["neighbors", "allowed", *["collision"] * (not is_contested)]
        if choice.blocked and slots > least:
            wake.append("message")
        if self.settings.dozes and channel and slots > block:
            return radio.act(Sample(channel, slots, block, wake=radio.wakes(wake)))
        return radio.transmit(channel, min(slots, block), wake=wake)

    def learn(self, channel: int, seen: Seen) -> bool:
        """Whether the channel has changed."""
        radio, learn = self.radio, self.means.learn
        if seen.heard and type(blocks := seen.heard[-1]) is Blocks:
            stretches = zip(blocks.samples, blocks.totals, blocks.last_rates, strict=True)
            changed = sum(learn(radio, channel, *stretch) for stretch in stretches) > 0
        else:
            changed = learn(radio, channel, seen.samples, seen.total, seen.last_rate)
        if not radio.constants.limits_means:
            self.optimism.lift_ceiling(channel)
        return changed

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
        channels, means = self.radio.channels, self.means
        self.radio.sum_up(Knowledge([*map(means.mean, channels)], [*map(means.samples, channels)]))
