"""Selfish bandits, as studies of Wi-Fi use them. The reward is the rate got, over the highest."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import Literal

from agents.policies.deployed.rounds import Rounds, among_allowed
from agents.policy import Policy, require
from agents.radio import Radio
from agents.traits import Traits


class _Bandit(Policy):
    traits = Traits(leaves_bad_channels=True)

    @abstractmethod
    def choose(self) -> int: ...

    @abstractmethod
    def learn(self, channel: int, reward: float) -> None: ...

    async def run(self) -> None:
        radio = self.radio
        channel: int | None = None
        while True:
            if not radio.allowed:
                await radio.listen(wake="allowed")
                continue
            before, channel = channel, self.choose()
            # A check for radar says nothing of the channel.
            if check := radio.constants.radar_check(before, channel):
                await radio.transmit(channel, check, wake="allowed")
                if channel not in radio.allowed:
                    continue
            seen = await radio.transmit(channel, self.settings.length(radio), wake="allowed")
            self.learn(channel, min(1.0, max(0.0, seen.earned / seen.slots / radio.max_rate)))


class Thompson(_Bandit):
    @dataclass(frozen=True)
    class Settings(Rounds):
        form: Literal["textbook", "wilhelmi"] = "textbook"

    def __init__(self, radio: Radio, settings: Settings) -> None:
        super().__init__(radio, settings)
        self.means = dict.fromkeys(radio.channels, 0.0)
        self.pulls = dict.fromkeys(radio.channels, 0)

    def choose(self) -> int:
        power, draw = -0.5 if self.settings.form == "textbook" else -1, self.radio.random.gauss
        means, pulls = self.means, self.pulls
        return max(self.radio.allowed, key=lambda c: draw(means[c], (pulls[c] + 1) ** power))

    def learn(self, channel: int, reward: float) -> None:
        pulls = self.pulls[channel]
        # Wilhelmi's update tends to half the mean.
        weight = pulls + (self.settings.form == "textbook")
        self.means[channel] = (self.means[channel] * weight + reward) / (pulls + 2)
        self.pulls[channel] += 1


class Exp3(_Bandit):
    @dataclass(frozen=True)
    class Settings(Rounds):
        # The learning rate in round t is eta / sqrt(t), and gamma is the share of uniform draws.
        eta: float = 0.1
        gamma: float = 0.0

        def __post_init__(self) -> None:
            super().__post_init__()
            require(0 <= self.eta <= 1e6, "eta must be from 0 to 10^6")
            require(0 <= self.gamma <= 1, "gamma must be from 0 to 1")

    def __init__(self, radio: Radio, settings: Settings) -> None:
        super().__init__(radio, settings)
        self.sums, self.rounds = [0.0] * len(radio.channels), 0
        self.chances = [1 / len(self.sums)] * len(self.sums)

    def choose(self) -> int:
        self.chances = among_allowed(self.radio, self.chances)
        return self.radio.random.choices(self.radio.channels, self.chances)[0]

    def learn(self, channel: int, reward: float) -> None:
        self.sums[channel - 1] += reward / self.chances[channel - 1]
        self.rounds += 1
        eta, gamma = self.settings.eta / math.sqrt(self.rounds), self.settings.gamma
        top = max(self.sums)
        weights = [math.exp(eta * (total - top)) for total in self.sums]
        scale = (1 - gamma) / sum(weights)
        self.chances = [scale * weight + gamma / len(weights) for weight in weights]
