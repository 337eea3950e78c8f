"""Writes the reference pages from the types that they describe. Run it with `make docs`."""

import inspect
import json
import re
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Literal, Union, get_args, get_origin, get_type_hints

from coordinator.scenario.parsing import physical_spec as physical
from coordinator.scenario.parsing import spec
from coordinator.scenario.parsing.keys import FileKeys
from coordinator.scenario.parsing.traffic_spec import TrafficKeys
from wire.log import events
from wire.messages import radio, session, setup

_GLOSSARY = "[The glossary](glossary.md) explains the terms."
_NOTE = "<!-- Written by `make docs` from {}. -->"
_WORDS = {
    int: "integer",
    float: "number",
    str: "text",
    bool: "boolean",
    bytes: "binary",
    NoneType: "nil",
}


def scenario_keys() -> str:
    sections = {
        "The top level": spec.Spec,
        "topology": spec.TopologyKeys,
        "channels": spec.ChannelsKeys,
        "physical": physical.PhysicalKeys,
        "physical.path_loss": physical.PathLossKeys,
        "physical.fading": physical.FadingKeys,
        "physical.outside": physical.OutsideKeys,
        "traffic": TrafficKeys,
        "groups": spec.GroupKeys,
        "radio": spec.RadioKeys,
        "radio.clock": spec.ClockKeys,
        "radio.discovery": spec.DiscoveryKeys,
        "links": spec.LinksKeys,
        "events": spec.EventKeys,
        "timeouts": spec.TimeoutsKeys,
    }
    lines = ["# Scenario keys", "", _NOTE.format("coordinator/scenario/"), ""]
    lines += [
        "[Scenarios](../guide/scenarios.md) explains the forms of a *per pair* value, and has "
        f"examples. {_GLOSSARY}"
    ]
    for title, model in sections.items():
        about = [] if model is spec.Spec else [inspect.getdoc(model), ""]
        lines += ["", f"## {title}", "", *about, "| Key | Default | Meaning |", "|---|---|---|"]
        shared = FileKeys.model_fields
        for name, field in sorted(model.model_fields.items(), key=lambda pair: pair[0] in shared):
            default = "" if field.default is None else f"`{str(field.default).lower()}`"
            meaning = field.description or f"See [{name}](#{name})."
            if choices := _choices(field.annotation):
                meaning += f" {'Keys' if name == 'columns' else 'One of'}: {choices}."
            lines.append(
                f"| `{name}` | {'required' if field.is_required() else default} | {meaning} |"
            )
    return "\n".join(lines) + "\n"


def log_events() -> str:
    lines = ["# Log events", "", _NOTE.format("wire/log/events.py"), ""]
    lines += [
        "Every line has `slot`, `minislot`, `cell` (null for the medium) and `event`, and then the",
        "fields below. `slot` is the true time. Under `radio.clock`, a cell's lines also have its",
        "own time, as `cell_slot`, and all other slots in them are by its own clock.",
        "A value that JSON cannot hold, such as infinity, is written as text.",
        "A policy may log events of its own, and later releases may add more.",
        _GLOSSARY,
    ]
    for event, name in events.NAMES.items():
        lines += _record(f"## {name}", event)
    return "\n".join(lines).replace(" nil", " null") + "\n"


def wire_messages() -> str:
    groups = {
        "From a cell": (session.Hello, radio.Step, session.Failure),
        "Actions": get_args(radio.Action),
        "Effects": get_args(radio.Effect),
        "From the medium": (
            session.Welcome,
            *get_args(radio.Prompt),
            session.Ping,
            session.Refused,
            session.Bye,
        ),
        "What is heard": get_args(radio.Heard),
        "Within a welcome": (setup.Brief, setup.Program, setup.Constants),
    }
    lines = ["# Wire messages", "", _NOTE.format("wire/"), ""]
    lines += [
        "Each is a map, whose `kind` is its heading here. See [the protocol](wire-protocol.md).",
        _GLOSSARY,
    ]
    for title, records in groups.items():
        lines += ["", f"## {title}"]
        for record in records:
            lines += _record(f"### {record.__name__.lower()}", record)
    return "\n".join(lines) + "\n"


def _record(heading: str, record: type) -> list[str]:
    rows = []
    for name, hint in get_type_hints(record, include_extras=True).items():
        if get_origin(hint) is Annotated:
            kind, meaning = get_args(hint)
            shown = _type(kind)
            if name in record._field_defaults and record not in events.NAMES:
                default = json.dumps(record._field_defaults[name], default=bytes.decode)
                shown += f"; default `{default}`"
            rows.append(f"| `{name}` | {shown.replace('`null`', 'nil')} | {meaning} |")
    table = ["", "| Field | Type | Meaning |", "|---|---|---|", *rows] if rows else []
    return ["", heading, "", re.sub(r"\s+", " ", record.__doc__), *table]


def _type(hint: object) -> str:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        return " or ".join(map(_type, arguments))
    if origin in (list, tuple):
        return f"list of {_type(arguments[0])}"
    if origin in (Literal, dict):
        return _choices(hint) or "map"
    return _WORDS.get(hint, hint.__name__.lower())


def _choices(hint: object) -> str:
    if get_origin(hint) is Literal:
        return ", ".join(f"`{choice}`" for choice in get_args(hint))
    return "".join(map(_choices, get_args(hint)))


PAGES = {
    "scenario-keys.md": scenario_keys,
    "log-events.md": log_events,
    "wire-messages.md": wire_messages,
}

if __name__ == "__main__":
    for name, page in PAGES.items():
        (Path(__file__).parent / "reference" / name).write_text(page(), encoding="utf-8")
