"""The timed changes to a network. `wire.network` applies them.

Cells are indexes into the network's, and channels count from 1. A change's `kind` is the word that
a scenario's event and a run's logs have for it.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple, get_args

from wire.messages.laws import Source
from wire.messages.links import Links
from wire.messages.physical import Outside, Point
from wire.names import channel_label, channel_text, figure, listing

SwitchKind = Literal["leave", "crash", "join", "restart"]
EdgeKind = Literal["remove_edge", "add_edge"]
LinkKind = Literal["cut", "cut_one_way", "heal"]
SWITCHES, ON_PAIRS = get_args(SwitchKind), (*get_args(EdgeKind), *get_args(LinkKind))


class Switch(NamedTuple):
    slot: int
    cell: int
    kind: SwitchKind
    # The name of the policy that it runs from now on, if that is a new one.
    policy: str | None = None

    @property
    def leaves_on(self) -> bool:
        return self.kind in ("join", "restart")


class EdgeChange(NamedTuple):
    slot: int
    cells: tuple[int, ...]
    kind: EdgeKind


class LinkChange(NamedTuple):
    """Of the control link, which carries messages. The two cells interfere as before."""

    slot: int
    cells: tuple[int, ...]
    kind: LinkKind

    @property
    def ways(self) -> set[tuple[int, ...]]:
        """The senders and receivers that it concerns."""
        return {self.cells} if self.kind == "cut_one_way" else {self.cells, self.cells[::-1]}


class NewLinks(NamedTuple):
    """For the control links to and from these cells, or with no cells for all.

    Without `links`, they are no longer set apart from the rest.
    """

    slot: int
    cells: tuple[int, ...]
    links: Links | None
    kind: Literal["links"] = "links"


class NewLaw(NamedTuple):
    """A run's folder keeps only the `mean`, and so gives no `source`."""

    slot: int
    cell: int
    channel: int
    mean: float
    source: Source | None = None
    kind: Literal["channel"] = "channel"


class NewAllowed(NamedTuple):
    slot: int
    cell: int
    channels: tuple[int, ...]
    is_radar: bool = False
    kind: Literal["allowed"] = "allowed"


class NewLoad(NamedTuple):
    """`loads` are those to each of the cell's stations, and then those from each."""

    slot: int
    cell: int
    loads: tuple[float, ...]
    kind: Literal["load"] = "load"


class Move(NamedTuple):
    slot: int
    cell: int
    position: Point
    kind: Literal["move"] = "move"


class StationsMove(NamedTuple):
    slot: int
    cell: int
    positions: tuple[Point, ...]
    kind: Literal["move_station"] = "move_station"


class NewPower(NamedTuple):
    slot: int
    cell: int
    dbm: float
    kind: Literal["tx_dbm"] = "tx_dbm"


class NewOutside(NamedTuple):
    """A run's folder says only that they changed, and so gives no `networks`."""

    slot: int
    networks: tuple[Outside, ...] = ()
    kind: Literal["outside"] = "outside"


# The changes of edges and laws that follow from one of these come right after it.
RadioChange = Move | StationsMove | NewPower | NewOutside
Change = Switch | EdgeChange | LinkChange | NewLinks | NewLaw | NewAllowed | NewLoad | RadioChange


def switch_or_pair_change(slot: int, kind: str, cells: Sequence[int]) -> Change:
    """`kind` is one of SWITCHES or ON_PAIRS."""
    if kind in SWITCHES:
        return Switch._make((slot, cells[0], kind, None))
    ends = tuple(cells if kind == "cut_one_way" else sorted(cells))
    return (LinkChange if kind in get_args(LinkKind) else EdgeChange)._make((slot, ends, kind))


def cells_of(change: Change) -> tuple[int, ...]:
    if isinstance(change, EdgeChange | LinkChange | NewLinks):
        return change.cells
    return () if isinstance(change, NewOutside) else (change.cell,)


_SENTENCES = {
    "join": "cell {} joined",
    "leave": "cell {} left",
    "crash": "cell {} crashed",
    "restart": "cell {} restarted",
    "add_edge": "cells {} and {} became neighbors",
    "remove_edge": "cells {} and {} ceased to be neighbors",
    "cut": "the control link between cells {} and {} was cut",
    "cut_one_way": "messages from cell {} to cell {} ceased to arrive",
    "heal": "the control link between cells {} and {} was healed",
    "outside": "the outside networks changed",
}


def in_words(change: Change, names: Sequence[str], channels: Sequence[str] | None) -> str:
    """`names` are those of all cells, and `channels` those of the channels."""
    cells = [names[cell] for cell in cells_of(change)]
    match change:
        case Switch(policy=str()):
            return f"{_SENTENCES[change.kind].format(*cells)}, and now runs {change.policy}"
        case NewLinks(links=links):
            whose = f"the control links of cell {listing(cells)}" if cells else "all control links"
            return f"{whose} {_links(links)}"
        case NewLaw(channel=channel, mean=mean):
            where = channel_text(channel, channels)
            return f"cell {cells[0]}'s mean on {where} became {figure(mean)}"
        case NewAllowed(channels=allowed):
            left = listing([channel_label(channel, channels) for channel in allowed], 16)
            told = f"cell {cells[0]}'s allowed channels became {left or 'none'}"
            return f"radar was found, and {told}" if change.is_radar else told
        case NewLoad(loads=loads):
            return f"cell {cells[0]}'s load became {figure(sum(loads))}"
        case Move(position=position):
            return f"cell {cells[0]} moved to {_point(position)}"
        case StationsMove(positions=(position,)):
            return f"cell {cells[0]}'s station moved to {_point(position)}"
        case StationsMove():
            return f"cell {cells[0]}'s stations moved"
        case NewPower(dbm=dbm):
            return f"cell {cells[0]}'s power became {dbm:g} dBm"
    return _SENTENCES[change.kind].format(*cells)


def _links(links: Links | None) -> str:
    if links is None:
        return "became like all others"
    plain = Links._field_defaults
    keys = [f"{key} {figure(v)}" for key, v in links._asdict().items() if v != plain[key]]
    return f"changed to {', '.join(keys)}" if keys else "became perfect"


def _point(point: Point) -> str:
    return f"({', '.join(f'{value:g}' for value in point)})"
