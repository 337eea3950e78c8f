"""What rules judge against: the true network, by the cells' names, and its recent past."""

from collections import OrderedDict, deque
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from wire.log.events import NOT_RUNNING
from wire.messages.changes import (
    Change,
    EdgeChange,
    LinkChange,
    NewAllowed,
    Switch,
    cells_of,
)
from wire.messages.radio import INTERRUPT
from wire.messages.setup import Constants
from wire.names import channel_text
from wire.network import Network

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


class History:
    """As of the line being read. It also knows when faults kept neighbors apart."""

    def __init__(
        self, network: Network, constants: Constants, channel_names: Sequence[str] | None
    ) -> None:
        self._network, self.constants, self._channel_names = network, constants, channel_names
        self._indexes = {name: cell for cell, name in enumerate(network.cells)}
        # When each cell was last switched, and when its allowed channels last changed.
        self.switched_at, self._disturbed_at = dict[str, int](), dict[str, int]()
        # Those that are yet to happen.
        self.changes: deque[Change] = deque()
        # The latest sends by their senders and ids, and the slot of each cell's last forgotten one.
        self.sent: OrderedDict[tuple[str, str], Sent] = OrderedDict()
        self.forgotten: dict[str, int] = {}
        self._sends, self._room = 0, _RECENT_SENDS + _MORE_FOR_EACH_CELL * len(network.cells)
        # Where cells share, no collision shows up a claim that was lost.
        self._unreliable: set[frozenset[str]] = set()
        self._deaf_at: dict[frozenset[str], int] = {}
        self.rewired_at: dict[frozenset[str], int] = {}
        # The neighbors that each cell was last told of.
        self.listed: dict[str, list[str]] = {}
        # In a hunt: the cells that run another policy than the hunted one.
        self.bystanders = set[str]()
        # The cells that hold the interrupt, and when each last let go of it.
        self.exploring, self.explored_at = set[str](), dict[str, int]()

    def channel(self, number: int) -> str:
        return channel_text(number, self._channel_names)

    def neighbors(self, cell: str) -> set[str]:
        network = self._network
        return {network.cells[other] for other in network.neighbors[self._indexes[cell]]}

    def are_neighbors(self, one: str, other: str) -> bool:
        """A log may name a cell that does not exist."""
        index = self._indexes.get(one)
        return index is not None and self._indexes.get(other) in self._network.neighbors[index]

    def is_off(self, cell: str) -> bool:
        return self._indexes.get(cell) in self._network.absent

    def allowed(self, cell: str) -> tuple[int, ...]:
        return self._network.allowed[self._indexes[cell]]

    def means(self, cell: str) -> dict[int, float]:
        return self._network.means_of(self._indexes[cell])

    def move_to(self, slot: int) -> None:
        while self.changes and self.changes[0].slot <= slot:
            change = self.changes.popleft()
            self._network.apply(change)
            names = [self._network.cells[cell] for cell in cells_of(change)]
            if isinstance(change, Switch):
                self.switched_at[names[0]] = change.slot
            elif isinstance(change, NewAllowed):
                self._disturbed_at[names[0]] = change.slot
            elif isinstance(change, EdgeChange | LinkChange):
                pair = frozenset(names)
                self._deaf_at[pair] = self.rewired_at[pair] = change.slot

    def were_apart(self, one: str, other: str, since: int) -> bool:
        """Whether the two were unable to hear each other at some time from `since` on."""
        pair, ends = frozenset((one, other)), (self._indexes[one], self._indexes[other])
        is_cut = not self._network.cut.isdisjoint((ends, ends[::-1]))
        return is_cut or pair in self._unreliable or self._deaf_at.get(pair, -1) >= since

    def may_address(self, cell: str, other: str) -> bool:
        """A list that is made from beacons may still have a cell that is no longer a neighbor."""
        was_one = frozenset((cell, other)) in self.rewired_at and other in self.listed.get(cell, ())
        return self.are_neighbors(cell, other) or (was_one and bool(self.constants.beacon))

    def is_at_rest(self, cells: Iterable[str], since: int) -> bool:
        """Whether none has explored, been switched or got other channels, from `since` on."""
        return all(
            max(self.explored_at.get(cell, -1), self.switched_at.get(cell, -1)) < since
            and self._disturbed_at.get(cell, -1) < since
            and (cell not in self.exploring or self.is_off(cell))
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
        if self.constants.shares and line["reason"] != NOT_RUNNING:
            self._unreliable.add(frozenset((line["id"].rpartition("@")[0], line["to"])))

    def on_give_up(self, line: dict[str, Any]) -> None:
        self._deaf_at[frozenset((line["cell"], line["neighbor"]))] = line["slot"]
