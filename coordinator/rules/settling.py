"""Cells of `negotiate` stop moving once nothing changes."""

from coordinator.rules.rule import End, Line, Rule

# A cell that changed its channel this recently has not settled.
_RESTLESS_SECONDS = 600


class Settles(Rule):
    name, unit = "settles", "cells"

    def start(self) -> None:
        self._moved_at: dict[str, int] = {}

    def on_negotiate_move(self, line: Line) -> None:
        self._moved_at[line["cell"]] = line["slot"]

    def at_end(self, end: End) -> None:
        since = end.slot - _RESTLESS_SECONDS / self.history.constants.slot_seconds
        for cell, slot in self._moved_at.items():
            if slot > since and cell in end.channels:
                self.violate(
                    end.slot, [cell], f"cell {cell} still changes channel, at slot {slot:,}"
                )
