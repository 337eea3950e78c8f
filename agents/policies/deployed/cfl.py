"""Communication-free learning, of Leith and Clifford: keep a channel until a neighbor is on it."""

from dataclasses import dataclass

from agents.policies.deployed.rounds import Rounds, among_allowed
from agents.policy import Policy, require


def after_failure(chances: list[float], channel: int, b: float) -> list[float]:
    if len(chances) == 1:
        return chances
    share = b / (len(chances) - 1)
    return [(1 - b) * p + share * (at != channel) for at, p in enumerate(chances, 1)]


class Cfl(Policy):
    @dataclass(frozen=True)
    class Settings(Rounds):
        # The share of its probability that a failure moves to the other channels.
        b: float = 0.1

        def __post_init__(self) -> None:
            super().__post_init__()
            require(0 < self.b <= 1, "b must be above 0, and at most 1")

    async def run(self) -> None:
        radio, channels = self.radio, self.radio.channels
        # The channel that it had to leave, and will try first when it may.
        self.left: int | None = None
        chances = [1 / len(channels)] * len(channels)
        while True:
            if not (allowed := radio.allowed):
                await radio.listen(wake="allowed")
                continue
            (channel,) = radio.random.choices(channels, among_allowed(radio, chances))
            seen = await radio.transmit(channel, self.settings.length(radio), wake="allowed")
            if not seen.met and radio.allowed == allowed:
                chances = [float(other == channel) for other in channels]
                # Every further round would draw this channel, until one fails.
                seen = await radio.transmit(channel, None, wake=(radio.meeting, "allowed"))
            if seen.met:
                chances = after_failure(chances, channel, self.settings.b)
            if self.left in radio.allowed:
                chances, self.left = [float(other == self.left) for other in channels], None
            elif channel not in radio.allowed:
                self.left = self.left or channel
