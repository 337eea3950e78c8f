"""The share of time that each cell sends, when cells take turns by carrier sensing.

A Markov chain over the sets of cells that are sending: a cell starts at rate rho while the summed
power at it is under its threshold, and ends at rate 1. So two senders that are each too weak can
silence it together. The chain is solved for a cell and the rivals that matter most to it.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from heapq import heappop, heappush
from itertools import islice
from typing import NamedTuple

import numpy as np

from physics.distinct import distinct
from physics.units import Array

# Senders weaker than this share of the threshold are not listened to.
FAINTEST = 0.03
_CELLS, _MOST_CELLS, _MOST_STATES = 12, 32, 192
# A rival with n neighbors outside the group contends (1 + n)^-0.8 as hard. Without that, a cell in
# a dense network would starve. benchmarks/crowds.py compares this with the whole chain.
_CROWDING = 0.8
# The weight from which leaving a rival out makes an airtime rough.
_MATTERS = 0.2
_ZEROS = (0.0,) * _MOST_CELLS


class Heard:
    """What a cell receives from others, in thresholds. `direct` are those that silence it alone.

    `free` is the share of time that outside networks leave to the cell. `decisive` silences it
    just when `powers` does, with less detail, so that many groups share one solution.
    """

    __slots__ = ("can_wait", "decisive", "direct", "free", "powers")

    def __init__(self, powers: dict[int, float], free: float) -> None:
        self.powers, self.free, self.can_wait = powers, free, sum(powers.values()) >= 1
        self.direct = {other for other, power in powers.items() if power >= 1}
        weak = {other: power for other, power in powers.items() if power < 1}
        self.decisive = dict.fromkeys(self.direct, 1.0) | (
            weak if sum(weak.values()) > 0.999 else {}
        )


class Share(NamedTuple):
    """`airtime` is relative to a lone cell's, within the time that outside networks leave.

    It depends on what the cells in `group` hear.
    """

    airtime: float
    group: list[int]
    # Whether a rival that matters was left out.
    is_rough: bool = False


_ALONE = Share(1.0, [])


def airtime(cell: int, heard: Mapping[int, Heard], rho: float) -> Share:
    if not (own := heard[cell]).can_wait:
        return _ALONE
    direct = {cell, *own.direct}
    size = min(max(_CELLS, len(direct)), _MOST_CELLS)
    weights = dict(islice(_by_weight(cell, heard), size + 1))
    order, size = list(weights), min(size, len(weights))
    while True:
        # Sorted, so that the cells of one small group share one solution.
        members, counted = sorted(order[:size]), direct.union(order[:size])
        rows = [heard[member] for member in members]
        powers = tuple([tuple(map(row.decisive.get, members, _ZEROS)) for row in rows])
        rhos = tuple([_intensity(row, own, counted, rho) for row in rows])
        if shares := _solve(powers, rhos, rho):
            # Neighbors that did not fit in the group still take their turns.
            share = shares[members.index(cell)] * min(1, size / len(direct))
            return Share(share, order, any(weights[c] >= _MATTERS for c in order[size:]))
        size = min(size - 1, size * 5 // 6)


def _intensity(rival: Heard, own: Heard, counted: set[int], rho: float) -> float:
    """How hard a rival contends, given all that holds it back from outside the group."""
    if rival.free < own.free:
        # This leaves one of a pair as much as a rival that is there only so often would.
        present = rival.free / own.free
        rho *= present * (1 + rho) / (1 + 2 * rho - rho * present)
    crowded: float = rho / (1 + len(rival.direct - counted)) ** _CROWDING
    return crowded


def _by_weight(cell: int, heard: Mapping[int, Heard]) -> Iterator[tuple[int, float]]:
    """The cell, those that it hears, and those that hold them back, the weightiest first."""
    yield cell, math.inf
    # An entry is a cell, or with True, all whom that cell hears. Most of those are never reached.
    waiting = sorted((-power, False, other) for other, power in heard[cell].powers.items())
    done = {cell}
    while waiting:
        weight, opens, one = heappop(waiting)
        if opens:
            for other, power in heard[one].powers.items():
                if other not in done:
                    heappush(waiting, (weight * min(power, 1), False, other))
        elif one not in done:
            done.add(one)
            yield one, -weight
            if heard[one].can_wait:
                heappush(waiting, (max(weight, -1) / 2, True, one))


@lru_cache(maxsize=20_000)
def _solve(
    powers: tuple[tuple[float, ...], ...], rhos: tuple[float, ...], rho: float
) -> list[float] | None:
    found = solve_chain(powers, np.array(rhos), _MOST_STATES)
    if found is None:
        return None
    # Rounded, since the last digits depend on the linear algebra library and its threads.
    return [max(1e-12, float(f"{share * (1 + rho) / rho:.6g}")) for share in found.tolist()]


def solve_chain(powers: Sequence[Sequence[float]], rhos: Array, most_states: int) -> Array | None:
    """Each cell's share of all time, or None if there are too many states.

    Row i of `powers` is what cell i receives. A state is a bit mask, found level by level.
    """
    received, bits = np.array(powers).T, 1 << np.arange(len(powers))
    level, levels, starts, count = np.zeros(1, np.int64), [], [], 0
    while len(level):
        if (count := count + len(level)) > most_states:
            return None
        sending = (level[:, None] & bits) > 0
        state, cell = np.nonzero((sending @ received < 1) & ~sending)
        levels.append(level)
        starts.append((level[state], cell))
        level = distinct(level[state] | bits[cell])
    masks = np.sort(np.concatenate(levels))
    sending, flows = (masks[:, None] & bits) > 0, np.zeros((count, count))
    before, cell = map(np.concatenate, zip(*starts, strict=True))
    flows[masks.searchsorted(before | bits[cell]), masks.searchsorted(before)] = rhos[cell]
    state, cell = np.nonzero(sending)
    flows[masks.searchsorted(masks[state] ^ bits[cell]), state] = 1
    flows[np.diag_indices(count)] = -flows.sum(axis=0)
    # One balance equation is redundant, and gives way to the chances summing to 1.
    flows[0] = 1
    shares: Array = np.linalg.solve(flows, np.eye(1, count)[0]) @ sending
    return shares
