"""Neighbor lists with a mark after each cell: `1: 2, 3`, or `a -> b c`."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from formats.findings import FileReading, Findings
from formats.graph import Graph, make_graph, warn_of_one_way
from formats.names import Indexes, in_natural_order, shape
from formats.options import GraphOptions
from wire.names import listing

_MOST_TITLES = 5


class _Line(NamedTuple):
    number: int
    cell: str
    # None where the line has no mark.
    rest: str | None


def recognizes(text: str) -> bool:
    lines = _without_titles(_lines(text))[1]
    marked = [line for line in lines if line.rest is not None]
    cells = {line.cell for line in lines}
    if 2 * len(marked) <= len(lines) or len(cells) < len(lines):
        return False
    listed = [name for line in marked for name in split_names(line.rest or "", cells)]
    alike = len({shape(name) for name in (*cells, *listed)}) == 1
    return bool(listed) and (alike or 2 * sum(name in cells for name in listed) >= len(listed))


def read(text: str, label: str, options: GraphOptions, findings: Findings) -> Graph:
    titles, lines = _without_titles(_lines(text))
    for line in titles:
        findings.warn_at(f"{label}:{line.number}", "skipped this line, as a title")
    cells = {line.cell for line in lines}
    lists: dict[str, list[str]] = {}
    with findings.all_or_nothing():
        for number, cell, rest in lines:
            if rest is None and re.search(r"[\s,;]", cell):
                findings.add_at(f"{label}:{number}", "expected a cell, a colon and its neighbors")
            lists.setdefault(cell, []).extend(split_names(rest or "", cells))
    return from_lists(lists, label, findings)


def from_lists(lists: Mapping[str, Sequence[str]], label: str, findings: Findings) -> Graph:
    """The cells come in the order of their rows, or of their numbers."""
    with_rows = Indexes(lists)
    listed = dict.fromkeys(name for names in lists.values() for name in names)
    if unknown := [name for name in listed if name not in with_rows]:
        findings.warn_at(label, f"cell {listing(unknown)} is listed, but has no row of its own")
    cells = [*lists, *unknown]
    if all(map(str.isdecimal, cells)):
        cells = in_natural_order(cells)
    indexes = Indexes(cells)
    pairs = [(indexes[cell], indexes[name]) for cell, names in lists.items() for name in names]
    warn_of_one_way(cells, pairs, label, findings)
    findings.note(FileReading(label, "neighbors"))
    return make_graph(cells, pairs, None, label, findings)


def split_names(text: str, cells: set[str]) -> list[str]:
    """Spaces separate names too, except within a name that has a row."""
    if text not in cells:
        text = re.sub(r"^[\[{(]|[\]})],?$", "", text)
    pieces = [piece.strip(" '\"") for piece in re.split(r"[,;|\t]", text)]
    names = (name for p in pieces for name in ([p] if p in cells else p.split()))
    return [name for name in names if name in cells or name.lower() not in ("-", "none", "\u2014")]


def _lines(text: str) -> list[_Line]:
    lines = []
    if re.match(r"\s*\{\s*['\d]", text):
        # A dict, as Python prints it.
        text = re.sub(r"(?<=[\])}]), *(?=['\d])", "\n", text.strip()[1:-1])
    for number, line in enumerate(text.split("\n"), 1):
        line = line.partition(" # ")[0].strip(" \t,;").strip('"')
        if not line or line.startswith(("#", "%", "//")):
            continue
        # Addresses and sector names hold colons too, but with no space after them.
        mark = ":" if line.count(":") == 1 else r":(?:\s|$)"
        cell, *rest = re.split(mark, line, maxsplit=1)
        if not rest and re.search(r"->.*[\w'\"][,; ]+['\"]?[^\W\d]|->.*,|->$", line[:1000]):
            cell, *rest = line.split("->", 1)
        lines.append(_Line(number, cell.strip(" \t'\""), rest[0].strip() if rest else None))
    if lines and lines[0].rest is None and lines[0].cell == str(len(lines) - 1):
        del lines[0]
    # In `Node 1: 2, 3` the word is no part of the name.
    bare = [re.fullmatch(r"(?i)(?:node|cell|ap|vertex) (\d+)", line.cell) for line in lines]
    if all(bare) and not any(re.search(r"[^\W\d]", line.rest or "") for line in lines):
        return [line._replace(cell=line.cell.split()[1]) for line in lines]
    return lines


def _without_titles(lines: list[_Line]) -> tuple[list[_Line], list[_Line]]:
    """A title names no cell, is named by none, and does not look like one."""
    cells = {line.cell for line in lines}
    listed = {name for line in lines[:2000] for name in split_names(line.rest or "", cells)}
    shapes = {*map(shape, listed & cells)}
    titles = 0
    for _, cell, rest in lines[:-1][:_MOST_TITLES]:
        names = split_names(rest or "", cells)
        unlike = rest is None or ("0" in "".join(shapes) and shape(cell) not in shapes)
        wordy = bool(names) and cells.isdisjoint(names) and " " in f"{cell}{rest}"
        if cell in listed or not (
            unlike or (wordy and len(lines) > 3 and shape(cell) not in shapes)
        ):
            break
        if not cells.isdisjoint(names) and " " not in cell:
            break
        titles += 1
    return lines[:titles], lines[titles:]
