"""A cell's rate under any plan, from its `Report` alone. Rates are natural logarithms of Mbit/s.

A cell takes turns with its loudest few rivals, and sends through the rest, which lower its SINR. It
waits for a rival that is loud enough to count as energy, or whose frames stand out so far from the
others' that it can decode them. Both are chances here, since levels are uncertain, and nobody knows
what a station hears. The constants were fitted to the emulator, and a cell corrects the result by
what it measures.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache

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
_UNLIKELY = 0.02
# The share of a cell's worth that lies in what it could send, and not in what it has to send.
_ROOM = 0.2
# The variance of a rival's effect: for any that matters, for doubt of whether the two take turns,
# and as a share of the squared loss that it would add if it were 6 dB louder at the stations.
_ANY_DOUBT, _TURNS_DOUBT, _LEVEL_DOUBT = 0.02, 0.6, 0.5

# Where some cells would be. All others stay where the report has them.
Where = Mapping[str, Parts]


@dataclass(slots=True, eq=False)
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


class Forecast:
    """With `hope`, it expects rivals that the cell has never met to do less harm than is likely."""

    def __init__(self, report: Report, constants: Constants, hope: bool = False) -> None:
        self._report, self._parts, self._hope = report, parts_by_channel(constants), hope
        widest = max(map(len, self._parts.values()))
        self._most = min(0.0, math.log(constants.max_rate / _TOP_MBPS[widest]))
        self._demand = math.inf
        if report.demand is not None:
            self._demand = math.log(max(FLOOR_MBPS, report.demand))
        # A search asks for the same again and again.
        self._effects: dict[tuple[int, int, Parts], Effect | None] = {}
        self._log_rate, self._at_level = cache(self._work_out), cache(self._rate_at_level)

    def log_rate(self, channel: int, where: Where) -> float:
        """What it could send."""
        return self._log_rate(channel, self.effects(channel, where))

    def worth(self, channel: int, where: Where) -> float:
        could = self.log_rate(channel, where)
        return could if could < self._demand else _ROOM * could + (1 - _ROOM) * self._demand

    def effects(self, channel: int, where: Where) -> tuple[Effect, ...]:
        """Of the rivals that overlap its channel, from the loudest down."""
        known, found = self._effects, []
        for at, rival in enumerate(self._report.rivals):
            key = at, channel, where.get(rival.name, rival.parts)
            if key not in known:
                known[key] = self._effect(rival, channel, key[2])
            if effect := known[key]:
                found.append(effect)
        return tuple(found)

    def harm_to_others(self, channel: int, counted: Iterable[str]) -> float:
        """Rivals that have sent no report are taken to lose half as much to it as it to them."""
        effects, names = self.effects(channel, {}), set(counted)
        weight = 1 if self._report.demand is None else _ROOM
        others = (one for one in effects if one.rival.name not in names)
        return weight * sum(one.harm * one.rival.activity for one in others) / 2

    def _work_out(self, channel: int, effects: tuple[Effect, ...]) -> float:
        rate = alone = self._link(channel, 0.0)
        if effects:
            # So much of the loss as the rivals are active.
            harm = sum(one.harm for one in effects)
            active = sum(one.harm * one.rival.activity for one in effects) / (harm or 1)
            rate += active * (self._beside(channel, effects) - alone)
        rate += self._report.choices[channel - 1].correction
        untried = 0.0
        for one in effects:
            if one.rival.correction is None:
                untried += one.doubt**2
            else:
                rate += one.rival.correction * one.doubt
        return rate + math.sqrt(untried) if self._hope else rate

    def _beside(self, channel: int, effects: tuple[Effect, ...]) -> float:
        """With all rivals active. It is the mean over how many of them it takes turns with."""
        interference = sum(one.interference for one in effects)
        on_primary = sum(one.on_primary for one in effects)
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
        mean += chance * (self._link(channel, interference) - math.log(turns))
        return mean + math.log(1 - max(one.narrowing for one in effects))

    def _effect(self, rival: Rival, channel: int, theirs: Parts) -> Effect | None:
        if not (shares := overlap(self._parts[channel], theirs)):
            return None
        power, energy, blocks = 10 ** (rival.dbm / 10), 0.0, 0.0
        if shares.clear:
            blocks = _chance(power * shares.in_all, *_BLOCKING)
        else:
            energy = _chance(power * shares.on_primary, *_ENERGY)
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
        width = len(self._parts[channel])
        noise = width * 10 ** (self._report.choices[channel - 1].noise_dbm / 10)
        return self._at_level(width, round(20 * math.log10(noise + interference)) / 2)

    def _rate_at_level(self, width: int, unwanted_dbm: float) -> float:
        stations = self._report.stations
        share = sum(_by_sinr(dbm - unwanted_dbm) for dbm in stations) / len(stations)
        return math.log(_TOP_MBPS[width]) + min(share, self._most)


def _chance(milliwatts: float, half_dbm: float, softness_db: float) -> float:
    return 1 / (1 + math.exp((half_dbm - 10 * math.log10(milliwatts)) / softness_db))


def _by_sinr(db: float) -> float:
    place = min(max(0.0, (db - _LOWEST_SINR) / _SINR_STEP), len(_BY_SINR) - 1.001)
    below, above = _BY_SINR[int(place) : int(place) + 2]
    return below + place % 1 * (above - below)
