"""The conflict-free allocation with the largest sum of weights, one connected part at a time.

Most parts have few real conflicts, and a short search settles them without loading a solver. The
rest go to an integer program if the network is small enough, and else to a local search.
"""

from collections.abc import Sequence

import numpy as np

from coordinator.planning.program import Options, solve
from formats.graph import components
from physics.units import Array

# Work is counted in neighbors looked at. The exact search gets this much, and one hard part may
# use that share of it.
_SEARCH_WORK, _SHARE_OF_ONE_PART = 400_000, 0.1
# The local search gets this much, and that much more for each cell, up to so many.
_LOCAL_WORK, _LOCAL_WORK_A_CELL, _MOST_CELLS = 150_000, 20, 10_000
# What a cell itself counts for, in a branch of the exact search and in a move of the local one.
_BRANCH_WORK, _MOVE_WORK = 4, 10
# A larger network's parts are seldom small enough for the solver, and trying each takes seconds.
_SOLVER_CELLS = 2000


def largest_sum(
    weights: Array, neighbors: Sequence[set[int]], start: list[int]
) -> tuple[list[int], bool]:
    """The allocation, which is no worse than `start`, and whether none is better."""
    problem = _Problem(weights, neighbors)
    plan, unsolved = list(start), []
    for part in sorted(components(neighbors), key=len):
        if found := problem.search(part):
            problem.adopt(plan, found)
        else:
            unsolved.append(part)
    rough = []
    for part in unsolved:
        is_exact = False
        if len(plan) <= _SOLVER_CELLS:
            found, is_exact = solve({cell: problem[cell] for cell in part}, neighbors)
            problem.adopt(plan, found)
        if not is_exact:
            rough += part
    problem.improve(plan, rough)
    return plan, not rough


class _Problem(Options):
    """Each cell's options, worked out when they are first needed."""

    def __init__(self, weights: Array, neighbors: Sequence[set[int]]) -> None:
        self._weights, self._neighbors = np.pad(weights, ((0, 0), (1, 0))), neighbors
        self._order = np.argsort(-self._weights, kind="stable")
        self._work = _SEARCH_WORK

    def __missing__(self, cell: int) -> list[tuple[float, int]]:
        # Its neighbors cannot hold all of these, so no lesser channel is ever needed.
        channels = self._order[cell, : len(self._neighbors[cell]) + 1].tolist()
        row = self._weights[cell].tolist()
        found = self[cell] = [(row[channel], channel) for channel in channels if row[channel] > 0]
        return found

    def adopt(self, plan: list[int], found: dict[int, int]) -> None:
        weight = self._weights.item
        if sum(weight(c, held) - weight(c, plan[c]) for c, held in found.items()) > 0:
            for cell, channel in found.items():
                plan[cell] = channel

    def search(self, part: list[int]) -> dict[int, int] | None:
        """Cells start out as groups of one, and groups whose best plans collide are merged."""
        edges = sum(len(self._neighbors[cell]) for cell in part)
        least = max(0, self._work - int(_SHARE_OF_ONE_PART * _SEARCH_WORK))
        if edges and self._work - edges < least:
            return None
        groups, plan = {cell: [cell] for cell in part}, dict[int, int]()
        fresh = list(groups.values())
        while fresh:
            for group in fresh:
                if not (found := self._branch(group, least)):
                    return None
                plan |= found
            changed, merged = [cell for group in fresh for cell in group], []
            for cell in filter(plan.get, changed):
                for other in self._neighbors[cell]:
                    if plan[other] == plan[cell] and groups[other] is not groups[cell]:
                        small, large = sorted((groups[cell], groups[other]), key=len)
                        large += small
                        groups.update(dict.fromkeys(small, large))
                        merged.append(cell)
            fresh = [sorted(g) for g in {id(groups[c]): groups[c] for c in merged}.values()]
        return plan

    def _branch(self, group: list[int], least: int) -> dict[int, int] | None:
        """Where two neighbors want one channel, the first either takes it or does without."""
        if len(group) == 1:
            return {cell: self[cell][0][1] if self[cell] else 0 for cell in group}
        near = {cell: sorted(self._neighbors[cell].intersection(group)) for cell in group}
        cost = _BRANCH_WORK * len(group) + sum(map(len, near.values())) // 2
        best, most, stack = None, -1.0, [{cell: [*self[cell], (0.0, 0)] for cell in group}]
        while stack:
            self._work -= cost
            if self._work < least:
                return None
            left = stack.pop()
            if (bound := sum([own[0][0] for own in left.values()])) <= most:
                continue
            wants = {cell: own[0][1] for cell, own in left.items()}
            rivals = [c for c in group if wants[c] and wants[c] in map(wants.get, near[c])]
            if not rivals:
                best, most = wants, bound
                continue
            cell = max(rivals, key=lambda c: left[c][0][0] - left[c][1][0])
            barred = {o: [one for one in left[o] if one[1] != wants[cell]] for o in near[cell]}
            stack += [left | {cell: left[cell][1:]}, left | barred]
        return best

    def improve(self, plan: list[int], cells: list[int]) -> None:
        """A cell takes a better channel, if those that it evicts lose less by moving on."""
        neighbors, weight = self._neighbors, self._weights.item
        work = _LOCAL_WORK + _LOCAL_WORK_A_CELL * min(len(cells), _MOST_CELLS)
        waiting = dict.fromkeys(cells[::-1])
        while waiting and work > 0:
            cell = waiting.popitem()[0]
            for _, channel in self[cell]:
                if channel == plan[cell]:
                    break
                evicted = sorted([other for other in neighbors[cell] if plan[other] == channel])
                before, plan[cell] = {c: plan[c] for c in (cell, *evicted)}, channel
                for other in evicted:
                    taken = {plan[one] for one in neighbors[other]}
                    plan[other] = next((c for _, c in self[other] if c not in taken), 0)
                work -= sum(_MOVE_WORK + len(neighbors[c]) for c in before)
                if sum(weight(c, plan[c]) - weight(c, held) for c, held in before.items()) > 0:
                    waiting.update(dict.fromkeys(o for c in before for o in sorted(neighbors[c])))
                    break
                for one, held in before.items():
                    plan[one] = held
