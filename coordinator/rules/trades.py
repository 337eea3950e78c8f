"""A cell moves in a trade only if all of its cells agreed, and the sum of their bids then rises."""

from collections import OrderedDict
from dataclasses import dataclass, field

from coordinator.rules.rule import Line, Rule

# A commit may come any time after the agreements, and memory must not grow with the log.
_MOST_TRADES = 20_000


@dataclass
class Trades(Rule):
    name, unit = "trades", "moves"

    # The lines of agreement, by the trade and then the cell; and each cell's latest.
    _agreed: OrderedDict[int, dict[str, Line]] = field(default_factory=OrderedDict)
    _latest: dict[str, Line] = field(default_factory=dict)
    _forgotten_until: int = -1

    def on_smile_agree(self, line: Line) -> None:
        self._latest[line["cell"]] = line
        self._agreed.setdefault(line["trade"], {})[line["cell"]] = line
        if len(self._agreed) > _MOST_TRADES:
            _, oldest = self._agreed.popitem(last=False)
            self._forgotten_until = max(one["slot"] for one in oldest.values())

    def on_smile_trade(self, line: Line) -> None:
        slot, cell, channels = line["slot"], line["cell"], line["channels"]
        own = self._latest.pop(cell, None)
        if own and own["slot"] <= self._forgotten_until:
            return
        self.checked += 1
        agreed = self._agreed.get(line["trade"], {})
        unwilling = [
            name
            for name, channel in (channels | {cell: line["channel"]}).items()
            if name not in agreed or agreed[name]["channel"] != channel
        ]
        if unwilling:
            text = f"cell {cell} moved in a trade that cell {unwilling[0]} had not agreed to"
            self.violate(slot, [cell, unwilling[0]], text)
        elif (gain := sum(agreed[name]["gain"] for name in channels)) <= 0:
            text = f"cell {cell} moved in a trade that changes the sum of bids by {gain:.5g}"
            self.violate(slot, [*channels], text)
