"""Draws one floor and one band under one plan, as SVG."""

import base64
import math
from collections.abc import Mapping, Sequence
from html import escape
from typing import NamedTuple

from formats.graph import Position
from smilenet.plans.report.views import View
from smilenet.plans.sharing import Sharing, name_of
from wire.messages.physical import Outside
from wire.names import printable

_WIDTH, _MOST_HEIGHT, _MOST_RADIUS = 600, 700, 17
_PICTURES = {b"\x89PNG": "png", b"\xff\xd8": "jpeg", b"GIF8": "gif", b"BM": "bmp", b"RIFF": "webp"}
_LONGEST_NAME, _PUSHES = 18, 5


class Mark(NamedTuple):
    """How a cell is drawn. `color` is one of the style sheet's."""

    name: str
    channel: str
    color: str
    is_changed: bool
    about: str


class Canvas:
    """It turns a view's meters into the picture's units, in which y points down."""

    def __init__(self, view: View, number: int) -> None:
        self.view, self._id, plan = view, f"floor-{number}", view.floor_plan
        points = [*view.places.values()]
        if plan and all(plan.size):
            points += [plan.corner, (plan.corner[0] + plan.size[0], plan.corner[1] + plan.size[1])]
        xs, ys = zip(*points, strict=True)
        self._left, self._top = min(xs), max(ys)
        width, height = max(xs) - min(xs), max(ys) - min(ys)
        spots = len({*view.places.values()})
        self._radius = min(_MOST_RADIUS, _WIDTH / 6 / math.sqrt(spots))
        self._margin = 3 * self._radius
        room = _WIDTH - 2 * self._margin
        self._scale = min(room / (width or 1e-9), _MOST_HEIGHT / (height or 1e-9))
        self._inset = (room - self._scale * width) / 2
        self._height = self._scale * height + 2 * self._margin

    def _at(self, place: Sequence[float]) -> Position:
        x, y = place[0] - self._left, self._top - place[1]
        return self._margin + self._inset + self._scale * x, self._margin + self._scale * y

    def background(self) -> str:
        """It stands once in the page, and each map of this floor refers to it."""
        plan, parts = self.view.floor_plan, []
        if plan and (kind := picture_kind(plan.picture)):
            address = f"data:image/{kind};base64,{base64.b64encode(plan.picture).decode()}"
            x, y = self._at((plan.corner[0], plan.corner[1] + plan.size[1]))
            width, height = (self._scale * side for side in plan.size)
            box = f'x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}"'
            parts.append(f'<image {box} preserveAspectRatio="none" opacity=".6" href="{address}"/>')
        if plan and plan.walls:
            lines = "".join(_line(self._at(wall.start), self._at(wall.end)) for wall in plan.walls)
            parts.append(f'<path class="wall" d="{lines}"/>')
        return f'<g id="{self._id}">{"".join(parts)}</g>'

    def draw(
        self, marks: Mapping[int, Mark], sharing: Sharing, outside: Sequence[Outside], title: str
    ) -> str:
        spots = self._spots(marks)
        pairs = ((a, b) for a in spots for b in sharing.cells[a] if a < b and b in spots)
        lines = "".join(_line(spots[a], spots[b]) for a, b in pairs)
        parts = [f'<use href="#{self._id}"/>', f'<path class="shares" d="{lines}"/>']
        parts += [self._outside(network) for network in outside]
        for cell, spot in spots.items():
            is_elsewhere = sharing.outside[cell] or sharing.cells[cell].keys() - spots.keys()
            parts.append(self._cell(marks[cell], spot, bool(is_elsewhere)))
        frame = f'viewBox="0 0 {_WIDTH} {self._height:.0f}" font-size="{0.7 * self._radius:.1f}"'
        return f'<svg {frame} role="img" aria-label="{escape(title)}">{"".join(parts)}</svg>'

    def _spots(self, marks: Mapping[int, Mark]) -> dict[int, Position]:
        """A circle that would cover an earlier one is pushed away from it."""
        spots, apart = dict[int, Position](), 2.3 * self._radius
        for cell in marks:
            x, y = self._at(self.view.places[cell])
            for _ in range(_PUSHES):
                near = next((at for at in spots.values() if math.dist(at, (x, y)) < apart), None)
                if not near:
                    break
                angle = math.atan2(y - near[1], x - near[0])
                x, y = (
                    near[0] + 1.01 * apart * math.cos(angle),
                    near[1] + 1.01 * apart * math.sin(angle),
                )
            spots[cell] = x, y
        return spots

    def _cell(self, mark: Mark, spot: Position, shares_elsewhere: bool) -> str:
        radius, name = self._radius, printable(mark.name)
        name = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}\u2026"
        ring = f'<circle class="elsewhere" r="{1.25 * radius:.1f}"/>' if shares_elsewhere else ""
        return (
            f'<g class="cell{" changed" if mark.is_changed else ""}" '
            f'transform="translate({spot[0]:.1f} {spot[1]:.1f})">'
            f"<title>{escape(printable(mark.about))}</title>{ring}"
            f'<circle r="{radius:.1f}" style="fill: var(--{mark.color})"/>'
            f'<text class="channel{" long" if mark.channel[3:] else ""}" dy=".35em">'
            f"{escape(printable(mark.channel))}</text>"
            f'<text class="name" y="{-1.4 * radius:.1f}">{escape(name)}</text></g>'
        )

    def _outside(self, network: Outside) -> str:
        (x, y), size = self._at(network.position), 0.6 * self._radius
        corners = (x, y - size), (x + size, y), (x, y + size), (x - size, y)
        points = " ".join("{:.1f},{:.1f}".format(*corner) for corner in corners)
        title = f"<title>{escape(printable(name_of(network)))}</title>"
        return f'<polygon class="outside" points="{points}">{title}</polygon>'


def _line(start: Position, end: Position) -> str:
    return f"M{start[0]:.1f} {start[1]:.1f}L{end[0]:.1f} {end[1]:.1f}"


def picture_kind(picture: bytes) -> str | None:
    """A browser runs no script and loads nothing for an SVG that is shown as an image."""
    kinds = (kind for magic, kind in _PICTURES.items() if picture.startswith(magic))
    return next(kinds, "svg+xml" if b"<svg" in picture[:5000] else None)
