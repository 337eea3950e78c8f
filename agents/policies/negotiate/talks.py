"""A cell's messages. It answers leaders, asks for its own, and tells its neighbors where it is.

A cell that has sent its report follows only that leader, and only for a moment, so neighbors never
carry out two plans at once, and a leader that dies holds nobody up. Questions are repeated until
they are answered, and every answer can be given twice.
"""

import asyncio
from collections.abc import Mapping
from typing import NamedTuple

from agents.policies.negotiate.messages import (
    Agreed,
    Answer,
    Ask,
    Message,
    Notice,
    Plan,
    understand,
)
from agents.policies.negotiate.spectrum import overlap
from agents.policies.negotiate.state import Intent, State
from agents.radio import Radio

_TRIES, _SHORTEST_TRIP = 8, 0.1
# Nobody answers a notice, so it is sent so many times where messages may be lost.
_NOTICES = 4
# Seconds until it scans after news from a neighbor, and until it checks a move that it was told.
_SCAN_SOON, _REVIEW_SOON = 6, 300
_DOUBT_SECONDS = 86_400


class _Promise(NamedTuple):
    leader: str
    turn: int
    until: float


class Talks:
    def __init__(self, radio: Radio, state: State) -> None:
        self._radio, self._state = radio, state
        trip = (2 * radio.constants.message_delay + 1) * radio.slot_seconds
        self._trip = max(_SHORTEST_TRIP, trip)
        self._promise = _Promise("", 0, 0.0)
        # Of its own turn: the answers so far, and what is set as each comes.
        self._turn, self._answers = 0, dict[str, Answer | Agreed]()
        self._answered = asyncio.Event()
        self._has_lost_any = False
        # Leaders whose plan it has had to undo, and until when it takes none of theirs.
        self._doubted: dict[str, float] = {}

    async def run(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._give_notice())
            while True:
                sender, body, _ = await self._radio.next_message()
                if message := understand(body, len(self._radio.channels)):
                    self._take(sender, message)

    def promise(self, leader: str, turn: int) -> bool:
        """False if it has promised another. Its own turn goes first."""
        now, promise = self._state.now, self._promise
        if (leader, turn) == promise[:2]:
            return now < promise.until
        if now < promise.until and leader not in (promise.leader, self._radio.name):
            return False
        self._promise = _Promise(leader, turn, now + (2 * _TRIES + 2) * self._trip)
        return True

    @property
    def is_promised(self) -> bool:
        return self._state.now < self._promise.until

    def release(self) -> None:
        self._promise = self._promise._replace(until=0.0)

    def doubt(self, leader: str) -> None:
        self._doubted[leader] = self._state.now + _DOUBT_SECONDS

    def send(self, message: Message, to: str) -> None:
        if to in self._radio.neighbors:
            self._radio.send(message._asdict(), to)

    async def ask(
        self, turn: int, questions: Mapping[str, Ask | Plan]
    ) -> dict[str, Answer | Agreed]:
        """The answers that come. One who gives none counts as a stranger until it speaks."""
        state, answers = self._state, dict[str, Answer | Agreed]()
        for attempt in range(_TRIES):
            self._turn, self._answers = turn, {}
            waiting = [name for name in questions if name not in answers]
            for name in waiting:
                self.send(questions[name], name)
            deadline = state.now + self._trip
            while state.now < deadline and not self._answers.keys() >= {*waiting}:
                await state.wait(self._answered, deadline)
            for name in waiting:
                expected = Answer if isinstance(questions[name], Ask) else Agreed
                if isinstance(self._answers.get(name), expected):
                    answers[name] = self._answers[name]
                    self._has_lost_any |= attempt > 0
        for name in questions.keys() - answers.keys():
            state.surroundings.speakers.pop(name, None)
        return answers

    def _take(self, sender: str, message: Message) -> None:
        match message:
            case Notice():
                self._take_notice(sender, message)
            case Ask(turn):
                self._answer(sender, turn)
            case Plan():
                self._take_plan(sender, message)
            case Answer(turn) | Agreed(turn) if turn == self._turn:
                self._answers[sender] = message
                self._answered.set()

    def _answer(self, leader: str, turn: int) -> None:
        state, report = self._state, None
        state.surroundings.speakers.setdefault(leader, 1.0)
        if state.channel and self.promise(leader, turn):
            report = state.report()
            if not self._follows(leader):
                choices = tuple(one._replace(cost=None) for one in report.choices)
                report = report._replace(choices=choices)
        self.send(Answer(turn, report), leader)

    def _follows(self, leader: str) -> bool:
        """It keeps its last move for itself, to undo a bad plan."""
        return self._state.moves_left > 1 and self._state.now >= self._doubted.get(leader, 0)

    def _take_plan(self, leader: str, plan: Plan) -> None:
        state = self._state
        if self.is_promised and (leader, plan.turn) == self._promise[:2]:
            self.release()
            if plan.channel in self._radio.allowed and self._follows(leader):
                assert plan.channel
                state.agree(Intent(plan.channel, leader, plan.gain, plan.rates, plan.reason))
                state.review_within(_REVIEW_SOON)
        if plan.channel:
            self.send(Agreed(plan.turn), leader)

    def _take_notice(self, sender: str, notice: Notice) -> None:
        state, around = self._state, self._state.surroundings
        before, parts = around.parts_of(sender), state.parts[notice.channel]
        around.speakers[sender] = notice.activity
        around.follow(sender, parts)
        if notice.is_new:
            state.for_neighbors.set()
        if notice.is_upset or (notice.is_new and not before):
            state.scan_within(_SCAN_SOON + notice.silence)
        if before and before != parts and state.channel:
            state.calm_from = max(state.calm_from, state.now + min(notice.silence, _SCAN_SOON))
            own = state.parts[state.channel]
            if overlap(own, parts):
                state.expect_other_air(notice.silence)
            elif overlap(own, before):
                state.expect_other_air(0)

    async def _give_notice(self) -> None:
        radio, state, is_new = self._radio, self._state, True
        while True:
            await state.for_neighbors.wait()
            is_upset, state.is_upset = state.is_upset, False
            for _ in range(_NOTICES if is_new or self._has_lost_any else 1):
                state.for_neighbors.clear()
                if state.channel and radio.neighbors:
                    silence = round(max(0.0, state.silent_until - state.now), 2)
                    notice = Notice(state.channel, silence, state.load.activity, is_new, is_upset)
                    radio.send(notice._asdict())
                await asyncio.sleep(self._trip)
            is_new &= not state.channel
