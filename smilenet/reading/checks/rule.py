"""What all rules have in common, and the state of the network that they judge against."""

from dataclasses import dataclass, field
from typing import NamedTuple

from smilenet.reading.folder import Run
from smilenet.reading.lines import Line

_MOST_KEPT = 1000


class Violation(NamedTuple):
    slot: int
    cells: list[str]
    text: str


class Network:
    """The true graph as of the line being read, and when faults kept neighbors apart."""

    def __init__(self, run: Run) -> None:
        cells = self._cells = run.cells
        pairs = zip(cells, run.graph.neighbors, strict=True)
        self.neighbors = {name: {cells[other] for other in others} for name, others in pairs}
        self._changes = run.changes[::-1]
        # Where cells share, no collision shows up a claim that was lost.
        self.shares, self._unreliable = run.shares, set[frozenset[str]]()
        self._cut: set[frozenset[str]] = set()
        self._deaf_at: dict[frozenset[str], int] = {}

    def move_to(self, slot: int) -> None:
        while self._changes and self._changes[-1].slot <= slot:
            change = self._changes.pop()
            if len(change.cells) != 2:
                continue
            one, other = (self._cells[cell] for cell in change.cells)
            pair = frozenset((one, other))
            self._deaf_at[pair] = change.slot
            if change.action == "cut":
                self._cut.add(pair)
            elif change.action == "heal":
                self._cut.discard(pair)
            elif change.action == "add_edge":
                self.neighbors[one].add(other)
                self.neighbors[other].add(one)
            else:
                self.neighbors[one].discard(other)
                self.neighbors[other].discard(one)

    def see(self, line: Line) -> None:
        if line["event"] == "miss" and line["cell"] is None:
            self._deaf_at[frozenset((line["sensing"], line["holder"]))] = line["slot"]
        elif line["event"] == "drop" and self.shares:
            self._unreliable.add(frozenset((line["id"].rpartition("@")[0], line["to"])))
        elif line["event"] == "give_up":
            self._deaf_at[frozenset((line["cell"], line["neighbor"]))] = line["slot"]

    def were_apart(self, one: str, other: str, since: int) -> bool:
        """Whether the two were unable to hear each other at some time from `since` on."""
        pair = frozenset((one, other))
        return pair in self._cut or pair in self._unreliable or self._deaf_at.get(pair, -1) >= since


@dataclass
class Rule:
    """A method `on_EVENT` gets each line of that kind."""

    network: Network
    checked: int = 0
    broken: int = 0
    violations: list[Violation] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    name = unit = ""

    def violate(self, slot: int, cells: list[str], text: str) -> None:
        self.broken += 1
        if self.broken <= _MOST_KEPT:
            self.violations.append(Violation(slot, cells, text))

    def after_instant(self, slot: int) -> None:
        """All lines of one mini-slot have been read."""

    def finish(self) -> None:
        """All lines have been read."""
