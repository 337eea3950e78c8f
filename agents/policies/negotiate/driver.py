"""The one task that uses a cell's radio. It measures, scans and switches, and notices changes."""

import asyncio
import math

from agents.policies.negotiate.forecast import Forecast
from agents.policies.negotiate.spectrum import Parts
from agents.policies.negotiate.state import FIRST_SCANS, Intent, State
from agents.radio import Radio
from wire.log.events import Moved
from wire.messages.radio import Counters, Surveyed

# All in seconds. A cell is stirred for so long by its start, and by a change.
_STARTING, _CHANGING = 1800, 420
# After their first scans, cells only plan for so long, and then move all at once.
_THINKING = 45
_MEASURING, _BETWEEN_MEASURES = 3, 20
# It listens to each part of a channel for a beacon's period, or longer to measure a jammer.
_DWELL, _LONG_DWELL, _BETWEEN_SURVEYS = 0.11, 0.4, 0.3
# Between scans: while it is unsure, while a neighbor has yet to be heard, and otherwise.
_SOON, _AWAITING, _SELDOM = 8, 60, 1500
# The look for a quiet moment, and the longest wait for one before a survey and before a move.
_GLANCE, _BEFORE_SURVEY, _BEFORE_MOVE = 0.2, 3, 60
# So many measurements in a row must be off by this much before it looks for the cause.
_ODD_IN_A_ROW, _ODD = 5, 0.25
# If its channel has got worse or another better by so much, it reviews its own, or is stirred.
_SMALL_CHANGE, _LARGE_CHANGE = 0.1, 0.4


class Driver:
    def __init__(self, radio: Radio, state: State) -> None:
        self._radio, self._state, self._began = radio, state, state.now
        self._odd = 0
        # What it has come to expect of its counters.
        self._usual: Counters | None = None
        self._has_fallen = False

    async def run(self) -> None:
        radio, state = self._radio, self._state
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._follow_notices())
            await self._start()
            while True:
                if not radio.allowed:
                    radio.commit(None)
                    while not radio.allowed:
                        await state.wait(state.for_driver, math.inf)
                    if state.channel in radio.allowed:
                        await self._switch(state.channel)
                elif state.channel not in radio.allowed:
                    await self._leave()
                elif state.intent and state.now >= state.thinks_until:
                    await self._move(state.intent)
                elif state.now >= state.scan_due:
                    await self._scan()
                elif state.now < state.steady_from:
                    await self._rest(state.steady_from)
                else:
                    await self._measure()

    async def _start(self) -> None:
        """After a restart it goes back to its channel. If it had settled, it only reviews that."""
        radio, state = self._radio, self._state
        if radio.storage.get("settled") and radio.storage.get("channel") in radio.allowed:
            radio.report(phase="settled", reason="it had settled before it was restarted")
            state.review_within(_CHANGING)
        else:
            radio.storage["settled"] = False
            state.stir("cells had just started", _STARTING)
        if (channel := radio.storage.get("channel")) not in radio.allowed:
            state.surroundings.add_scan([await self._survey(one) for one in self._to_survey()])
            channel = self._best_for_itself()
        if channel:
            await self._switch(channel)
        state.scan_within(_SOON)

    async def _follow_notices(self) -> None:
        radio, state = self._radio, self._state
        allowed, neighbors = {*radio.allowed}, {*radio.neighbors}
        while True:
            await radio.changed()
            closed, opened = allowed - {*radio.allowed}, {*radio.allowed} - allowed
            state.radar |= {one for one in closed if radio.constants.radar_check(None, one)}
            state.radar -= opened
            for name in neighbors - {*radio.neighbors}:
                state.surroundings.speakers.pop(name, None)
            if state.channel in closed:
                state.stir("a channel was closed", _CHANGING)
            elif opened:
                state.stir("a channel was opened", _CHANGING)
            if opened or {*radio.neighbors} - neighbors:
                state.scan_within(_SOON)
            allowed, neighbors = {*radio.allowed}, {*radio.neighbors}
            state.for_driver.set()

    async def _leave(self) -> None:
        """At once, and without asking anybody."""
        radio, state = self._radio, self._state
        channel = self._best_for_itself()
        assert channel
        if state.channel:
            has_radar = radio.constants.radar_check(None, state.channel)
            reason = "it found radar" if has_radar else "its channel was closed"
            rate = math.exp(Forecast(state.report(), radio.constants).log_rate(channel))
            self._log_move(
                Intent(channel, radio.name, 0.0, (0.0, round(rate, 1)), reason), waited=0
            )
        await self._switch(channel)

    def _best_for_itself(self) -> int | None:
        """Beside neighbors it avoids a check for radar, since their plan may move it again."""
        radio, state = self._radio, self._state
        report = state.report()
        forecast = Forecast(report, radio.constants)

        def rank(channel: int) -> tuple[float, ...]:
            check = radio.constants.radar_check(state.channel or None, channel)
            gain = forecast.log_rate(channel) - (report.choices[channel - 1].cost or 0)
            return (
                -check if radio.neighbors or state.channel else 0,
                round(gain, 1),
                radio.random.random(),
            )

        return max(radio.allowed, key=rank, default=None)

    async def _move(self, intent: Intent) -> None:
        radio, state, began = self._radio, self._state, self._radio.slot
        await self._wait_for_a_lull(_BEFORE_MOVE)
        if state.intent is not intent:
            return
        state.intent = None
        if intent.channel in radio.allowed:
            self._log_move(intent, radio.slot - began)
            await self._switch(intent.channel)

    def _log_move(self, intent: Intent, waited: int) -> None:
        state = self._state
        moved = Moved(
            before=state.channel,
            channel=intent.channel,
            reason=intent.reason,
            by=intent.by,
            gain=intent.gain,
            rates=list(intent.rates),
            waited=waited,
        )
        self._radio.record(moved)
        state.moved_by = intent.by

    async def _switch(self, channel: int) -> None:
        radio, state = self._radio, self._state
        silence = radio.silence(state.channel or None, channel)
        state.take(channel, silence * radio.slot_seconds)
        radio.storage["channel"] = channel
        radio.tune(channel)
        radio.commit(channel)
        # A survey would break off a check for radar.
        while state.now < state.silent_until and channel in radio.allowed:
            await state.wait(state.for_driver, state.silent_until)

    async def _wait_for_a_lull(self, seconds: float) -> None:
        state, deadline = self._state, self._state.now + seconds
        while (
            state.load.is_bursty and state.now < deadline and state.channel in self._radio.allowed
        ):
            if state.load.is_lull(await self._count(_GLANCE)):
                return

    async def _scan(self) -> None:
        radio, state, surveys = self._radio, self._state, []
        for channel in self._to_survey():
            await self._wait_for_a_lull(_BEFORE_SURVEY)
            surveys.append(await self._survey(channel))
            # Its queue drains meanwhile.
            if state.channel in radio.allowed:
                await radio.transmit(state.channel, self._slots(_BETWEEN_SURVEYS), wake="allowed")
            if state.channel not in radio.allowed:
                return
        before = self._beside_strangers()
        state.surroundings.add_scan(surveys)
        if state.surroundings.scans == FIRST_SCANS:
            state.thinks_until = state.now + _THINKING
        gains = {
            channel: rate - before[channel] for channel, rate in self._beside_strangers().items()
        }
        if state.surroundings.scans > FIRST_SCANS:
            self._react(max([-gains.pop(state.channel), *gains.values()]))
        self._has_fallen, state.scan_due = False, math.inf
        state.scan_within(self._until_next_scan())

    def _react(self, change: float) -> None:
        """To how much other networks have changed."""
        state = self._state
        if change > _LARGE_CHANGE:
            state.stir("other networks had changed", _CHANGING)
            state.is_upset = True
            state.for_neighbors.set()
        elif change > _SMALL_CHANGE:
            state.review_within(_AWAITING)
        elif self._has_fallen:
            state.suspect_channel()
            state.review_within(_AWAITING)
        else:
            return
        state.expect_other_air(0)

    def _until_next_scan(self) -> float:
        state, around = self._state, self._state.surroundings
        if around.scans < FIRST_SCANS or around.is_in_doubt:
            return _SOON
        is_young = state.now < self._began + _CHANGING
        # One that runs another policy may still be choosing its first channel.
        if is_young and any(name not in around.speakers for name in self._radio.neighbors):
            return _AWAITING
        return _SELDOM

    def _to_survey(self) -> list[int]:
        """The narrowest channels that together have every part that it may use."""
        parts, covered, channels = self._state.parts, set[int](), []
        for channel in sorted(self._radio.allowed, key=lambda one: len(parts[one])):
            if not covered.issuperset(parts[channel]):
                covered.update(parts[channel])
                channels.append(channel)
        return channels

    async def _survey(self, channel: int) -> tuple[Parts, Surveyed]:
        parts = self._state.parts[channel]
        dwell = _LONG_DWELL if self._state.surroundings.is_disturbed(parts) else _DWELL
        return parts, await self._radio.survey(channel, self._slots(dwell * len(parts)))

    def _beside_strangers(self) -> dict[int, float]:
        """Its rate on each channel, if no neighbor that speaks this protocol were there."""
        radio, state, report = self._radio, self._state, self._state.plain_report()
        strangers = (one for one in report.rivals if one.name not in state.surroundings.speakers)
        forecast = Forecast(report._replace(rivals=tuple(strangers)), radio.constants)
        return {channel: forecast.log_rate(channel) for channel in radio.allowed}

    async def _measure(self) -> None:
        state, load, began = self._state, self._state.load, self._state.now
        # Cells that started together must not scan in step, or they would never hear each other.
        seconds = _MEASURING * self._radio.random.uniform(0.8, 1.2)
        try:
            async with asyncio.timeout(None) as state.measuring:
                counted = await self._count(seconds)
        except TimeoutError:
            return
        finally:
            state.measuring = None
        if counted.slots < self._slots(seconds) / 2:
            return
        activity = load.activity
        load.add(counted, state.now)
        state.surroundings.add_stations(counted.stations)
        if load.activity != activity:
            state.for_neighbors.set()
        if began < state.steady_from:
            return
        if load.activity > activity and not state.is_stirred and state.unmeasured_since is None:
            state.stir("a cell's load had risen", _CHANGING)
        if state.unmeasured_since is None and self._usual:
            self._compare(counted, self._usual)
        elif state.surroundings.scans >= FIRST_SCANS:
            if load.has_sent_all_it_could(counted):
                state.learn(counted.rate)
            state.unmeasured_since, self._usual, self._odd = None, counted, 0
        if not self._odd and self._usual:
            await self._rest(state.now + _BETWEEN_MEASURES)

    def _compare(self, counted: Counters, usual: Counters) -> None:
        state = self._state
        has_fallen = state.load.is_saturated and counted.rate < (1 - _ODD) * usual.rate
        is_busier = max(counted.busy - usual.busy, counted.retries - usual.retries) > _ODD
        self._odd = self._odd + 1 if has_fallen or is_busier else 0
        if self._odd == _ODD_IN_A_ROW:
            # A fall that the busy time explains is no fault of the channel. It can come from far
            # off, through a chain of cells that take turns, and a move would spread the change.
            explained = usual.rate * (1 - counted.busy) / max(0.01, 1 - usual.busy)
            self._has_fallen = has_fallen and counted.rate < (1 - _ODD) * explained
            self._usual, self._odd = counted, 0
            state.scan_within(0)
        elif counted.busy < usual.busy - _ODD:
            self._usual = counted

    async def _rest(self, until: float) -> None:
        """Or until there is something to do."""
        state = self._state
        moves_at = state.thinks_until if state.intent else math.inf
        await state.wait(state.for_driver, min(until, state.scan_due, moves_at))

    async def _count(self, seconds: float) -> Counters:
        return await self._radio.measure(self._state.channel, self._slots(seconds), wake="allowed")

    def _slots(self, seconds: float) -> int:
        return max(1, math.ceil(seconds / self._radio.slot_seconds - 1e-6))
