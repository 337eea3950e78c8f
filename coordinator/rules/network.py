"""The state of the network that rules judge against."""

from collections import OrderedDict, deque
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from wire.messages.radio import INTERRUPT
from wire.messages.setup import ON_PAIRS, SWITCHES, Change, Constants
from wire.names import channel_text

# A receipt may be logged any time after its send, and memory must not grow with the log.
_RECENT_SENDS, _MORE_FOR_EACH_CELL = 5000, 50


class Sent(NamedTuple):
    number: int
    slot: int
    to: list[str]
    body: Any


def slot_in(message_id: str) -> int:
    """By its sender's clock. A cell in another language may have ids that name no slot."""
    slot = message_id.rpartition("@")[2].partition(".")[0]
    return int(slot) if slot.isdecimal() else 0


class Network:
    """The true network as of the line being read, and when faults kept neighbors apart."""

    def __init__(
        self,
        cells: Sequence[str],
        edges: Iterable[Sequence[int]],
        absent: Iterable[str],
        means: Iterable[Sequence[float]],
        constants: Constants,
        channel_names: Sequence[str] | None,
        allowed: Sequence[Sequence[int]] = (),
    ) -> None:
        self.cells, self.constants, self._channel_names = cells, constants, channel_names
        self.neighbors = {name: set[str]() for name in cells}
        for one, other in edges:
            self.neighbors[cells[one]].add(cells[other])
            self.neighbors[cells[other]].add(cells[one])
        self.off, self.switched_at = set(absent), dict[str, int]()
        self.disturbed_at: dict[str, int] = {}
        self.means = {n: dict(enumerate(row, 1)) for n, row in zip(cells, means, strict=True)}
        self.allowed = dict.fromkeys(cells, frozenset(range(1, constants.channels + 1)))
        self.allowed |= zip(cells, map(frozenset, allowed), strict=False)
        # Those that are yet to happen.
        self.changes: deque[Change] = deque()
        # The latest sends by their senders and ids, and the slot of each cell's last forgotten one.
        self.sent: OrderedDict[tuple[str, str], Sent] = OrderedDict()
        self.forgotten: dict[str, int] = {}
        self._sends, self._room = 0, _RECENT_SENDS + _MORE_FOR_EACH_CELL * len(cells)
        # Where cells share, no collision shows up a claim that was lost.
        self._unreliable: set[frozenset[str]] = set()
        self._cut: set[frozenset[str]] = set()
        self._deaf_at: dict[frozenset[str], int] = {}
        self.rewired_at: dict[frozenset[str], int] = {}
        # The neighbors that each cell was last told of.
        self.listed: dict[str, list[str]] = {}
        # The cells that hold the interrupt, and when each last let go of it.
        self.exploring, self.explored_at = set[str](), dict[str, int]()

    def channel(self, number: int) -> str:
        return channel_text(number, self._channel_names)

    def move_to(self, slot: int) -> None:
        while self.changes and self.changes[0].slot <= slot:
            change = self.changes.popleft()
            names = [self.cells[cell] for cell in change.cells]
            if change.action in SWITCHES:
                (self.off.discard if SWITCHES[change.action] else self.off.add)(names[0])
                self.switched_at[names[0]] = change.slot
            elif change.action == "channel":
                self.means[names[0]][change.channel] = change.mean
            elif change.action == "allowed":
                self.allowed[names[0]] = frozenset(map(int, change.values))
                self.disturbed_at[names[0]] = change.slot
            elif change.action in ON_PAIRS:
                self._rewire(change, *names)

    def were_apart(self, one: str, other: str, since: int) -> bool:
        """Whether the two were unable to hear each other at some time from `since` on."""
        pair = frozenset((one, other))
        return pair in self._cut or pair in self._unreliable or self._deaf_at.get(pair, -1) >= since

    def may_address(self, cell: str, other: str) -> bool:
        """A list that is made from beacons may still have a cell that is no longer a neighbor."""
        was_one = frozenset((cell, other)) in self.rewired_at and other in self.listed.get(cell, ())
        return other in self.neighbors[cell] or (was_one and bool(self.constants.beacon))

    def is_at_rest(self, cells: Iterable[str], since: int) -> bool:
        """Whether none has explored, been switched or got other channels, from `since` on."""
        return all(
            max(self.explored_at.get(cell, -1), self.switched_at.get(cell, -1)) < since
            and self.disturbed_at.get(cell, -1) < since
            and (cell not in self.exploring or cell in self.off)
            for cell in cells
        )

    def on_start(self, line: dict[str, Any]) -> None:
        self.exploring.discard(line["cell"])
        self.on_neighbors(line)

    def on_neighbors(self, line: dict[str, Any]) -> None:
        self.listed[line["cell"]] = line["neighbors"]

    def on_signal(self, line: dict[str, Any]) -> None:
        if line["name"] == INTERRUPT:
            (self.exploring.add if line["level"] == "on" else self.exploring.discard)(line["cell"])
            self.explored_at[line["cell"]] = line["slot"]

    def on_send(self, line: dict[str, Any]) -> None:
        self._sends += 1
        sent = Sent(self._sends, line["slot"], line["to"], line["body"])
        self.sent[line["cell"], line["id"]] = sent
        if len(self.sent) > self._room:
            (sender, name), oldest = self.sent.popitem(last=False)
            self.forgotten[sender] = max(self.forgotten.get(sender, 0), slot_in(name), oldest.slot)

    def on_miss(self, line: dict[str, Any]) -> None:
        if line["cell"] is None:
            self._deaf_at[frozenset((line["sensing"], line["holder"]))] = line["slot"]

    def on_drop(self, line: dict[str, Any]) -> None:
        if self.constants.shares:
            self._unreliable.add(frozenset((line["id"].rpartition("@")[0], line["to"])))

    def on_give_up(self, line: dict[str, Any]) -> None:
        self._deaf_at[frozenset((line["cell"], line["neighbor"]))] = line["slot"]

    def _rewire(self, change: Change, one: str, other: str) -> None:
        pair = frozenset((one, other))
        self._deaf_at[pair] = self.rewired_at[pair] = change.slot
        if change.action.startswith("cut"):
            self._cut.add(pair)
        elif change.action == "heal":
            self._cut.discard(pair)
        elif change.action == "add_edge":
            self.neighbors[one].add(other)
            self.neighbors[other].add(one)
        else:
            self.neighbors[one].discard(other)
            self.neighbors[other].discard(one)
