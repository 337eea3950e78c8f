"""smile-plus where cells take turns or interfere: it seeks the largest geometric mean.

Now and then a cell runs a trial, and takes the channel that is best for it and those near it
together. At first it often takes a worse one, as simulated annealing does, since single moves
soon get stuck. Trials grow rarer and longer with time, and start afresh after a change.
"""

import math
from typing import Any

from agents.policies.smile_plus.means import Means
from agents.policies.smile_plus.nearby import Nearby, tag
from agents.policies.smile_plus.trials import Trial, Watch, rate_in, worth
from agents.radio import Radio, parts_of
from wire.log.events import Tried
from wire.messages.radio import MAX_SLOTS

_MOST_CHANNELS, _SHORTEST_WINDOW, _LONGEST_WINDOW = 5, 3, 100
# Between its trials a cell leaves time for one by each cell near it, and by a few that it cannot
# know of. It also waits for this share of the time since the last change.
_UNKNOWN, _FEWEST_PLACES, _GROWTH = 4, 20, 0.06
# The first temperature, in natural logarithms of a rate.
_HEAT = 0.25
# Once it is cold, the weight of earlier trials, and the gain that is worth a move.
_KEPT, _MARGIN = 0.35, 0.01
# What each doubling of width must then gain. In busy air a wide channel falls back to its primary,
# and so looks no worse than a narrow one.
_WIDER = 0.03
# The share of the usual wait after which a trial is repeated, to confirm it.
_SOONER = 0.2
# Where retuning takes time: the gain that it first hopes for from a trial, the least, and how much
# of that hope outlasts a trial.
_FIRST_HOPE, _LEAST_HOPE, _HOPE_KEPT = 0.2, 0.002, 0.8


class Sharing:
    def __init__(
        self, radio: Radio, means: Means, memory: int | None, cooling: int, confirms: bool
    ) -> None:
        self._radio, self._means, self._memory = radio, means, memory or math.inf
        self._nearby, self._trip = Nearby(radio), radio.constants.message_delay
        self._channel = radio.random.choice(radio.allowed or radio.channels)
        self._pause, self._hope = radio.constants.retune, _FIRST_HOPE
        widths = enumerate(map(len, parts_of(radio.constants)), 1)
        self._prices = {channel: _WIDER * math.log2(parts) for channel, parts in widths}
        self._watches: dict[tuple[str, int], Watch] = {}
        self._has_own_clock = radio.constants.drift_ppm is not None
        self._own: Watch | None = None
        self._cooling, self._confirms = cooling, confirms
        # The channel that the last trial favored, if the next has yet to confirm it.
        self._favorite: int | None = None
        # For each channel: the gain over the cell's own that recent trials showed.
        self._gains: dict[int, float] = {}
        self._since, self._trials, self._due, self._upset = radio.slot, 0.0, 0, False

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
        slots = max(1, min(slots, self._means.unwatched(channel)))
        seen = await radio.transmit(channel, slots, wake=("message", "neighbors", "allowed"))
        for watch in self._watches.values():
            watch.add(seen)
            if watch is not own and channel != self._channel and watch.trial.start < radio.slot:
                watch.counts = False
        if self._means.learn(radio, channel, seen.samples, seen.total, seen.last_rate):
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
        windows = min(_MOST_CHANNELS, len(radio.channels))
        places = max(_FEWEST_PLACES, self._nearby.count() + _UNKNOWN)
        grown = _GROWTH * min(radio.slot - self._since, self._memory)
        window = int((grown / places - 4 * self._trip) / windows)
        window = min(_LONGEST_WINDOW, max(_SHORTEST_WINDOW, window))
        if self._has_own_clock and self._trip > radio.constants.usual_delay:
            # Cells that were told of a trial by slower or quicker messages are out of step.
            window = max(window, 2 * radio.constants.usual_delay)
        window += self._pause
        return max(grown, places * (windows * window + 4 * self._trip)), window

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
        channels = [self._channel, *others[: _MOST_CHANNELS - 1]]
        if not self._pause:
            radio.random.shuffle(channels)
        trial = Trial(radio.name, radio.slot + 2 * self._trip, window, channels, self._upset)
        name = radio.name, radio.random.getrandbits(32) if self._has_own_clock else trial.start
        self._own = Watch(name, trial, None, trial.end + 2 * self._trip, self._pause)
        self._watches[name], self._upset = self._own, False
        if radio.neighbors:
            routes = [*self._nearby.routes().items()]
            radio.send(self._told(self._own) | {"near": self._nearby.own(), "routes": routes})

    def _told(self, watch: Watch) -> dict[str, Any]:
        """With no common clock, a trial's start is given as the slots from now."""
        trial = watch.trial
        if self._has_own_clock:
            return {
                "trial": trial._replace(start=trial.start - self._radio.slot),
                "id": watch.name[1],
            }
        return {"trial": trial}

    def _read(self) -> None:
        for sender, body, _ in self._radio.receive():
            if "near" in body:
                self._nearby.note(sender, body["near"])
            if "trial" in body:
                self._join(body, sender)
            elif "gains" in body and (watch := self._watches.get(tuple(body["of"]))):
                watch.answers[sender] = body["gains"]

    def _join(self, body: dict[str, Any], sender: str) -> None:
        radio, own, trial = self._radio, self._own, Trial(*body["trial"])
        name = trial.by, body.get("id", trial.start)
        if self._has_own_clock:
            trial = trial._replace(start=radio.slot + trial.start - radio.constants.usual_delay)
        if name in self._watches or trial.start < radio.slot:
            return
        if own and trial.key < own.trial.key:
            # Two trials at once would spoil each other, so the later gives way.
            del self._watches[own.name]
            self._own = None
        asked = self._nearby.named(dict(body.get("routes", ())).get(tag(radio.name), []))
        due = trial.end + self._trip * bool(asked)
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
            alone = self._means.mean(self._channel)
            if any(gains := watch.answer(radio.overlaps(self._channel), alone)):
                radio.send({"of": watch.name, "gains": gains}, watch.parent)

    def _decide(self, watch: Watch) -> None:
        radio, held, means = self._radio, self._channel, self._means
        means.pass_to(radio.slot)
        rates = {}
        for channel, window in zip(watch.trial.channels, watch.windows, strict=True):
            rate = rate_in([window], means.mean(channel))
            rates[channel] = means.mean(channel) if rate is None else rate
        theirs = dict(zip(rates, watch.gains(), strict=True))
        merits = {c: worth(rate) + theirs[c] for c, rate in rates.items()}
        heat = _HEAT * max(0, 1 - self._trials / self._cooling) * bool(radio.neighbors)
        for channel, merit in merits.items():
            gain = merit - merits[held]
            earlier = gain if heat else self._gains.get(channel, gain)
            self._gains[channel] = gain + _KEPT * (earlier - gain)
            if channel == self._favorite:
                self._gains[channel] = min(gain, self._gains[channel])

        def appeal(channel: int) -> float:
            luck = -math.log(radio.random.expovariate(1) or 1)
            price = 0 if heat else self._prices.get(channel, 0)
            return self._gains[channel] + heat * luck + _MARGIN * (channel == held) - price

        chosen = max(merits, key=appeal)
        # Another cell's trial, too far off to be known of, can spoil one. Two seldom agree.
        doubts = self._confirms and heat < _HEAT / 2 and chosen not in (held, self._favorite)
        self._favorite = chosen if doubts else None
        self._hope = max(_LEAST_HOPE, _HOPE_KEPT * self._hope, min(1, self._gains[chosen]))
        chosen = self._channel = held if doubts else chosen
        self._gains = {c: gain - self._gains[chosen] for c, gain in self._gains.items()}
        radio.record(Tried(chosen, [*rates], [*rates.values()], [*theirs.values()]))
        radio.commit(chosen, means.mean(chosen) if means.samples(chosen) else None)
        for other in self._watches.values():
            other.counts &= chosen == held
        # Retuning takes no larger a share of its time than a trial may gain. It cools no slower.
        usual = self._pace()[0]
        needed = max(usual, self._pause * len(rates) / self._hope)
        self._own, self._trials = None, self._trials + needed / usual
        wait = needed * (0.5 + radio.random.random())
        self._due = radio.slot + int(wait * (_SOONER if doubts else 1))
