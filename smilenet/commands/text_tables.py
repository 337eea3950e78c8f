"""Tables in the terminal."""

import math
import shutil
import textwrap
from collections.abc import Iterable, Sequence
from itertools import zip_longest

from smilenet.commands.terminal import terminal_width
from wire.names import figure, printable

# The least width of a column of text.
_NARROWEST = 20


def show_table(
    header: Sequence[str], rows: Iterable[Sequence[object]], left: int = 1, width: int | None = None
) -> None:
    """The first `left` columns are text, and the others numbers.

    No entry is ever split: columns that do not fit the terminal follow below, with the text again.
    """
    from rich.cells import cell_len

    table = [[printable(figure(value)) for value in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*table, strict=True)]
    room = width or terminal_width() or math.inf
    parts = [list(range(left))]
    for at in range(left, len(widths)):
        if len(parts[-1]) > left and sum(widths[c] + 2 for c in parts[-1]) + widths[at] > room:
            parts.append(list(range(left)))
        parts[-1].append(at)
    for part in parts:
        if part is not parts[0]:
            print()
        for row in table:
            gaps = {at: " " * (widths[at] - cell_len(row[at])) for at in part}
            cells = (row[at] + gap if at < left else gap + row[at] for at, gap in gaps.items())
            print("  ".join(cells).rstrip())


def show_fitted(header: Sequence[str], rows: Iterable[Sequence[str]], left: int) -> None:
    """A table that is only for people, and so fits a terminal even on its way through a pipe.

    Where the columns of text would leave no room for figures, they become one, in several lines.
    """
    width = terminal_width() or shutil.get_terminal_size().columns
    table: list[Sequence[str]] = [[*map(printable, row)] for row in (header, *rows)]
    widths = [max(map(len, column)) + 2 for column in zip(*table, strict=True)]
    room = width - max(widths[left:])
    if sum(widths[:left]) > room + 2:
        titles, lines = table[0], [[table[0][0], *table[0][left:]]]
        for row in table[1:]:
            named = (f"{titles[at]} {row[at]}" for at in range(1, left))
            text = textwrap.wrap(
                ", ".join([row[0], *named]),
                max(room, _NARROWEST),
                subsequent_indent="  ",
                break_on_hyphens=False,
            )
            lines += map(list, zip_longest(text, *zip(row[left:]), fillvalue=""))
        table, left = [*lines], 1
    show_table(table[0], table[1:], left, width)
