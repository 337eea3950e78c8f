"""How a run must end, by what the medium saw. These rules need no help from the policy."""

from dataclasses import dataclass, field

from coordinator.rules.rule import End, Line, Rule

# A channel that pays a cell less than this share of its best one is of no use to it.
_USELESS = 0.01
_MOST_NOTES = 3


@dataclass
class Collides(Rule):
    name, unit = "collides", "cells"

    _declared: dict[str, int | None] = field(default_factory=dict)

    def on_commit(self, line: Line) -> None:
        self._declared[line["cell"]] = line["channel"]

    def on_start(self, line: Line) -> None:
        self._declared.pop(line["cell"], None)

    def at_end(self, end: End) -> None:
        self.checked = 0 if self.history.constants.shares else len(end.channels)
        excused = []
        for one, other in end.colliding:
            channel = end.channels[one]
            is_one = channel and channel == end.channels[other]
            where = f" on {self.history.channel(channel)}" if channel and is_one else ""
            text = f"neighbors {one} and {other} collide{where} at the end"
            if why := None if end.is_calm else self._excuse(end, one, other):
                excused.append(f"{text}, {why}")
            else:
                self.violate(end.slot, [one, other], text)
        self.notes = excused[:_MOST_NOTES]
        if more := excused[_MOST_NOTES:]:
            self.notes.append(f"and so do {len(more):,} more")

    def _excuse(self, end: End, one: str, other: str) -> str | None:
        is_local = self.history.constants.local_signals
        if self.history.exploring.intersection((one, other) if is_local else end.channels):
            return "while cells still explore"
        if any(len(end.used[cell]) > 1 for cell in (one, other)):
            return "in some slots, as they hop"
        if self._declared.get(one, -1) == self._declared.get(other, -2):
            return "as they declared; conflict-free judges that"
        return None


class Silent(Rule):
    name, unit = "silent", "cells"

    def at_end(self, end: End) -> None:
        self.checked = len(end.channels)
        for cell in (cell for cell, channel in end.channels.items() if channel is None):
            near = end.neighbors[cell]
            means = {channel: end.means[cell][channel] for channel in self.history.allowed(cell)}
            taken = set[int]().union(*(end.used[other] for other in near))
            best = max(sorted(means.keys() - taken), key=means.__getitem__, default=None)
            if best and means[best] > max(0, _USELESS * max(means.values())):
                free = self.history.channel(best)
                text = f"cell {cell} is silent at the end, though no neighbor uses {free}"
                self.violate(end.slot, [cell], text)
