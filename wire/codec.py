"""Messages to msgpack maps and back. Decoding checks every field against its declared type."""

import math
from collections.abc import Callable
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import msgpack

Reader = Callable[[Any], Any]


class MalformedError(ValueError):
    """The sender is at fault: these bytes are not a message that may be sent here."""


def encode(message: tuple[Any, ...]) -> bytes:
    frame: bytes = msgpack.packb(message, strict_types=True, default=_plain)
    return frame


def _plain(value: Any) -> Any:
    if hasattr(value, "_asdict"):
        return value._asdict()
    for base in (float, int, str):
        if isinstance(value, base):
            return base(value)
    return list(value)


def decode(frame: bytes, expected: Any) -> Any:
    """Read one message of the `expected` type, or union of types. Unknown fields are ignored."""
    try:
        value = msgpack.unpackb(frame)
    except (ValueError, msgpack.UnpackException) as error:
        raise MalformedError(f"not one msgpack value ({error or type(error).__name__})") from None
    return read(value, expected)


def read(value: Any, expected: Any) -> Any:
    """Build a message from an unpacked map, or from an array of its fields in order."""
    return _reader(expected)(value)


@cache
def _reader(hint: Any) -> Reader:
    origin, arguments = get_origin(hint), get_args(hint)
    if hint is Any:
        return lambda value: value
    if hint is float:
        return _read_float
    if origin in (Union, UnionType):
        return _union_reader(arguments)
    if origin is Literal:
        return lambda value: value if value in arguments else _refuse(value, repr(arguments))
    if origin is tuple:
        item, as_list = _reader(arguments[0]), _reader(list)
        return lambda value: tuple(map(item, as_list(value)))
    if origin is dict:
        item, as_dict = _reader(arguments[1]), _reader(dict)
        return lambda value: {key: item(entry) for key, entry in as_dict(value).items()}
    if hasattr(hint, "_fields"):
        return _record_reader(hint)
    return lambda value: value if type(value) is hint else _refuse(value, hint.__name__)


def _read_float(value: Any) -> float:
    if type(value) not in (int, float) or not math.isfinite(value):
        _refuse(value, "a finite number")
    return float(value)


def _union_reader(members: tuple[Any, ...]) -> Reader:
    optional = NoneType in members
    types = [member for member in members if member is not NoneType]
    if len(types) == 1:
        present = _reader(types[0])
    else:
        kinds = {member._field_defaults["kind"]: _reader(member) for member in types}

        def present(value: Any) -> Any:
            kind = value.get("kind") if isinstance(value, dict) else None
            if isinstance(value, list) and value:
                kind = value[-1]
            if not isinstance(kind, str) or kind not in kinds:
                _refuse(kind, f"a map whose kind is one of {', '.join(kinds)}")
            return kinds[kind](value)

    return lambda value: None if optional and value is None else present(value)


def _record_reader(record: Any) -> Reader:
    fields = {name: _reader(hint) for name, hint in get_type_hints(record).items()}
    required = fields.keys() - record._field_defaults.keys()
    label = record.__name__.lower()

    def read_record(value: Any) -> Any:
        if isinstance(value, list):
            value = dict(zip(fields, value[:-1] if "kind" in fields else value, strict=False))
        if not isinstance(value, dict):
            _refuse(value, f"a map for {label}")
        if missing := required - value.keys():
            raise MalformedError(f"{label} lacks {', '.join(sorted(missing))}")
        found = {}
        for name, entry in value.items():
            if name in fields:
                try:
                    found[name] = fields[name](entry)
                except MalformedError as error:
                    raise MalformedError(f"{label}.{name}: {error}") from None
        return record(**found)

    return read_record


def _refuse(value: Any, wanted: str) -> Any:
    shown = type(value).__name__ if isinstance(value, list | dict) else repr(value)[:40]
    raise MalformedError(f"expected {wanted}, got {shown}")
