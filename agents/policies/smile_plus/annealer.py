"""smile-plus where cells share channels: it seeks the largest geometric mean of their rates.

Now and then a cell runs a trial, and takes the channel that is best for it and those near it
together. At first it often takes a worse one, as simulated annealing does, since single moves
soon get stuck. Trials grow rarer and longer with time, and start afresh after a change.

Gains and temperatures are in natural logarithms of a rate, so 0.01 is 1%.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from agents.policies.smile_plus.means import Means
from agents.policies.smile_plus.nearby import Nearby, tag
from agents.policies.smile_plus.trial_messages import (
    LONGEST_WINDOW,
    MOST_CHANNELS,
    SHORTEST_WINDOW,
    understand,
)
from agents.policies.smile_plus.trials import Trial, Watch, rate_in
from agents.port import Mail
from agents.radio import Radio, parts_of
from wire.log.events import Tried
from wire.messages.radio import MAX_SLOTS

# Between its trials a cell leaves a turn for each cell within two hops, for a few that it cannot
# know of, and at least this many turns in all.
_UNKNOWN_CELLS, _FEWEST_TURNS = 4, 20
# It also waits for this share of the time since the last change.
_GROWTH = 0.06
# The first temperature, and the trials in which it falls to 0.
_HEAT, _COOLING_TRIALS = 0.25, 45
# Once it is cold: the weight of earlier trials, and the gain that is worth a move.
_KEPT, _MARGIN = 0.35, 0.01
# What each doubling of width must then gain. In busy air a wide channel falls back to its primary,
# and so looks no worse than a narrow one.
_WIDER = 0.03
# The share of the usual wait after which a trial is repeated, to confirm it.
_SOONER = 0.2
# Where retuning takes time: the gain that it first hopes for from a trial, the least, and how much
# of that hope outlasts a trial.
_FIRST_HOPE, _LEAST_HOPE, _HOPE_KEPT = 0.2, 0.002, 0.8


class Annealer:
    def __init__(self, radio: Radio, means: Means, worth: Callable[[float], float]) -> None:
        self._radio, self.means, self._worth = radio, means, worth
        radio.reserve(partial(understand, radio.constants))
        self._nearby, self._trip = Nearby(radio), radio.constants.message_delay
        self._channel = radio.random.choice(radio.allowed or radio.channels)
        self._pause, self._hope = radio.constants.retune, _FIRST_HOPE
        widths = enumerate(map(len, parts_of(radio.constants)), 1)
        self._prices = {channel: _WIDER * math.log2(parts) for channel, parts in widths}
        # The trials that it takes part in, by their names, and its own among them.
        self._watches: dict[tuple[str, int], Watch] = {}
        self._own: Watch | None = None
        # The channel that the last trial favored, if the next has yet to confirm it.
        self._favorite: int | None = None
        # For each channel: the gain over the cell's own that recent trials showed.
        self._gains: dict[int, float] = {}
        # When it last started afresh, its trials since then, and when the next one is due.
        self._since, self._trials, self._due = radio.slot, 0.0, 0
        # Whether it has noticed a change that its next trial should tell others of.
        self._upset = False

    async def run(self) -> None:
        radio, notices, allowed = self._radio, self._radio.notices, self._radio.allowed
        # The channel that it had to leave, and goes back to when it may.
        left = None
        radio.commit(self._channel if allowed else None)
        if len(radio.channels) == 1:
            await radio.transmit(1, None)
        self._greet()
        await radio.transmit(self._channel, self._trip, wake="allowed")
        self._read()
        self._start_afresh()
        while True:
            if allowed == radio.allowed:
                await self._stretch()
            if allowed != radio.allowed:
                allowed, left = radio.allowed, self._follow_allowed(left)
            if notices != radio.notices:
                notices = radio.notices
                self._greet()
                self._start_afresh()
            self._read()
            for key, watch in list(self._watches.items()):
                if watch.due <= radio.slot:
                    self._finish(self._watches.pop(key))
            if self._due <= radio.slot and not self._own:
                self._propose()

    def _follow_allowed(self, left: int | None) -> int | None:
        """Takes and returns the channel that it has had to leave."""
        radio, held = self._radio, self._channel
        if left in radio.allowed:
            self._channel, left = left or held, None
        elif held not in radio.allowed and radio.allowed:
            gains, draw = self._gains, radio.random.random
            self._channel = max(radio.allowed, key=lambda c: (gains.get(c, -math.inf), draw()))
            left = left or held
        radio.commit(self._channel if radio.allowed else None)
        if self._own:
            del self._watches[self._own.name]
        for watch in self._watches.values():
            watch.counts = False
        self._own, self._favorite, self._upset = None, None, True
        return left

    async def _stretch(self) -> None:
        """Send until something is due."""
        radio, own, channel = self._radio, self._own, self._channel
        if own and (at := own.at(radio.slot)) is not None:
            channel = own.trial.channels[at]
        turns = [watch.next_turn(radio.slot) for watch in self._watches.values()]
        slots = min(turns if own else [self._due, *turns]) - radio.slot
        slots = max(1, min(slots, self.means.slots_to_next_block(channel)))
        seen = await radio.transmit(channel, slots, wake=("message", "neighbors", "allowed"))
        for watch in self._watches.values():
            watch.add(seen)
            if watch is not own and channel != self._channel and watch.trial.start < radio.slot:
                watch.counts = False
        if self.means.learn(channel, seen.samples, seen.total, seen.last_rate):
            self._upset = True
            self._start_afresh()

    def _greet(self) -> None:
        if self._radio.neighbors:
            self._radio.send({"near": self._nearby.own()})

    def _start_afresh(self) -> None:
        self._since, self._trials, self._gains = self._radio.slot, 0, {}
        self._hope = _FIRST_HOPE
        self._due = self._since + int(self._pace()[0] * self._radio.random.random() / 2)

    def _pace(self) -> tuple[float, int]:
        """The mean slots between the cell's trials, and those in a window."""
        radio = self._radio
        windows = min(MOST_CHANNELS, len(radio.channels))
        turns = max(_FEWEST_TURNS, self._nearby.count() + _UNKNOWN_CELLS)
        grown = _GROWTH * min(radio.slot - self._since, self.means.memory or math.inf)
        # The request goes out over two hops, and the answers come back over two.
        talking = 4 * self._trip
        window = int((grown / turns - talking) / windows)
        window = min(LONGEST_WINDOW, max(SHORTEST_WINDOW, window))
        if self._trip > radio.constants.usual_delay:
            # Cells that were told of a trial by slower or quicker messages are out of step.
            window = max(window, 2 * radio.constants.usual_delay)
        window += self._pause
        return max(grown, turns * (windows * window + talking)), window

    def _propose(self) -> None:
        radio, (_, window) = self._radio, self._pace()
        if self._watches:
            latest = max(watch.due for watch in self._watches.values())
            self._due = latest + 1 + int(radio.random.random() * 4 * (window + self._trip))
            return
        others = [channel for channel in radio.allowed if channel != self._channel]
        if not others:
            self._due = MAX_SLOTS
            return
        radio.random.shuffle(others)
        rival = max(others, key=lambda channel: self._gains.get(channel, math.inf))
        others.sort(key=lambda channel: channel != rival)
        channels = [self._channel, *others[: MOST_CHANNELS - 1]]
        if not self._pause:
            radio.random.shuffle(channels)
        start = radio.slot + 2 * self._trip
        trial = Trial(radio.name, start, window, tuple(channels), self._upset)
        name = radio.name, radio.random.getrandbits(32)
        self._own = Watch(name, trial, None, trial.end + 2 * self._trip, self._pause)
        self._watches[name], self._upset = self._own, False
        if radio.neighbors:
            routes = [*self._nearby.routes().items()]
            radio.send(self._told(self._own) | {"near": self._nearby.own(), "routes": routes})

    def _told(self, watch: Watch) -> dict[str, Any]:
        """Cells need have no common clock, so a trial's start is given as the slots from now."""
        trial = watch.trial._replace(start=watch.trial.start - self._radio.slot)
        return {"trial": trial, "id": watch.name[1]}

    def _read(self) -> None:
        for mail in self._radio.take_reserved():
            body = mail.body
            if body.near is not None:
                self._nearby.note(mail.sender, body.near)
            if body.trial:
                self._join(mail)
            elif (watch := self._watches.get(body.of)) and len(body.gains or ()) == len(
                watch.windows
            ):
                watch.answers[mail.sender] = body.gains

    def _join(self, mail: Mail) -> None:
        radio, own, (sender, body, arrived) = self._radio, self._own, mail
        trial = body.trial._replace(start=arrived - radio.constants.usual_delay + body.trial.start)
        name = trial.by, body.id
        if name in self._watches or trial.start < radio.slot:
            return
        if own and trial.key < own.trial.key:
            # Two trials at once would spoil each other, so the later gives way.
            del self._watches[own.name]
            self._own = None
        asked = self._nearby.named(dict(body.routes).get(tag(radio.name), []))
        due = trial.end + self._trip if asked else trial.end
        self._watches[name] = Watch(name, trial, sender, due, self._pause)
        for other in asked:
            radio.send(self._told(self._watches[name]), other)
        if trial.upset:
            self._start_afresh()

    def _finish(self, watch: Watch) -> None:
        radio = self._radio
        if watch is self._own:
            self._decide(watch)
        elif watch.parent in radio.neighbors:
            alone = self.means.mean(self._channel)
            if any(gains := watch.answer(radio.overlaps(self._channel), alone, self._worth)):
                radio.send({"of": watch.name, "gains": gains}, watch.parent)

    def _decide(self, watch: Watch) -> None:
        radio, held, means = self._radio, self._channel, self.means
        means.pass_to(radio.slot)
        rates = {}
        for channel, window in zip(watch.trial.channels, watch.windows, strict=True):
            rate = rate_in([window], means.mean(channel))
            rates[channel] = means.mean(channel) if rate is None else rate
        theirs = dict(zip(rates, watch.gains(), strict=True))
        merits = {channel: self._worth(rate) + theirs[channel] for channel, rate in rates.items()}
        heat = _HEAT * max(0, 1 - self._trials / _COOLING_TRIALS) if radio.neighbors else 0.0
        self._update_gains(merits, heat)
        best = max(merits, key=lambda channel: self._appeal(channel, heat))
        self._hope = max(_LEAST_HOPE, _HOPE_KEPT * self._hope, min(1, self._gains[best]))
        # Another cell's trial, too far off to be known of, can spoil one. Two seldom agree.
        needs_confirming = heat < _HEAT / 2 and best not in (held, self._favorite)
        self._favorite = best if needs_confirming else None
        chosen = self._channel = held if needs_confirming else best
        self._gains = {c: gain - self._gains[chosen] for c, gain in self._gains.items()}
        radio.record(Tried(chosen, [*rates], [*rates.values()], [*theirs.values()]))
        radio.commit(chosen, means.mean(chosen) if means.samples(chosen) else None)
        if chosen != held:
            for other in self._watches.values():
                other.counts = False
        self._own = None
        self._schedule_next_trial(len(rates))

    def _update_gains(self, merits: dict[int, float], heat: float) -> None:
        """While it is hot, neighbors move so often that earlier trials say nothing."""
        for channel, merit in merits.items():
            gain = merit - merits[self._channel]
            earlier = gain if heat else self._gains.get(channel, gain)
            self._gains[channel] = gain + _KEPT * (earlier - gain)
            if channel == self._favorite:
                self._gains[channel] = min(gain, self._gains[channel])

    def _appeal(self, channel: int, heat: float) -> float:
        """With Gumbel noise on each, the largest is a draw from the Gibbs distribution."""
        luck = -math.log(self._radio.random.expovariate(1) or 1)
        appeal = self._gains[channel] + heat * luck
        if channel == self._channel:
            appeal += _MARGIN
        return appeal if heat else appeal - self._prices.get(channel, 0)

    def _schedule_next_trial(self, retunes: int) -> None:
        """Retuning takes no larger a share of its time than a trial may gain."""
        usual = self._pace()[0]
        needed = max(usual, self._pause * retunes / self._hope)
        # A longer wait does not slow its cooling.
        self._trials += needed / usual
        wait = needed * (0.5 + self._radio.random.random())
        if self._favorite:
            wait *= _SOONER
        self._due = self._radio.slot + int(wait)
