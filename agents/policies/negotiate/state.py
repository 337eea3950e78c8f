"""What a cell's tasks share: where it is and means to go, what it knows, and what a move costs it.

Times are seconds on the cell's own clock.
"""

import asyncio
import math
from contextlib import suppress
from typing import NamedTuple

from agents.policies.negotiate.forecast import Forecast
from agents.policies.negotiate.lessons import Lessons
from agents.policies.negotiate.load import Load
from agents.policies.negotiate.messages import MOST_CORRECTION, Choice, Report
from agents.policies.negotiate.spectrum import parts_by_channel
from agents.policies.negotiate.surroundings import Surroundings
from agents.radio import Radio

# The gain that a move must bring: while the cell is stirred, and once it has settled.
_STIRRED_COST, _SETTLED_COST = 0.03, 0.1
# What a move adds to that: of the last hour if it is busy, or since it was stirred if not.
_BUSY_STEP, _LIGHT_STEP = 0.005, 0.2
# What each second of silence adds. Clients leave during a long one, however little they send.
_BUSY_SILENCE, _LIGHT_SILENCE = 1 / 600, 1 / 300
# The moves up to which it tries plans out, all that it makes until stirred anew, and in any hour.
_MOST_TRIALS, _MOST_MOVES, _MOST_IN_AN_HOUR = 5, 9, 10
# Among more neighbors, trials run side by side and blur each other, so it makes none.
_CROWD = 24
# It stays stirred for so long after its own last turn, while its neighbors finish theirs.
_LINGERING = 150
# A cell whose air never stays the same for long enough to be measured is ready after this time.
_LONGEST_UNREADY = 90
# How far off a forecast may be for a channel: any, one that is not Wi-Fi's alone, and one on which
# the rate has fallen for no known reason.
_CHANNEL_DOUBT, _DISTURBED_DOUBT, _SUSPECT_DOUBT = 0.14, 0.3, 1.0
# It takes part in no plan before it has made so many.
FIRST_SCANS = 4
_LEAST_MBPS, _HOUR = 0.5, 3600


class Intent(NamedTuple):
    """A move that the cell has agreed to, and the leader whose plan it is."""

    channel: int
    by: str
    gain: float
    rates: tuple[float, ...]
    reason: str


class Stirring(NamedTuple):
    reason: str
    began: float
    # Until when it may try plans out, and until when its moves are cheap.
    trials_end: float
    ends: float


class State:
    def __init__(self, radio: Radio) -> None:
        self._radio, self.parts = radio, parts_by_channel(radio.constants)
        self.surroundings, self.load, self._lessons = Surroundings(), Load(), Lessons()
        self._suspects: set[int] = set()
        self.radar: set[int] = set()
        # The channel is 0 until it has taken its first.
        self.channel, self.moved_by = 0, radio.name
        self.intent: Intent | None = None
        self._moves: list[float] = []
        self.stirring, self.has_settled = Stirring("", self.now, 0, 0), True
        # It makes no move before the first of these, and sends nothing before the second.
        self.thinks_until, self.silent_until = math.inf, 0.0
        # When the last move near it takes effect, and the last on its own channel.
        self.calm_from = self.steady_from = 0.0
        # Since when its present air has gone unmeasured.
        self.unmeasured_since: float | None = self.now
        self.scan_due = self.review_due = math.inf
        # Each of these wakes one task.
        self.for_driver, self.for_leader, self.for_neighbors = (asyncio.Event() for _ in range(3))
        self.is_upset = False
        # It can break off the measurement that is under way.
        self.measuring: asyncio.Timeout | None = None

    @property
    def now(self) -> float:
        return self._radio.slot * self._radio.slot_seconds

    @property
    def is_stirred(self) -> bool:
        return self.now < self.stirring.ends

    @property
    def is_trying(self) -> bool:
        return self.is_stirred and self.now < self.stirring.trials_end

    @property
    def is_crowded(self) -> bool:
        return len(self._radio.neighbors) > _CROWD

    @property
    def is_ready(self) -> bool:
        if self.now < self.thinks_until:
            return self.surroundings.scans >= FIRST_SCANS
        since = self.unmeasured_since
        is_known = since is None or self.load.is_light or self.now > since + _LONGEST_UNREADY
        return is_known and not self.intent and self.now >= self.silent_until

    @property
    def moves_left(self) -> int:
        return min(
            _MOST_MOVES - self._moves_since(self.stirring.began),
            _MOST_IN_AN_HOUR - self._moves_since(self.now - _HOUR),
        )

    async def wait(self, event: asyncio.Event, until: float) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(until - self.now if until < math.inf else None):
                await event.wait()
        event.clear()

    def stir(self, reason: str, seconds: float) -> None:
        """More news while it settles gives it more time, but no more moves."""
        began = self.now if self.has_settled else self.stirring.began
        trials_end, ends = self.now + seconds / 2, max(self.now + seconds, self.stirring.ends)
        self.stirring, self.has_settled = Stirring(reason, began, trials_end, ends), False
        self.for_leader.set()

    def settle(self) -> None:
        ends = min(self.stirring.ends, self.now + _LINGERING)
        self.stirring, self.has_settled = self.stirring._replace(ends=ends), True
        self._radio.storage["settled"] = True

    def scan_within(self, seconds: float) -> None:
        self.scan_due = min(self.scan_due, self.now + seconds * self._radio.random.uniform(0.5, 1))
        self.for_driver.set()

    def review_within(self, seconds: float) -> None:
        self.review_due = min(
            self.review_due, self.now + seconds * self._radio.random.uniform(0.5, 1)
        )
        self.for_leader.set()

    def agree(self, intent: Intent) -> None:
        self.intent = None if intent.channel == self.channel else intent
        self.for_driver.set()
        # The cells of a plan should move together.
        if self.measuring and not self.measuring.expired() and self.now >= self.thinks_until:
            self.measuring.reschedule(self.now)

    def take(self, channel: int, silence: float) -> None:
        if self.channel:
            self._moves = [*self._moves[-2 * _MOST_MOVES :], self.now]
        self.channel, self.intent, self.silent_until = channel, None, self.now + silence
        self.expect_other_air(silence)
        self.for_neighbors.set()

    def expect_other_air(self, seconds: float) -> None:
        self.steady_from = max(self.steady_from, self.now + seconds)
        if self.unmeasured_since is None:
            self.unmeasured_since = self.now
        self.for_driver.set()

    def report(self) -> Report:
        """It has no costs for the channels that the cell will not go to."""
        plain = self.plain_report()
        recent = self._moves_since(min(self.stirring.began, self.now - _HOUR))
        has_trials_left = recent < _MOST_TRIALS and not self.is_crowded
        return plain._replace(
            choices=tuple(
                choice._replace(cost=self._cost(channel, recent))
                for channel, choice in enumerate(plain.choices, 1)
            ),
            lessons=self._lessons.learned,
            is_ready=self.is_ready,
            is_stirred=self.is_stirred,
            may_try=self.is_trying and has_trials_left and not self.load.is_light,
            radar=tuple(sorted(self.radar)),
        )

    def plain_report(self) -> Report:
        """Without what it has learned, and without costs."""
        around = self.surroundings
        choices = (
            Choice(around.noise_dbm(parts), around.lost_to_jamming(parts), doubt, None)
            for parts, doubt in zip(self.parts.values(), self._doubts(), strict=True)
        )
        return Report(
            channel=self.intent.channel if self.intent else self.channel or 1,
            stations=around.stations,
            demand=self.load.demand,
            choices=tuple(choices),
            rivals=tuple(around.rivals()),
        )

    def learn(self, mbps: float) -> None:
        """It has sent all that it could, with every rival where it believes it to be."""
        forecast = Forecast(self.plain_report(), self._radio.constants)
        rivals = {one.rival.name: one.doubt for one in forecast.effects(self.channel)}
        error = math.log(max(_LEAST_MBPS, mbps)) - forecast.log_rate(self.channel)
        self._lessons.add(self.channel, rivals, error, self._doubts())

    def suspect_channel(self) -> None:
        self._suspects.add(self.channel)
        self._lessons.forget(self.channel, self._doubts())

    def _moves_since(self, time: float) -> int:
        return sum(moved >= time for moved in self._moves)

    def _doubts(self) -> list[float]:
        return [*map(self._doubt_of, self.parts)]

    def _doubt_of(self, channel: int) -> float:
        if channel in self._suspects:
            return _SUSPECT_DOUBT
        is_disturbed = self.surroundings.is_disturbed(self.parts[channel])
        return _DISTURBED_DOUBT if is_disturbed else _CHANNEL_DOUBT

    def _cost(self, channel: int, recent: int) -> float | None:
        radio = self._radio
        if channel == self.channel:
            return 0.0
        if channel not in radio.allowed or self.moves_left <= 0:
            return None
        cost = _STIRRED_COST if self.is_stirred else _SETTLED_COST
        silence = radio.silence(self.channel or None, channel) * radio.slot_seconds
        if self.load.is_light:
            cost += _LIGHT_STEP * self._moves_since(self.stirring.began) + _LIGHT_SILENCE * silence
        else:
            cost += _BUSY_STEP * recent + _BUSY_SILENCE * silence
        return round(min(MOST_CORRECTION, cost), 3)
