"""Messages cross only edges, take time, and are not made up."""

from dataclasses import dataclass

from coordinator.rules.network import slot_in
from coordinator.rules.rule import Line, Rule


@dataclass
class Locality(Rule):
    name, unit = "local", "receipts"

    _too_old: int = 0

    def on_send(self, line: Line) -> None:
        cell = line["cell"]
        for other in line["to"]:
            if not self.network.may_address(cell, other):
                text = f"cell {cell} sent {line['id']} to {other}, which is not its neighbor"
                self.violate(line["slot"], [cell, other], text)

    def on_receive(self, line: Line) -> None:
        network, cell, sender = self.network, line["cell"], line["sender"]
        sent = network.sent.get((sender, line["id"]))
        if sent is None and slot_in(line["id"]) <= network.forgotten.get(sender, -1):
            self._too_old += 1
            return
        self.checked += 1
        # A broadcast also reaches a neighbor that has only just come on.
        meant = sent and (
            cell in sent.to
            or cell in network.neighbors.get(sender, ())
            or network.rewired_at.get(frozenset((cell, sender)), -1) >= sent.slot
        )
        if not (sent and meant) or sent.slot >= line["slot"]:
            text = f"cell {cell} received {line['id']}, which no neighbor {sender} had sent to it"
            self.violate(line["slot"], [sender, cell], text)
        # A cell logs what it hears in the order of arrival. Mail may outlive its sender.
        elif (
            sender not in network.listed.get(cell, (sender,))
            and not network.constants.beacon
            and sender not in network.off
            and network.switched_at.get(sender, -1) < sent.slot
        ):
            text = f"cell {cell} received {line['id']} while {sender} was not among its neighbors"
            self.violate(line["slot"], [sender, cell], text)

    def finish(self) -> None:
        if self._too_old:
            self.notes.append(
                f"{self._too_old:,} more receipts came too long after their sends to be matched"
            )
