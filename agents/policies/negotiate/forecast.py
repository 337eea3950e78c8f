"""A cell's rate under any plan, from its `Report` alone. Rates are natural logarithms of Mbit/s.

A cell takes turns with its loudest few rivals, and sends through the rest, which lower its SINR. It
waits for a rival that is loud enough to count as energy, or whose frames stand out so far from the
others' that it can decode them. Both are chances here, since levels are uncertain, and nobody knows
what a station hears. The constants were fitted to the emulator, and a cell corrects the result by
what it measures.
"""

import math
from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, partial

from agents.policies.negotiate.lessons import Recall, likeness
from agents.policies.negotiate.messages import Report, Rival
from agents.policies.negotiate.spectrum import Parts, overlap, parts_by_channel
from wire.messages.physical import FLOOR_MBPS
from wire.messages.setup import Constants

# What a lone link delivers at the most, by the number of its parts.
_TOP_MBPS = {1: 129, 2: 243, 4: 459, 8: 773}
# The logarithm of the share of that which it delivers at an SINR of -10 dB, -5 dB and so on.
_BY_SINR = (-7, -5.3, -3.6, -2.14, -1.55, -0.95, -0.6, -0.37, -0.22, -0.07, -0.02, 0)
_LOWEST_SINR, _SINR_STEP = -10, 5
# Levels in dBm at which a chance is a half, and the dB in which its odds grow by the factor e: to
# wait for a rival's energy, and to give up the half of a wide channel that the rival is on.
_ENERGY, _BLOCKING = (-62, 3), (-74.7, 1.8)
# Frames are decoded half of the time if they are this many times as loud as the fainter ones,
# which count as at least so many milliwatts. Even clear ones are sometimes missed.
_STANDS_OUT, _FAINTEST_MW, _DECODED = 6.3, 1e-9, 0.95
# A cell loses this much if those that do not wait for it add up to so many milliwatts.
_STARVED, _STARVING_MW = 1.5, 7.4e-7
# Less likely ways of taking turns are not worked out.
_UNLIKELY = 0.05
# The share of a cell's worth that lies in what it could send, and not in what it has to send.
_ROOM = 0.2
# A rival that sends no report has others already, so one more does it less harm than a first would.
_COURTESY = 0.25
# The variance of a rival's effect: for any that matters, for doubt of whether the two take turns,
# and as a share of the squared loss that it would add if it were 6 dB louder at the stations.
_ANY_DOUBT, _TURNS_DOUBT, _LEVEL_DOUBT = 0.02, 0.6, 0.5
# What it hopes for at each unit of distance from the nearest lesson, and up to what distance.
_HOPE, _MOST_NEW = 0.7, 0.6


@dataclass(slots=True)
class Effect:
    """Of one rival, with both on given channels. Powers are in milliwatts."""

    rival: Rival
    on_primary: float
    interference: float
    # The chance that the cell waits for its energy, and whether it could decode its frames.
    energy: float
    decodes: bool
    # The share of the cell's width that it takes away.
    narrowing: float
    # About what the cell would lose to this rival alone, and how far off that may be.
    harm: float
    doubt: float


class _Effects(dict[Parts, Effect | None]):
    """Of one rival on one of the cell's channels, by the rival's channel."""

    def __init__(self, work_out: Callable[[Parts], Effect | None]) -> None:
        self._work_out = work_out

    def __missing__(self, theirs: Parts) -> Effect | None:
        effect = self[theirs] = self._work_out(theirs)
        return effect


class Forecast:
    """Rivals are where the report has them, but for those in `where`, which a search may change.

    With `hope`, it expects more than is likely of a situation that is unlike any that it has met.
    """

    def __init__(
        self,
        report: Report,
        constants: Constants,
        where: Mapping[str, Parts] | None = None,
        hope: bool = False,
    ) -> None:
        self._report, self._parts = report, parts_by_channel(constants)
        self._where, self._hope = where or {}, hope
        widest = max(map(len, self._parts.values()))
        self._most = min(0.0, math.log(constants.max_rate / _TOP_MBPS[widest]))
        self._demand = math.inf
        if report.demand is not None:
            self._demand = math.log(max(FLOOR_MBPS, report.demand))
        self._noise = {
            channel: len(parts) * 10 ** (report.choices[channel - 1].noise_dbm / 10)
            for channel, parts in self._parts.items()
        }
        # A search asks for the same again and again.
        self._rivals_on, self._at_level = cache(self._find_rivals), cache(self._rate_at_level)

    def log_rate(self, channel: int) -> float:
        """What it could send."""
        effects = self.effects(channel)
        interference = on_primary = narrowing = harm = active = 0.0
        for one in effects:
            interference += one.interference
            on_primary += one.on_primary
            narrowing = max(narrowing, one.narrowing)
            harm += one.harm
            active += one.harm * one.rival.activity
        rate = alone = self._link(channel, 0.0)
        if active:
            beside = self._beside(channel, effects, interference, on_primary)
            # So much of the loss as the rivals are active.
            rate += active / harm * (beside + math.log(1 - narrowing) - alone)
        rate -= self._report.choices[channel - 1].jamming
        return rate + self._learned(channel, effects, loss=max(0.0, alone - rate))

    def worth(self, channel: int) -> float:
        could = self.log_rate(channel)
        return could if could < self._demand else _ROOM * could + (1 - _ROOM) * self._demand

    def effects(self, channel: int) -> list[Effect]:
        """Of the rivals that overlap its channel, from the loudest down."""
        where, rivals = self._where.get, self._rivals_on(channel)
        return [one for name, parts, known in rivals if (one := known[where(name, parts)])]

    def harm_to_others(self, channel: int, counted: Container[str]) -> float:
        """Rivals that have sent no report count for a part of what it would lose to them."""
        weight = 1 if self._report.demand is None else _ROOM
        others = (one for one in self.effects(channel) if one.rival.name not in counted)
        return weight * sum(one.harm * one.rival.activity for one in others) * _COURTESY

    @cached_property
    def _recall(self) -> Recall:
        report = self._report
        doubts = [choice.doubt for choice in report.choices]
        return Recall(report.lessons, doubts, (rival.name for rival in report.rivals))

    def _learned(self, channel: int, effects: list[Effect], loss: float) -> float:
        """The most that it can hope for is to be spared the `loss` to others."""
        if not (lessons := self._report.lessons):
            return 0.0
        distances = self._recall.distances(channel, {one.rival.name: one.doubt for one in effects})
        weighted = zip(lessons, map(likeness, distances), strict=True)
        learned = sum([lesson.weight * alike for lesson, alike in weighted])
        return learned + min(loss, _HOPE * min(_MOST_NEW, *distances)) if self._hope else learned

    def _find_rivals(self, channel: int) -> list[tuple[str, Parts, _Effects]]:
        """Those that overlap it, or may come to."""
        return [
            (rival.name, rival.parts, _Effects(partial(self._effect, rival, channel)))
            for rival in self._report.rivals
            if rival.name in self._where
            or overlap(self._parts[channel], rival.parts, rival.is_loud)
        ]

    def _beside(
        self, channel: int, effects: list[Effect], interference: float, on_primary: float
    ) -> float:
        """With all rivals active. It is the mean over how many of them it takes turns with."""
        mean, chance, turns = 0.0, 1.0, 1
        for one in effects:
            if not one.on_primary:
                continue
            fainter, waits = max(0.0, on_primary - one.on_primary), one.energy
            if one.decodes:
                clear = one.on_primary / (one.on_primary + _STANDS_OUT * (fainter + _FAINTEST_MW))
                waits += (1 - waits) * _DECODED * clear
            odds = ((on_primary if turns > 1 else fainter) / _STARVING_MW) ** 6
            rate = (
                self._link(channel, interference) - math.log(turns) - _STARVED * odds / (1 + odds)
            )
            mean += chance * (1 - waits) * rate
            chance, turns = chance * waits, turns + 1
            on_primary, interference = fainter, max(0.0, interference - one.interference)
            if chance < _UNLIKELY:
                break
        return mean + chance * (self._link(channel, interference) - math.log(turns))

    def _effect(self, rival: Rival, channel: int, theirs: Parts) -> Effect | None:
        if not (shares := overlap(self._parts[channel], theirs, rival.is_loud)):
            return None
        power, energy, blocks = 10 ** (rival.dbm / 10), 0.0, 0.0
        if shares.on_primary:
            energy = _chance(power * shares.on_primary, *_ENERGY)
        elif shares.clear < 1:
            blocks = _chance(power * shares.in_all, *_BLOCKING)
        interference, narrowing = power * shares.in_all * (1 - blocks), blocks * (1 - shares.clear)
        alone, beside = self._link(channel, 0.0), self._link(channel, interference)
        louder = beside - self._link(channel, 4 * interference)
        harm = (1 - energy) * (alone - beside) + energy * math.log(2) + narrowing
        variance = (
            _ANY_DOUBT * min(1.0, 4 * harm)
            + _TURNS_DOUBT * energy * (1 - energy)
            + _LEVEL_DOUBT * (1 - energy) * louder**2
        )
        return Effect(
            rival=rival,
            on_primary=power * shares.on_primary,
            interference=interference,
            energy=energy,
            decodes=shares.decodes,
            narrowing=narrowing,
            harm=harm,
            doubt=math.sqrt(variance) * rival.activity,
        )

    def _link(self, channel: int, interference: float) -> float:
        """With the air to itself. Levels are rounded to half a dB."""
        return self._at_level(channel, round(20 * math.log10(self._noise[channel] + interference)))

    def _rate_at_level(self, channel: int, half_dbs: int) -> float:
        stations, width, unwanted_dbm = (
            self._report.stations,
            len(self._parts[channel]),
            half_dbs / 2,
        )
        share = sum(_by_sinr(dbm - unwanted_dbm) for dbm in stations) / len(stations)
        return math.log(_TOP_MBPS[width]) + min(share, self._most)


def _chance(milliwatts: float, half_dbm: float, softness_db: float) -> float:
    return 1 / (1 + math.exp((half_dbm - 10 * math.log10(milliwatts)) / softness_db))


def _by_sinr(db: float) -> float:
    place = min(max(0.0, (db - _LOWEST_SINR) / _SINR_STEP), len(_BY_SINR) - 1.001)
    below, above = _BY_SINR[int(place) : int(place) + 2]
    return below + place % 1 * (above - below)
