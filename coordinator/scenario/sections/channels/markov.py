"""Transition matrices and state rates, as a scenario gives them."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from coordinator.scenario.parsing import limits
from coordinator.scenario.sections.channels.pair_values import PairValues, chance, rate
from formats.findings import Key, shown

Matrix = tuple[tuple[float, ...], ...]
Item = TypeVar("Item")

# The six-state Rayleigh fading chain of Didi and Cohen: each row's weights, over their sum.
RAYLEIGH: Matrix = tuple(
    tuple(weight / sum(row) for weight in row)
    for row in ([max(0, 3 - abs(to - at)) for to in range(6)] for at in range(6))
)
# Rows typed as 0.333, 0.333, 0.333 are meant to sum to 1, and are scaled so that they do.
_ROW_TOLERANCE = 0.0011


def read_nested(
    values: PairValues, name: str, depth: int, read: Callable[[PairValues, Any, Key], Item]
) -> tuple[list[Item], NDArray[np.intp]]:
    """One item for all, one a channel, or one a pair. Returns the items, and who has which."""
    value, key, problems = getattr(values.spec, name), ("channels", name), values.problems
    extra, probe = -depth, value
    while isinstance(probe, list) and probe:
        extra, probe = extra + 1, probe[0]
    if not 0 <= extra <= 2:
        what = "a matrix (a list of rows)" if depth == 2 else "a list of rates, one a state"
        problems.fail(key, f"expected {what}, or a list of those by channel or by cell and channel")
    items: list[Item] = []

    def visit(value: Any, key: Key, levels: int) -> Any:
        if not levels:
            with problems.section():
                items.append(read(values, value, key))
            return len(items) - 1
        if not isinstance(value, list):
            problems.fail(key, f"expected a list like the first, got {shown(value)}")
        if levels == 1:
            values.agree(len(value), problems.place(key), f"channels.{name}")
        found = [visit(entry, (*key, at), levels - 1) for at, entry in enumerate(value)]
        return values.per_cell(found, key) if levels == 2 else found

    with problems.all_or_nothing():
        choices = visit(value, key, extra)
    return items, np.array(choices, dtype=np.intp)


def read_rates(values: PairValues, value: Any, key: Key) -> tuple[float, ...]:
    return tuple(values.numbers(value, key, rate))


def read_matrix(values: PairValues, value: Any, key: Key) -> Matrix:
    problems = values.problems
    if not isinstance(value, list) or not 1 <= len(value) <= limits.STATES:
        problems.fail(key, f"expected a matrix with 1 to {limits.STATES} rows, one a state")
    rows = []
    with problems.all_or_nothing():
        for at, entries in enumerate(value):
            errors = len(problems.errors)
            row = values.numbers(entries, (*key, at), chance)
            total = math.fsum(row)
            if len(row) != len(value):
                cause = f"has {len(row)} entries, but the matrix has {len(value)} rows"
                problems.add((*key, at), f"{cause} and must be square")
            elif abs(total - 1) <= _ROW_TOLERANCE:
                rows.append(tuple(entry / total for entry in row))
            elif len(problems.errors) == errors:
                problems.add((*key, at), f"sums to {total:.6g}, but a row must sum to 1")
    if complaint := chain_complaint(tuple(rows)):
        problems.fail(key, complaint)
    return tuple(rows)


def chain_complaint(matrix: Matrix) -> str | None:
    """Why the chain has no single long-run law to settle into, if so."""
    steps = np.array(matrix) > 0
    reach, paths = steps | np.eye(len(matrix), dtype=bool), steps
    # By Wielandt's bound, an ergodic chain joins all states by paths of any length past n^2.
    for _ in range(2 * len(matrix).bit_length()):
        reach, paths = reach @ reach, paths @ paths
    if not reach.all():
        start, end = np.argwhere(~reach)[0] + 1
        return f"the chain is reducible: state {end} cannot be reached from state {start}"
    if not paths.all():
        return "the chain is periodic; give some state a chance of staying"
    return None
