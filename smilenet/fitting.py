"""Fits a Markov chain to a trace of rates."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.cluster.vq import kmeans, vq

from coordinator.scenario.sections.channels.markov import chain_complaint
from medium.channels.chains import stationary_law


class Moments(NamedTuple):
    """A constant rate has no correlation."""

    mean: float
    variance: float
    lag1_correlation: float | None


class Fit(NamedTuple):
    transitions: list[list[float]]
    rates: list[float]
    trace: Moments
    chain: Moments


def fit_chain(trace: Sequence[float], most_states: int) -> Fit:
    """States are clusters of rates, and transitions are counted round the trace as a loop.

    The loop makes the chain irreducible and its long-run law the trace's own, so the mean is kept.
    """
    samples = np.array(trace)
    states = _cluster(samples, most_states)
    visits = np.bincount(states)
    rates = np.bincount(states, samples) / visits
    counts = np.zeros((len(visits), len(visits)))
    np.add.at(counts, (states, np.roll(states, -1)), 1)
    matrix = counts / visits[:, None]
    if chain_complaint(tuple(map(tuple, matrix))):
        # A periodic trace. A small chance of staying ends the period, and keeps the law.
        matrix = 0.999 * matrix + 0.001 * np.eye(len(visits))
    law, offsets = np.array(stationary_law(matrix.tolist())), samples - samples.mean()
    spread = rates - law @ rates
    return Fit(
        [[_rounded(chance) for chance in row] for row in matrix],
        [_rounded(rate) for rate in rates],
        _moments(samples.mean(), offsets.var(), offsets[1:] @ offsets[:-1] / len(samples)),
        _moments(law @ rates, law @ spread**2, (law * spread) @ matrix @ spread),
    )


def _cluster(samples: NDArray[np.float64], most: int) -> NDArray[np.intp]:
    levels, states = np.unique(samples, return_inverse=True)
    if len(levels) <= most:
        return states
    # Scaled, because k-means stops at an absolute change.
    scaled = samples / levels[-1]
    guesses = np.quantile(levels / levels[-1], (np.arange(most) + 0.5) / most)
    centers, _ = kmeans(scaled[:, None], guesses[:, None], thresh=1e-9)
    return np.unique(vq(scaled, np.sort(centers.ravel()))[0], return_inverse=True)[1]


def _moments(mean: float, variance: float, covariance: float) -> Moments:
    varies = variance > 1e-24 * mean**2
    return Moments(float(mean), float(variance), float(covariance / variance) if varies else None)


def _rounded(value: float) -> float:
    return float(f"{value:.6g}")
