"""The standard figures, drawn on any matplotlib axes."""

import textwrap
from collections.abc import Callable, Sequence
from itertools import cycle
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from coordinator.scoring.over_time import Metrics
from physics.units import Array
from wire.names import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A mean, and the low and high ends of its interval.
Band = tuple[Array, Array, Array]

# Okabe and Ito's palette. Line styles tell the curves apart in gray as well.
_COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_STYLES = ("-", "--", "-.", ":")
# In inches, for one column of a paper.
FIGURE_SIZE = 4.8, 3.3
_STABLE = "stable allocation"
CURVES = {
    "sum-rate": ("sum_rate", "sum rate"),
    "regret": ("regret", "regret"),
    "regret-per-ln-t": ("regret", "regret / ln t"),
    "cell-regret": ("cell_regret", "cell regret"),
}
BARS = {
    "stable-share": ("stable_share", "share of runs that ended stable"),
    "signaling": ("signaling", "messages, frames and signals in a run"),
    "share-of-best": ("share_of_best", "share of the best plan at the end"),
    "mean-delay": ("mean_delay", "mean delay, in slots"),
}


class Curves(NamedTuple):
    """One entry of a legend. `column` gives any column of its metrics."""

    label: str
    column: Callable[[str], Band]

    @classmethod
    def of_one_run(cls, label: str, metrics: Sequence[Metrics]) -> "Curves":
        columns = dict(zip(Metrics._fields, np.array(metrics, float).T, strict=True))
        return cls(label, lambda name: (columns[name], columns[name], columns[name]))


def draw_curves(
    axes: "Axes", name: str, title: str, group: Sequence[Curves], with_stable: bool
) -> None:
    """They join any that the axes already have."""
    column, measure = CURVES[name]
    drawn = sum(line.get_gid() != _STABLE for line in axes.lines)
    first = axes.get_xlim()[0] if drawn else np.inf
    for at, one in enumerate(group, drawn):
        slots, color = one.column("slot")[0], _COLORS[at % len(_COLORS)]
        shown = slots >= min(100, slots[-1] / 100)
        scale = np.log(np.maximum(2, slots)) if name == "regret-per-ln-t" else 1
        mean, low, high = ((part / scale)[shown] for part in one.column(column))
        style = _STYLES[at % len(_STYLES)]
        axes.plot(slots[shown], mean, color=color, linestyle=style, label=_label(one.label))
        axes.fill_between(slots[shown], low, high, color=color, alpha=0.2, linewidth=0)
        first = min(first, slots[shown][0]) if first > 0 else slots[shown][0]
    if name == "sum-rate" and with_stable:
        slots, stable = (group[0].column(key)[0] for key in ("slot", "stable_sum_rate"))
        if not any(
            np.array_equal(line.get_ydata(), stable) for line in axes.lines if line.get_gid()
        ):
            axes.plot(slots, stable, color="gray", linewidth=0.8, label=_STABLE, gid=_STABLE)
    axes.set_yscale("log" if _needs_log_scale(axes) else "linear")
    axes.set(xscale="log", xlabel="slot", ylabel=measure)
    axes.set_xlim(left=first, auto=None)
    # They take longer to draw than all the rest.
    axes.minorticks_off()
    lines = {line.get_label(): line for line in axes.lines if line.get_gid() == _STABLE}
    named = [line for line in axes.lines if not str(line.get_label()).startswith("_")]
    entries = [*(line for line in named if line.get_gid() != _STABLE), *lines.values()]
    for text in axes.legend(handles=entries, fontsize=7.5, framealpha=0.7).get_texts():
        text.set_parse_math(False)
    _finish(axes, title)


def draw_bars(axes: "Axes", name: str, title: str, bars: Sequence[tuple[str, Band]]) -> None:
    mean, low, high = np.array([band for _, band in bars]).T
    colors = [color for _, color in zip(bars, cycle(_COLORS))]
    axes.barh(range(len(bars)), mean, xerr=[mean - low, high - mean], color=colors, capsize=3)
    axes.set_yticks(range(len(bars)), [_label(label) for label, _ in bars], parse_math=False)
    axes.yaxis.set_inverted(True)
    axes.set_xlabel(BARS[name][1])
    _finish(axes, title)


def _needs_log_scale(axes: "Axes") -> bool:
    """Where the curves end far apart, and such a scale would hide no part of any."""
    curves = [np.asarray(line.get_ydata()) for line in axes.lines if line.get_gid() != _STABLE]
    ends = [float(curve[-1]) for curve in curves if curve.size]
    return all((curve > 0).all() for curve in curves) and max(ends) > 10 * min(ends)


def _finish(axes: "Axes", title: str) -> None:
    axes.set_title(printable(title), parse_math=False)
    axes.grid(alpha=0.3)
    axes.set_axisbelow(True)


def _label(text: str) -> str:
    """matplotlib leaves a label that begins with an underscore out of the legend."""
    label = textwrap.fill(printable(text), 40)
    return f" {label}" if label.startswith("_") else label


def new_axes() -> "Axes":
    from matplotlib import pyplot

    return pyplot.figure(figsize=FIGURE_SIZE, layout="constrained").add_subplot()
