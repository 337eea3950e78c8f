"""What a plan gains over the current one: in all, change by change, and on other draws."""

import math
from collections.abc import Sequence
from statistics import fmean, stdev
from typing import Any

import numpy as np
from scipy.special import stdtrit

from coordinator.planning.budget import Budget
from physics.frames.site import LONG, USUAL
from physics.wifi_channels import band_of
from smilenet.plans.choosing import Choice
from smilenet.plans.doubts import Doubts, by_rule
from smilenet.plans.parts import Setting
from smilenet.plans.present import Present
from smilenet.plans.scoring import Score, Scoring, gain, geometric_mean
from smilenet.plans.settings import channel_name, radar_check_s, tx_dbm
from smilenet.plans.sharing import reason, sharing_under
from smilenet.plans.sketch import EFFORT
from smilenet.plans.worth import worth_of_changes

_OTHER_DRAWS = 10
# Up to so many antennas, plans are played for as long as a run's are. Beyond, they are played for
# less, and other draws are sketches.
_MOST_FOR_LONG_RUNS = 300
# A gain within the model's own errors against ns-3 is not sure.
_LEAST_SURE = 0.05


class Judgment:
    """`sharing` is under the current plan, if there is one, and last under the new one."""

    def __init__(self, present: Present, choice: Choice, doubts: Doubts, budget: Budget) -> None:
        self._present, self._choice, self._doubts, self._budget = present, choice, doubts, budget
        self._scoring = Scoring(present, choice)
        self._is_large = len(present.coverage.bands[0].owners) > _MOST_FOR_LONG_RUNS
        self._compares = any(channel for channel, _ in choice.current)
        self._plans = [choice.current, choice.plan] if choice.current else [choice.plan]
        self.sharing = sharing_under(self._plans, self._scoring, doubts)

    def figures(self) -> dict[str, Any]:
        """The command's JSON."""
        present, plan, scores = self._present, self._choice.plan, self._by_rule()
        before, after = (own := next(iter(scores.values())))[0], own[-1]
        compared = scores if self._compares else {}
        gains = {rule: gain(old.mean, new.mean) or 0.0 for rule, (old, new) in compared.items()}
        rooms = _room_gains([*compared.values()])
        lowest = min(gains, key=gains.__getitem__, default=None)
        changes = self._changes(before, after, gains[lowest] if lowest else 0.0)
        draws, room_gains = self._on_other_draws()
        is_judged = bool(changes and gains) and not present.scenario.doubts
        is_judged &= present.is_known_to_start([channel for channel, _ in plan])
        named = [*zip(present.names, plan, strict=True)]
        checks = {name: radar_check_s(present, channel) for name, (channel, _) in named}
        return {
            "plan": {name: channel_name(present, channel) for name, (channel, _) in named},
            "tx_dbm": {name: tx_dbm(present, c, held) for c, (name, held) in enumerate(named)},
            "changes": changes,
            "before": self._of_one_plan(before) if self._compares else None,
            "after": self._of_one_plan(after),
            "gain": gains[lowest] if lowest else None,
            "gains_by_rule": gains,
            "gains_by_band": self._by_band(*scores[lowest]) if lowest else {},
            "room_gain": min(rooms, default=None),
            "counted_load": present.busy_time.counted if present.busy_time else None,
            "radar_check_s": {name: seconds for name, seconds in checks.items() if seconds},
            "is_exact": self._choice.is_exact,
            "other_draws": draws,
            "verdict": _verdict([*gains.values(), *draws["gains"]]) if is_judged else None,
            "room_verdict": _verdict(room_gains + rooms) if is_judged and rooms else None,
        }

    def _by_rule(self) -> dict[str, list[Score]]:
        """On the scenario's own network. Its own rules come first."""
        physical, seed = self._present.physical, self._present.scenario.spec.seed
        rules = dict([*by_rule(physical).items()][: None if self._compares else 1])
        effort = USUAL if self._is_large else LONG
        scores = self._budget.map(
            lambda own: self._scoring.of(self._plans, own, seed, effort), rules.values()
        )
        return dict(zip(rules, scores, strict=True))

    def _of_one_plan(self, score: Score) -> dict[str, Any]:
        rates = score.rates.tolist()
        return {
            "geometric_mean": score.mean,
            "sum_rate": math.fsum(rates),
            "worst_rate": min(self._present.world.present(rates), default=0.0),
            "cell_rates": dict(zip(self._present.names, rates, strict=True)),
            "room": score.room,
        }

    def _by_band(self, before: Score, after: Score) -> dict[str, float]:
        mhz, current = self._present.physical.mhz, self._choice.current
        bands = np.array([band_of(mhz[channel - 1]) if channel else 0 for channel, _ in current])
        found = {}
        for band in sorted({*bands.tolist()} - {0}):
            weights = self._scoring.weights * (bands == band)
            means = (geometric_mean(score.rates, weights) for score in (before, after))
            found[f"{band:g} GHz"] = gain(*means) or 0.0
        return found

    def _changes(self, before: Score, after: Score, whole_gain: float) -> list[dict[str, Any]]:
        """From the one that is worth most down."""
        choice = self._choice
        pairs = enumerate(zip(choice.current, choice.plan, strict=False))
        worth = {cell: whole_gain for cell, (old, new) in pairs if old != new}
        if len(worth) > 1 and self._compares:
            worth = worth_of_changes(choice, self._scoring, self._doubts, self._budget)
        cells = sorted(worth, key=lambda cell: -worth[cell])
        return [self._change(cell, worth[cell], before, after) for cell in cells]

    def _change(self, cell: int, worth: float, before: Score, after: Score) -> dict[str, Any]:
        present, choice = self._present, self._choice
        settings: Sequence[Setting] = choice.current[cell], choice.plan[cell]
        offered, room = present.physical.offered(cell), None
        if after.room is not None and 0 < offered < math.inf:
            room = [score.capacity.item(cell) / offered for score in (before, after)]
        return {
            "cell": present.names[cell],
            "from": channel_name(present, settings[0].channel),
            "to": channel_name(present, settings[1].channel),
            "tx_dbm": [tx_dbm(present, cell, setting) for setting in settings],
            "gain": worth,
            "before": before.rates.item(cell),
            "after": after.rates.item(cell),
            "room": room,
            "must_move": choice.must_move.get(cell),
            "reason": reason(present, choice, cell, *self.sharing),
        }

    def _on_other_draws(self) -> tuple[dict[str, Any], list[float]]:
        """Their figures, and their gains in room."""
        rules = [*by_rule(self._present.physical).values()][-2:]
        is_large = self._is_large

        def play(number: int) -> list[Score]:
            physical, seed = self._doubts.draw(rules[number % len(rules)], number, is_large)
            return self._scoring.of(self._plans, physical, seed, EFFORT if is_large else USUAL)

        scores = self._budget.map(play, range(_OTHER_DRAWS))
        compared = scores if self._compares else []
        gains = [gain(before.mean, after.mean) or 0.0 for before, after in compared]
        means = [own[-1].mean for own in scores]
        found = {"varied": self._doubts.varied, "geometric_means": means, "gains": gains}
        if not gains:
            return found, []
        low, high = _interval(gains)
        return found | {"gain": fmean(gains), "low": low, "high": high}, _room_gains(compared)


def _room_gains(pairs: Sequence[Sequence[Score]]) -> list[float]:
    gains = (gain(before.room, after.room) for before, after in pairs)
    return [one for one in gains if one is not None]


def _interval(values: list[float]) -> tuple[float, float]:
    """Of their mean, at 95%."""
    half = float(stdtrit(len(values) - 1, 0.975)) * stdev(values) / math.sqrt(len(values))
    return fmean(values) - half, fmean(values) + half


def _verdict(gains: list[float]) -> str:
    low, high = _interval(gains)
    if min(gains) > 0 and low > _LEAST_SURE:
        return "sure"
    return "a loss" if high < 0 else "not sure"
