"""YAML in and out.

Every scalar is read as the text that was typed, so a cell named `no`, `010` or `1.10` keeps its
name. Each key then decides what its text means. Reading goes by parser events, so that nesting
and alias expansion are refused before they cost anything.
"""

import re
from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Any, NoReturn

import yaml

from agents.runtime.catalog import name_of_class
from coordinator.scenario.parsing import limits
from coordinator.scenario.parsing.problems import Problems, ScenarioError
from formats.findings import Key


class _Reader:
    def __init__(self, parsed: Iterator[Any], length: int, problems: Problems) -> None:
        self._events = parsed
        # Without aliases, a text has fewer values than characters.
        self._most_values = max(limits.VALUES, length)
        self._problems = problems
        self._anchors: dict[str, tuple[Any, int, int]] = {}
        self._values = self._deepest = 0

    def document(self) -> Any:
        found = None
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                value = self._value(next(self._events), ())
                if found is not None and value is not None:
                    self._refuse(event, "a second document begins here; a scenario is one")
                found = found if value is None else value
        return found

    def _value(self, event: Any, key: Key) -> Any:
        self._problems.lines.setdefault(key, event.start_mark.line + 1)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                self._refuse(event, f"*{event.anchor} refers to no earlier, finished anchor")
            value, size, height = self._anchors[event.anchor]
            self._count(event, size, len(key) + height)
            return value
        values, deepest, self._deepest = self._values, self._deepest, 0
        self._count(event, 1, len(key))
        if isinstance(event, yaml.ScalarEvent):
            value = event.value if event.value or event.style else None
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(item, (*key, at)) for at, item in enumerate(self._children())]
        else:
            value = self._mapping(key)
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - values, self._deepest - len(key)
        self._deepest = max(deepest, self._deepest)
        return value

    def _mapping(self, key: Key) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for event in self._children():
            if not isinstance(event, yaml.ScalarEvent):
                self._refuse(event, "a key must be plain text")
            name, line = event.value, event.start_mark.line + 1
            if name in mapping:
                first = self._problems.lines[(*key, name)]
                self._problems.lines[(*key, name)] = line
                self._problems.add((*key, name), f"duplicate key, first given on line {first}")
            self._problems.lines[(*key, name)] = line
            mapping[name] = self._value(next(self._events), (*key, name))
        if isinstance(mapping.get("<<"), dict):
            return {**mapping.pop("<<"), **mapping}
        return mapping

    def _children(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _count(self, event: Any, values: int, depth: int) -> None:
        self._values += values
        self._deepest = max(self._deepest, depth)
        if depth > limits.NESTING:
            self._refuse(event, f"nested more than {limits.NESTING} levels deep")
        if self._values > self._most_values:
            self._refuse(event, f"aliases expand to more than {self._most_values:,} values")

    def _refuse(self, event: Any, cause: str) -> NoReturn:
        raise ScenarioError(f"{self._problems.label}:{event.start_mark.line + 1}: {cause}")


def parse(text: str, problems: Problems) -> Any:
    """The document's data. Each key's line goes into `problems`."""
    try:
        return _Reader(yaml.parse(text, yaml.CSafeLoader), len(text), problems).document()
    except yaml.MarkedYAMLError as error:
        line, cause = error.problem_mark.line + 1, _cause(error, text)
    except yaml.reader.ReaderError as error:
        line = text.encode().count(b"\n", 0, error.position) + 1
        cause = f"it holds the character U+{error.character:04X}, which YAML does not allow"
    except UnicodeEncodeError as error:
        line, cause = text.count("\n", 0, error.start) + 1, "this text is not valid Unicode"
    raise ScenarioError(f"{problems.label}:{line}: not valid YAML: {cause}")


def _cause(error: Any, text: str) -> str:
    found = text[error.problem_mark.index :][:1]
    if found == "\t":
        return "a tab stands where YAML needs spaces"
    cause: str = error.problem.replace("found character that", f"found {found!r}, which")
    if error.context_mark and error.context:
        cause += f" ({error.context} from line {error.context_mark.line + 1})"
    return cause


def as_typed(value: Any) -> Any:
    """Python data as if it had been read from a file: an unshared copy, with text for scalars."""
    # Nearly all values are of these, and a large mapping has millions.
    if type(value) in (str, int, float):
        return str(value)
    if isinstance(value, type):
        return value
    if any(kind.__module__.startswith("networkx.") for kind in type(value).__mro__):
        # A graph is read later, as a whole. Its views of nodes and of edges are lists.
        if hasattr(value, "adj"):
            return value
        value = [*map(str, value)] if type(value).__name__ == "NodeView" else _pairs(value)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if hasattr(value, "to_numpy"):
        cause = (
            "give frame.to_numpy(), with its rows in the cells' order, or the path of a CSV file"
        )
        raise ScenarioError(f"a scenario cannot hold a {type(value).__name__}; {cause}")
    if isinstance(value, Mapping):
        return {str(key): as_typed(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple | range):
        return [as_typed(entry) for entry in value]
    if isinstance(value, bool):
        return str(value).lower()
    return (
        value.as_posix() if isinstance(value, PurePath) else value if value is None else str(value)
    )


def _pairs(view: Any) -> Any:
    is_edges = "Edge" in type(view).__name__
    return [[str(edge[0]), str(edge[1])] for edge in view] if is_edges else view


def override(data: dict[str, Any], dotted: str, value: Any, problems: Problems) -> None:
    key = tuple(dotted.strip().split("."))
    chosen = data.get("policy")
    if key == ("policy",) and isinstance(chosen, dict) and _is_same(chosen.get("name"), value):
        # Naming the policy that is already chosen keeps its settings.
        if chosen.get("name") == value:
            return
        key = "policy", "name"
    for depth, part in enumerate(key[:-1], 1):
        if part == "policy" and isinstance(data.get(part), str | type):
            data[part] = {"name": data[part]}
        if data.get(part) is None:
            problems.overridden.add(key[:depth])
        elif not isinstance(data[part], dict):
            raise ScenarioError(f"cannot set {dotted}: {'.'.join(key[:depth])} is not a mapping")
        # A copy, since an alias may share this mapping.
        data[part] = dict(data.get(part) or {})
        data = data[part]
    data[key[-1]] = as_typed(value)
    problems.overridden.add(key)


def _is_same(chosen: Any, named: Any) -> bool:
    """A run folder has its own name for a class, and for its copy of a file."""
    if isinstance(named, type):
        return bool(chosen == name_of_class(named))
    stored = f"policy/{PurePath(named).name}" if isinstance(named, str) and ":" in named else None
    return (chosen or "smile") in (named, stored)


def parse_setting(text: str) -> tuple[str, Any]:
    """Split a `--set key=value`, whose value is YAML."""
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise ScenarioError(f"--set {text}: write key=value, as in policy.allocation=messages")
    return key, parse(value, Problems(f"--set {key}"))


class _Dumper(yaml.CSafeDumper):  # type: ignore[misc]
    def represent_text(self, text: str) -> Any:
        """Only in double quotes does any text survive being folded and read again."""
        plain = re.fullmatch(r"\w[\w./+-]*", text)
        return self.represent_scalar("tag:yaml.org,2002:str", text, None if plain else '"')


_Dumper.add_representer(str, _Dumper.represent_text)


def dump(data: Any) -> str:
    style = {"default_flow_style": None, "width": 100, "allow_unicode": True, "sort_keys": False}
    text: str = yaml.dump(_tidy(data), Dumper=_Dumper, **style)
    return text


def _tidy(value: Any) -> Any:
    """Write text as a number where that reads back as the same text."""
    if isinstance(value, dict):
        return {key: _tidy(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [_tidy(entry) for entry in value]
    if isinstance(value, str) and value.replace(".", "", 1).isdecimal() and len(value) < 20:
        number = float(value) if "." in value else int(value)
        return number if str(number) == value else value
    return value
