"""The standard figures, drawn on any matplotlib axes."""

import textwrap
from collections.abc import Collection, Mapping, Sequence
from itertools import cycle
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from coordinator.scoring.over_time import Metrics
from formats.numbers import is_number, to_number
from physics.units import Array
from wire.names import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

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
    "regret-against-best": ("regret_against_best", "regret against the best plan"),
    "regret-bound": ("regret", "regret"),
}
# The columns of a cell's rate and its stable rate. Its name follows.
CELL_RATE, STABLE_RATE = "rate.", "stable_rate."
# From this ratio of its ends, an axis is logarithmic.
_WIDE_RANGE = 50


class Curves(NamedTuple):
    """One entry of a legend. `columns` has those of its metrics, and may have more."""

    label: str
    columns: Mapping[str, Band]

    @classmethod
    def of_one_run(cls, label: str, metrics: Sequence[Metrics], **further: list[float]) -> "Curves":
        columns = dict(zip(Metrics._fields, np.array(metrics, float).T, strict=True))
        columns |= {name: np.array(values) for name, values in further.items() if values}
        return cls(label, {name: (values, values, values) for name, values in columns.items()})


def curves_in(columns: Collection[str]) -> list[str]:
    """The figures over time that these columns are enough for."""
    names = [name for name, (column, _) in CURVES.items() if column in columns]
    return [name for name in names if name != "regret-bound" or "regret_bound" in columns]


def draw_curves(
    axes: "Axes", name: str, title: str, group: Sequence[Curves], with_stable: bool
) -> None:
    """They join any that the axes already have."""
    column, measure = CURVES[name]
    drawn = sum(line.get_gid() != _STABLE for line in axes.lines)
    first = axes.get_xlim()[0] if drawn else np.inf
    for at, one in enumerate(group, drawn):
        slots, color = one.columns["slot"][0], _COLORS[at % len(_COLORS)]
        shown = slots >= min(100, slots[-1] / 100)
        scale = np.log(np.maximum(2, slots)) if name == "regret-per-ln-t" else 1
        mean, low, high = ((part / scale)[shown] for part in one.columns[column])
        style = _STYLES[at % len(_STYLES)]
        axes.plot(slots[shown], mean, color=color, linestyle=style, label=_label(one.label))
        axes.fill_between(slots[shown], low, high, color=color, alpha=0.2, linewidth=0)
        first = min(first, slots[shown][0]) if first > 0 else slots[shown][0]
    if name == "sum-rate" and with_stable:
        slots, stable = (group[0].columns[key][0] for key in ("slot", "stable_sum_rate"))
        if not any(
            np.array_equal(line.get_ydata(), stable) for line in axes.lines if line.get_gid()
        ):
            axes.plot(slots, stable, color="gray", linewidth=0.8, label=_STABLE, gid=_STABLE)
    axes.set_yscale("log" if _needs_log_scale(axes) else "linear")
    if name == "regret-bound":
        _draw_bounds(axes, group)
    axes.set(xscale="log", xlabel="slot", ylabel=measure)
    axes.set_xlim(left=first, auto=None)
    # They take longer to draw than all the rest.
    axes.minorticks_off()
    lines = {line.get_label(): line for line in axes.lines if line.get_gid() == _STABLE}
    named = [line for line in axes.lines if not str(line.get_label()).startswith("_")]
    entries = [*(line for line in named if line.get_gid() != _STABLE), *lines.values()]
    _legend(axes, entries)
    _finish(axes, title)


def _draw_bounds(axes: "Axes", group: Sequence[Curves]) -> None:
    """Each one that differs, since a varied key may change the network."""
    bounds = {
        one.columns["regret_bound"][0].tobytes(): one
        for one in reversed(group)
        if "regret_bound" in one.columns
    }
    for one, style in zip(reversed(bounds.values()), cycle(_STYLES)):
        label = "Theorem 1's bound" + (f" for {one.label}" if len(bounds) > 1 else "")
        slots, bound = one.columns["slot"][0], one.columns["regret_bound"][0]
        axes.plot(slots, bound, color="gray", linestyle=style, label=_label(label))
    if all(np.min(line.get_ydata()) > 0 for line in axes.lines):
        axes.set_yscale("log")
    else:
        # All that is negative lies in the linear part, which gets room for its ticks.
        lowest, highest = axes.dataLim.intervaly
        linear = 10 ** np.ceil(np.log10(max(1, -lowest)))
        room = max(1, np.log10(max(1, highest / linear)) / 6)
        axes.set_yscale("symlog", linthresh=linear, linscale=room)
        axes.set_ylim(bottom=-linear)


def draw_cell_rates(axes: "Axes", title: str, columns: Mapping[str, Band]) -> None:
    cells = [name.removeprefix(CELL_RATE) for name in columns if name.startswith(CELL_RATE)]
    slots = columns["slot"]
    curves = [
        Curves(f"cell {cell}", {"slot": slots, "sum_rate": columns[CELL_RATE + cell]})
        for cell in cells
    ]
    draw_curves(axes, "sum-rate", title, curves, with_stable=False)
    axes.set_xlim(axes.get_xlim())
    has_stable = STABLE_RATE + cells[0] in columns
    for cell, color in zip(cells if has_stable else (), cycle(_COLORS)):
        axes.plot(slots[0], columns[STABLE_RATE + cell][0], color=color, linewidth=0.5)
    axes.set(yscale="linear", ylabel="rate (thin: the stable rate)" if has_stable else "rate")


def draw_lines(
    axes: "Axes",
    title: str,
    lines: Sequence[tuple[str, Mapping[str | None, Band]]],
    ticks: Mapping[str, str],
) -> None:
    """A measure at each value of a key, which `ticks` labels. The value None gives a level."""
    are_numbers = all(map(is_number, ticks.values()))
    places = {
        value: to_number(text) if are_numbers else at
        for at, (value, text) in enumerate(ticks.items())
    }
    ends = min(places.values()), max(places.values())
    handles, lows, means = [], [], []
    for at, (label, bands) in enumerate(lines):
        points = [(places[value], band) for value, band in bands.items() if value is not None]
        points = sorted(points or [(end, bands[None]) for end in ends], key=lambda one: one[0])
        xs, (mean, low, high) = [x for x, _ in points], np.array([band for _, band in points]).T
        color, style = _COLORS[at % len(_COLORS)], _STYLES[at % len(_STYLES)]
        handles += axes.plot(xs, mean, color=color, linestyle=style, label=_label(label))
        if None in bands:
            axes.fill_between(xs, low, high, color=color, alpha=0.2, linewidth=0)
        else:
            spread = np.abs([mean - low, high - mean])
            axes.errorbar(xs, mean, spread, fmt="o", markersize=3, color=color, capsize=3)
        lows += [*np.fmin(low, mean)]
        means += [*mean]
    if not are_numbers:
        axes.set_xticks([*places.values()], [*map(_label, ticks.values())], parse_math=False)
    elif ends[1] >= _WIDE_RANGE * ends[0] > 0:
        axes.set_xscale("log")
    elif all(float(place).is_integer() for place in places.values()):
        axes.locator_params("x", integer=True)
    if min(lows) > 0 and max(means) >= _WIDE_RANGE * min(means):
        axes.set_yscale("log")
    _legend(axes, handles)
    _finish(axes, title)


def draw_bars(axes: "Axes", title: str, bars: Sequence[tuple[str, Band]]) -> None:
    mean, low, high = np.array([band for _, band in bars]).T
    colors = [color for _, color in zip(bars, cycle(_COLORS))]
    axes.barh(
        range(len(bars)), mean, xerr=np.abs([mean - low, high - mean]), color=colors, capsize=3
    )
    axes.set_yticks(range(len(bars)), [_label(label) for label, _ in bars], parse_math=False)
    axes.yaxis.set_inverted(True)
    _finish(axes, title)


def name_axes(axes: "Axes", across: str, up: str) -> None:
    for text, set_label in ((across, axes.set_xlabel), (up, axes.set_ylabel)):
        set_label("\n".join(map(printable, text.split("\n"))), parse_math=False)


def _legend(axes: "Axes", lines: Sequence["Line2D"]) -> None:
    legend = axes.legend(handles=lines, fontsize=7.5, framealpha=0.7)
    # One that is too long must not squeeze the axes.
    legend.set_in_layout(False)
    for text in legend.get_texts():
        text.set_parse_math(False)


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
