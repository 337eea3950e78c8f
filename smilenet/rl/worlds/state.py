"""All that the kernel reads and writes. Channels count from 0 here, except in `actions`."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

MARKOV, BERNOULLI, GAUSSIAN, TRACE = range(4)
MODELS = "markov", "bernoulli", "gaussian", "trace"


class Pair:
    """One cell's channel in one world: its law, its chain, and what the cell has sensed there."""

    model: np.int8
    state: np.int32
    # For a chain, its matrix. For a trace, where its sums begin, and its length.
    table: np.int32
    length: np.int32
    # The slot of `state`, or -1 if it has not been drawn.
    slot: int
    total: float
    samples: int
    uses: int


class Cell:
    """What one cell of one world has met so far in this step."""

    earned: float
    busy: float
    met: int
    slots: int
    # The channel of its last step.
    last: int
    degree: int


class Span:
    """The slots to play. An event within a step cuts it into several spans."""

    start: int
    slots: int
    slots_per_step: int
    ends_step: int
    # Steps of a chain that `powers` has one by one.
    listed: int
    shares: int
    sense_collided: int


class Worlds(NamedTuple):
    """The first axis is the world, or the cell for what is the same in all worlds."""

    span: Sequence[Span]
    # By cell: whether it is on; whether it has been so since the step began; what it may use.
    is_on: NDArray[np.bool_]
    is_acting: NDArray[np.bool_]
    allowed: NDArray[np.bool_]
    seeds: NDArray[np.uint64]
    max_rates: NDArray[np.float64]
    # Each cell's neighbors begin at its entry in `first`. Worlds with one graph share them.
    first: NDArray[np.int64]
    neighbors: NDArray[np.int32]
    cells: Any
    pairs: Any
    # By pair: the `values` of its `Source`.
    values: NDArray[np.float64]
    # By matrix: the cut points of the next state after 1, 2 ... `listed` steps, after twice, four
    # times ... as many, and for a chain that has not been drawn.
    powers: NDArray[np.float64]
    trace_sums: NDArray[np.float64]
    # Where cells share, by cell and state: what it gets, and the share of time that it waits.
    gets: NDArray[np.float64]
    waits: NDArray[np.float64]
    # The channel that each cell sends on, from 1, and what it would observe now.
    sending: NDArray[np.int32]
    memory: NDArray[np.float32]
    actions: NDArray[np.int64]
    observations: NDArray[np.float32]
    rewards: NDArray[np.float64]
