"""The law of a rate, as the coordinator describes it to the medium."""

from typing import Literal, NamedTuple


class Source(NamedTuple):
    """The law of one cell's rate on one channel.

    markov: `table` indexes the setup's matrices, and `values` are the state rates.
    bernoulli: `values` are the bad rate, the good rate and the chance of the good one.
    gaussian: `values` are the mean and the standard deviation.
    trace: `table` indexes the setup's traces.
    """

    model: Literal["markov", "bernoulli", "gaussian", "trace"]
    values: tuple[float, ...]
    table: int = 0
