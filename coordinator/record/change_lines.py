"""The lines of changes.jsonl: made from changes, and turned back into them."""

from collections.abc import Mapping, Sequence
from typing import Any

from wire.messages.changes import (
    Change,
    Move,
    NewAllowed,
    NewLaw,
    NewLinks,
    NewLoad,
    NewOutside,
    NewPower,
    StationsMove,
    Switch,
    cells_of,
    switch_or_pair_change,
)
from wire.messages.links import Links


def line_of(change: Change, names: Sequence[str]) -> dict[str, Any]:
    cells = [names[cell] for cell in cells_of(change)]
    line = {"slot": change.slot, "action": change.kind, "cells": cells}
    match change:
        case Switch(policy=str()):
            return line | {"policy": change.policy}
        case NewLinks(links=links):
            return line | {"links": links and links._asdict()}
        case NewLaw():
            return line | {"channel": change.channel, "mean": change.mean}
        case NewAllowed():
            return line | {"values": change.channels, "is_radar": change.is_radar}
        case NewLoad(loads=values) | Move(position=values):
            return line | {"values": values}
        case StationsMove():
            return line | {"values": sum(change.positions, ())}
        case NewPower():
            return line | {"values": [change.dbm]}
    return line


def change_in(line: dict[str, Any], indexes: Mapping[str, int]) -> Change:
    slot, values = line["slot"], tuple(line.get("values", ()))
    cells = [indexes[name] for name in line["cells"]]
    match line["action"]:
        case "restart" | "join" as kind:
            return Switch(slot, cells[0], kind, line.get("policy"))
        case "links":
            return NewLinks(slot, tuple(cells), line["links"] and Links(**line["links"]))
        case "channel":
            return NewLaw(slot, cells[0], line["channel"], line["mean"])
        case "allowed":
            return NewAllowed(slot, cells[0], tuple(map(int, values)), line.get("is_radar", False))
        case "load":
            return NewLoad(slot, cells[0], values)
        case "move":
            return Move(slot, cells[0], values)
        case "move_station":
            points = (values[at : at + 3] for at in range(0, len(values), 3))
            return StationsMove(slot, cells[0], tuple(points))
        case "tx_dbm":
            return NewPower(slot, cells[0], values[0])
        case "outside":
            return NewOutside(slot)
    return switch_or_pair_change(slot, line["action"], cells)
