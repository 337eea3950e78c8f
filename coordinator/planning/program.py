"""The largest conflict-free sum as an integer program, for scipy's solver."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import numpy as np

# For each cell, the (weight, channel) pairs that it may take, the best first.
Options = dict[int, list[tuple[float, int]]]

# The solver branches at most so often, and gets no table with more entries than that.
_NODES, _MOST_ENTRIES = 100, 40_000
# A node limit does not bound the work at the first node. That grows steeply with the number of
# variables that are fractions once they need not be whole.
_MOST_FRACTIONS = 120
# The solver ignores differences below 1e-6, so the largest weight is scaled to this.
_SCALE = 1e5


def solve(options: Options, neighbors: Sequence[set[int]]) -> tuple[dict[int, int], bool]:
    """A conflict-free allocation, which may be empty, and whether it is proven the best."""
    pairs = [(cell, channel) for cell, own in options.items() for _, channel in own]
    index = {pair: at for at, pair in enumerate(pairs)}
    rows = [[index[cell, channel] for _, channel in own] for cell, own in options.items()]
    entries = len(pairs)
    for clique in _cliques(sorted(options), neighbors):
        by_channel: dict[int, list[int]] = {}
        for cell in clique:
            for _, channel in options[cell]:
                by_channel.setdefault(channel, []).append(index[cell, channel])
                entries += 1
        rows += [row for row in by_channel.values() if len(row) > 1]
        if entries > _MOST_ENTRIES:
            return {}, False
    if not pairs:
        return {}, True
    weights = np.array([weight for own in options.values() for weight, _ in own])
    # The solver's pool of threads belongs to the calling thread, and would hang a later fork.
    with _without_stdout(), ThreadPoolExecutor(1) as thread:
        values, is_exact = thread.submit(_optimize, weights / weights.max() * _SCALE, rows).result()
    plan = dict.fromkeys(options, 0)
    for at in np.lexsort((-weights, -values.round(4))).tolist():
        cell, channel = pairs[at]
        if not plan[cell] and all(plan[other] != channel for other in neighbors[cell]):
            plan[cell] = channel
    return plan, is_exact


def _optimize(weights: Any, rows: list[list[int]]) -> tuple[Any, bool]:
    """At most one variable of each row is 1."""
    from scipy.optimize import Bounds, LinearConstraint, milp  # Slow to import.
    from scipy.sparse import csr_array

    columns = np.array([at for row in rows for at in row], np.int32)
    ends = np.cumsum([0, *map(len, rows)], dtype=np.int32)
    table = csr_array((np.ones(len(columns)), columns, ends), (len(rows), len(weights)))
    limits = {"constraints": LinearConstraint(table, ub=1), "bounds": Bounds(0, 1)}
    relaxed = milp(-weights, **limits)
    if relaxed.status:
        return np.zeros(len(weights)), False
    fractions = np.count_nonzero(abs(relaxed.x - relaxed.x.round()) > 1e-6)
    if not 0 < fractions <= _MOST_FRACTIONS:
        return relaxed.x, not fractions
    settings = {"mip_rel_gap": 0, "node_limit": _NODES}
    whole = milp(-weights, integrality=np.ones(len(weights)), options=settings, **limits)
    return relaxed.x if whole.x is None else whole.x, whole.status == 0


def _cliques(cells: list[int], neighbors: Sequence[set[int]]) -> Iterator[list[int]]:
    """Groups of mutual neighbors that cover every edge. They bound the sum better than edges do."""
    covered: dict[int, set[int]] = {cell: set() for cell in cells}
    for cell in cells:
        while left := neighbors[cell] - covered[cell]:
            clique = [cell, min(left)]
            common = neighbors[cell] & neighbors[clique[1]]
            while common:
                clique.append(max(sorted(common), key=lambda c: len(common & neighbors[c])))
                common &= neighbors[clique[-1]]
            for member in clique:
                covered[member].update(clique)
            yield clique


@contextmanager
def _without_stdout() -> Iterator[None]:
    """HiGHS prints stray lines from C, which would spoil the output of --json."""
    with ExitStack() as stack:
        with suppress(OSError), open(os.devnull, "w") as nowhere:
            stack.callback(os.close, saved := os.dup(1))
            stack.callback(os.dup2, saved, 1)
            os.dup2(nowhere.fileno(), 1)
        yield
