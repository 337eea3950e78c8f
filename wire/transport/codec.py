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


def encoder() -> Callable[[tuple[Any, ...]], bytes]:
    """It keeps a buffer, so each thread needs its own."""
    return msgpack.Packer(strict_types=True, default=_plain).pack  # type: ignore[no-any-return]


def _plain(value: Any) -> Any:
    if type(value) is tuple:
        return list(value)
    if hasattr(value, "_fields"):
        return dict(zip(value._fields, value, strict=False))
    for base in (float, int, str):
        if isinstance(value, base):
            return base(value)
    return list(value)


def decode(frame: bytes, expected: Any) -> Any:
    """Read one message of the `expected` type, or union of types. Unknown fields are ignored."""
    return read(unpack(frame), expected)


def unpack(frame: bytes) -> Any:
    try:
        return msgpack.unpackb(frame)
    except (ValueError, msgpack.UnpackException) as error:
        raise MalformedError(f"not one msgpack value ({error or type(error).__name__})") from None


def read(value: Any, expected: Any) -> Any:
    """Build a message from an unpacked map, or from an array of its fields in order."""
    return reader(expected)(value)


@cache
def reader(hint: Any) -> Reader:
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
        return _tuple_reader(arguments[0])
    if origin is dict:
        item, as_dict = reader(arguments[1]), reader(dict)
        return lambda value: {key: item(entry) for key, entry in as_dict(value).items()}
    if hasattr(hint, "_fields"):
        return _record_reader(hint)
    return lambda value: value if type(value) is hint else _refuse(value, hint.__name__)


def _as_they_are(hint: Any) -> frozenset[type]:
    """The types of values that need no reader. Most fields are of these, and calls are slow."""
    members = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    return frozenset(member for member in members if member in (int, str, bool, bytes, NoneType))


def _tuple_reader(hint: Any) -> Reader:
    item, plain = reader(hint), _as_they_are(hint)

    def read_tuple(value: Any) -> Any:
        if type(value) is not list:
            _refuse(value, "list")
        return tuple(value if plain.issuperset(map(type, value)) else map(item, value))

    return read_tuple


def _read_float(value: Any) -> float:
    if type(value) not in (int, float) or not math.isfinite(value):
        _refuse(value, "a finite number")
    return float(value)


def _union_reader(members: tuple[Any, ...]) -> Reader:
    optional = NoneType in members
    types = [member for member in members if member is not NoneType]
    if len(types) == 1:
        present = reader(types[0])
    else:
        kinds = {
            kind: reader(member)
            for member in types
            for kind in get_args(get_type_hints(member)["kind"])
        }

        def present(value: Any) -> Any:
            kind = value.get("kind") if isinstance(value, dict) else None
            if isinstance(value, list) and value:
                kind = value[-1]
            if not isinstance(kind, str) or kind not in kinds:
                _refuse(kind, f"a map whose kind is one of {', '.join(kinds)}")
            return kinds[kind](value)

    return lambda value: None if optional and value is None else present(value)


def _record_reader(record: Any) -> Reader:
    hints, defaults = get_type_hints(record), record._field_defaults
    fields = [(name, _as_they_are(hint), reader(hint)) for name, hint in hints.items()]
    required, label = hints.keys() - defaults.keys(), record.__name__.lower()

    def read_record(value: Any) -> Any:
        if type(value) is list:
            value = dict(zip(hints, value[:-1] if "kind" in hints else value, strict=False))
        if type(value) is not dict:
            _refuse(value, f"a map for {label}")
        if not value.keys() >= required:
            raise MalformedError(f"{label} lacks {', '.join(sorted(required - value.keys()))}")
        try:
            found = []
            for name, plain, read_field in fields:
                if name not in value:
                    found.append(defaults[name])
                else:
                    entry = value[name]
                    found.append(entry if type(entry) in plain else read_field(entry))
        except MalformedError as error:
            raise MalformedError(f"{label}.{name}: {error}") from None
        return tuple.__new__(record, found)

    return read_record


def _refuse(value: Any, wanted: str) -> Any:
    shown = type(value).__name__ if isinstance(value, list | dict) else repr(value)[:40]
    raise MalformedError(f"expected {wanted}, got {shown}")
