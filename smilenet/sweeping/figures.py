"""A sweep's figures, sized for one column of a paper."""

import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import cycle
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from coordinator.record.run_folder import writing
from smilenet.sweeping.statistics import Series, measures_of
from wire.names import printable, slug

FORMATS = ("pdf", "svg", "png")
# Okabe and Ito's palette. Line styles tell the curves apart in gray as well.
_COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_STYLES = ("-", "--", "-.", ":")
_CURVES = {
    "sum-rate": ("sum_rate", "sum rate"),
    "regret": ("regret", "regret"),
    "regret-per-ln-t": ("regret", "regret / ln t"),
    "cell-regret": ("cell_regret", "cell regret"),
}
_BARS = {
    "stable-share": ("stable_share", "share of runs that ended stable"),
    "signaling": ("signaling", "messages, frames and signals in a run"),
    "share-of-best": ("share_of_best", "share of the best plan at the end"),
    "mean-delay": ("mean_delay", "mean delay, in slots"),
}


def write_figures(folder: Path, series: Sequence[Series], formats: Sequence[str]) -> None:
    for scenario in dict.fromkeys(one.arm.scenario for one in series):
        group = [one for one in series if one.arm.scenario == scenario and one.finished]
        shared = measures_of([run for one in group for run in one.finished])
        bars = [name for name, (measure, _) in _BARS.items() if measure in shared]
        for name in (*_CURVES, *bars) if group else ():
            draw(name, group, folder / "figures" / f"{slug(scenario)}-{name}", formats)


def draw(name: str, group: Sequence[Series], stem: Path, formats: Sequence[str]) -> None:
    with _figure(stem, formats) as axes:
        axes.set_title(printable(group[0].arm.scenario), parse_math=False)
        (_curves if name in _CURVES else _bars)(axes, name, group)


@contextmanager
def _figure(stem: Path, formats: Sequence[str]) -> Iterator[Axes]:
    with matplotlib.rc_context({"font.size": 9, "pdf.fonttype": 42}), warnings.catch_warnings():
        # A name in a script that the font lacks, or one too long to lay out, is no error.
        warnings.simplefilter("ignore", UserWarning)
        figure = Figure(figsize=(4.8, 3.3), dpi=150, layout="constrained")
        axes = figure.add_subplot()
        axes.grid(alpha=0.3)
        axes.set_axisbelow(True)
        yield axes
        # An earlier figure in another format would be left out of date.
        for form in {*formats, *(f for f in FORMATS if Path(f"{stem}.{f}").exists())}:
            with writing(stem):
                stem.parent.mkdir(exist_ok=True)
                figure.savefig(f"{stem}.{form}")


def _curves(axes: Axes, name: str, group: Sequence[Series]) -> None:
    column, title = _CURVES[name]
    lines, labels, ends = [], [], []
    for one, color, style in zip(group, cycle(_COLORS), cycle(_STYLES)):
        slots = one.curve("slot").mean
        shown = slots >= min(100, slots[-1] / 100)
        scale = np.log(np.maximum(2, slots)) if name == "regret-per-ln-t" else 1
        mean, low, high = ((part / scale)[shown] for part in one.curve(column))
        lines += axes.plot(slots[shown], mean, color=color, linestyle=style)
        axes.fill_between(slots[shown], low, high, color=color, alpha=0.2, linewidth=0)
        labels.append(_label(one))
        ends.append(mean.min() and mean[-1] if mean.min() >= 0 else -1)
    if name == "sum-rate" and all(one.arm.policy != "oracle" for one in group):
        stable = group[0].curve("stable_sum_rate").mean
        lines += axes.plot(group[0].curve("slot").mean, stable, color="gray", linewidth=0.8)
        labels.append("stable allocation")
    if min(ends) > 0 and max(ends) > 10 * min(ends):
        axes.set_yscale("log")
    axes.set(xscale="log", xlabel="slot", ylabel=title, xlim=(lines[0].get_xdata()[0], None))  # type: ignore[index]
    # They take longer to draw than all the rest.
    axes.minorticks_off()
    for text in axes.legend(lines, labels, fontsize=7.5, framealpha=0.7).get_texts():
        text.set_parse_math(False)


def _bars(axes: Axes, name: str, group: Sequence[Series]) -> None:
    measure, title = _BARS[name]
    mean, low, high = np.array([one.totals()[measure] for one in group]).T
    colors = [color for _, color in zip(group, cycle(_COLORS))]
    axes.barh(range(len(group)), mean, xerr=[mean - low, high - mean], color=colors, capsize=3)
    axes.set_yticks(range(len(group)), [_label(one) for one in group], parse_math=False)
    axes.invert_yaxis()
    axes.set_xlabel(title)


def _label(one: Series) -> str:
    return textwrap.fill(printable(one.arm.label), 40)
