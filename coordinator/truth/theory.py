"""The constants of the paper's theorem, for a scenario whose channels are Markov chains."""

from typing import NamedTuple

import numpy as np

from coordinator.scenario.sections.channels.laws import Laws
from medium.channels.chains import stationary_law


class Theory(NamedTuple):
    """`floor` is 2/I at epsilon 1; it falls with the square of epsilon."""

    kappa: float
    floor: float
    second_eigenvalue: float


def theorem_constants(laws: Laws) -> Theory | None:
    """Equation 1 of Didi and Cohen."""
    if laws.top_rate_sum is None or len(laws.matrices) > 20_000:
        return None
    states = max(map(len, laws.matrices))
    shares = [share for matrix in laws.matrices for share in stationary_law(matrix)]
    pi_hat = max(max(shares), 1 - min(shares))
    second = max(
        float(np.sort(np.linalg.eigvals(matrix).real)[-2]) if len(matrix) > 1 else 0.0
        for matrix in map(np.array, laws.matrices)
    )
    kappa = 28 * (states * laws.top_rate_sum * pi_hat) ** 2 / max(1 - second, 1e-16)
    return Theory(kappa, 2 * 48 * (laws.top_rate_sum + 2) ** 2 * kappa / 7, second)
