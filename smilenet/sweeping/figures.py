"""A sweep's figures, sized for one column of a paper."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from smilenet.plotting import BARS, CURVES, FIGURE_SIZE, Curves, draw_bars, draw_curves
from smilenet.sweeping.statistics import Series, by_scenario, measures_of
from wire.names import slug
from wire.progress import long_step
from wire.replacing import replacing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FORMATS = ("pdf", "svg", "png")
USUAL_FORMATS = ("pdf", "png")


def figures_of(group: Sequence[Series]) -> list[str]:
    shared = measures_of([run for one in group for run in one.finished])
    return [*CURVES, *(name for name, (measure, _) in BARS.items() if measure in shared)]


@long_step("drawing the figures")
def write_figures(folder: Path, series: Sequence[Series], formats: Sequence[str]) -> None:
    for scenario, group in by_scenario(series).items():
        if group:
            for name in figures_of(group):
                save(name, group, folder / "figures" / f"{slug(scenario)}-{name}", formats)


def draw(axes: "Axes", name: str, group: Sequence[Series]) -> None:
    title = group[0].arm.scenario
    if name in CURVES:
        curves = [Curves(one.arm.label, one.curve) for one in group]
        draw_curves(axes, name, title, curves, _has_one_yardstick(group))
    else:
        draw_bars(
            axes, name, title, [(one.arm.label, one.totals()[BARS[name][0]]) for one in group]
        )


def _has_one_yardstick(group: Sequence[Series]) -> bool:
    """Whether one line can show the stable sum rate of all, and no oracle shows it already.

    With tied means or a varied network, each policy may be scored against another sum.
    """
    if any(one.arm.resolved["policy"]["name"] == "oracle" for one in group):
        return False
    first, *rest = (one.curve("stable_sum_rate").mean for one in group)
    return all(other.shape == first.shape and np.allclose(other, first) for other in rest)


def save(name: str, group: Sequence[Series], stem: Path, formats: Sequence[str]) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context({"font.size": 9, "pdf.fonttype": 42}), warnings.catch_warnings():
        # A name in a script that the font lacks, or one too long to lay out, is no error.
        warnings.simplefilter("ignore", UserWarning)
        figure = Figure(figsize=FIGURE_SIZE, dpi=150, layout="constrained")
        draw(figure.add_subplot(), name, group)
        # An earlier figure in another format would be left out of date.
        for form in {*formats, *(f for f in FORMATS if Path(f"{stem}.{f}").exists())}:
            with replacing(Path(f"{stem}.{form}")) as draft:
                stem.parent.mkdir(exist_ok=True)
                figure.savefig(draft, format=form)
