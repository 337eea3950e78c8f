"""Log lines: made from events in memory, and turned back into sentences."""

import json
from collections.abc import Sequence
from typing import Any

import orjson

from wire.log.events import NAMES, TEMPLATES
from wire.names import printable, with_channel_names

ENVELOPE = ("slot", "minislot", "cell", "event")
_UNSAID = (*ENVELOPE, "cell_slot")


def _jsonable(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else repr(value)


_encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False, default=_jsonable).encode


class Journal:
    """Collects the lines of one cell, or of the medium (whose `cell` is null)."""

    def __init__(self, cell: str | None, enabled: bool) -> None:
        self.cell, self._name = cell, _encode(cell)
        self.enabled = enabled
        self.lines: list[str] = []

    def record(self, slot: int, minislot: int, event: Any) -> None:
        if not self.enabled:
            return
        name, fields = NAMES[type(event)], dict(zip(event._fields, event, strict=False))
        try:
            text = orjson.dumps(fields).decode()
            # orjson is several times as fast, but writes infinities as null, and escapes less.
            is_right = "null" not in text or text.count("null") == event.count(None)
        except TypeError:
            is_right = False
        if not (is_right and text.isascii()):
            self.write(slot, minislot, name, fields)
        else:
            self.lines.append(
                f'{{"slot":{slot},"minislot":{minislot},"cell":{self._name},"event":"{name}",'
                f"{text[1:]}"
            )

    def record_first(self, slot: int, event: Any) -> None:
        """Put it before the other lines that have yet to be taken."""
        later, self.lines = self.lines, []
        self.record(slot, 0, event)
        self.lines += later

    def write(self, slot: int, minislot: int, name: str, fields: dict[str, Any]) -> None:
        line = {"slot": slot, "minislot": minislot, "cell": self.cell, "event": name, **fields}
        try:
            self.lines.append(_encode(line))
        except (ValueError, TypeError):
            # Infinite bandit indexes are routine, and JSON has no word for them.
            self.lines.append(_encode({key: _or_text(value) for key, value in line.items()}))

    def take(self) -> str:
        if not self.lines:
            return ""
        text = "\n".join(self.lines) + "\n"
        self.lines.clear()
        return text


def _or_text(value: Any) -> Any:
    try:
        _encode(value)
    except (ValueError, TypeError):
        return [_or_text(item) for item in value] if isinstance(value, list) else repr(value)
    return value


def parse_line(row: bytes | str) -> Any:
    """orjson is several times as fast, but rounds huge integers, which a policy's own events may
    hold. It also refuses NaN and half of a surrogate pair.
    """
    try:
        line = orjson.loads(row)
        if line["event"] in TEMPLATES:
            return line
    except (ValueError, TypeError, KeyError):
        pass
    return json.loads(row)


def sentence(line: dict[str, Any], names: Sequence[str] | None = None) -> str:
    """What a log line says, without its time or cell. `names` are the channels'."""
    fields = {key: _show(value) for key, value in line.items() if key not in _UNSAID}
    try:
        template = TEMPLATES[line["event"]].replace("channel {channel}", "{channel}")
        # Other fields may hold the user's text, as an error's reason does.
        ours = {"channel": f"channel {fields['channel']}"} if "channel" in fields else {}
        if "reason" in fields and line["event"] != "error":
            ours["reason"] = fields["reason"]
        named = {key: with_channel_names(value, names) for key, value in ours.items()}
        text = template.format(**fields | named)
    except KeyError:
        text = " ".join([line["event"], *(f"{key}={value}" for key, value in fields.items())])
    return printable(text)


def readable(line: dict[str, Any], names: Sequence[str] | None = None) -> str:
    who = "medium" if line["cell"] is None else f"cell {line['cell']}"
    who += f" (its slot {_show(line['cell_slot'])})" if "cell_slot" in line else ""
    return f"{moment(line):>10}  {printable(who)} {sentence(line, names)}"


def moment(line: dict[str, Any]) -> str:
    return f"{line['slot']}+{line['minislot']}" if line.get("minislot") else str(line["slot"])


def _show(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.5g}"
    if isinstance(value, list):
        more = ", ..." if len(value) > 12 else ""
        return f"[{', '.join(map(_show, value[:12]))}{more}]"
    if isinstance(value, dict):
        return ", ".join(f"{key} ({_show(entry)})" for key, entry in value.items())
    return "none" if value is None else str(value)
