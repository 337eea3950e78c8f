"""The cells within two hops, as neighbors describe them, and a way to reach each of them once."""

from zlib import crc32

from agents.radio import Radio

# Lists name cells by a number, and are cut off here, so that they fit in a message.
_MOST = 4000


def tag(name: str) -> int:
    return crc32(name.encode(errors="replace"))


class Nearby:
    def __init__(self, radio: Radio) -> None:
        self._radio = radio
        self._theirs: dict[str, list[int]] = {}

    def own(self) -> list[int]:
        return [*map(tag, self._radio.neighbors[:_MOST])]

    def note(self, neighbor: str, theirs: list[int]) -> None:
        self._theirs[neighbor] = theirs

    def routes(self) -> dict[int, list[int]]:
        """For some neighbors, the cells two hops away that each is to pass a request on to."""
        radio = self._radio
        reached, routes = {tag(radio.name), *self.own()}, {}
        beyond = {n: set(self._theirs.get(n, ())) - reached for n in radio.neighbors}
        for name in sorted(beyond, key=lambda n: -len(beyond[n])):
            if (fresh := beyond[name] - reached) and len(reached) + len(fresh) < _MOST:
                routes[tag(name)] = sorted(fresh)
                reached |= fresh
        return routes

    def count(self) -> int:
        return 1 + len(self._radio.neighbors) + sum(map(len, self.routes().values()))

    def named(self, tags: list[int]) -> list[str]:
        wanted = set(tags)
        return [name for name in self._radio.neighbors if tag(name) in wanted]
