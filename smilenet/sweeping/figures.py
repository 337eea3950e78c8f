"""A sweep's figures, sized for one column of a paper."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from coordinator.scenario.parsing.problems import ScenarioError
from smilenet import plotting
from smilenet.plotting import CELL_RATE, CURVES, FIGURE_SIZE, Band, Curves
from smilenet.sweeping.ledger import INDEX
from smilenet.sweeping.measures import OF_STABILITY
from smilenet.sweeping.naming import Labels, find, find_measure, measures_in, quoted
from smilenet.sweeping.statistics import (
    Series,
    by_scenario,
    cells_share,
    further_keys,
    own_measures_in,
    varied_keys,
)
from wire.names import slug
from wire.progress import long_step
from wire.replacing import replacing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FORMATS = ("pdf", "svg", "png")
USUAL_FORMATS = ("pdf", "png")
CELL_RATES = "cell-rates"

# What a sweep draws unasked, if it says something: curves over time, bars that compare the arms,
# and in place of the bars, lines against a varied key.
_USUAL_CURVES = ("sum-rate", "regret", "regret-per-ln-t", "cell-regret", "regret-against-best")
_USUAL_BARS = ("stable_share", "time_to_converge", "signaling", "share_of_best", "mean_delay")
_USUAL_LINES = ("regret", "cell_regret", "regret_against_best", *_USUAL_BARS)
# More curves than this cannot be told apart.
_MOST_CURVES = 8


class Figure(NamedTuple):
    """A curve over time, or a measure: as bars, or `against` a varied key."""

    name: str
    against: str | None = None

    def stem(self, scenario: str) -> str:
        words = [self.name, "vs", self.against] if self.against else [self.name]
        plain = (word.replace("_", "-").replace(".", "-") for word in words)
        return "-".join(map(slug, [scenario, *plain]))


def choose_group(series: Sequence[Series], scenario: str | None) -> list[Series]:
    groups = by_scenario(series)
    if scenario is None and len(groups) > 1:
        raise ScenarioError(f"name a scenario, or choose it with `only`: {quoted(groups)}")
    name = find(scenario or next(iter(groups)), groups, "scenario")
    if not groups[name]:
        raise ScenarioError(f"every run of {name} failed")
    return groups[name]


def choose_figure(group: Sequence[Series], name: str, against: str | None) -> Figure:
    dashed = name.replace("_", "-")
    if against:
        if dashed in ("regret-bound", CELL_RATES):
            raise ScenarioError(f"{name} is drawn over time, and not against a key")
        key = find(against, varied_keys(group), "varied key")
        return Figure(find_measure(name, group), key)
    curves = _curves_of(group)
    if dashed in curves:
        return Figure(dashed)
    if dashed == "regret-bound":
        raise ScenarioError(
            "this sweep has no bound to draw; that needs SMILE among its policies, and a scenario "
            "for which `smilenet inspect` gives one"
        )
    return Figure(find_measure(name, group, curves))


@long_step("drawing the figures")
def write_figures(folder: Path, series: Sequence[Series], formats: Sequence[str]) -> None:
    current = set()
    for group in filter(None, by_scenario(series).values()):
        usual, known = _usual_figures(group), {*_curves_of(group), *measures_in(group)}
        # An earlier sweep in this folder may have drawn others, which would be left out of date.
        for figure in dict.fromkeys([*usual, *map(Figure, (*_USUAL_CURVES, *_USUAL_BARS))]):
            if figure.name in known:
                is_wanted = figure in usual and _says_something(figure, group)
                renew(figure, group, folder, formats if is_wanted else ())
                current.add(figure.stem(group[0].arm.scenario))
    _set_aside(folder, current)


def _set_aside(folder: Path, current: set[str]) -> None:
    """Figures of an earlier sweep, which this one cannot draw, must not pass for its own."""
    changed_at = (folder / INDEX).stat().st_mtime_ns
    for path in [path for form in FORMATS for path in (folder / "figures").glob(f"*.{form}")]:
        if path.stem not in current and path.stat().st_mtime_ns < changed_at:
            (path.parent / "outdated").mkdir(exist_ok=True)
            path.replace(path.parent / "outdated" / path.name)


def renew(figure: Figure, group: Sequence[Series], folder: Path, formats: Sequence[str]) -> None:
    """In these formats and any that it has already, unless it is newer than the sweep's runs."""
    stem = folder / "figures" / figure.stem(group[0].arm.scenario)
    paths = {form: Path(f"{stem}.{form}") for form in FORMATS}
    changed_at = (folder / INDEX).stat().st_mtime_ns
    due = [
        path
        for form, path in paths.items()
        if (path.stat().st_mtime_ns <= changed_at if path.exists() else form in formats)
    ]
    if due:
        stem.parent.mkdir(exist_ok=True)
        save(figure, group, Labels(group), due)


def save(figure: Figure, group: Sequence[Series], labels: Labels, paths: Sequence[Path]) -> bool:
    """False if the font lacks a letter, which is then drawn as a box."""
    import matplotlib
    import matplotlib.figure

    with (
        matplotlib.rc_context({"font.size": 9, "pdf.fonttype": 42}),
        # A name that is too long to lay out is no error.
        warnings.catch_warnings(record=True, action="always", category=UserWarning) as warned,
    ):
        canvas = matplotlib.figure.Figure(figsize=FIGURE_SIZE, dpi=150, layout="constrained")
        draw(canvas.add_subplot(), figure, group, labels)
        for path in paths:
            with replacing(path) as draft:
                canvas.savefig(draft, format=path.suffix[1:].lower())
    return not any("missing from" in str(one.message) for one in warned)


def draw(axes: "Axes", figure: Figure, group: Sequence[Series], labels: Labels) -> None:
    (name, key), title = figure, labels(group[0].arm.scenario)
    if key:
        plotting.draw_lines(
            axes, title, _lines(group, name, key, labels), _keys(group, key, labels)
        )
        plotting.name_axes(axes, labels(key), _axis(name, group, labels))
    elif name == CELL_RATES:
        plotting.draw_cell_rates(axes, f"{title}: {labels.of_arm(group[0].arm)}", group[0].curves)
    elif name in CURVES:
        column, measure = CURVES[name]
        having = [one for one in group if column in one.curves]
        curves = [Curves(labels.of_arm(one.arm), one.curves) for one in having]
        plotting.draw_curves(axes, name, title, curves, _has_one_yardstick(group))
        plotting.name_axes(axes, "slot", labels(name.replace("-", "_"), labels(column, measure)))
    else:
        totals = [(labels.of_arm(one.arm), one.totals) for one in group]
        plotting.draw_bars(axes, title, [(label, of[name]) for label, of in totals if name in of])
        plotting.name_axes(axes, _axis(name, group, labels), "")


def _axis(name: str, group: Sequence[Series], labels: Labels) -> str:
    runs = (run for one in group for run in one.finished)
    if name == "time_to_converge" and any(run.get(name) is None for run in runs):
        return f"{labels.of_measure(name)}\n(the whole run, if it never did)"
    return labels.of_measure(name)


def _lines(
    group: Sequence[Series], name: str, key: str, labels: Labels
) -> list[tuple[str, dict[str | None, Band]]]:
    """Each one's label, and its points by the key's value, which a policy may not have."""
    lines: dict[str, tuple[str, dict[str | None, Band]]] = {}
    for one in group:
        if name in (totals := one.totals):
            rest = one.arm.without(key)
            _, points = lines.setdefault(rest.label, (labels.of_arm(rest), {}))
            points[one.arm.varied.get(key)] = totals[name]
    return list(lines.values())


def _keys(group: Sequence[Series], key: str, labels: Labels) -> dict[str, str]:
    return {text: labels(text) for one in group if (text := one.arm.varied.get(key)) is not None}


def _curves_of(group: Sequence[Series]) -> list[str]:
    names = plotting.curves_in({column for one in group for column in one.curves})
    if any(column.startswith(CELL_RATE) for column in group[0].curves):
        names.append(CELL_RATES)
    return names


def _usual_figures(group: Sequence[Series]) -> list[Figure]:
    own, keys = own_measures_in(group), further_keys(group)
    figures = [Figure(name, key) for key in keys for name in (*_USUAL_LINES, *own)]
    if not keys:
        figures += map(Figure, (*_USUAL_BARS, *own))
    if len(group) <= _MOST_CURVES or not keys:
        figures += map(Figure, _USUAL_CURVES)
    return figures


def _says_something(figure: Figure, group: Sequence[Series]) -> bool:
    """Not if all of its values are alike, or if it only repeats the figure of the regret."""
    name = figure.name.replace("-", "_")
    if name in OF_STABILITY and cells_share(group):
        return False
    values = _values(figure, name, group)
    if name in ("cell_regret", "regret_against_best"):
        regrets = _values(figure, "regret", group)
        if values.shape == regrets.shape and np.allclose(values, regrets, rtol=1e-3):
            return False
    return not np.allclose(values, values[0], atol=0)


def _values(figure: Figure, measure: str, group: Sequence[Series]) -> np.ndarray:
    """The means of a measure, as a figure of this kind would show them."""
    if figure.name in CURVES and not figure.against:
        column, _ = CURVES[measure.replace("_", "-")]
        return np.concatenate([one.curves[column].mean for one in group if column in one.curves])
    totals = (one.totals for one in group)
    return np.array([own[measure].mean for own in totals if measure in own])


def _has_one_yardstick(group: Sequence[Series]) -> bool:
    """Whether one line can show the stable sum rate of all, and no oracle shows it already.

    With tied means or a varied network, each policy may be scored against another sum.
    """
    if cells_share(group) or any(one.finished[0]["policy"] == "oracle" for one in group):
        return False
    first, *rest = (one.curves["stable_sum_rate"].mean for one in group)
    return all(other.shape == first.shape and np.allclose(other, first) for other in rest)
