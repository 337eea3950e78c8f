"""What learners are compared with: the oracle, the best plan, a user's own, and random access."""

from dataclasses import dataclass, field

from agents.policy import Policy, require
from agents.radio import any_allowed
from agents.traits import Traits


class Oracle(Policy):
    """Uses its stable channel from the first slot. It is told the answer, as no learner is."""

    traits = Traits(is_told="stable allocation", learns=False)

    @dataclass(frozen=True)
    class Settings:
        # Filled in by the coordinator: [slot, channel] for each change, with 0 for no channel.
        schedule: list[list[int]] = field(default_factory=list)

    async def run(self) -> None:
        radio, schedule = self.radio, self.settings.schedule
        ends = [*(slot for slot, _ in schedule[1:]), None]
        for (_, channel), end in zip(schedule, ends, strict=True):
            if end is None or end > radio.slot:
                radio.commit(channel or None)
                await radio.transmit(channel or None, None if end is None else end - radio.slot)


class Best(Oracle):
    """Uses its channel of the best plan, as a central planner who knows everything tells it."""

    traits = Traits(is_told="best plan", learns=False)


class Fixed(Policy):
    """Keeps to the channel that the user's plan gives it."""

    traits = Traits(is_told="user's plan", learns=False)

    @dataclass(frozen=True)
    class Settings:
        channel: int | None = None

    async def run(self) -> None:
        await self.radio.transmit(self.settings.channel, None)


class RandomAccess(Policy):
    """Picks an allowed channel uniformly at random, again and again.

    Its mean rate is the same however long it keeps each pick. So by default it picks anew in every
    slot only at first, and then after 1/5,000 of the time so far, which keeps long runs short.
    """

    traits = Traits(learns=False)

    @dataclass(frozen=True)
    class Settings:
        dwell: int | None = None

        def __post_init__(self) -> None:
            require(self.dwell is None or self.dwell >= 1, "dwell must be at least 1")

    async def run(self) -> None:
        radio = self.radio
        while True:
            slots = self.settings.dwell or 1 + radio.slot // 5000
            await radio.transmit(any_allowed(radio), slots, wake="allowed")
