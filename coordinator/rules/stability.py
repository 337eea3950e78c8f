"""Every allocation is stable for the estimates that its cells entered it with.

Cells that only make claims must, once they have come to rest, be stable for their last bids.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from coordinator.rules.rule import End, Line, Rule


@dataclass
class _Entry:
    slot: int
    bids: list[float]
    tolerance: float
    neighbors: set[str]
    allowed: set[int]
    commit: Line | None = None


@dataclass
class Stability(Rule):
    name, unit = "stable", "choices"

    _entries: defaultdict[int, dict[str, _Entry]] = field(default_factory=lambda: defaultdict(dict))
    _latest: dict[str, int] = field(default_factory=dict)
    _members: Counter[int] = field(default_factory=Counter)
    _claims: dict[str, Line] = field(default_factory=dict)
    # When each cell's stay away from a channel ends.
    _shuns: dict[str, int] = field(default_factory=dict)

    def on_start(self, line: Line) -> None:
        self._claims.pop(line["cell"], None)

    def on_smile_claim(self, line: Line) -> None:
        self._claims[line["cell"]] = line

    def on_smile_shun(self, line: Line) -> None:
        self._shuns[line["cell"]] = line["slot"] + line["slots"]

    def at_end(self, end: End) -> None:
        history, since = self.history, end.settled_by
        for cell in (cell for cell in end.channels if cell in self._claims):
            near = {cell, *history.neighbors(cell)}
            claims = {
                name: self._claims[name]
                for name in near
                if name in self._claims and not history.is_off(name)
            }
            if (
                history.is_at_rest(near, since)
                and all(claim["slot"] < since for claim in claims.values())
                and not any(history.were_apart(cell, other, since) for other in near)
                and (end.is_calm or self._shuns.get(cell, -1) < since)
            ):
                entries = {
                    name: _Entry(end.slot, claim["bids"], 0, set(), {*history.allowed(name)}, claim)
                    for name, claim in claims.items()
                }
                self._judge_one(cell, entries.pop(cell), entries)

    def on_allocate(self, line: Line) -> None:
        cell, number, bids = line["cell"], line["allocation"], [*map(float, line["estimates"])]
        around = self.history.neighbors(cell), {*self.history.allowed(cell)}
        self._entries[number][cell] = _Entry(line["slot"], bids, line["tolerance"], *around)
        self._members[number] += 1
        before, self._latest[cell] = self._latest.get(cell), number
        if before is not None:
            self._members[before] -= 1
            if not self._members[before]:
                del self._members[before]
                self._judge(self._entries.pop(before))

    def on_commit(self, line: Line) -> None:
        cell = line["cell"]
        if cell in self._latest and line["allocation"] in (None, self._latest[cell]):
            entry = self._entries[self._latest[cell]][cell]
            entry.commit = line
            entry.neighbors |= self.history.neighbors(cell)
            entry.allowed &= {*self.history.allowed(cell)}

    def finish(self) -> None:
        for entries in self._entries.values():
            self._judge(entries)

    def _judge(self, entries: dict[str, _Entry]) -> None:
        for cell, entry in entries.items():
            self._judge_one(cell, entry, {n: entries[n] for n in entry.neighbors if n in entries})

    def _judge_one(self, cell: str, entry: _Entry, rivals: dict[str, _Entry]) -> None:
        if entry.commit is None:
            return
        self.checked += 1
        own = entry.commit["channel"]
        floor = entry.bids[own - 1] if own else 0
        for channel in sorted(entry.allowed):
            if entry.bids[channel - 1] > floor and not any(
                self._blocks(cell, entry, name, rival, channel) for name, rival in rivals.items()
            ):
                self._blame(cell, entry, rivals, channel)
                return

    def _blocks(self, cell: str, entry: _Entry, name: str, rival: _Entry, channel: int) -> bool:
        # A rival that never finished may have held the channel.
        if rival.commit and rival.commit["channel"] != channel:
            return False
        ours, theirs = entry.bids[channel - 1], rival.bids[channel - 1]
        if entry.tolerance:
            # No backoff is shorter than none.
            ours = min(ours, self.history.constants.max_rate)
            theirs = max(theirs, 0.0) + entry.tolerance * (1 + 1e-9)
        return theirs >= ours or self.history.were_apart(cell, name, entry.slot)

    def _blame(self, cell: str, entry: _Entry, rivals: dict[str, _Entry], channel: int) -> None:
        assert entry.commit
        holders = sorted(
            n for n, r in rivals.items() if r.commit and r.commit["channel"] == channel
        )
        held = ", ".join(
            f"cell {n} holds at only {rivals[n].bids[channel - 1]:.5g}" for n in holders
        )
        own, named = entry.commit["channel"], self.history.channel
        took = f"{named(own)} at {entry.bids[own - 1]:.5g}" if own else "no channel"
        better = f"{named(channel)} at {entry.bids[channel - 1]:.5g}"
        text = f"cell {cell} took {took}, but puts {better}, which {held or 'no neighbor holds'}"
        self.violate(entry.commit["slot"], [cell, *holders], text)
