"""Sets the surrogate up for one network, teaches it, and asks it for plans."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from coordinator.planning.merit import CLASH_COST, Limits, Plan, merits
from coordinator.planning.surrogate.annealing import anneal
from coordinator.planning.surrogate.learning import Regression
from coordinator.planning.surrogate.rivals import find_rivals
from coordinator.planning.surrogate.state import (
    FEATURES,
    LOWEST_LOG_SINR,
    SINR_STEPS,
    Exposure,
    Model,
    Settings,
)
from physics.compiled import compiled, records
from physics.coverage import Coverage
from physics.fields import Field, model_of
from physics.rates import rate_at
from physics.timing import BLOCKS, LONGEST, MOST_PACKETS, PAYLOAD_BITS, US
from physics.units import Array, linear
from physics.wifi_channels import band_of, coupling, reaching, span_of
from wire.messages.physical import FLOOR_MBPS, Channel

# Annealing ends at this temperature, at which a loss of 1.5% in one cell's rate is still common.
_COLD = 0.015
# Room above the load counts for at least this much, as a margin for the prediction's errors.
_LEAST_SPARE = 0.005
# Even an idle cell asks for this share of the air, for its beacons. A light load takes so many
# times the air that it would alone and in long frames.
_LEAST_DEMAND, _AIR_FOR_LOAD = 0.01, 3
# Where learning begins, in the order of the features. With averages, no frame is destroyed.
_FIRST_WEIGHTS = 0.3, 0.1, 0.1, 0.1, 0.3, 0.3, 0.5, 0.7
_FIRST_WEIGHTS_WITH_AVERAGES = 0.5, 0.5, 0, 1, 1.5, 1, 0, 0
# The table of merits by SINR spans this many factors of e. Each entry is a mean over these offsets
# in dB: rates rise in steps, and a small loss of SINR would else count for nothing.
_LOG_SINR_SPAN, _OFFSETS_DB = 24, np.linspace(-3, 2, 6)
# In milliseconds, as measured: what one rival adds to a move, and what one cell adds to a fit.
_MOVE_MS_A_RIVAL, _FIT_MS_A_CELL = 1 / 12_000, 1 / 50
# A cell that is locked on one frame misses the next, so it defers reliably only from about this
# many times the power that it senses.
_MISSED_STARTS = 3
# How sharp a threshold is: where levels are in doubt, under frames, and with averages.
_SQUARINGS_IN_DOUBT, _SQUARINGS, _SQUARINGS_WITH_AVERAGES = 0, 1, 3
# Where levels are in doubt, a cell's merit differs from draw to draw by about this deviation.
_MERIT_SPREAD = 0.5
# The deviation of corrections. In the mean over many draws, few rivals are special.
_CORRECTION, _CORRECTION_IN_DOUBT = 0.3, 0.12


class Result(NamedTuple):
    """Of a play: how much less merit each cell could reach than it would alone."""

    plan: Plan
    losses: Array

    @staticmethod
    def of(field: Field) -> "Result":
        alone = field.coverage.means[np.arange(len(field.plan)), field.plan - 1]
        return Result(tuple(field.plan.tolist()), merits(alone) - merits(field.capacity))


class Surrogate:
    """Between two calls of `learn`, any threads may use it. Work is about milliseconds.

    Where levels are in doubt, `coverage` has the typical ones, and what a cell gets alone is the
    mean over the `draws`.
    """

    def __init__(self, coverage: Coverage, limits: Limits, draws: Sequence[Coverage] = ()) -> None:
        self._limits, model = limits, _new_model(coverage, limits, draws)
        deviation = _CORRECTION_IN_DOUBT if draws else _CORRECTION
        self._regression = Regression(model.first_rival, model.weights, deviation)
        self._model = model
        self._settings: Any = model.settings
        # A cell's own prediction takes about as long as two of its rivals.
        self.work_a_move = (2 + len(model.rivals) / len(limits.choices)) * _MOVE_MS_A_RIVAL
        self.work_a_fit = len(limits.choices) * _FIT_MS_A_CELL

    def learn(self, results: Sequence[Result]) -> None:
        for plan, losses in results:
            done = self._run(plan)
            self._regression.add(done.features, done.overlaps, np.minimum(plan, 1.0), losses)
        weights, offsets, corrections = self._regression.solve()
        self._model = self._model._replace(
            weights=weights, offsets=offsets, corrections=corrections
        )

    @property
    def noise(self) -> float:
        """The deviation of one cell's merit in one play from what is predicted."""
        return float(self._regression.noise**0.5)

    def anneal(self, plan: Sequence[int], moves: int, hot: float, seed: int) -> Plan:
        return tuple(self._run(plan, moves, hot, seed).plan.tolist())

    def merit(self, plan: Sequence[int]) -> float:
        """Rounded, so that the last digit of a logarithm never decides between two plans."""
        return round(float(self._run(plan).merits.sum()) - self._limits.cost(plan), 7)

    def _run(self, plan: Sequence[int], moves: int = 0, hot: float = 1.0, seed: int = 0) -> Model:
        settings, count = self._settings.copy(), len(plan)
        settings["moves"], settings["hot"], settings["cold"] = moves, hot, min(hot, _COLD)
        settings["random"] = 1 + seed % 2**30
        model = self._model._replace(
            settings=settings,
            plan=np.array(plan, np.int64),
            exposures=records(Exposure, count + 1),
            merits=np.zeros(count),
            features=np.zeros((count, FEATURES)),
            overlaps=np.zeros(len(self._model.rivals)),
        )
        compiled(anneal)(model)
        return model


def _new_model(coverage: Coverage, limits: Limits, draws: Sequence[Coverage]) -> Model:
    is_in_doubt, draws = bool(draws), draws or [coverage]
    physical, (count, channels) = coverage.physical, coverage.signal.shape
    choices = np.zeros((count, max(map(len, limits.choices))), np.int64)
    for cell, own in enumerate(limits.choices):
        choices[cell, : len(own)] = own
    both_ways = sorted(way for pair in limits.clashes.pairs for way in (pair, pair[::-1]))
    clashing_cells, clashing_with = np.array(both_ways, np.int64).reshape(-1, 2).T

    offered = np.array([*map(physical.offered, range(count))])
    merit_alone = np.mean([merits(one.means) for one in draws], axis=0)
    means, log_snr = FLOOR_MBPS * np.exp(merit_alone), np.mean([*map(_log_snr, draws)], axis=0)
    by_sinr = _merit_by_sinr(coverage)
    places = (log_snr - LOWEST_LOG_SINR) * SINR_STEPS
    demand = 1 - (1 - _LEAST_DEMAND) * np.exp(-_AIR_FOR_LOAD * offered[:, None] / means)

    access = _access(coverage, means)
    rivals, overlaps = find_rivals(coverage, access.defers_at), _overlaps(coverage)
    # Each call has its own.
    unused: Any = None
    return Model(
        settings=_settings(limits, access.squarings, is_in_doubt),
        rivals=rivals.entries,
        first_rival=rivals.first,
        powers=rivals.powers,
        band=np.append(0, coverage.band_of),
        span=np.array([0.0, *(span_of(physical.channel(at)) for at in range(channels))]),
        fee=np.array(limits.fees or [0.0] * (channels + 1)),
        sensed=overlaps.sensed,
        sensed_in_any_part=overlaps.sensed_in_any_part,
        received=overlaps.received,
        coupling=overlaps.coupling,
        clash_cost=np.where(limits.clashes.table(channels + 1), CLASH_COST, 0.0),
        power_share=_with_silence(coverage.power_share),
        merit_alone=_with_silence(merit_alone),
        snr=_with_silence(np.exp(log_snr)),
        merit_of_snr=_with_silence(np.interp(places, np.arange(len(by_sinr)), by_sinr).round(9)),
        demand=_with_silence(demand),
        turn=_with_silence(access.turn),
        merit_by_sinr=by_sinr,
        merit_of_load=merits(offered),
        importance=np.array(limits.weights or [1.0] * count),
        current=np.array(limits.current or [0] * count, np.int64),
        choices=choices,
        choice_count=np.array([*map(len, limits.choices)]),
        clashing=clashing_with.copy(),
        first_clashing=clashing_cells.searchsorted(np.arange(count + 1)),
        weights=np.array(access.first_weights, float),
        offsets=np.zeros(count),
        corrections=np.zeros(len(rivals.entries)),
        plan=unused,
        exposures=unused,
        merits=unused,
        features=unused,
        overlaps=unused,
    )


def _settings(limits: Limits, squarings: int, is_in_doubt: bool) -> Any:
    settings = records(Settings, 1)
    settings["spare"], settings["may_stay"] = (
        max(_LEAST_SPARE, limits.spare),
        limits.clashes.may_stay,
    )
    settings["stickiness"], settings["most_changes"] = limits.stickiness, limits.most_changes
    settings["squarings"] = squarings
    if is_in_doubt:
        settings["squarings"], settings["merit_spread"] = _SQUARINGS_IN_DOUBT, _MERIT_SPREAD
    return settings


def _log_snr(coverage: Coverage) -> Array:
    """By cell and channel, in the mean of its stations. It is kept from 0, to be divided by."""
    physical, columns = coverage.physical, []
    for at, band in enumerate(coverage.bands[band] for band in coverage.band_of):
        noise = coverage.noise * len(physical.channel(at)) + coverage.background[:, at].mean(axis=1)
        logs = np.log(np.maximum(coverage.station_signals(at) / noise[band.served_by], 1e-9))
        columns.append(np.bincount(band.served_by, logs) / np.bincount(band.served_by))
    return np.column_stack(columns)


class _Access(NamedTuple):
    """How cells take turns: from what power, and how long each one's turn is on each channel."""

    defers_at: float
    turn: Array
    first_weights: tuple[float, ...]
    squarings: int


def _access(coverage: Coverage, means: Array) -> _Access:
    if model_of(coverage.physical).is_simulated:
        turn = np.minimum(MOST_PACKETS * PAYLOAD_BITS / means, LONGEST / US)
        return _Access(_MISSED_STARTS * coverage.sense, turn, _FIRST_WEIGHTS, _SQUARINGS)
    defers_at = np.inf if coverage.physical.access == "interfere" else coverage.sense
    turn = np.ones(means.shape)
    return _Access(defers_at, turn, _FIRST_WEIGHTS_WITH_AVERAGES, _SQUARINGS_WITH_AVERAGES)


def _with_silence(table: Array) -> Array:
    """With a first column, for channel 0."""
    return np.pad(table, ((0, 0), (1, 0)))


class _Overlaps(NamedTuple):
    sensed: Array
    sensed_in_any_part: Array
    received: Array
    coupling: Array


def _overlaps(coverage: Coverage) -> _Overlaps:
    physical, leaks = coverage.physical, coverage.physical.leaks
    channels = [*map(physical.channel, range(len(physical.mhz)))]
    if not leaks and band_of(min(physical.mhz)) != 2.4:
        # There may be thousands of such channels, and none touches another.
        own_only = np.pad(np.equal.outer(physical.mhz, physical.mhz).astype(float), (1, 0))
        return _Overlaps(own_only, own_only, own_only, own_only)

    def in_any_part(sender: Channel, own: Channel) -> float:
        """On the primary, or in a further part, which makes a wide channel fall back."""
        shares = [coverage.as_sensed(sender, own)]
        for span in range(1, span_of(own) + 1):
            shares.append(reaching(sender, own[1 << span - 1 : 1 << span], leaks) / BLOCKS[span])
        return max(shares)

    return _Overlaps(
        sensed=_table([[coverage.as_sensed(a, b) for b in channels] for a in channels]),
        sensed_in_any_part=_table([[in_any_part(a, b) for b in channels] for a in channels]),
        received=_table([[reaching(a, b, leaks) / len(b) for b in channels] for a in channels]),
        coupling=_table([[coupling(a, b, leaks) for b in channels] for a in channels]),
    )


def _table(rows: list[list[float]]) -> Array:
    """With a first row and a first column, for channel 0."""
    return np.pad(np.array(rows, float), (1, 0))


def _merit_by_sinr(coverage: Coverage) -> Array:
    gains = np.outer(coverage.gains, linear(_OFFSETS_DB)).ravel()
    sinrs = np.exp(LOWEST_LOG_SINR + np.arange(_LOG_SINR_SPAN * SINR_STEPS) / SINR_STEPS)
    return merits(rate_at(coverage.physical.rate, np.outer(sinrs, gains)).mean(axis=1))
