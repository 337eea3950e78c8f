"""Keeps each neighbor's copy of a cell's state up to date, with no clock and over any links.

A message has its sender's whole state, a number, and a random token of the sender's boot. A
question is repeated until it is answered, and an answer has the state too.

Invariant: once no neighbor owes an answer and no message is on its way, each neighbor has the
cell's latest state. Numbers order the messages of one boot, but nothing orders boots. So a cell
believes any message of another boot, and then asks again, since only the living can answer.
"""

from dataclasses import dataclass
from typing import Any

from agents.radio import Radio

State = dict[str, Any]

# A question is repeated after this share of the time that it has been open, or a round trip.
_BACKOFF = 0.25


@dataclass(slots=True)
class _Question:
    number: int
    since: int
    due: int


class Bulletin:
    def __init__(self, radio: Radio, state: State) -> None:
        self._radio, self._state = radio, state
        self._boot, self._number = radio.random.getrandbits(48), 0
        self.trip = 2 * radio.constants.message_delay + 2
        # The latest message of each cell that it has ever heard.
        self.heard: dict[str, State] = {}
        self.unanswered: dict[str, _Question] = {}
        self._listed: tuple[str, ...] = ()
        self._asked_by: dict[str, list[int]] = {}

    @property
    def due(self) -> int | None:
        """When to `write` again, if nothing happens before."""
        return min((question.due for question in self.unanswered.values()), default=None)

    def read(self) -> None:
        radio = self._radio
        for sender, body, _ in radio.take_reserved():
            last, question = self.heard.get(sender), self.unanswered.get(sender)
            is_other_boot = last is not None and body["boot"] != last["boot"]
            if last is None or is_other_boot or body["number"] > last["number"]:
                self.heard[sender] = body
            if body["answers"] is None:
                self._asked_by[sender] = [body["boot"], body["number"]]
            elif question and self._settles(question, *body["answers"]):
                del self.unanswered[sender]
            if is_other_boot:
                self.ask(sender)
        self.ask(*(name for name in radio.neighbors if name not in self._listed))
        self._listed = radio.neighbors
        for name in self.unanswered.keys() - {*radio.neighbors}:
            del self.unanswered[name]

    def ask(self, *names: str) -> None:
        """Only an answer to a message that is yet to be sent will do."""
        now = self._radio.slot
        self.unanswered |= {name: _Question(self._number + 1, now, now) for name in names}

    def write(self, state: State) -> None:
        """Call after each `read`."""
        radio, now = self._radio, self._radio.slot
        if state != self._state:
            self._state = state
            self.ask(*radio.neighbors)
        due = [name for name, question in self.unanswered.items() if question.due <= now]
        for name in due:
            question = self.unanswered[name]
            question.due = now + max(self.trip, int(_BACKOFF * (now - question.since)))
        for to in [None] if due and len(due) == len(radio.neighbors) else due:
            self._send(None, to)
        for name in [name for name in self._asked_by if name in radio.neighbors]:
            self._send(self._asked_by.pop(name), name)

    def _settles(self, question: _Question, boot: int, number: int) -> bool:
        return boot == self._boot and number >= question.number

    def _send(self, answers: list[int] | None, to: str | None) -> None:
        self._number += 1
        head = {"boot": self._boot, "number": self._number, "answers": answers}
        self._radio.send(self._state | head, to)
