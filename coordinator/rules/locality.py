"""Messages cross only edges, take time, and are not made up."""

from dataclasses import dataclass

from coordinator.rules.history import slot_in
from coordinator.rules.rule import Line, Rule


@dataclass
class Locality(Rule):
    name, unit = "local", "receipts"

    _too_old: int = 0

    def on_send(self, line: Line) -> None:
        cell = line["cell"]
        for other in line["to"]:
            if not self.history.may_address(cell, other):
                text = f"cell {cell} sent {line['id']} to {other}, which is not its neighbor"
                self.violate(line["slot"], [cell, other], text)

    def on_receive(self, line: Line) -> None:
        history, cell, sender = self.history, line["cell"], line["sender"]
        sent = history.sent.get((sender, line["id"]))
        if sent is None and slot_in(line["id"]) <= history.forgotten.get(sender, -1):
            self._too_old += 1
            return
        self.checked += 1
        # A broadcast also reaches a neighbor that has only just come on.
        meant = sent and (
            cell in sent.to
            or history.are_neighbors(sender, cell)
            or history.rewired_at.get(frozenset((cell, sender)), -1) >= sent.slot
        )
        if not (sent and meant) or sent.slot >= line["slot"]:
            text = f"cell {cell} received {line['id']}, which no neighbor {sender} had sent to it"
            self.violate(line["slot"], [sender, cell], text)
        # A cell logs what it hears in the order of arrival. Mail may outlive its sender.
        elif (
            sender not in history.listed.get(cell, (sender,))
            and not history.constants.beacon
            and not history.is_off(sender)
            and history.switched_at.get(sender, -1) < sent.slot
        ):
            text = f"cell {cell} received {line['id']} while {sender} was not among its neighbors"
            self.violate(line["slot"], [sender, cell], text)

    def finish(self) -> None:
        if self._too_old:
            self.notes.append(
                f"{self._too_old:,} more receipts came too long after their sends to be matched"
            )
