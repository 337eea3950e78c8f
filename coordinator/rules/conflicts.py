"""No two neighbors are committed to one channel."""

from dataclasses import dataclass, field

from coordinator.rules.rule import End, Line, Rule


@dataclass
class Conflicts(Rule):
    name, unit = "conflict-free", "commits"

    _held: dict[str, Line] = field(default_factory=dict)
    _entered: dict[str, int] = field(default_factory=dict)
    # Cells that are in a new allocation, and so no longer use their old channel.
    _choosing: set[str] = field(default_factory=set)
    # Cells that commit as they claim, and the slot of the last claim. One that is outbid hears of
    # it only later, so only a conflict that lasts is a fault.
    _claimed: dict[str, int] = field(default_factory=dict)
    _fresh: list[str] = field(default_factory=list)
    _excused: int = 0

    def on_allocate(self, line: Line) -> None:
        self._entered[line["cell"]] = line["slot"]
        self._choosing.add(line["cell"])

    def on_smile_claim(self, line: Line) -> None:
        self._claimed[line["cell"]] = line["slot"]

    def on_commit(self, line: Line) -> None:
        self.checked += 1
        self._held[line["cell"]] = line
        self._choosing.discard(line["cell"])
        self._fresh.append(line["cell"])

    def on_stop(self, line: Line) -> None:
        if line["reason"] != "end":
            self._held.pop(line["cell"], None)

    def on_change(self, line: Line) -> None:
        # A cell that really died logs no stop.
        if line["action"] == "crash":
            self._held.pop(line["cells"][0], None)
        elif line["action"] == "add_edge":
            self._fresh += line["cells"]

    def after_instant(self, slot: int) -> None:
        fresh, self._fresh = [cell for cell in self._fresh if cell not in self._claimed], []
        if not fresh:
            return
        for one, other in self._clashes(fresh):
            began: list[int] = [self._entered.get(c) or self._held[c]["slot"] for c in (one, other)]
            if self.history.were_apart(one, other, min(began)):
                self._excused += 1
            else:
                channel = self.history.channel(self._held[one]["channel"])
                text = f"neighbors {one} and {other} are both committed to {channel}"
                self.violate(slot, [one, other], text)

    def at_end(self, end: End) -> None:
        since = end.settled_by
        if since <= 0 or self.broken:
            return
        for one, other in self._clashes(list(self._held)):
            if not (self.history.were_apart(one, other, since) or self._is_news(one, other, since)):
                text = f"neighbors {one} and {other} can hear each other, and still share a channel"
                self.violate(end.slot, [one, other], text)

    def finish(self) -> None:
        if self._excused:
            left = len(self._clashes(list(self._held)))
            self.notes.append(
                f"{self._excused:,} conflicts were between cells that could not hear each other; "
                f"{left or 'none'} stood at the end"
            )

    def _is_news(self, one: str, other: str, since: int) -> bool:
        claimed = max(self._claimed.get(one, -1), self._claimed.get(other, -1))
        return claimed >= since or (
            claimed >= 0 and not self.history.is_at_rest((one, other), since)
        )

    def _clashes(self, cells: list[str]) -> list[tuple[str, str]]:
        shares = self.history.constants.shares

        def channel(cell: str) -> int | None:
            # Where cells share, a channel is a cell's alone only if it won it in an allocation.
            claims = cell in self._entered or cell in self._claimed or not shares
            using = claims and cell in self._held and cell not in self._choosing
            return self._held[cell]["channel"] if using else None

        return sorted(
            {
                (min(cell, other), max(cell, other))
                for cell in cells
                for other in self.history.neighbors(cell)
                if channel(cell) and channel(cell) == channel(other)
            }
        )
