"""Without rounds: a cell settles only below channels that a neighbor really claimed for more."""

from dataclasses import dataclass, field

from coordinator.rules.history import Sent
from coordinator.rules.rule import Line, Rule


@dataclass
class BestResponse(Rule):
    name, unit = "best response", "choices"

    # The newest claim that each cell has had from each sender. None is one too old to match.
    _heard: dict[str, dict[str, Sent | None]] = field(default_factory=dict)
    _owed: dict[str, dict[int, float]] = field(default_factory=dict)
    _unheard: int = 0

    def on_start(self, line: Line) -> None:
        self._heard[line["cell"]] = {}

    def on_receive(self, line: Line) -> None:
        heard, sender = self._heard.setdefault(line["cell"], {}), line["sender"]
        sent, last = self.history.sent.get((sender, line["id"])), heard.get(sender)
        if sent is None:
            heard[sender] = None
        elif isinstance(sent.body, dict) and not sent.body.keys().isdisjoint(("bid", "bids")):
            # A cell cannot tell which of two boots is the later.
            is_same_boot = last and last.body.get("boot") == sent.body.get("boot")
            heard[sender] = last if last and is_same_boot and last.number > sent.number else sent

    def on_settle(self, line: Line) -> None:
        bids, own = dict(enumerate(line["bids"], 1)), line["channel"]
        allowed = sorted(self.history.allowed(line["cell"]))
        self._owed[line["cell"]] = {c: bids[c] for c in allowed if not own or bids[c] > bids[own]}

    def on_smile_claim(self, line: Line) -> None:
        """Such a claim has no lease, so the cell must also yield to any that it has heard."""
        self.on_settle(line)
        cell, channel = line["cell"], line["channel"]
        if not channel:
            return
        for rival in self.history.listed[cell]:
            sent = self._heard[cell].get(rival)
            if (
                sent
                and (bid := _bid(sent, channel)) is not None
                and bid > line["bids"][channel - 1]
            ):
                text = f"{self.history.channel(channel)}, which cell {rival} had claimed for more"
                self.violate(line["slot"], [cell, rival], f"cell {cell} claimed {text}")

    def on_block(self, line: Line) -> None:
        cell, channel = line["cell"], line["channel"]
        owed = self._owed.get(cell, {})
        if channel in owed:
            self._unheard += not line["by"]
            if not line["by"] or any(
                self._has_claimed(cell, name, channel, bid) and bid >= owed[channel]
                for name, bid in line["by"].items()
            ):
                del owed[channel]

    def on_commit(self, line: Line) -> None:
        cell = line["cell"]
        self.checked += cell in self._owed
        for channel, bid in self._owed.pop(cell, {}).items():
            text = f"{self.history.channel(channel)} at {bid:.5g}"
            why = "which no neighbor's latest claim had for more"
            self.violate(line["slot"], [cell], f"cell {cell} passed over {text}, {why}")

    def finish(self) -> None:
        if self._unheard:
            self.notes.append(
                f"{self._unheard:,} times a cell gave way to a rival that it could not hear"
            )

    def _has_claimed(self, cell: str, rival: str, channel: int, bid: float) -> bool:
        history = self.history
        # Where beacons make the lists, a cell cannot tell at once that a neighbor has gone.
        was_one = history.constants.beacon and frozenset((cell, rival)) in history.rewired_at
        if not (was_one or history.are_neighbors(cell, rival)) or rival not in self._heard.get(
            cell, ()
        ):
            return False
        sent = self._heard[cell][rival]
        return sent is None or _bid(sent, channel) == bid


def _bid(sent: Sent, channel: int) -> float | None:
    """None if the message claims another channel."""
    if sent.body.get("channel") != channel:
        return None
    return float(sent.body["bid"] if "bid" in sent.body else sent.body["bids"][channel - 1])
