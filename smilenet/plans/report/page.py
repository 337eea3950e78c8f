"""One file that loads nothing and has no script: the verdict, the changes, and each band's maps."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from pathlib import Path
from string import Template

from formats.wifi_names import label
from physics.wifi_channels import band_of
from smilenet import __version__
from smilenet.page.markup import base_style
from smilenet.plans.advice import Advice
from smilenet.plans.parts import Setting
from smilenet.plans.report.maps import Canvas, Mark, picture_kind
from smilenet.plans.report.views import View, views_of
from smilenet.plans.settings import channel_name
from smilenet.plans.sharing import name_of, rivals_of
from smilenet.plans.telling import Line, change_columns, in_a_sentence
from wire.messages.physical import Outside
from wire.names import figure, listing, printable

_COLORS = "sky", "orange", "green", "pink", "yellow", "red", "blue"


def report_page(advice: Advice, summary: Sequence[Line], warnings: Sequence[str]) -> str:
    lead = _text(in_a_sentence(advice.figures))
    canvases = [Canvas(view, number) for number, view in enumerate(views_of(advice.present))]
    sections = [_section("In short", f'<p class="lead">{lead}</p>', _summary(summary))]
    if warnings:
        items = "".join(f"<li>{_text(warning)}</li>" for warning in warnings)
        sections.append(_section("What to keep in mind", f"<ul>{items}</ul>"))
    sections += [*_changes(advice), *_Bands(advice, canvases).sections(), *_outside(advice)]
    return Template(Path(__file__).with_name("page.html").read_text("utf-8")).substitute(
        title=_text(advice.present.scenario.name),
        version=__version__,
        style=base_style(),
        backgrounds="".join(canvas.background() for canvas in canvases),
        sections="\n".join(sections),
    )


def _text(value: object) -> str:
    return escape(printable(figure(value)))


def _section(title: str, *parts: str) -> str:
    return f"<section><h2>{_text(title)}</h2>{''.join(parts)}</section>"


def _table(columns: Mapping[str, Sequence[object]], notes: Sequence[str] = ()) -> str:
    """Each of the `notes` goes below its row."""

    def row(tag: str, values: Iterable[object]) -> str:
        return f"<tr>{''.join(f'<{tag}>{_text(value)}</{tag}>' for value in values)}</tr>"

    lines = [row("td", values) for values in zip(*columns.values(), strict=True)]
    for at, note in enumerate(notes):
        lines[at] += f'<tr class="note"><td colspan="{len(columns)}"><p>{_text(note)}</p></td></tr>'
    rows = "".join(lines)
    return f'<div class="rows"><table>{row("th", columns)}{rows}</table></div>'


def _summary(summary: Sequence[Line]) -> str:
    items = (f"<dt>{_text(title)}</dt><dd>{_text(text)}</dd>" for title, text in summary)
    return f"<dl>{''.join(items)}</dl>"


def _changes(advice: Advice) -> Iterator[str]:
    if changes := advice.figures["changes"]:
        columns = change_columns(advice.figures)
        about = "<p>The network's gain is what it would lose without that one change.</p>"
        yield _section("The changes", about, _table(columns, [one["reason"] for one in changes]))


class _Bands:
    def __init__(self, advice: Advice, canvases: list[Canvas]) -> None:
        self._advice, self._canvases, self._present = advice, canvases, advice.present
        choice, figures = advice.choice, advice.figures
        # By title: a plan, its rates, and who shares under it.
        self._states = {"The plan": (choice.plan, figures["after"], advice.sharing[-1])}
        if figures["before"] and figures["changes"]:
            before = choice.current, figures["before"], advice.sharing[0]
            self._states = {"Before": before, "After": self._states["The plan"]}

    def sections(self) -> Iterator[str]:
        choice, mhz = self._advice.choice, self._present.physical.mhz
        bands = defaultdict[float, list[int]](list)
        for cell, (channel, _) in enumerate(choice.plan):
            if channel := channel or (choice.current[cell].channel if choice.current else 0):
                bands[band_of(mhz[channel - 1])].append(cell)
        for band, cells in sorted(bands.items()):
            title = f"{band:g} GHz" if self._present.channels else "The channels"
            maps = (self._maps(canvas, band, cells) for canvas in self._canvases)
            yield _section(title, *maps, "<h3>Who takes turns with whom</h3>", self._rows(cells))

    def _maps(self, canvas: Canvas, band: float, in_band: list[int]) -> str:
        view, figures = canvas.view, []
        if not (cells := [cell for cell in in_band if cell in view.places]):
            return ""
        outside = [one for one in self._present.physical.outside if self._is_on(one, view, band)]
        for title, (plan, rates, sharing) in self._states.items():
            marks = {cell: self._mark(cell, plan[cell], rates["cell_rates"]) for cell in cells}
            picture = canvas.draw(marks, sharing, outside, f"{title}: {view.title} {band:g} GHz")
            figures.append(f"<figure><figcaption>{title}</figcaption>{picture}</figure>")
        heading = f"<h3>{_text(view.title)}</h3>" if view.title else ""
        if not view.is_to_scale:
            heading = (
                "<p>No positions are known, so cells that hear each other well are drawn near.</p>"
            )
        elif view.floor_plan and not picture_kind(view.floor_plan.picture):
            heading += "<p>The design has no picture of this floor that a browser can show.</p>"
        return f'{heading}<div class="maps">{"".join(figures)}</div>'

    def _is_on(self, network: Outside, view: View, band: float) -> bool:
        physical = self._present.physical
        if network.heard or band_of(network.mhz) != band:
            return False
        heights = network.position[2], physical.positions[next(iter(view.places))][2]
        return not view.title or len({z // physical.path_loss.floor_m for z in heights}) == 1

    def _mark(self, cell: int, setting: Setting, rates: Mapping[str, float]) -> Mark:
        present, choice = self._present, self._advice.choice
        name, channel = present.names[cell], channel_name(present, setting.channel) or "-"
        color, mhz = "gray", present.physical.mhz
        if setting.channel:
            own = mhz[setting.channel - 1]
            primaries = sorted({one for one in mhz if band_of(one) == band_of(own)})
            color = _COLORS[primaries.index(own) % len(_COLORS)]
        return Mark(
            name=present.device_of(cell),
            channel=label(present.channels[setting.channel - 1])
            if present.channels and setting.channel
            else channel,
            color=color,
            is_changed=bool(choice.current) and setting != choice.current[cell],
            about=f"{name}: channel {channel}, {figure(rates[name])} Mbit/s",
        )

    def _rows(self, cells: list[int]) -> str:
        present = self._present
        names = [present.names[cell] for cell in cells]
        locks = (" (locked)" if present.is_locked(cell) else "" for cell in cells)
        columns: dict[str, Sequence[object]] = {"cell": [*map(str.__add__, names, locks)]}
        for title, (plan, rates, sharing) in self._states.items():
            when = f" {title.lower()}" if len(self._states) > 1 else ""
            columns[f"channel{when}"] = [channel_name(present, plan[c].channel) for c in cells]
            columns[f"Mbit/s{when}"] = [rates["cell_rates"][name] for name in names]
            rivals = (listing(rivals_of(present, cell, sharing)) or "nobody" for cell in cells)
            columns[f"shares with{when}"] = [*rivals]
        return _table(columns)


def _outside(advice: Advice) -> Iterator[str]:
    present = advice.present
    if not (networks := sorted(present.physical.outside, key=lambda one: (one.mhz, -one.duty))):
        return
    columns: dict[str, Sequence[object]] = {
        "network": [*map(name_of, networks)],
        "channel": [
            label(one.channel) if present.channels else f"{one.mhz:g} MHz" for one in networks
        ],
        "band": [f"{band_of(one.mhz):g} GHz" for one in networks],
        "busy": [f"{one.duty:.0%}" for one in networks],
        "loudest at": [_loudest(one, present.names) for one in networks],
    }
    for title, sharing in zip(
        ("before", "after")[-len(advice.sharing) :], advice.sharing, strict=True
    ):
        waiting = defaultdict[str, list[str]](list)
        for cell, heard in sorted(sharing.outside.items()):
            for name in heard:
                waiting[name].append(present.names[cell])
        columns[f"shares with {title}"] = [
            listing(waiting[name_of(one)]) or "nobody" for one in networks
        ]
    yield _section("Other people's networks", _table(columns))


def _loudest(network: Outside, names: Sequence[str]) -> str | None:
    if not network.heard:
        return None
    cell, dbm = max(network.heard, key=lambda heard: heard[1])
    return f"{names[int(cell)]}, {dbm:.0f} dBm"
