"""Log lines: made from events in memory, and turned back into sentences."""

import json
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from wire.log.events import NAMES, TEMPLATES
from wire.names import channel_label, printable, with_channel_names

ENVELOPE = ("slot", "minislot", "cell", "event")
_UNSAID = (*ENVELOPE, "cell_slot")


def _jsonable(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else repr(value)


# `json.dumps` makes one of these for each call, which costs as much as a short line does.
_encoder = json.encoder.c_make_encoder(  # type: ignore[attr-defined]
    markers=None,
    default=_jsonable,
    encoder=json.encoder.encode_basestring_ascii,
    indent=None,
    key_separator=":",
    item_separator=",",
    sort_keys=False,
    skipkeys=False,
    allow_nan=False,
)


def _encode(value: Any) -> str:
    return "".join(_encoder(value, 0))


_quoted = lru_cache(maxsize=1000)(_encode)


class Journal:
    """Collects the lines of one cell, or of the medium (whose `cell` is null)."""

    def __init__(self, cell: str | None, enabled: bool) -> None:
        self.enabled = enabled
        self.lines: list[str] = []
        self._name = _encode(cell)

    def record(self, slot: int, minislot: int, event: Any) -> None:
        if self.enabled:
            self.lines.append(self.line(slot, minislot, event_text(event)))

    def write(self, slot: int, minislot: int, name: str, fields: dict[str, Any]) -> None:
        self.lines.append(self.line(slot, minislot, _text(name, fields)))

    def line(self, slot: int, minislot: int, text: str) -> str:
        # Logging is a fifth of many runs, so the envelope is not encoded anew for each line.
        return f'{{"slot":{slot},"minislot":{minislot},"cell":{self._name},"event":{text}\n'

    def take(self) -> str:
        text = "".join(self.lines)
        self.lines.clear()
        return text


def event_text(event: Any) -> str:
    """The end of a line, from the event's name on."""
    return _text(NAMES[type(event)], dict(zip(event._fields, event, strict=False)))


def _text(name: str, fields: dict[str, Any]) -> str:
    if not fields:
        return f"{_quoted(name)}}}"
    try:
        text = _encode(fields)
    except (ValueError, TypeError, RecursionError):
        # Infinite bandit indexes are routine, and JSON has no word for them.
        text = _encode({key: _or_text(value) for key, value in fields.items()})
    return f"{_quoted(name)},{text[1:]}"


def _or_text(value: Any) -> Any:
    try:
        _encode(value)
    except RecursionError:
        return repr(value)
    except (ValueError, TypeError):
        if isinstance(value, dict):
            return {str(key): _or_text(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [_or_text(item) for item in value]
        return repr(value)
    return value


def parse_lines(rows: Sequence[str]) -> list[Any]:
    """As one array, which takes under half the time. Raises ValueError unless each is one value."""
    lines: list[Any] = json.loads(f"[{','.join(rows)}]")
    if len(lines) != len(rows):
        raise ValueError("a line holds more than one value")
    return lines


def sentence(line: dict[str, Any], names: Sequence[str] | None = None) -> str:
    """What a log line says, without its time or cell. `names` are the channels'."""
    fields = {key: _show(value) for key, value in line.items() if key not in _UNSAID}
    try:
        template = TEMPLATES[line["event"]].replace("channel {channel}", "{channel}")
        if line["event"] == "receive" and "body" not in line:
            template = template.removesuffix(": {body}")
        elif line["event"] == "radio_channel" and line["skipped"]:
            template += ", after {skipped} changes that are not logged"
        elif line["event"] == "radio_allowed" and names:
            fields["channels"] = _show([channel_label(one, names) for one in line["channels"]])
        # Other fields may hold the user's text, as an error's reason does.
        ours = {"channel": f"channel {fields['channel']}"} if "channel" in fields else {}
        if "reason" in fields and line["event"] != "error":
            ours["reason"] = fields["reason"]
        named = {key: with_channel_names(value, names) for key, value in ours.items()}
        text = template.format(**fields | named).removesuffix(": ")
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
