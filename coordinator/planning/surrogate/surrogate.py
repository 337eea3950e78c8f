"""Sets the surrogate up for one network, teaches it, and asks it for plans."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coordinator.planning.merit import CLASH_COST, Limits, merits
from coordinator.planning.surrogate.annealing import learn_and_anneal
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
from physics.fields import model_of
from physics.rates import rate_at
from physics.timing import BLOCKS, LONGEST, MOST_PACKETS, PAYLOAD_BITS, US
from physics.units import Array, linear
from physics.wifi_channels import band_of, coupling, reaching, span_of
from wire.messages.physical import Channel

# It keeps the last plans that have this many cells in all. After each plan it takes that many
# steps of learning for each cell.
_RESULTS_KEPT, _STEPS_A_CELL = 200_000, 60
# Annealing ends at this temperature, at which a loss of 1.5% in one cell's rate is still common.
_COLD = 0.015
# Room above the load counts for at least this much, as a margin for the prediction's errors.
_LEAST_SPARE = 0.005
# Even an idle cell asks for this share of the air, for its beacons.
_LEAST_DEMAND = 0.01
# Where learning begins, in the order of the features. With averages, no frame is destroyed.
_FIRST_WEIGHTS, _FIRST_WEIGHTS_WITH_AVERAGES = (1, 0.8, 2, 0.7, 1, 1, 0), (1, 1, 1.5, 0.7, 1, 0, 0)
# The table of merits by SINR spans this many factors of e. Each entry is a mean over these offsets
# in dB: rates rise in steps, and a small loss of SINR would else count for nothing.
_LOG_SINR_SPAN, _OFFSETS_DB = 24, np.linspace(-3, 2, 6)
# In milliseconds, as measured: what one rival adds to a move, and to a cell's prediction.
_MOVE_MS_A_RIVAL, _PREDICTION_MS_A_RIVAL = 1 / 12_000, 1 / 96_000


class Surrogate:
    """`work` is about the milliseconds that it has taken, but the same on any machine."""

    def __init__(self, coverage: Coverage, limits: Limits) -> None:
        self._model, self._limits = _new_model(coverage, limits), limits
        self._plans_played, self.work = 0, 0.0
        # A cell's own prediction takes about as long as two of its rivals.
        rivals = 2 + len(self._model.rivals) / len(limits.choices)
        self.work_a_move = rivals * _MOVE_MS_A_RIVAL
        self._work_a_prediction = rivals * _PREDICTION_MS_A_RIVAL

    def learn(self, plan: Sequence[int], rates: Array) -> None:
        model = self._model
        row = self._plans_played % len(model.played)
        model.played[row], model.results[row] = plan, merits(rates)
        self._plans_played += 1
        self._run(plan, learning_steps=_STEPS_A_CELL * len(plan))

    def anneal(self, plan: Sequence[int], moves: int, hot: float) -> tuple[int, ...]:
        self._run(plan, moves=moves, hot=hot)
        return tuple(self._model.plan.tolist())

    def merit(self, plan: Sequence[int]) -> float:
        """Rounded, so that the last digit of a logarithm never decides between two plans."""
        self._run(plan)
        return round(float(self._model.merits.sum()) - self._limits.cost(plan), 7)

    def _run(
        self, plan: Sequence[int], learning_steps: int = 0, moves: int = 0, hot: float = 1.0
    ) -> None:
        model = self._model
        model.plan[:] = plan
        settings: np.ndarray = model.settings  # type: ignore[assignment]
        settings["plans_played"] = min(self._plans_played, len(model.played))
        settings["learning_steps"], settings["moves"] = learning_steps, moves
        settings["hot"], settings["cold"] = hot, min(hot, _COLD)
        compiled(learn_and_anneal)(model)
        self.work += moves * self.work_a_move + learning_steps * self._work_a_prediction


def _new_model(coverage: Coverage, limits: Limits) -> Model:
    physical, (count, channels) = coverage.physical, coverage.means.shape
    settings = records(Settings, 1)
    settings["random"], settings["spare"] = 1, max(_LEAST_SPARE, limits.spare)
    settings["stickiness"], settings["most_changes"] = limits.stickiness, limits.most_changes
    settings["may_stay"] = limits.clashes.may_stay

    choices = np.zeros((count, max(map(len, limits.choices))), np.int64)
    for cell, own in enumerate(limits.choices):
        choices[cell, : len(own)] = own
    both_ways = sorted(way for pair in limits.clashes.pairs for way in (pair, pair[::-1]))
    clashing_cells, clashing_with = np.array(both_ways, np.int64).reshape(-1, 2).T

    offered = np.array([*map(physical.offered, range(count))])
    parts = np.array([len(physical.channel(at)) for at in range(channels)])
    noise = coverage.noise * parts + coverage.background.mean(axis=2)
    # These two are divided by, and so are kept from 0.
    snr, means = np.maximum(coverage.signal / noise, 1e-9), np.maximum(coverage.means, 1e-3)
    by_sinr = _merit_by_sinr(coverage)
    places = (np.log(snr) - LOWEST_LOG_SINR) * SINR_STEPS

    access = _access(coverage, means)
    rivals, overlaps = find_rivals(coverage, access.defers_at), _overlaps(coverage)
    plans_kept = max(2, _RESULTS_KEPT // count)
    return Model(
        settings=settings,
        rivals=rivals.entries,
        first_rival=rivals.first,
        powers=rivals.powers,
        band=np.append(0, coverage.band_of),
        sensed=overlaps.sensed,
        received=overlaps.received,
        coupling=overlaps.coupling,
        clash_cost=np.where(limits.clashes.table(channels + 1), CLASH_COST, 0.0),
        merit_alone=_with_silence(merits(coverage.means)),
        snr=_with_silence(snr),
        merit_of_snr=_with_silence(np.interp(places, np.arange(len(by_sinr)), by_sinr).round(9)),
        demand=_with_silence((_LEAST_DEMAND + offered[:, None] / means).clip(0, 1)),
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
        played=np.zeros((plans_kept, count), np.int64),
        results=np.zeros((plans_kept, count)),
        plan=np.zeros(count, np.int64),
        exposures=records(Exposure, count + 1),
        merits=np.zeros(count),
        features=np.ones(FEATURES),
    )


class _Access(NamedTuple):
    """How cells take turns: from what power, and how long each one's turn is on each channel."""

    defers_at: float
    turn: Array
    first_weights: tuple[float, ...]


def _access(coverage: Coverage, means: Array) -> _Access:
    if model_of(coverage.physical).is_simulated:
        # A cell that is locked on one frame misses the next, so it defers for sure only to energy.
        turn = np.minimum(MOST_PACKETS * PAYLOAD_BITS / means, LONGEST / US)
        return _Access(coverage.energy, turn, _FIRST_WEIGHTS)
    defers_at = np.inf if coverage.physical.access == "interfere" else coverage.sense
    return _Access(defers_at, np.ones(means.shape), _FIRST_WEIGHTS_WITH_AVERAGES)


def _with_silence(table: Array) -> Array:
    """With a first column, for channel 0."""
    return np.pad(table, ((0, 0), (1, 0)))


class _Overlaps(NamedTuple):
    sensed: Array
    received: Array
    coupling: Array


def _overlaps(coverage: Coverage) -> _Overlaps:
    physical, leaks = coverage.physical, coverage.physical.leaks
    channels = [*map(physical.channel, range(len(physical.mhz)))]
    if not leaks and band_of(min(physical.mhz)) != 2.4:
        # There may be thousands of such channels, and none touches another.
        own_only = np.diag([0.0] + [1.0] * len(channels))
        return _Overlaps(own_only, own_only, own_only)

    def sensed(sender: Channel, own: Channel) -> float:
        """On the primary, or in a further part, which makes a wide channel fall back."""
        shares = [coverage.as_sensed(sender, own)]
        for span in range(1, span_of(own) + 1):
            shares.append(reaching(sender, own[1 << span - 1 : 1 << span], leaks) / BLOCKS[span])
        return max(shares)

    return _Overlaps(
        sensed=_table([[sensed(a, b) for b in channels] for a in channels]),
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
