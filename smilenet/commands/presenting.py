"""Commands that make a paper's table or figure from a finished sweep: `table` and `plot`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from smilenet.commands import options
from smilenet.commands.terminal import say
from smilenet.commands.text_tables import show_fitted
from wire.errors import InputError

if TYPE_CHECKING:
    from smilenet.sweeping.naming import Labels
    from smilenet.sweeping.statistics import Series

_FORMAT_OF = {".tex": "latex", ".md": "markdown"}

Folder = Annotated[Path, typer.Argument(metavar="FOLDER", help="That of a finished sweep.")]
Label = Annotated[
    list[str] | None,
    options.text_option(
        "NAME=TEXT", "What to print for a policy, measure, key, value or scenario. Repeatable."
    ),
]


Only = Annotated[
    list[str] | None,
    options.text_option(
        "KEY=VALUE", "Only the rows with this policy, scenario or value of a key. Repeatable."
    ),
]


def table(
    folder: Folder,
    columns: Annotated[
        str | None, options.text_option("A,B", "The measures. Default: those that `sweep` shows.")
    ] = None,
    reference: Annotated[
        str | None, options.text_option("POLICY", "Add each paired difference from this policy.")
    ] = None,
    only: Only = None,
    label: Label = None,
    measure: options.Measures = None,
    form: Annotated[
        str | None,
        options.text_option("FORMAT", "latex or markdown. Default: by --out, or text.", "--format"),
    ] = None,
    out: Annotated[
        Path | None, options.text_option("FILE", "A .tex or .md file. Default: print it.")
    ] = None,
) -> None:
    """Make a table of a finished sweep, for the terminal, LaTeX or Markdown."""
    from smilenet.sweeping.comparison import means
    from smilenet.sweeping.typesetting import FORMATS
    from wire.replacing import write_whole

    by_name = _FORMAT_OF.get(out.suffix.lower()) if out else None
    form = form.lower() if form else by_name
    if form and form not in FORMATS:
        raise InputError(f"--format {form}: choose from {', '.join(FORMATS)}")
    if by_name and form != by_name:
        raise InputError(f"--out {out} is a name for {by_name}, and --format asks for {form}")
    if out and not form:
        raise InputError(f"--out {out}: end the name with .tex or .md, or give --format")
    series, labels = _open(folder, measure, only, label)
    names = [name.strip() for name in (columns or "").split(",") if name.strip()]
    found = means(series, labels, names, reference)
    if not form:
        show_fitted(*found)
    elif out:
        write_whole(out, FORMATS[form](found))
        print(out)
    else:
        print(FORMATS[form](found), end="")


def plot(
    folder: Folder,
    figure: Annotated[
        str, typer.Argument(metavar="FIGURE", help="A curve such as sum-rate, or any measure.")
    ],
    against: Annotated[
        str | None, options.text_option("KEY", "Draw the measure against this varied key.")
    ] = None,
    only: Only = None,
    label: Label = None,
    measure: options.Measures = None,
    out: Annotated[
        Path | None, options.text_option("FILE", "A .pdf, .svg or .png file. Default: a PDF here.")
    ] = None,
) -> None:
    """Draw one figure of a finished sweep, such as a measure against the varied key."""
    from smilenet.sweeping import figures

    if out and out.suffix[1:].lower() not in figures.FORMATS:
        raise InputError(f"--out {out}: end the name with .{', .'.join(figures.FORMATS)}")
    series, labels = _open(folder, measure, only, label)
    group = figures.choose_group(series, None)
    chosen = figures.choose_figure(group, figure, against)
    path = out or Path(f"{chosen.stem(group[0].arm.scenario)}.pdf")
    if not figures.save(chosen, group, labels, [path]):
        say("warning: the font lacks some letters, and draws boxes; give those names a --label")
    print(path)


def _open(
    folder: Path, measures: list[str] | None, only: list[str] | None, labels: list[str] | None
) -> "tuple[list[Series], Labels]":
    from smilenet.sweeping import naming
    from smilenet.sweeping.index import open_series
    from smilenet.sweeping.own_measures import read_measures, with_measures
    from smilenet.sweeping.verdict import failures

    wanted: dict[str, list[str]] = {}
    for given in only or ():
        key, equals, value = given.partition("=")
        if not equals:
            raise InputError(f"--only {given}: write KEY=VALUE, as in policy=smile")
        wanted.setdefault(key, []).append(value)
    whole = open_series(folder)
    series = with_measures(naming.only(whole, wanted), read_measures(measures or ()))
    if failed := failures(series):
        say(f"warning: {failed[-1]}")
    return series, _labels([*series, *whole], labels)


def _labels(series: "Sequence[Series]", given: list[str] | None) -> "Labels":
    from smilenet.sweeping.naming import Labels, labelable

    texts, known = {}, labelable(series)
    for one in given or ():
        if "=" not in one:
            raise InputError(f"--label {one}: write NAME=TEXT, as in smile=SMILE")
        # A policy's name and the text may both hold "=".
        starts = (name for name in known if one.startswith(f"{name}="))
        name = max(starts, key=len, default=one.partition("=")[0])
        texts[name] = one[len(name) + 1 :]
    return Labels(series, texts)
