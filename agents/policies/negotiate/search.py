"""A leader's search for the plan with the largest sum of its cells' worths, less their costs.

It is simulated annealing, since single moves soon get stuck.
"""

from collections.abc import Mapping
from functools import cache
from random import Random
from typing import NamedTuple

from agents.policies.negotiate.forecast import Forecast
from agents.policies.negotiate.messages import Report
from agents.policies.negotiate.spectrum import overlap, parts_by_channel
from wire.messages.setup import Constants

_STEPS_A_CHOICE, _MOST_STEPS = 40, 2000
_FIRST_HEAT, _LAST_HEAT = 0.1, 0.01
# The share of the steps in which two cells swap their channels.
_SWAPS = 0.4

# For each cell that may move: the channels that it may take, with what each costs.
Costs = Mapping[str, Mapping[int, float]]


class Found(NamedTuple):
    """The cells that are to change their channels, and by how much the sum of worths then rises."""

    moves: dict[str, int]
    gain: float


class Search:
    def __init__(
        self, reports: Mapping[str, Report], costs: Costs, constants: Constants, hope: bool
    ) -> None:
        self._costs, self._parts = costs, parts_by_channel(constants)
        self._forecasts = {
            name: Forecast(report, constants, hope and report.demand is None)
            for name, report in reports.items()
        }
        self._first = {name: report.channel for name, report in reports.items()}
        self._plan = dict(self._first)
        self._where = {name: self._parts[channel] for name, channel in self._plan.items()}
        self._hearers: dict[str, list[str]] = {name: [] for name in costs}
        for name, report in reports.items():
            for rival in report.rivals:
                if rival.name in costs and rival.name != name:
                    self._hearers[rival.name].append(name)
        self._near, self._price = cache(self._overlapping), cache(self._work_out_price)
        self._worths = {name: self._worth(name) for name in reports}

    def run(self, random: Random) -> Found:
        movers, choices = [*self._costs], {name: [*own] for name, own in self._costs.items()}
        others = sum(len(own) - 1 for own in choices.values())
        steps, total, best, best_plan = (
            min(_MOST_STEPS, _STEPS_A_CHOICE * others),
            0.0,
            1e-9,
            self._first,
        )
        for step in range(steps):
            heat = _LAST_HEAT + _FIRST_HEAT * (1 - step / steps)
            one, other = random.choice(movers), random.choice(movers)
            moves = {one: random.choice(choices[one])}
            if random.random() < _SWAPS:
                moves = {one: self._plan[other], other: self._plan[one]}
            if all(self._is_change(name, channel) for name, channel in moves.items()):
                total += self._attempt(moves, least=-heat * random.expovariate(1))
                if total > best:
                    best, best_plan = total, dict(self._plan)
        moves = {
            name: channel for name, channel in best_plan.items() if channel != self._first[name]
        }
        paid = sum(
            self._costs[name][to] - self._costs[name][self._first[name]]
            for name, to in moves.items()
        )
        return Found(moves, best + paid)

    def _is_change(self, name: str, channel: int) -> bool:
        return channel != self._plan[name] and channel in self._costs[name]

    def _attempt(self, moves: dict[str, int], least: float) -> float:
        """Makes the moves if they gain more than `least`, and then returns their gain."""
        plan, before = self._plan, {name: self._plan[name] for name in moves}
        touched = dict.fromkeys(moves)
        for name, channel in moves.items():
            near = self._near(plan[name], channel)
            touched.update((other, None) for other in self._hearers[name] if plan[other] in near)
        self._take(moves)
        worths = {name: self._worth(name) for name in touched}
        gain = sum(worth - self._worths[name] for name, worth in worths.items())
        gain -= sum(
            self._price(name, moves[name]) - self._price(name, before[name]) for name in moves
        )
        if gain > least:
            self._worths |= worths
            return gain
        self._take(before)
        return 0.0

    def _take(self, channels: dict[str, int]) -> None:
        for name, channel in channels.items():
            self._plan[name], self._where[name] = channel, self._parts[channel]

    def _worth(self, name: str) -> float:
        return self._forecasts[name].worth(self._plan[name], self._where)

    def _work_out_price(self, name: str, channel: int) -> float:
        harm = self._forecasts[name].harm_to_others(channel, self._plan)
        return self._costs[name][channel] + harm

    def _overlapping(self, *channels: int) -> set[int]:
        parts = self._parts
        return {
            other for other in parts if any(overlap(parts[other], parts[one]) for one in channels)
        }
