import itertools
import math

import numpy as np
import pytest

from formats.proximity import close_pairs


@pytest.mark.parametrize("count", [1, 2, 60, 400])
def test_few_points_and_many_give_the_pairs_in_reach_with_those_exactly_at_it(count):
    points = np.random.default_rng(count).integers(0, 25, (count, 3)).astype(float)
    pairs = itertools.combinations(range(count), 2)
    assert close_pairs(points, 5) == [
        (a, b) for a, b in pairs if math.dist(points[a], points[b]) <= 5
    ]
