"""MCTopM and Selfish, of Besson and Kaufmann. Both scale rates to lie from 0 to 1."""

from dataclasses import dataclass
from heapq import heapify, heappop, heappush
from math import expm1, inf, log, sqrt
from typing import Literal

from agents.policies.baselines.offsets import RankSettings
from agents.policy import require
from agents.slot_policy import SlotPolicy
from wire.messages.radio import Seen, Transmit

# A channel's sum of scaled rates, and its pulls.
_Record = tuple[float, int]


def kl_ucb(mean: float, budget: float) -> float:
    """The largest q with kl(mean, q) <= budget, by Newton's method from above."""
    if mean <= 0 or mean >= 1 or not budget:
        return -expm1(-budget) if mean <= 0 else mean
    entropy = -mean * log(mean) - (1 - mean) * log(1 - mean)
    # Two upper bounds: Pinsker's, and one that stays below 1.
    q = min(mean + sqrt(budget / 2), -expm1(-(budget + entropy) / (1 - mean)))
    while mean < q < 1 - 1e-12:
        excess = -mean * log(q) - (1 - mean) * log(1 - q) - entropy - budget
        step = excess * q * (1 - q) / (q - mean)
        q -= step
        if step < 1e-3 * min(1 - q, q - mean):
            break
    return q


def ucb(mean: float, budget: float) -> float:
    return mean + sqrt(2 * budget)


class _Indexed(SlotPolicy):
    @dataclass(frozen=True)
    class Settings:
        index: Literal["kl-ucb", "ucb"] = "kl-ucb"
        # Multiplies ln t in the index.
        exploration: float = 1.0

        def __post_init__(self) -> None:
            require(self.exploration >= 0, "exploration cannot be negative")

    def start(self) -> None:
        self.bound = kl_ucb if self.settings.index == "kl-ucb" else ucb
        self.channels = list(self.radio.channels)
        # By channel number. With many cells, lists are much quicker to reach than dicts.
        self.totals, self.pulls = [0.0] * (len(self.channels) + 1), [0] * (len(self.channels) + 1)
        self.time = 0

    def learn(self, channel: int, rate: float) -> None:
        share = rate / self.radio.max_rate
        self.totals[channel] += 0.0 if share < 0 else 1.0 if share > 1 else share
        self.pulls[channel] += 1

    def index(self, channel: int, level: float) -> float:
        pulls = self.pulls[channel]
        return self.bound(self.totals[channel] / pulls, level / pulls) if pulls else inf


class Selfish(_Indexed):
    """Plays the largest index, and takes a collision for a rate of 0.

    Channels with equal records share an index, which only grows while they are idle. So a heap
    holds each record's index as it will be a little later, and only those whose ceiling reaches
    the top one's index need an exact one. The channel last played stays off the heap for as long
    as it beats every ceiling.
    """

    def start(self) -> None:
        super().start()
        self.groups: dict[_Record, list[int]] = {(0.0, 0): list(self.channels)}
        self.ceilings: list[tuple[float, _Record]] = []
        self.valid_until, self.later, self.played = -1, 0.0, 0
        self.exploration: float = self.settings.exploration

    def choose(self) -> int:
        heap, groups, bound, time = self.ceilings, self.groups, self.bound, self.time
        level = self.exploration * log(time or 1)
        if time > self.valid_until:
            self.look_ahead()
        if (channel := self.played) and heap:
            total, pulls = self.totals[channel], self.pulls[channel]
            if bound(total / pulls, level / pulls) > -heap[0][0]:
                return channel
        if channel:
            self.put_back(channel)
        top = heappop(heap)
        total, pulls = record = top[1]
        best = bound(total / pulls, level / pulls) if pulls else inf
        if heap and -heap[0][0] >= best:
            top = self.settle(top, best, level)
            record = top[1]
        group = groups.pop(record)
        if len(group) == 1:
            return group[0]
        groups[record] = group
        heappush(heap, top)
        return group.pop(int(self.radio.random.random() * len(group)))

    def look_ahead(self) -> None:
        self.valid_until = self.time + self.time // 128
        bound, later = self.bound, self.exploration * log(self.valid_until or 1)
        self.later = later
        self.ceilings[:] = [
            (-bound(s / n, later / n) if n else -inf, (s, n)) for s, n in self.groups
        ]
        heapify(self.ceilings)

    def put_back(self, channel: int) -> None:
        total, pulls = record = self.totals[channel], self.pulls[channel]
        group = self.groups.setdefault(record, [])
        if not group:
            heappush(self.ceilings, (-self.bound(total / pulls, self.later / pulls), record))
        group.append(channel)

    def settle(
        self, top: tuple[float, _Record], best: float, level: float
    ) -> tuple[float, _Record]:
        """Take the entry with the largest exact index off the heap. Ties go by channels' count."""
        heap, passed, tied = self.ceilings, [], len(self.groups[top[1]])
        while heap and -heap[0][0] >= best:
            entry = heappop(heap)
            index, size = self.index(self.groups[entry[1]][0], level), len(self.groups[entry[1]])
            tied = size if index > best else tied + size * (index == best)
            if index > best or (index == best and self.radio.random.random() * tied < size):
                best, top, entry = index, entry, top
            passed.append(entry)
        for entry in passed:
            heappush(heap, entry)
        return top

    def observe(self, channel: int, rate: float, collided: bool) -> None:
        self.time += 1
        self.learn(channel, 0.0 if collided else rate)
        self.played = channel


class MCTopM(_Indexed):
    """Keeps to a channel among its M best, with M the players, or one more than its neighbors."""

    @dataclass(frozen=True)
    class Settings(RankSettings, _Indexed.Settings):
        def __post_init__(self) -> None:
            RankSettings.__post_init__(self)
            _Indexed.Settings.__post_init__(self)

    def start(self) -> None:
        super().start()
        self.indexes = dict.fromkeys(self.channels, inf)
        self.channel, self.seated = self.draw(self.channels), False

    async def run(self) -> None:
        """To MCTopM, sharing a channel with a neighbor is a collision too."""
        self.start()
        await self.radio.act_on(self.radio.one_slot[self.channel], self._follow)

    def _follow(self, seen: Seen) -> Transmit:
        self.observe(self.channel, seen.total, seen.met > 0)
        return self.radio.one_slot[self.channel]

    def choose(self) -> int:
        return self.channel

    def observe(self, channel: int, rate: float, collided: bool) -> None:
        radio, before = self.radio, self.indexes
        self.time += 1
        if not collided or radio.constants.sense_collided:
            self.learn(channel, rate)
        level = self.settings.exploration * log(self.time)
        indexes = self.indexes = {c: self.index(c, level) for c in self.channels}
        if self.time < len(indexes):
            self.channel = channel % len(indexes) + 1
            return
        top = sorted(indexes, key=indexes.__getitem__)[-self.settings.ranks(radio) :]
        if collided and not self.seated:
            self.channel = self.draw(top)
        elif channel not in top:
            self.channel = self.draw([c for c in top if before[c] <= before[channel]] or top)
            self.seated = False
        else:
            self.seated = True

    def draw(self, channels: list[int]) -> int:
        return channels[int(self.radio.random.random() * len(channels))]
