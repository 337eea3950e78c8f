"""Hands results to pandas and Jupyter. pandas is imported only when a frame is asked for."""

import html
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from coordinator.scenario.parsing.problems import ScenarioError
from wire.names import figure, printable

if TYPE_CHECKING:
    import pandas

_MOST_ROWS = 20


def choose(name: str, known: Collection[str], what: str) -> None:
    if name not in known:
        raise ScenarioError(f"there is no {what} {name!r}; choose from {', '.join(known)}")


def frame(rows: Iterable[Mapping[str, Any]], columns: Sequence[str] = ()) -> "pandas.DataFrame":
    """Without any rows, it has these columns."""
    try:
        import pandas
    except ImportError:
        raise ImportError("a frame needs pandas: pip install pandas") from None
    rows = list(rows)
    return pandas.DataFrame(rows) if rows else pandas.DataFrame(columns=list(columns))


def html_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    def line(tag: str, values: Sequence[object]) -> str:
        return f"<tr>{''.join(f'<{tag}>{_text(value)}</{tag}>' for value in values)}</tr>"

    body = "".join(line("td", row) for row in rows[:_MOST_ROWS])
    more = html_note(f"and {len(rows) - _MOST_ROWS:,} more") if len(rows) > _MOST_ROWS else ""
    return f"<table><thead>{line('th', header)}</thead><tbody>{body}</tbody></table>{more}"


def html_note(text: str) -> str:
    return f"<p>{_text(text)}</p>"


def _text(value: object) -> str:
    # Jupyter would typeset whatever stands between two dollar signs in one run of text.
    return html.escape(printable(figure(value))).replace("$", "<span>$</span>")
