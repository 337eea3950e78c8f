"""Without rounds: a cell settles only below channels that a neighbor really claimed for more."""

from dataclasses import dataclass, field

from smilenet.reading.checks.rule import Rule
from smilenet.reading.lines import Line


@dataclass
class BestResponse(Rule):
    name, unit = "best response", "choices"

    _claimed: set[tuple[str, int, float]] = field(default_factory=set)
    _owed: dict[str, dict[int, float]] = field(default_factory=dict)
    _unheard: int = 0

    def on_send(self, line: Line) -> None:
        body = line["body"]
        if (
            isinstance(body, dict)
            and isinstance(body.get("bid"), float)
            and isinstance(body.get("channel"), int)
        ):
            self._claimed.add((line["cell"], body["channel"], body["bid"]))

    def on_settle(self, line: Line) -> None:
        bids, own = dict(enumerate(line["bids"], 1)), line["channel"]
        self._owed[line["cell"]] = {c: bid for c, bid in bids.items() if not own or bid > bids[own]}

    def on_block(self, line: Line) -> None:
        cell, channel = line["cell"], line["channel"]
        owed = self._owed.get(cell, {})
        if channel in owed:
            self._unheard += not line["by"]
            if not line["by"] or any(
                name in self.network.neighbors[cell]
                and (name, channel, bid) in self._claimed
                and bid >= owed[channel]
                for name, bid in line["by"].items()
            ):
                del owed[channel]

    def on_commit(self, line: Line) -> None:
        cell = line["cell"]
        self.checked += cell in self._owed
        for channel, bid in self._owed.pop(cell, {}).items():
            text = f"passed over channel {channel} at {bid:.5g}, which no neighbor claimed for more"
            self.violate(line["slot"], [cell], f"cell {cell} {text}")

    def finish(self) -> None:
        if self._unheard:
            self.notes.append(
                f"{self._unheard:,} times a cell gave way to a rival that it could not hear"
            )
