"""From a matrix's entries to a graph, whichever format they came in."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from formats.findings import Findings
from formats.graph import Graph, Levels, check_size, make_graph, warn_of_one_way
from formats.graphs.weights import LOW_IS_NEAR, Judge, are_dbm
from formats.options import GraphOptions

# No weight of an ordinary graph is this high throughout, and no path loss in dB is lower.
_LEAST_LOSS = 30


class Entries(NamedTuple):
    """Off the diagonal, without those that are unheard. Zeros may be left out and only counted."""

    pairs: list[tuple[int, int]]
    weights: list[float]
    zeros: int = 0


def connect(
    names: Sequence[str],
    entries: Entries,
    kind: str | None,
    label: str,
    options: GraphOptions,
    findings: Findings,
) -> Graph:
    if options.keeps_levels:
        hears = Judge(entries.weights, kind, label, options, findings).hears
        levels = {pair: level for pair, level in zip(*entries[:2], strict=True) if hears(level)}
        return replace(make_graph(names, [], None, label, findings), levels=Levels(levels, kind))
    if not options.weighs:
        _check_needs_no_key(len(names), entries, kind, label, findings)
    found = list(zip(entries.pairs, entries.weights, strict=True))
    # Half a symmetric matrix is often left at 0.
    if len({one < other for (one, other), weight in found if weight}) == 1 and len(names) > 2:
        side = next(one < other for (one, other), weight in found if weight)
        found = [entry for entry in found if (entry[0][0] < entry[0][1]) == side]
    judge = Judge([weight for _, weight in found], kind, label, options, findings)
    pairs = [pair for pair, weight in found if judge.hears(weight) and judge.passes(weight)]
    check_size(len(names), len(pairs) / 2, label, findings)
    warn_of_one_way(names, pairs, label, findings)
    return make_graph(names, pairs, None, label, findings)


def connect_array(
    matrix: Any, kind: str | None, label: str, options: GraphOptions, findings: Findings
) -> Graph:
    """For one of numpy's arrays, or one of scipy's sparse ones in coordinate form."""
    size, columns = matrix.shape
    if size != columns:
        findings.fail_at(label, f"this matrix is {size:,} by {columns:,}, and must be square")
    check_size(size, 0, label, findings)
    if is_dense := isinstance(matrix, np.ndarray):
        (rows, others), weights = np.indices(matrix.shape).reshape(2, -1), matrix.ravel()
    else:
        rows, others, weights = matrix.row, matrix.col, matrix.data
    kept = (rows != others) & np.isfinite(weights)
    pairs = list(zip(rows[kept].tolist(), others[kept].tolist(), strict=True))
    entries = Entries(pairs, weights[kept].astype(float).tolist(), zeros=not is_dense)
    return connect([str(at + 1) for at in range(size)], entries, kind, label, options, findings)


def _check_needs_no_key(
    size: int, entries: Entries, kind: str | None, label: str, findings: Findings
) -> None:
    levels = set(entries.weights) - {0}
    if are_dbm(entries.weights):
        remedy = "set topology.threshold to the level above which cells interfere, such as -82"
        findings.fail_at(label, f"this is a matrix of received power or gain, in dB; {remedy}")
    if levels <= {1}:
        return
    remedy = "set topology.below to the value under which cells interfere"
    if kind in LOW_IS_NEAR:
        findings.fail_at(label, f"this is a matrix of {kind}; {remedy}")
    has_zeros = bool(entries.zeros) or 0 in entries.weights
    met = {frozenset(pair) for pair, weight in zip(*entries[:2], strict=True) if weight > 0}
    full = size > 2 and len(met) == size * (size - 1) // 2
    high = min(levels) >= _LEAST_LOSS
    remedy = f"if it is path loss or distance, {remedy}, and otherwise set topology.threshold"
    if len(levels) > 1 and ((full and max(levels) > 1) or (high and not has_zeros)):
        findings.fail_at(label, f"every pair with an entry would interfere; {remedy}")
    if full or high:
        findings.warn_at(label, f"every entry above 0 was taken as an edge; {remedy}")
    if min(levels) < 0:
        findings.warn_at(label, "negative entries were taken to mean no edge")
