"""A part of the network that is planned or scored on its own, such as one band."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from coordinator.planning.merit import Plan
from coordinator.planning.robust import Guesses
from formats.graph import components
from physics.coverage import Coverage
from physics.wifi_channels import band_of
from smilenet.plans.doubts import Doubts
from smilenet.plans.sketch import EFFORT, cut_down, in_small_tiles
from wire.messages.physical import Physical


class Setting(NamedTuple):
    """A channel of the scenario, from 1, or 0; and about so many dB above a cell's own power."""

    channel: int
    step_db: int = 0


def stepped(dbm: float, step_db: int) -> float:
    """Access points take powers in whole dBm."""
    return round(dbm + step_db) if step_db else dbm


def by_band(physical: Physical, choices: Sequence[Collection[Setting]]) -> list[list[int]]:
    """The cells of each band. Bands go together if a cell may be in either."""
    users = defaultdict[float, list[int]](list)
    for cell, own in enumerate(choices):
        for band in {band_of(physical.mhz[channel - 1]) for channel, _ in own if channel}:
            users[band].append(cell)
    links: list[list[int]] = [[] for _ in choices]
    for first, *others in users.values():
        links[first] += others
        for other in others:
            links[other].append(first)
    on_the_air = set[int]().union(*users.values())
    return [part for part in components(links) if part[0] in on_the_air]


class Part:
    """Some cells, as a network of their own. Each of their settings is one of its channels."""

    def __init__(
        self, cells: list[int], choices: Sequence[Collection[Setting]], names: Sequence[str]
    ) -> None:
        """`choices` and `names` are those of all cells."""
        self.cells, self._names = cells, [names[cell] for cell in cells]
        used = {one for cell in cells for one in choices[cell] if one.channel}
        # Every channel comes with every step, so that channels can trade their cells.
        channels, steps = (sorted({one[at] for one in used}) for at in (0, 1))
        self.settings = [Setting(0), *(Setting(at, step) for step in steps for at in channels)]
        self.places = {setting: place for place, setting in enumerate(self.settings)}

    def local(self, plan: Sequence[Setting]) -> Plan:
        """From the settings of all cells to the part's own channels."""
        return tuple(self.places[plan[cell]] for cell in self.cells)

    def coverage(self, physical: Physical, seed: int) -> Coverage:
        """`physical` is that of the whole network."""
        channels, steps = zip(*self.settings[1:], strict=True)
        own = cut_down(physical, self.cells, [channel - 1 for channel in channels])
        steps_db = [[stepped(dbm, step) - dbm for step in steps] for dbm in own.tx_dbm]
        return Coverage(own, seed, self._names, np.array(steps_db))

    def guesses(self, doubts: Doubts, purpose: str) -> Guesses:
        """Each purpose has draws of its own."""
        typical = self.coverage(doubts.typical(), seed=0)
        return Guesses(
            typical=typical,
            draw=lambda number: self.coverage(*doubts.sketch(purpose, number)),
            effort=in_small_tiles(EFFORT, typical),
        )
