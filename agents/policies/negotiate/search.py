"""A leader's search for the plan with the largest sum of its cells' worths, less their costs.

It is simulated annealing, since single moves soon get stuck.
"""

import math
from collections.abc import Iterable, Mapping
from functools import cache
from random import Random
from typing import NamedTuple

from agents.policies.negotiate.forecast import Forecast
from agents.policies.negotiate.messages import Report
from agents.policies.negotiate.spectrum import overlap, parts_by_channel
from wire.messages.setup import Constants

# The steps for each channel that a cell may take, and their limits. In a crowd a step takes longer.
_STEPS_A_CHOICE, _MOST_STEPS, _MOST_IN_A_CROWD = 120, 8000, 1500
_FIRST_HEAT, _LAST_HEAT = 0.1, 0.01
# The shares of the steps in which two cells swap their channels, and in which one moves and pushes
# another out of its way. Two that share a wide channel can split it only so.
_SWAPS, _PUSHES = 0.25, 0.2
_ROUNDING, _MOST_LOG_RATE = 1e-9, 10

# For each cell that may move: the channels that it may take, with what each costs.
Costs = Mapping[str, Mapping[int, float]]


class Found(NamedTuple):
    """The cells that are to change their channels, and by how much the sum of worths then rises."""

    moves: dict[str, int]
    gain: float
    # Of each of them: the Mbit/s that it can send now, and then.
    rates: dict[str, tuple[float, float]]


class Search:
    def __init__(
        self, reports: Mapping[str, Report], costs: Costs, constants: Constants, hope: bool
    ) -> None:
        self._costs, self._parts = costs, parts_by_channel(constants)
        self._movers = [*costs]
        self._first = {name: report.channel for name, report in reports.items()}
        self._plan = dict(self._first)
        self._where = {name: self._parts[self._plan[name]] for name in costs}
        self._forecasts = {
            name: Forecast(
                self._updated(report), constants, self._where, hope and report.demand is None
            )
            for name, report in reports.items()
        }
        # For each mover: the cells that hear it, and whether it is loud to each.
        self._hearers: dict[str, dict[str, bool]] = {name: {} for name in costs}
        for name, report in reports.items():
            for rival in report.rivals:
                if rival.name in costs and rival.name != name:
                    self._hearers[rival.name][name] = rival.is_loud
        self._near, self._price = cache(self._overlapping), cache(self._work_out_price)
        # A cell's worth depends only on those of the movers' places that matter to it.
        self._places = frozenset((name, self._plan[name]) for name in costs)
        self._matter, self._known = cache(self._places_that_matter), dict[object, float]()
        self._worths = {name: self._worth(name, self._plan[name]) for name in reports}

    def run(self, random: Random, is_crowded: bool = False) -> Found:
        choices = sum(len(own) - 1 for own in self._costs.values())
        steps = min(_MOST_IN_A_CROWD if is_crowded else _MOST_STEPS, _STEPS_A_CHOICE * choices)
        first, costs, (plan, gain) = self._first, self._costs, self._anneal(steps, random)
        moves = {name: channel for name, channel in plan.items() if channel != first[name]}
        gain += sum(costs[name][plan[name]] - costs[name][first[name]] for name in moves)
        before, after = self._rates(moves, first), self._rates(moves, plan)
        return Found(moves, round(gain, 3), {name: (before[name], after[name]) for name in moves})

    def _anneal(self, steps: int, random: Random) -> tuple[dict[str, int], float]:
        """The best plan that it meets, and what that gains."""
        total, best, best_plan = 0.0, _ROUNDING, self._first
        for step in range(steps):
            heat = _LAST_HEAT + _FIRST_HEAT * (1 - step / steps)
            moves = self._propose(random)
            if all(self._is_change(name, channel) for name, channel in moves.items()):
                total += self._attempt(moves, least=-heat * random.expovariate(1))
                if total > best:
                    best, best_plan = total, dict(self._plan)
        return best_plan, best

    def _propose(self, random: Random) -> dict[str, int]:
        one, other, kind = random.choice(self._movers), random.choice(self._movers), random.random()
        if kind < _SWAPS:
            return {one: self._plan[other], other: self._plan[one]}
        before, channel = self._plan[one], random.choice([*self._costs[one]])
        near = self._near(channel, False)
        if kind > _SWAPS + _PUSHES or channel == before or len(near) == 1:
            return {one: channel}
        pushed = [
            name for name in self._hearers[one] if name in self._costs and self._plan[name] in near
        ]
        if not pushed:
            return {one: channel}
        self._take({one: channel})
        reply = self._best_reply(other := random.choice(pushed))
        self._take({one: before})
        return {one: channel} if reply == self._plan[other] else {one: channel, other: reply}

    def _best_reply(self, name: str) -> int:
        """The channel that is best for this cell itself."""
        costs = self._costs[name]
        return max(costs, key=lambda channel: self._worth(name, channel) - costs[channel])

    def _rates(self, names: Iterable[str], plan: dict[str, int]) -> dict[str, float]:
        self._take({name: plan[name] for name in self._costs if plan[name] != self._plan[name]})
        logs = {name: self._forecasts[name].log_rate(plan[name]) for name in names}
        return {name: round(math.exp(min(_MOST_LOG_RATE, log)), 1) for name, log in logs.items()}

    def _is_change(self, name: str, channel: int) -> bool:
        return channel != self._plan[name] and channel in self._costs[name]

    def _attempt(self, moves: dict[str, int], least: float) -> float:
        """Makes the moves if they gain more than `least`, and then returns their gain."""
        plan, before = self._plan, {name: self._plan[name] for name in moves}
        relieved, disturbed = dict.fromkeys(moves), dict[str, None]()
        for name, channel in moves.items():
            for other, is_loud in self._hearers[name].items():
                near = self._near(plan[other], is_loud)
                if plan[name] in near:
                    relieved[other] = None
                elif channel in near:
                    disturbed[other] = None
        gain = sum(
            self._price(name, before[name]) - self._price(name, moves[name]) for name in moves
        )
        self._take(moves)
        worths = {}
        for name in relieved | disturbed:
            # Those that only gain a rival will not make up for a loss.
            if gain < least and name not in relieved:
                break
            worths[name] = self._worth(name, plan[name])
            gain += worths[name] - self._worths[name]
        if gain >= least:
            self._worths |= worths
            return gain
        self._take(before)
        return 0.0

    def _updated(self, report: Report) -> Report:
        """Its sender may not know yet where the others that reported mean to go."""
        first, parts = self._first, self._parts
        rivals = (
            one._replace(parts=parts[first[one.name]])
            if one.name in first and one.parts != parts[first[one.name]]
            else one
            for one in report.rivals
        )
        return report._replace(rivals=tuple(rivals))

    def _take(self, channels: dict[str, int]) -> None:
        for name, channel in channels.items():
            self._places ^= {(name, self._plan[name]), (name, channel)}
            self._plan[name], self._where[name] = channel, self._parts[channel]

    def _worth(self, name: str, channel: int) -> float:
        key = name, channel, self._places & self._matter(name, channel)
        if (worth := self._known.get(key)) is None:
            worth = self._known[key] = self._forecasts[name].worth(channel)
        return worth

    def _places_that_matter(self, name: str, channel: int) -> frozenset[tuple[str, int]]:
        return frozenset(
            (mover, theirs)
            for mover, hearers in self._hearers.items()
            if name in hearers
            for theirs in self._near(channel, hearers[name])
        )

    def _work_out_price(self, name: str, channel: int) -> float:
        harm = self._forecasts[name].harm_to_others(channel, self._plan)
        return self._costs[name][channel] + harm

    def _overlapping(self, channel: int, is_loud: bool) -> set[int]:
        own = self._parts[channel]
        return {other for other, parts in self._parts.items() if overlap(own, parts, is_loud)}
