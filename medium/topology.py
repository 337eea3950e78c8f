"""Who is on, whose messages get through, and who is listed as a neighbor."""

from wire.messages.links import Links
from wire.messages.setup import Setup
from wire.network import Network


class Topology:
    def __init__(self, setup: Setup, network: Network) -> None:
        self.names, self._network, self._links = setup.cells, network, setup.links
        self.cells = range(len(setup.cells))
        # The sets are for intersections. The lists fix the order of whatever happens to neighbors.
        self.neighbor_sets = network.neighbors
        self.neighbors = [*map(sorted, network.neighbors)]
        # Whether it runs. Within a slot, that follows the network's `absent` cell by cell.
        self.is_on = [False for _ in self.cells]
        # Whether its neighbors' link layers list it, as they do for a while after a crash.
        self._is_listed = [False for _ in self.cells]
        # Where lists are made from beacons: each cell's list.
        self.beaconed: list[list[int]] = [[] for _ in self.cells] if setup.discovery else []

    def switch_on(self, cell: int) -> None:
        self.is_on[cell] = self._is_listed[cell] = True

    def switch_off(self, cell: int) -> None:
        self.is_on[cell] = False

    def unlist(self, cell: int) -> None:
        self._is_listed[cell] = False

    def follow_edges(self, cells: tuple[int, ...]) -> None:
        for cell in cells:
            self.neighbors[cell] = sorted(self.neighbor_sets[cell])

    def listed_neighbors(self, cell: int) -> tuple[str, ...]:
        if self.beaconed:
            return tuple(self.names[other] for other in self.beaconed[cell])
        return tuple(self.names[other] for other in self.neighbors[cell] if self._is_listed[other])

    def carries(self, sender: int, receiver: int) -> bool:
        is_cut = (sender, receiver) in self._network.cut
        return receiver in self.neighbor_sets[sender] and not is_cut

    def links(self, one: int, other: int) -> Links:
        network = self._network
        return (network.links and network.links_between(one, other)) or self._links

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
