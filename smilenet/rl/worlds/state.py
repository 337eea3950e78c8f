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
    state: np.uint16
    # For a chain, its matrix. For a trace, where its sums begin, and its length.
    table: np.uint32
    length: np.uint32
    # The slot of `state`, or -1 if it has not been drawn.
    slot: int
    total: float
    samples: int
    uses: int


class Cell:
    """What one cell of one world has met so far in this step."""

    # In this span: the sum of its channel's rates, and where cells share, of what it got.
    total: float
    got: float
    earned: float
    busy: float
    met: int
    # The channel of its last step.
    last: np.uint32
    degree: np.uint32


class Span:
    """The slots to play. An event within a step cuts it into several spans."""

    start: int
    slots: int
    slots_per_step: int
    ends_step: int
    # One over the slots of this whole step, or 0 if it has none.
    each: float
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
    # A stream's key is its world's seed plus an entry for its cell and channel, or 0 for the cell.
    seeds: NDArray[np.uint64]
    keys: NDArray[np.uint64]
    # One over the highest rate.
    scales: NDArray[np.float64]
    # Where each world's edges begin and end. Worlds with one graph share them.
    edge_spans: NDArray[np.int64]
    edges: NDArray[np.uint32]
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
    # The channel that each cell sends on, from 1; whether a neighbor does too; and all that the
    # cells would observe now, end to end.
    sending: NDArray[np.uint32]
    meets_neighbor: NDArray[np.uint8]
    memory: NDArray[np.float32]
    actions: NDArray[np.int64]
    observations: NDArray[np.float32]
    rewards: NDArray[np.float64]
