"""Replies to replies can grow until memory is full, which to the user is a hang."""

from collections import Counter

from coordinator.rules.rule import Line, Rule

# Messages from one cell in one slot.
FLOOD = 2000


class Floods(Rule):
    name = "floods"

    def start(self) -> None:
        self._slot, self._sent = 0, Counter[str]()

    def on_send(self, line: Line) -> None:
        if line["slot"] != self._slot:
            self._slot, self._sent = line["slot"], Counter()
        cell = line["cell"]
        self._sent[cell] += 1
        if self._sent[cell] == FLOOD + 1:
            # A flood must end a hunt's run, whoever's policy it is.
            blamed = [] if cell in self.history.bystanders else [cell]
            self.violate(self._slot, blamed, f"cell {cell} sends over {FLOOD:,} messages in a slot")
