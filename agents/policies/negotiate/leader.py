"""A cell's turns at planning for those near it."""

import asyncio
from enum import Enum

from agents.policies.negotiate.messages import Answer, Ask, Plan, Report
from agents.policies.negotiate.search import Costs, Search
from agents.policies.negotiate.state import FIRST_SCANS, Intent, State
from agents.policies.negotiate.talks import Talks
from agents.radio import Radio

# It asks so many of its loudest neighbors for reports, and may move so many of those.
_MOST_ASKED, _MOST_MOVED = 16, 11
# It moves a neighbor that is not stirred itself only from this level on.
_NEAR_DBM = -79
# The seconds after it was stirred within which it first leads. Its neighbors scan meanwhile.
_FIRST_TURN = 10, 35
# The seconds between turns, and those for which no neighbor must have moved before one.
_BETWEEN_TURNS, _CALM = (4, 12), 4
# After so many looks it leads even though the cells near it are not ready.
_PATIENCE = 12
# Reviews grow rarer by this factor, from the first of these seconds to the second.
_REVIEWS, _RARER = (900, 21_600), 4


class Aim(Enum):
    """Why a cell leads, in the words that the logs give for its moves."""

    PLAN = "{cause}, and a better plan was found"
    TRY = "cells tried out a plan, on a hopeful forecast"
    CORRECT = "the plan was corrected by what the cells had measured"
    REVIEW = "it reviewed its own channel, and found a better one"


class Leader:
    def __init__(self, radio: Radio, state: State, talks: Talks) -> None:
        self._radio, self._state, self._talks = radio, state, talks

    async def run(self) -> None:
        state, seconds = self._state, _REVIEWS[0]
        while True:
            if not state.has_settled:
                await self._settle()
                state.review_due, seconds = state.now + _REVIEWS[0], _REVIEWS[0]
            elif state.now >= state.review_due:
                seconds = min(_REVIEWS[1], _RARER * seconds)
                state.review_due = state.now + seconds
                await self._lead(Aim.REVIEW)
            else:
                await state.wait(state.for_leader, state.review_due)

    async def _settle(self) -> None:
        radio, state = self._radio, self._state
        radio.report(phase="planning", reason=state.stirring.reason)
        while state.surroundings.scans < FIRST_SCANS:
            await asyncio.sleep(_CALM)
        await asyncio.sleep(radio.random.uniform(*_FIRST_TURN))
        stirring = state.stirring
        await self._lead(Aim.PLAN)
        await asyncio.sleep(state.thinks_until - state.now)
        while state.report().may_try and await self._lead(Aim.TRY):
            pass
        # A cell that sends little has measured nothing that could correct a plan.
        while state.is_stirred and not state.load.is_light and await self._lead(Aim.CORRECT):
            pass
        if state.stirring is stirring:
            state.settle()
            radio.report(phase="settled", reason="it finds no plan that is worth a move")

    async def _lead(self, aim: Aim) -> bool:
        """One turn, as soon as those near it are ready. True if any cell is to move."""
        radio, state, talks = self._radio, self._state, self._talks
        for looks_left in reversed(range(_PATIENCE)):
            is_calm = state.now >= state.calm_from + _CALM and not talks.is_promised
            if state.channel and ((state.is_ready and is_calm) or not looks_left):
                turn = radio.random.getrandbits(31)
                reports, has_all = await self._gather(turn)
                movers = self._movers(reports, aim)
                if (has_all and all(reports[name].is_ready for name in movers)) or not looks_left:
                    return await self._plan(turn, reports, movers, aim)
                await self._end_turn(turn, reports, {})
            await asyncio.sleep(radio.random.uniform(*_BETWEEN_TURNS))
        return False

    async def _gather(self, turn: int) -> tuple[dict[str, Report], bool]:
        """Its own report and those of its neighbors, and whether none had another leader."""
        radio, around = self._radio, self._state.surroundings
        self._talks.promise(radio.name, turn)
        heard = (rival.name for rival in around.rivals())
        asked = [name for name in heard if name in around.speakers and name in radio.neighbors]
        answers = await self._talks.ask(turn, dict.fromkeys(asked[:_MOST_ASKED], Ask(turn)))
        reports = {radio.name: self._state.report()}
        for name in asked:
            if isinstance(answer := answers.get(name), Answer) and answer.report:
                reports[name] = answer.report
        return reports, len(reports) == 1 + len(answers)

    def _movers(self, reports: dict[str, Report], aim: Aim) -> list[str]:
        own = self._radio.name
        if aim is Aim.REVIEW:
            return [own]
        near = [
            rival.name
            for rival in reports[own].rivals
            if rival.name in reports and (rival.dbm >= _NEAR_DBM or reports[rival.name].is_stirred)
        ]
        movers = [own, *near[:_MOST_MOVED]]
        return [name for name in movers if reports[name].may_try] if aim is Aim.TRY else movers

    async def _plan(
        self, turn: int, reports: dict[str, Report], movers: list[str], aim: Aim
    ) -> bool:
        radio, state = self._radio, self._state
        costs = _costs(
            reports, [name for name in movers if reports[name].is_ready or name == radio.name]
        )
        if aim is Aim.TRY:
            # No trial is worth a check for radar.
            check = radio.constants.radar_check
            costs = {
                name: {to: cost for to, cost in own.items() if not check(reports[name].channel, to)}
                for name, own in costs.items()
            }
        search = Search(reports, costs, radio.constants, hope=aim is Aim.TRY)
        moves, gain, rates = search.run(radio.random, state.is_crowded)
        reason = aim.value.format(cause=state.stirring.reason)
        if channel := moves.get(radio.name):
            if aim is Aim.REVIEW:
                self._talks.doubt(state.moved_by)
            state.agree(Intent(channel, radio.name, gain, rates[radio.name], reason))
        plans = {
            name: Plan(turn, channel, gain, rates[name], reason) for name, channel in moves.items()
        }
        await self._end_turn(turn, reports, plans)
        if moves:
            await asyncio.sleep(radio.random.uniform(*_BETWEEN_TURNS))
        return bool(moves)

    async def _end_turn(
        self, turn: int, reports: dict[str, Report], plans: dict[str, Plan]
    ) -> None:
        """Only those that are to move must answer. Another's promise runs out by itself."""
        others = [name for name in reports if name != self._radio.name]
        for name in others:
            if name not in plans:
                self._talks.send(Plan(turn), name)
        await self._talks.ask(turn, {name: plans[name] for name in others if name in plans})
        self._talks.release()


def _costs(reports: dict[str, Report], movers: list[str]) -> Costs:
    """No cell is sent to a channel on which another has found radar."""
    radar = {channel for report in reports.values() for channel in report.radar}
    costs = {}
    for name in movers:
        report = reports[name]
        own = {
            channel: choice.cost
            for channel, choice in enumerate(report.choices, 1)
            if choice.cost is not None and channel not in radar
        }
        costs[name] = {report.channel: 0.0} | own
    return costs
