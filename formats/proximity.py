"""Which points lie near each other."""

import numpy as np
from numpy.typing import NDArray

from formats import limits

# So few points are compared pair by pair in less time than scipy takes to import.
_FEW = 300


class TooDenseError(Exception):
    """More pairs are in range than the limit on edges allows."""


def close_pairs(points: NDArray[np.float64], reach: float) -> list[tuple[int, int]]:
    """Index pairs at most `reach` apart."""
    if len(points) <= _FEW and len(points) ** 2 <= limits.EDGES:
        squares = np.square(points[:, None] - points).sum(axis=2)
        return list(zip(*np.argwhere(np.triu(squares <= reach * reach, 1)).T.tolist(), strict=True))
    from scipy.spatial import KDTree

    tree = KDTree(points)
    # Counting from a sample is quick even where listing the pairs would exhaust the memory.
    sample = points[:: max(1, len(points) // 200)]
    degree = tree.query_ball_point(sample, reach, return_length=True).mean() - 1
    if degree * len(points) / 2 > limits.EDGES:
        raise TooDenseError
    pairs = tree.query_pairs(reach, output_type="ndarray")
    # In order, so that sorting them again later costs little.
    return list(zip(*pairs[np.lexsort(pairs.T[::-1])].T.tolist(), strict=True))
