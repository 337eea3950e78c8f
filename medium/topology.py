"""Who is on, who interferes, whose messages get through, and who is listed as a neighbor."""

from wire.messages.setup import Setup


class Topology:
    def __init__(self, setup: Setup) -> None:
        self.names = setup.cells
        self.cells = range(len(setup.cells))
        # The lists fix the order of whatever happens to neighbors. The sets are for intersections.
        self.neighbors: list[list[int]] = [[] for _ in self.cells]
        self.neighbor_sets: list[set[int]] = [set() for _ in self.cells]
        self.is_on = [False for _ in self.cells]
        # Whether its neighbors' link layers list it, as they do for a while after a crash.
        self._is_listed = [False for _ in self.cells]
        # Where lists are made from beacons: each cell's list.
        self.beaconed: list[list[int]] = [[] for _ in self.cells] if setup.discovery else []
        # Senders and receivers between which messages are lost.
        self.cut: set[tuple[int, ...]] = set()
        for one, other in setup.edges:
            self.connect(one, other)

    def switch_on(self, cell: int) -> None:
        self.is_on[cell] = self._is_listed[cell] = True

    def switch_off(self, cell: int) -> None:
        self.is_on[cell] = False

    def unlist(self, cell: int) -> None:
        self._is_listed[cell] = False

    def listed_neighbors(self, cell: int) -> tuple[str, ...]:
        if self.beaconed:
            return tuple(self.names[other] for other in self.beaconed[cell])
        return tuple(self.names[other] for other in self.neighbors[cell] if self._is_listed[other])

    def carries(self, sender: int, receiver: int) -> bool:
        return receiver in self.neighbor_sets[sender] and (sender, receiver) not in self.cut

    def change_link(self, action: str, ends: tuple[int, ...]) -> None:
        ways = {ends} if action == "cut_one_way" else {ends, ends[::-1]}
        self.cut = self.cut - ways if action == "heal" else self.cut | ways

    def connect(self, one: int, other: int) -> None:
        for cell, neighbor in ((one, other), (other, one)):
            if neighbor not in self.neighbor_sets[cell]:
                self.neighbors[cell].append(neighbor)
                self.neighbor_sets[cell].add(neighbor)

    def disconnect(self, one: int, other: int) -> None:
        for cell, neighbor in ((one, other), (other, one)):
            if neighbor in self.neighbor_sets[cell]:
                self.neighbors[cell].remove(neighbor)
                self.neighbor_sets[cell].remove(neighbor)

    def components(self) -> list[list[int]]:
        """The connected parts. A cell that is off still joins its neighbors."""
        components, seen = [], set()
        for first in self.cells:
            if first not in seen:
                seen.add(first)
                members = [first]
                for member in members:
                    fresh = [other for other in self.neighbors[member] if other not in seen]
                    seen.update(fresh)
                    members.extend(fresh)
                components.append(members)
        return components
