"""Records that name their fields, as in JSON and XML, made into a table."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from formats.findings import Findings
from formats.tables.table import Row, Table

# A record's place, for messages, and its fields.
Record = tuple[str, Mapping[str, Any]]


class ObjectTable(Table):
    """Its first row is the header. A field within another is headed as `location.lat`."""

    def __init__(
        self, records: Sequence[Record], label: str, section: str, findings: Findings
    ) -> None:
        flat = [_flatten(fields) for _, fields in records]
        titles = list(dict.fromkeys(title for fields in flat for title in fields))
        super().__init__(label, section, ".", findings)
        self.rows = [Row(0, titles)]
        self.rows += (Row(n, [one.get(t, "") for t in titles]) for n, one in enumerate(flat, 1))
        self.width, self._places = len(titles), [label, *(place for place, _ in records)]

    def place(self, row: Row) -> str:
        return self._places[row.line]


def as_text(value: Any) -> str:
    if isinstance(value, dict):
        value = value.get("id")
    if isinstance(value, list):
        return f"({', '.join(map(str, value))})"
    return "" if value is None else str(value)


def _flatten(fields: Mapping[str, Any], prefix: str = "") -> dict[str, str]:
    flat: dict[str, str] = {}
    for key, value in fields.items():
        if isinstance(value, dict) and prefix.count(".") < 3:
            flat |= _flatten(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = as_text(value)
    return flat


def parse_json(text: str, label: str, findings: Findings) -> Any:
    """JSON Lines come as a list. Numbers stay as typed, since they may be names."""
    if re.match(r"\s*\{.*\}[ \t]*\n\s*\{", text):
        text = "[" + re.sub(r"\}(?=[ \t]*\n\s*\{)", "},", text) + "]"
    try:
        return json.loads(text, parse_int=str, parse_float=str, parse_constant=str)
    except json.JSONDecodeError as error:
        findings.fail_at(f"{label}:{error.lineno}", f"not valid JSON: {error.msg}")
    except RecursionError:
        findings.fail_at(label, "not valid JSON: it is nested too deeply")


def table_in(data: Any, label: str, section: str, findings: Findings) -> Table | None:
    """Of the one list of objects in this JSON, or of its objects by name, if it has either."""
    lists = _lists_in(data, "", 3)
    if len(lists) > 1:
        names = " and ".join(list(lists)[:4])
        findings.fail_at(label, f"this JSON has several lists, {names}; keep the one to be read")
    records: list[Record] = [
        (f"{label}: {name}[{at}]", one) for name in lists for at, one in enumerate(lists[name], 1)
    ]
    if not lists and isinstance(data, dict) and all(isinstance(v, dict) for v in data.values()):
        records = [(f"{label}: {name}", {"id": name, **one}) for name, one in data.items()]
    return ObjectTable(records, label, section, findings) if any(r[1] for r in records) else None


def _lists_in(data: Any, name: str, depth: int) -> dict[str, list[Any]]:
    if isinstance(data, list):
        return {name: data} if data and all(isinstance(one, dict) for one in data) else {}
    inner = data.items() if isinstance(data, dict) and depth else ()
    return {n: one for key, value in inner for n, one in _lists_in(value, key, depth - 1).items()}
