"""Messages cross only edges, take time, and are not made up."""

from dataclasses import dataclass, field

from coordinator.rules.rule import Line, Rule


@dataclass
class Locality(Rule):
    name, unit = "local", "receipts"

    # The neighbors that each cell was last told of.
    _listed: dict[str, list[str]] = field(default_factory=dict)
    _too_old: int = 0

    def on_start(self, line: Line) -> None:
        self.on_neighbors(line)

    def on_neighbors(self, line: Line) -> None:
        self._listed[line["cell"]] = line["neighbors"]

    def on_send(self, line: Line) -> None:
        cell = line["cell"]
        for other in line["to"]:
            if other not in self.network.neighbors[cell]:
                text = f"cell {cell} sent {line['id']} to {other}, which is not its neighbor"
                self.violate(line["slot"], [cell, other], text)

    def on_receive(self, line: Line) -> None:
        network, cell, sender = self.network, line["cell"], line["sender"]
        sent = network.sent.get((sender, line["id"]))
        if sent is None and self._is_forgotten(sender, line["id"]):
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
            sender not in self._listed.get(cell, (sender,))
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

    def _is_forgotten(self, sender: str, message: str) -> bool:
        # A cell in another language may have ids that name no slot.
        slot = message.rpartition("@")[2].partition(".")[0]
        return (int(slot) if slot.isdecimal() else 0) <= self.network.forgotten.get(sender, -1)
