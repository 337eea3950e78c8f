"""SMILE: Algorithm 1 of Didi and Cohen. docs/guide/algorithm.md maps the paper to this code."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Literal

from agents.plain_data import as_rate
from agents.policies.allocation.claimant import Claimant
from agents.policies.allocation.holder import ChannelHolder, Mechanism
from agents.policies.allocation.preference import bidding
from agents.policies.smile.epochs import Explorer
from agents.policies.smile.exploration import Outlook, needs
from agents.policies.smile.listening import Listener
from agents.policies.smile.scale import Exploring, Scale
from agents.policies.smile.spread import watched_until
from agents.policy import ALL_HELP, Policy, require
from agents.radio import Radio
from agents.traits import Traits
from wire.log.events import ExplorationConstants, Explore, Knowledge, Measured, Phase


class Smile(Policy):
    """A subclass may override `bid`, `coefficient` and `run`, and call `estimate`."""

    @dataclass(frozen=True)
    class Settings(Exploring):
        allocation: Mechanism = "csma"
        window: int = 1024
        interrupts: Literal["network", "neighbors"] = "network"

        def __post_init__(self) -> None:
            super().__post_init__()
            require(1 <= self.window <= 10**9, "window must be from 1 to 10^9")

        @property
        def relies_on(self) -> tuple[str, ...]:
            return ALL_HELP if self.interrupts == "network" else ()

        @property
        def traits(self) -> Traits:
            if self.interrupts == "neighbors":
                return super().traits._replace(settles_by="claims", signals_locally=True)
            return super().traits._replace(settles_by="allocations")

    def __init__(self, radio: Radio, settings: Exploring) -> None:
        super().__init__(radio, settings)
        listens = radio.constants.is_access_point
        self.scale = Scale(settings, 1.0 if listens else radio.max_rate)
        self.explorer = Listener(radio, settings) if listens else Explorer(radio, settings)
        self.estimates = self.explorer.estimates
        self.holder = self.make_holder(radio)
        self.interrupt = self.holder.interrupt
        self.exploitations = 0
        self._bids = partial(bidding(self, Smile), self.estimates.means)
        self._has_own_coefficient = type(self).coefficient is not Smile.coefficient

    def bid(self, channel: int, estimate: float) -> float:
        """What the cell bids for a channel in an allocation."""
        return estimate

    def coefficient(self, channel: int, usual: float) -> float:
        """By slot t, a channel needs this many samples times ln t. `usual` is the paper's."""
        return usual

    def estimate(self, channel: int) -> float:
        """The mean of the cell's samples of a channel."""
        return self.estimates.means[channel]

    def make_holder(self, radio: Radio) -> ChannelHolder | Claimant:
        settings = self.settings
        if settings.interrupts == "neighbors":
            return Claimant(radio)
        return ChannelHolder(radio, settings.allocation, settings.window, refines=settings.measures)

    def declare(self, constants: ExplorationConstants | Measured) -> None:
        """Log constants in force, by which `smilenet check` then judges the cell."""
        if not self._has_own_coefficient:
            self.radio.record(constants)

    async def run(self) -> None:
        self.declare(self.scale.constants)
        self.radio.record(Phase("initialization", "every channel needs a first sample"))
        self.interrupt.hold("it has just started")
        self.measure(*await self.explorer.initialize())
        holder = self.holder
        while isinstance(holder, Claimant):
            await self.explore()
            await holder.allocate(self._bids())
            await self.exploit()
        while True:
            while not holder.interrupt.clear or self.explorer.unsampled():
                await self.explore()
                await self.wait_for_the_others(holder)
            if await holder.allocate(self._bids()):
                await holder.share(self.estimates.means)
                await self.exploit()

    async def explore(self) -> None:
        await self.sample_new_channels()
        if shortage := self.shortage():
            reason = _describe(shortage)
            self.interrupt.hold(reason)
            self.radio.record(Phase("exploration", reason))
        while shortage:
            self.radio.record(shortage)
            await self.explorer.explore(shortage.channel)
            self.measure(shortage.channel)
            if isinstance(self.holder, Claimant):
                self.holder.attend()
            await self.sample_new_channels()
            shortage = self.shortage()
        self.radio.record(Phase("ready", "every channel has the samples that it needs"))
        await self.interrupt.release("it is ready")

    async def sample_new_channels(self) -> None:
        if self.explorer.unsampled():
            reason = "a channel that it has never sampled has become allowed"
            self.interrupt.hold(reason)
            self.radio.record(Phase("initialization", reason))
            self.measure(*await self.explorer.initialize())

    def measure(self, *channels: int) -> None:
        if self.settings.measures:
            scale, best = self.scale, self.estimates.rising[-1]
            constants = scale.constants
            for channel in channels:
                before = scale.own.get(channel)
                scale.measure(channel, self.explorer.spreads[channel], best)
                if scale.own[channel] != before:
                    self.declare(scale.own[channel])
            if scale.constants != constants:
                self.declare(scale.constants)

    async def wait_for_the_others(self, holder: ChannelHolder) -> None:
        """Until the interrupt falls, or the passing of time makes a channel fall short."""
        radio, due, notices = self.radio, self.next_shortage(), self.radio.notices
        channel = holder.used if holder.allocated else self.estimates.best(radio.allowed)
        wake = [holder.interrupt.wake, "neighbors", "allowed"]
        if not radio.constants.sense_collided:
            wake.append(radio.meeting)
        while not holder.interrupt.clear and radio.slot < due and radio.notices == notices:
            seen = await radio.transmit(channel, due - radio.slot, wake=wake)
            if seen.met and not radio.constants.sense_collided:
                # A neighbor may need this channel to explore, and can sense it only if we leave.
                channel = None

    async def exploit(self) -> None:
        reason = "the allocation is complete"
        while True:
            slots = 2 * 4**self.exploitations
            end = self.radio.slot + slots
            self.radio.record(Phase("exploitation", reason, self.exploitations + 1, slots))
            undisturbed = await self.holder.use(end)
            self.exploitations += self.radio.slot >= end
            if not undisturbed or self.explorer.unsampled():
                return
            if shortage := self.shortage():
                self.interrupt.hold(_describe(shortage))
                return
            reason = "no channel is short of samples"

    def outlook(self) -> Outlook:
        estimates, scale = self.estimates, self.scale
        rising, allowed = estimates.rising, self.radio.allowed
        if len(allowed) < len(rising):
            rising = sorted(estimates.means[channel] for channel in allowed) or [0.0]
        adjust = self._checked_coefficient if self._has_own_coefficient else None
        rivals, degree = self.competition()
        return Outlook(estimates.means, rising, rivals, degree, scale.constants, scale.own, adjust)

    def _checked_coefficient(self, channel: int, usual: float) -> float:
        return max(0.0, as_rate(self.coefficient(channel, usual), "a coefficient"))

    def competition(self) -> tuple[dict[int, dict[str, float]], int]:
        """The bids of those that it met on each channel, and how many may take one from it."""
        neighbors = self.radio.neighbors
        rivals = {
            channel: {name: rate for name, rate in met.items() if name in neighbors}
            for channel, met in self.holder.rivals.items()
        }
        return rivals, len(neighbors)

    def shortage(self) -> Explore | None:
        """The least sampled of the channels for which the exploration condition holds."""
        samples, neglected = self.estimates.samples, self.estimates.neglected
        if len(self.radio.allowed) < len(samples):
            neglected = [channel for channel in neglected if channel in self.radio.allowed]
        for channel, need, cause in needs(self.outlook(), neglected, self.radio.slot, samples):
            return Explore(channel, samples[channel], need, cause)
        return None

    def next_shortage(self) -> int:
        """The first slot at which the exploration condition will hold, or a very late one."""
        samples, allowed = self.estimates.samples, self.radio.allowed
        ratios = [samples[c] / need for c, need, _ in needs(self.outlook(), allowed) if need]
        last = math.floor(math.exp(min([34.0, *ratios])))
        for channel, _, _, patience in self.scale.own.values():
            if samples[channel] < patience and channel in allowed:
                last = min(last, watched_until(samples[channel]))
        return max(self.radio.slot, last) + 1

    def stopping(self) -> None:
        means, samples = self.estimates.means, self.estimates.samples
        found = needs(self.outlook(), self.radio.allowed, self.radio.slot)
        needed = [*(dict.fromkeys(means, 0.0) | {c: need for c, need, _ in found}).values()]
        self.radio.sum_up(Knowledge(list(means.values()), list(samples.values()), needed))


def _describe(shortage: Explore) -> str:
    return f"channel {shortage.channel} has {shortage.samples} of {shortage.needed:.1f} samples"
