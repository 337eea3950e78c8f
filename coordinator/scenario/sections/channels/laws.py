"""From a model and its settings to the law of every pair."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from coordinator.scenario.parsing.files import Files
from coordinator.scenario.parsing.keys import FileKeys
from coordinator.scenario.parsing.spec import ChannelsKeys
from coordinator.scenario.sections.channels.markov import (
    RAYLEIGH,
    Matrix,
    read_matrix,
    read_nested,
    read_rates,
)
from coordinator.scenario.sections.channels.pair_values import Array, PairValues, chance, rate
from coordinator.scenario.sections.channels.trace_files import read_traces
from coordinator.scenario.sections.channels.wifi import Wifi, read_wifi
from coordinator.scenario.sections.topology import read_names
from formats.channels import ChannelList
from formats.graph import Graph
from medium.channels.chains import stationary_law
from wire.messages.laws import Source

_KEY = ("channels",)
# They say how to read a file, or which the channels are, so a later model keeps them.
LASTING = (*FileKeys.model_fields, "format", "read_headings", "wifi", "band_ghz", "widths")
# They say who may use which channel.
LIMITS = ("allowed", "dfs", "country")
_FOR_ALL = {*LASTING, "model", "count", "names", "row_names", "columns", *LIMITS}
_GAUSSIAN_REACH = 4


@dataclass(frozen=True)
class Laws:
    """`source(cell, channel)` takes indexes from 0. Sources are made only if there is a run."""

    means: Array
    source: Callable[[int, int], Source]
    top_rate: float
    matrices: tuple[Matrix, ...] = ()
    traces: tuple[tuple[float, ...], ...] = ()
    names: tuple[str, ...] | None = None
    wifi: Wifi | None = None

    @cached_property
    def channels(self) -> ChannelList:
        return ChannelList(self.means.shape[1], self.names, *self.wifi or ())


def read_channels(
    spec: ChannelsKeys, graph: Graph, seed: int, files: Files, redraw: Collection[str] = ()
) -> Laws:
    """Distributions among the `redraw` keys give new values, as an event needs."""
    values = PairValues(spec, graph, seed, files, redraw)
    read, keys = _MODELS[spec.model]
    for name in ChannelsKeys.model_fields:
        if name in spec.model_fields_set - _FOR_ALL - set(keys):
            cause = f"the {spec.model} model does not use this; it takes {', '.join(keys)}"
            files.problems.add((*_KEY, name), cause)
    if spec.names is not None:
        values.names = read_names(spec.names, (*_KEY, "names"), "channel", files.problems)
        values.agree(len(spec.names), files.problems.place((*_KEY, "names")), "channels.names")
    if wifi := read_wifi(spec, files.problems):
        values.wifi = wifi
        values.agree(len(wifi.channels), files.problems.place((*_KEY, "wifi")), "channels.wifi")
        values.names = values.names or list(wifi.names)
        wifi.warn_of_overlap("without `physical`", files.problems)
    laws = read(values)
    return replace(laws, names=tuple(values.names) if values.names else None, wifi=wifi)


def _needed(values: PairValues, found: Array | None, what: str) -> Array:
    if found is None:
        values.problems.fail(_KEY, f"the {values.spec.model} model needs {what}")
    return found


def _only_one(values: PairValues, *names: str) -> None:
    if all(getattr(values.spec, name) is not None for name in names):
        values.problems.fail((*_KEY, names[1]), f"give only one of {' and '.join(names)}")


def _refuse_where(values: PairValues, wrong: NDArray[np.bool_], name: str, cause: str) -> None:
    if wrong.any():
        cell, channel = np.argwhere(wrong)[0]
        where = f"cell {values.graph.cells[cell]}, channel {channel + 1}"
        values.problems.fail((*_KEY, name), f"{cause} ({where})")


def _markov(values: PairValues) -> Laws:
    spec, problems = values.spec, values.problems
    matrices, which_matrix = [RAYLEIGH], np.array(0)
    rates: list[tuple[float, ...]] = []
    with problems.all_or_nothing():
        if spec.model == "markov" and spec.transitions is None:
            problems.add(_KEY, "the markov model needs `transitions`")
        elif spec.model == "markov":
            with problems.section():
                matrices, which_matrix = read_nested(values, "transitions", 2, read_matrix)
        if spec.rates is None:
            rates = [tuple(map(float, range(1, len(matrix) + 1))) for matrix in matrices]
            which_rates = which_matrix
        else:
            with problems.section():
                rates, which_rates = read_nested(values, "rates", 1, read_rates)
        (means,) = values.read(means=rate)
    if spec.rates is None:
        means = _needed(values, means, "`means` or `rates`")
    matrix_of, rates_of = (np.broadcast_to(at, values.shape) for at in (which_matrix, which_rates))
    wrong = (
        np.array([len(m) for m in matrices])[matrix_of] != np.array([*map(len, rates)])[rates_of]
    )
    _refuse_where(values, wrong, "rates", "there must be one rate for each state of the matrix")
    laws = [stationary_law(matrix) for matrix in matrices]
    kinds, kind_of = np.unique(matrix_of * len(rates) + rates_of, return_inverse=True)
    pairs = [divmod(kind, len(rates)) for kind in kinds.tolist()]
    unscaled = np.array([_mean(laws[m], rates[r]) for m, r in pairs])[kind_of].reshape(values.shape)
    means = unscaled if means is None else means
    _refuse_where(values, (unscaled == 0) & (means > 0), "rates", "all 0, so no mean can be met")
    scale = np.divide(means, unscaled, out=np.ones(values.shape), where=unscaled > 0)

    def source(cell: int, channel: int) -> Source:
        factor = float(scale[cell, channel])
        scaled = tuple(factor * state for state in rates[rates_of[cell, channel]])
        return Source("markov", scaled, int(matrix_of[cell, channel]))

    top = (np.array([*map(max, rates)])[rates_of] * scale).max()
    return Laws(means, source, float(top), tuple(matrices))


def _mean(law: list[float], rates: tuple[float, ...]) -> float:
    """Rounded, so that means which are equal on paper come out tied."""
    return float(f"{sum(share * state for share, state in zip(law, rates, strict=True)):.14g}")


def _gilbert_elliott(values: PairValues) -> Laws:
    for pair in (("stay", "to_good"), ("stay", "to_bad"), ("good", "means")):
        _only_one(values, *pair)
    stay, to_good, to_bad, good, bad, means = values.read(
        stay=chance, to_good=chance, to_bad=chance, good=rate, bad=rate, means=rate
    )
    name = "to_good" if stay is None else "stay"
    to_good = _needed(values, to_good if stay is None else 1 - stay, "`stay`, or `to_good`")
    to_bad = _needed(values, to_bad if stay is None else 1 - stay, "`to_bad` beside `to_good`")
    _refuse_where(values, to_good * to_bad == 0, name, "the chain is reducible: a state is final")
    _refuse_where(values, to_good * to_bad == 1, name, "the chain is periodic: it always flips")
    share = to_good / (to_good + to_bad)
    low = np.zeros(values.shape) if bad is None else bad
    if means is None:
        high = _needed(values, good, "`good` or `means`")
        means = low + (high - low) * share
    else:
        _refuse_where(values, means < low, "means", "a mean is below the bad state's rate")
        high = low + (means - low) / share
    moves, matrix_of = np.unique(to_good + 1j * to_bad, return_inverse=True)
    matrix_of = matrix_of.reshape(values.shape)
    matrices = tuple(((1 - m.real, m.real), (m.imag, 1 - m.imag)) for m in moves.tolist())

    def source(*pair: int) -> Source:
        return Source("markov", (float(low[pair]), float(high[pair])), int(matrix_of[pair]))

    top = float(max(low.max(), high.max()))
    return Laws(means, source, top, matrices)


def _bernoulli(values: PairValues) -> Laws:
    _only_one(values, "means", "success")
    means, success, good, bad = values.read(means=rate, success=chance, good=rate, bad=rate)
    high = np.ones(values.shape) if good is None else good
    low = np.zeros(values.shape) if bad is None else bad
    if means is None:
        share = _needed(values, success, "`means` or `success`")
        means = low + (high - low) * share
    else:
        outside = (means < low) | (means > high)
        _refuse_where(values, outside, "means", "a mean must lie from `bad` (0) to `good` (1)")
        share = np.divide(means - low, high - low, out=np.ones(values.shape), where=high > low)

    def source(*pair: int) -> Source:
        return Source("bernoulli", (float(low[pair]), float(high[pair]), float(share[pair])))

    return Laws(means, source, float(max(low.max(), high.max())))


def _gaussian(values: PairValues) -> Laws:
    _only_one(values, "variance", "sigma")
    found, variance, sigma = values.read(means=rate, variance=rate, sigma=rate)
    means = _needed(values, found, "`means`")
    if values.spec.model == "constant":
        sigma = np.zeros(values.shape)
    spread = _needed(values, sigma if variance is None else np.sqrt(variance), "`variance`")

    def source(*pair: int) -> Source:
        return Source("gaussian", (float(means[pair]), float(spread[pair])))

    return Laws(means, source, float((means + _GAUSSIAN_REACH * spread).max()))


def _trace(values: PairValues) -> Laws:
    traces, rows = read_traces(values)
    which = np.array(rows).reshape(values.shape)
    rates = tuple(trace.rates for trace in traces)
    means = np.array([math.fsum(trace) / len(trace) for trace in rates])[which]

    def source(*pair: int) -> Source:
        return Source("trace", (), int(which[pair]))

    return Laws(means, source, max(map(max, rates)), traces=rates)


_MODELS: dict[str, tuple[Callable[[PairValues], Laws], tuple[str, ...]]] = {
    "rayleigh": (_markov, ("means", "rates")),
    "markov": (_markov, ("transitions", "rates", "means")),
    "gilbert-elliott": (_gilbert_elliott, ("stay", "to_good", "to_bad", "good", "bad", "means")),
    "bernoulli": (_bernoulli, ("means", "success", "good", "bad")),
    "gaussian": (_gaussian, ("means", "variance", "sigma")),
    "constant": (_gaussian, ("means",)),
    "trace": (_trace, ("file", "slot_ms")),
}
