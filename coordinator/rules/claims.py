"""Without rounds: a cell settles only below channels that a neighbor really claimed for more.

For a cell that seeks the largest sum, a claim with any bid is reason enough.
"""

import math
from dataclasses import dataclass, field

from agents.policies.allocation.claimant import understand_bulletin
from agents.policies.smile_plus.claims import understand_claim
from coordinator.rules.history import Sent
from coordinator.rules.rule import Line, Rule


@dataclass
class BestResponse(Rule):
    name, unit = "best response", "choices"

    # The newest claim that each cell has had from each sender. None is one too old to match.
    _heard: dict[str, dict[str, Sent | None]] = field(default_factory=dict)
    # The same for SMILE's bulletins. Neither policy understands the other's messages.
    _bulletins: dict[str, dict[str, Sent | None]] = field(default_factory=dict)
    _is_smile: set[str] = field(default_factory=set)
    _seeks_sum: set[str] = field(default_factory=set)
    _owed: dict[str, dict[int, float]] = field(default_factory=dict)
    _unheard: int = 0

    def on_start(self, line: Line) -> None:
        self._heard[line["cell"]], self._bulletins[line["cell"]] = {}, {}
        self._is_smile.discard(line["cell"])
        self._seeks_sum.discard(line["cell"])

    def on_receive(self, line: Line) -> None:
        cell, sender, channels = line["cell"], line["sender"], self.history.constants.channels
        sent = self.history.sent.get((sender, line["id"]))
        for kept, understand in (
            (self._heard, understand_claim),
            (self._bulletins, understand_bulletin),
        ):
            heard = kept.setdefault(cell, {})
            if sent is None:
                heard[sender] = None
            elif understand(channels, sent.body):
                # A cell cannot tell which of two boots is the later.
                last = heard.get(sender)
                is_old = (
                    last and last.body["boot"] == sent.body["boot"] and last.number > sent.number
                )
                heard[sender] = last if is_old else sent
                return

    def on_settle(self, line: Line) -> None:
        bids, own = dict(enumerate(line["bids"], 1)), line["channel"]
        if line.get("goal") == "sum":
            self._seeks_sum.add(line["cell"])
        allowed = sorted(self.history.allowed(line["cell"]))
        # To the sum, silence is worth more than a negative bid.
        silence = 0.0 if line["cell"] in self._seeks_sum else -math.inf
        floor = bids[own] if own else silence
        self._owed[line["cell"]] = {c: bids[c] for c in allowed if bids[c] > floor}

    def on_smile_claim(self, line: Line) -> None:
        """Such a claim has no lease, so the cell must also yield to any that it has heard."""
        self.on_settle(line)
        cell, channel = line["cell"], line["channel"]
        self._is_smile.add(cell)
        if not channel:
            return
        for rival in self.history.listed[cell]:
            sent = self._bulletins[cell].get(rival)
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
                self._has_claimed(cell, name, channel, bid)
                and (bid >= owed[channel] or cell in self._seeks_sum)
                for name, bid in line["by"].items()
            ):
                del owed[channel]

    def on_commit(self, line: Line) -> None:
        cell = line["cell"]
        self.checked += cell in self._owed
        for channel, bid in self._owed.pop(cell, {}).items():
            text = f"{self.history.channel(channel)} at {bid:.5g}"
            why = "which no neighbor's latest claim had"
            if cell not in self._seeks_sum:
                why += " for more"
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
        heard = (self._bulletins if cell in self._is_smile else self._heard).get(cell, {})
        if not (was_one or history.are_neighbors(cell, rival)) or rival not in heard:
            return False
        sent = heard[rival]
        return sent is None or _bid(sent, channel) == bid


def _bid(sent: Sent, channel: int) -> float | None:
    """None if the message claims another channel."""
    if sent.body.get("channel") != channel:
        return None
    return float(sent.body["bid"] if "bid" in sent.body else sent.body["bids"][channel - 1])
