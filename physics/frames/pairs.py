"""What a cell gets at full load: alone, and beside each other cell that matters to it.

Cells with bursty traffic start and stop too often to play every set of them. So only pairs are
played, and the medium adds their effects up.
"""

from copy import copy
from functools import lru_cache
from typing import NamedTuple

from physics.frames import answer
from physics.frames.field import FrameField, Group, alike
from physics.frames.site import Effort, Site
from physics.rates import top_rate
from wire.messages.physical import FLOOR_MBPS

_EFFORT = Effort(warm_up=0.25, seconds=1.5, core=0, region=0, most_work=20)
# Faint cells matter only as they add up, so a pair is played from this many times that level on.
_MARGIN = 10
# Full load is this many times the radio's highest rate.
_OVERLOAD = 1.2
_LEAST_AIRTIME, _REMEMBERED = 0.01, 100_000


class Lot(NamedTuple):
    mbps: float
    airtime: float
    busy: float


class Rival(NamedTuple):
    """While both send, the cell's rate is over 1 + `slowdown`, and its airtime over 1 + `turns`."""

    cell: int
    slowdown: float
    turns: float
    # The share of the rival's airtime that the cell senses.
    sensed: float


class Pairs:
    """It follows the plan of `field`. Outside networks are in every play."""

    def __init__(self, field: FrameField) -> None:
        physical, full = field.coverage.physical, copy(field.coverage)
        most = _OVERLOAD * top_rate(physical)
        loads = (tuple(load and load * most / sum(own) for load in own) for own in physical.loads)
        full.physical = physical._replace(loads=tuple(loads))
        self._field, self._site = field, Site(full, _EFFORT)
        self._played = lru_cache(maxsize=_REMEMBERED)(self._play)

    def around(self, cell: int) -> tuple[Lot, list[Rival]]:
        """Of a cell that sends: its lot alone, and its rivals."""
        field, cells = self._field, self._site.cells
        outside = []
        if field.coverage.physical.outside:
            outside = [member for member in field.tied_to(cell, 1) if member >= cells]
        alone, rivals = self._lots(cell, outside)[cell], []
        for other in field.tied_to(cell, _MARGIN):
            if other < cells and field.offered[other]:
                lots = self._lots(cell, [other, *outside])
                own, their_airtime = lots[cell], max(lots[other].airtime, _LEAST_AIRTIME)
                rival = Rival(
                    cell=other,
                    slowdown=max(0.0, alone.mbps / max(own.mbps, FLOOR_MBPS) - 1),
                    turns=max(0.0, alone.airtime / max(own.airtime, _LEAST_AIRTIME) - 1),
                    sensed=min(1.0, max(0.0, own.busy - alone.busy) / their_airtime),
                )
                rivals.append(rival)
        return alone, rivals

    def _lots(self, cell: int, others: list[int]) -> dict[int, Lot]:
        return self._played(alike(self._field.group_of(cell, others)))

    def _play(self, group: Group) -> dict[int, Lot]:
        found = answer.read(self._site, self._field.play(group, self._site))
        lots = map(Lot, found.capacity.tolist(), found.airtime.tolist(), found.busy.tolist())
        return dict(zip(group.members, lots, strict=True))
