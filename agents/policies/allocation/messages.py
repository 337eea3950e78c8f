"""Allocation by messages between neighbors.

A cell tells its neighbors its ranked bids, how many of them it has lost, and whether it has won
the next. It takes its best remaining channel once no undecided neighbor can still beat it there.

Invariant: a cell takes a channel only after every neighbor with a better bid for it has lost it
or won another. By induction down the order of all bids, the result is the greedy allocation. The
best remaining bid of all never waits, so the protocol ends.

Two simpler protocols miss that allocation on three cells in a line. Rounds in which each winner is
final fail on the rates [[60,10],[50,40],[20,30]], and Gale and Shapley's deferred acceptance fails
on [[40,20],[50,30],[60,10]].

A message carries its sender's whole state, which only moves forward. Late, repeated and
reordered messages therefore do no harm, and a cell that waits too long asks again. A neighbor
that never answers is given up on; should that cause a conflict, the collisions reveal it.
"""

from collections import Counter
from functools import partial
from typing import Any, NamedTuple

from agents.policies.allocation.round import Round
from agents.policies.shapes import is_rate, shaped
from wire.log.events import GiveUp
from wire.names import tie_order

# At 30% loss each way, a live neighbor goes unheard this often once in 10^12.
MOST_ASKS = 42


class _Message(NamedTuple):
    allocation: int
    channels: tuple[int, ...]
    bids: tuple[float, ...]
    lost: int
    won: bool
    ask: bool


def _understand(channels: int, body: Any) -> _Message | None:
    if not (told := shaped(body, _Message)):
        return None
    is_sound = (
        len(told.bids) == len(told.channels)
        and 0 <= told.lost <= len(told.channels) - told.won
        and all(1 <= channel <= channels for channel in told.channels)
        and all(map(is_rate, told.bids))
    )
    return told if is_sound else None


class _Standing(NamedTuple):
    lost: int
    won: bool
    channels: tuple[int, ...]
    bids: tuple[float, ...]

    def bid(self, channel: int) -> float:
        return self.bids[self.channels.index(channel)]

    def holds(self, channel: int) -> bool:
        return self.won and self.channels[self.lost] == channel

    def may_take(self, channel: int) -> bool:
        return not self.won and channel in self.channels[self.lost :]


class Negotiation:
    def __init__(self, round_: Round) -> None:
        self._round, self._radio = round_, round_.radio
        self._radio.reserve(partial(_understand, len(self._radio.channels)))
        self._lost = 0
        self._awaited = list(round_.radio.neighbors)
        self._standings: dict[str, _Standing] = {}
        self._unanswered: Counter[str] = Counter()

    async def run(self) -> None:
        round_, radio = self._round, self._radio
        patience = round_.patience
        wake = (*round_.wake, "message")
        told, ask_at = None, radio.slot + patience
        while True:
            asked = self._read()
            waiting_for = self._advance()
            if waiting_for and radio.slot >= ask_at:
                self._ask(waiting_for)
                ask_at = radio.slot + patience
                continue
            if asked or told != (self._lost, round_.channel):
                told = self._lost, round_.channel
                self._tell(ask=False)
            if not waiting_for:
                break
            await radio.listen(ask_at - radio.slot, wake=wake)
            round_.check()
        await round_.decide()
        while True:
            if self._read():
                self._tell(ask=False)
            if round_.undecided.clear:
                break
            await radio.listen(wake=(*wake, round_.undecided.wake))
            round_.check()
        self._note_rivals()

    def _advance(self) -> list[str]:
        """Move down the ranking as far as is safe. Returns the neighbors that hold it up."""
        round_ = self._round
        for channel in round_.choices[self._lost :]:
            holders = {n: s.bid(channel) for n, s in self._standings.items() if s.holds(channel)}
            if not holders:
                threats = [name for name in self._awaited if self._can_beat(name, channel)]
                if not threats:
                    round_.win(channel)
                return threats
            round_.lose(channel, holders)
            self._lost += 1
        return []

    def _can_beat(self, name: str, channel: int) -> bool:
        standing = self._standings.get(name)
        if standing is None:
            return True
        if not standing.may_take(channel):
            return False
        theirs, ours = standing.bid(channel), self._round.bids[channel]
        return theirs > ours or (theirs == ours and tie_order(name) < tie_order(self._radio.name))

    def _read(self) -> bool:
        """Take in the neighbors' news, and return whether any of them asked for ours."""
        asked = False
        for sender, body, _ in self._radio.take_reserved():
            if body.allocation != self._round.id:
                continue
            self._unanswered[sender] = 0
            asked |= body.ask
            news = _Standing(body.lost, body.won, body.channels, body.bids)
            if sender not in self._standings or news[:2] > self._standings[sender][:2]:
                self._standings[sender] = news
        return asked

    def _ask(self, waiting_for: list[str]) -> None:
        for name in waiting_for:
            if self._unanswered[name] == MOST_ASKS:
                self._awaited.remove(name)
                self._radio.record(GiveUp(name, MOST_ASKS))
            self._unanswered[name] += 1
        self._tell(ask=True)

    def _tell(self, ask: bool) -> None:
        round_ = self._round
        if self._radio.neighbors:
            body = {
                "allocation": round_.id,
                "channels": round_.choices,
                "bids": [round_.bids[channel] for channel in round_.choices],
                "lost": self._lost,
                "won": round_.channel is not None,
                "ask": ask,
            }
            self._radio.send(body)

    def _note_rivals(self) -> None:
        """The same sets V as CSMA gives: who blocked this cell, and whom it blocked."""
        round_ = self._round
        for name, standing in self._standings.items():
            if round_.channel in standing.channels[: standing.lost]:
                round_.rivals[round_.channel][name] = standing.bid(round_.channel)
            for channel in round_.choices[: self._lost]:
                if standing.holds(channel) and standing.bid(channel) >= round_.bids[channel]:
                    round_.rivals[channel][name] = standing.bid(channel)
