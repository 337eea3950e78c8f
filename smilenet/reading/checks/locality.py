"""Messages cross only edges, take time, and are not made up."""

from dataclasses import dataclass, field

from smilenet.reading.checks.rule import Rule
from smilenet.reading.lines import Line


@dataclass
class Locality(Rule):
    name, unit = "local", "receipts"

    _sent: dict[tuple[str, str], tuple[int, tuple[str, ...]]] = field(default_factory=dict)

    def on_send(self, line: Line) -> None:
        cell, slot = line["cell"], line["slot"]
        self._sent[cell, line["id"]] = slot, tuple(line["to"])
        for other in line["to"]:
            if other not in self.network.neighbors[cell]:
                text = f"cell {cell} sent {line['id']} to {other}, which is not its neighbor"
                self.violate(slot, [cell, other], text)

    def on_receive(self, line: Line) -> None:
        self.checked += 1
        cell, sender = line["cell"], line["sender"]
        slot, receivers = self._sent.get((sender, line["id"]), (line["slot"], ()))
        # A broadcast also reaches a neighbor that has only just come on.
        meant = cell in receivers or cell in self.network.neighbors.get(sender, ())
        if slot >= line["slot"] or not meant:
            text = f"cell {cell} received {line['id']}, which no neighbor {sender} had sent to it"
            self.violate(line["slot"], [sender, cell], text)
