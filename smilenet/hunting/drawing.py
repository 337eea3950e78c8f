"""Draws cases. Each has only some kinds of fault, since one kind can mask another.

Most bugs need two faults close together, or one that lasts. So events come in bursts on nearby
cells, gaps have several scales, and a burst may be aimed at what a cell did in an earlier run.
"""

import math
import random
from collections.abc import Collection, Sequence
from itertools import combinations

from physics.regulations import STAY_AWAY_S
from smilenet.hunting.case import DIALS, Case, Event, Pair
from smilenet.hunting.subject import Subject
from smilenet.hunting.trial import Outcome
from wire.messages.changes import ON_PAIRS

# What each action's cell or pair may meet next.
_SEQUELS = {
    "cut": ("heal",),
    "crash": ("restart", "restart", "join", ""),
    "leave": ("join", "restart", "", ""),
    "join": ("",),
    "restart": ("",),
    "add_edge": ("remove_edge", "", ""),
    "remove_edge": ("add_edge", ""),
    "new_means": ("",),
    "cut_one_way": ("heal",),
    "forbid": ("",),
    "radar": ("",),
    "outside": ("",),
}
_WIFI = (
    ("36",),
    ("36", "40"),
    ("36", "40", "44"),
    ("1", "3", "6", "11"),
    ("36", "52", "56"),
    ("36", "40", "52", "56", "36/40", "52/40"),
    ("52", "56"),
)
# The sides of the squares in which access points stand, and a distance at which they are sure to
# be neighbors. A drawn network has the usual slots of 10 ms.
_SIDES_M, _IN_REACH_M, _RADAR_SLOTS = (10, 30, 60, 120), 45, 100 * STAY_AWAY_S
_SIZES = 2, 2, 3, 3, 3, 4, 4, 5, 6
_LONGEST_GAP, _MOST_EVENTS = 10**6, 8


class Draw:
    """The draws for one case. `pace` is how many slots a unit of work lasts under the policy."""

    def __init__(self, subject: Subject, seed: int, faults: Sequence[str], pace: float) -> None:
        self._subject, self._faults = subject, faults
        self._random = random.Random(seed)
        # Each doubling of the longest gap gets about the same share of the hunt's time.
        scale = 1 / max(self._random.random(), 1 / 300)
        # A policy that is quiet otherwise may well be busy during a cut.
        self._longest_cut, self._reach = 250 * scale, max(60, 40 * pace) * scale

    def fresh(
        self, most_cells: int = _SIZES[-1], shares: Sequence[float] = (0.15, 0.3, 0.6)
    ) -> Case:
        draw = self._random
        while True:
            share = draw.choice(shares)
            faults = [fault for fault in self._faults if draw.random() < share]
            if self._subject.network:
                case = self._subject.network
            elif self._subject.is_wifi:
                case = self._wifi_network(most_cells)
            else:
                case = self._graph(faults, most_cells)
            dials = {
                key: draw.choice(dial.values)
                for key, dial in DIALS.items()
                if dial.fault in faults and key not in self._subject.fixed and draw.random() < 0.8
            }
            case = case._replace(dials=dials)
            for _ in range(draw.choice((1, 1, 2, 3))):
                at = max(1, case.last + self._gap(case))
                case = self._with_burst(case, faults, at, draw.choice(case.cells))
            if case.faults().issubset(self._faults):
                return case

    def after(self, case: Case, outcome: Outcome) -> Case:
        """Often the same case with one more burst, at a moment when a cell was busy."""
        draw, moments = self._random, [kind for kind in outcome.moments if kind]
        if moments and len(case.events) < _MOST_EVENTS and draw.random() < 0.45:
            slot, cell = draw.choice(draw.choice(moments))
            at = slot + draw.choice((0, 1, 1, draw.randint(1, 2 * _trip(case))))
            faults = draw.sample(self._faults, min(4, len(self._faults)))
            grown = self._with_burst(case, faults, max(1, at), cell)
            is_near = at < case.last + self._reach
            if is_near and grown != case and grown.faults().issubset(self._faults):
                return grown
        return self.fresh()

    def _wifi_network(self, most_cells: int) -> Case:
        draw = self._random
        count, side = min(most_cells, draw.choice(_SIZES)), draw.choice(_SIDES_M)
        spots = draw.sample(range(side * side), count)
        places = {str(number): divmod(spot, side) for number, spot in enumerate(spots, 1)}
        pairs = combinations(places, 2)
        edges = (pair for pair in pairs if math.dist(*map(places.__getitem__, pair)) < _IN_REACH_M)
        return Case(
            seed=draw.randint(1, 999),
            cells=tuple(places),
            edges=tuple(edges),
            means=(),
            dials={},
            channels=draw.choice(_WIFI),
            positions=tuple(places.values()),
        )

    def _graph(self, faults: Collection[str], most_cells: int) -> Case:
        draw = self._random
        count = min(most_cells, draw.choice(_SIZES))
        cells = tuple(str(number + 1) for number in range(count))
        order, density = draw.sample(cells, count), draw.choice((0, 0.3, 0.6, 1))
        edges = {_pair(order[at], draw.choice(order[:at])) for at in range(1, count)}
        edges.update(pair for pair in combinations(cells, 2) if draw.random() < density)
        if "add_edge" in faults and edges and draw.random() < 0.7:
            edges.remove(draw.choice(sorted(edges)))
        degree = max(sum(cell in pair for pair in edges) for cell in cells)
        channels = degree + draw.choice((1, 1, 2))
        if "few_channels" in faults:
            channels = draw.randint(1, max(1, degree))
        rates = draw.sample(range(10, 100), count * channels)
        if "ties" in faults:
            rates = draw.choices(rates[: draw.randint(1, 3)], k=len(rates))
        rows = [rates[at::count] for at in range(count)]
        # Cells that want the same channels have more to settle.
        if draw.random() < 0.6:
            rows = [sorted(row, reverse=True) for row in rows]
        return Case(draw.randint(1, 999), cells, tuple(sorted(edges)), (*map(tuple, rows),), {})

    def _with_burst(self, case: Case, faults: Collection[str], at: int, cell: str) -> Case:
        draw, events = self._random, list(case.events)
        actions = [action for action in _SEQUELS if action in faults]
        pairs = sorted({*case.edges, *(e.cells for e in events if e.action == "add_edge")})
        for _ in range(draw.choice((1, 1, 2, 2, 3)) if actions else 0):
            action = draw.choice(actions)
            near = [other for pair in pairs if cell in pair for other in pair if other != cell]
            if action == "add_edge":
                near = [
                    other for other in case.cells if other != cell and other not in near
                ] or near
            other = draw.choice(near or [cell])
            event = Event(at, action, (draw.choice((cell, cell, other)),))
            if action in ON_PAIRS:
                event = event._replace(cells=_pair(cell, other))
            elif action == "new_means":
                channel = draw.randint(1, len(case.means[0]))
                event = event._replace(channel=channel, mean=draw.choice((1, 5, 100, 150)))
            elif action == "forbid":
                channel = draw.randint(1, len(case.channels or case.means[0]))
                cells = draw.choice((event.cells, tuple(sorted({cell, other}))))
                slots = max(1, min(self._gap(case, lasting=0.5), int(self._longest_cut)))
                event = event._replace(cells=cells, channel=channel, slots=slots)
            elif action == "outside":
                event = event._replace(channel=draw.randint(1, len(case.channels)))
            elif action == "radar":
                if "52" not in case.channels:
                    continue
                event = event._replace(channel=case.channels.index("52") + 1, slots=_RADAR_SLOTS)
            is_back = action == "cut_one_way" and draw.random() < 0.5
            events.append(event._replace(cells=event.cells[::-1]) if is_back else event)
            if (sequel := draw.choice(_SEQUELS[action])) in ("heal", *self._faults):
                gap = self._gap(case, lasting=0.7 if sequel == "heal" else 0.3)
                gap = min(gap, int(self._longest_cut)) if sequel == "heal" else gap
                events.append(event._replace(at=at + max(1, gap), action=sequel))
            at, cell = at + self._gap(case, lasting=0.1), draw.choice((cell, other))
        return case.with_events(events)

    def _gap(self, case: Case, lasting: float = 0.3) -> int:
        draw, trip = self._random, _trip(case)
        if draw.random() < lasting:
            return int(min(self._reach, 100 * (_LONGEST_GAP / 100) ** draw.random()))
        return draw.randint(0, draw.choice((0, trip, 3 * trip, 10 * trip + 20, 10 * trip + 150)))


def _trip(case: Case) -> int:
    slots: int = case.dials.get("links.delay", 1) + case.dials.get("links.jitter", 0)
    return slots + 1


def _pair(one: str, other: str) -> Pair:
    return min(one, other), max(one, other)
