"""A policy in stretches: smilenet run paper-3x5 --policy epsilon_greedy.py:EpsilonGreedy"""

from dataclasses import dataclass

from smilenet import Policy


class EpsilonGreedy(Policy):
    @dataclass(frozen=True)
    class Settings:
        epsilon: float = 0.05
        stretch: int = 200

    async def run(self) -> None:
        radio, settings = self.radio, self.settings
        # What it has earned on each channel, so that collisions put it off.
        worth = dict.fromkeys(radio.channels, radio.max_rate)
        while True:
            channel = max(worth, key=worth.get)
            if radio.random.random() < settings.epsilon:
                channel = radio.random.choice(radio.channels)
            seen = await radio.transmit(channel, settings.stretch)
            worth[channel] += 0.2 * (seen.earned / seen.slots - worth[channel])
