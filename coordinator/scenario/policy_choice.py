"""The `policy` section: which policy, and settings checked against the policy's own types."""

import dataclasses
from typing import Any, NamedTuple, get_args, get_type_hints

from pydantic import TypeAdapter, ValidationError

from agents.catalog import BUILT_IN, UnknownPolicyError, find_policy
from agents.policy import Policy
from coordinator.scenario.files import Files
from coordinator.scenario.numbers import to_number, to_whole
from coordinator.scenario.problems import Problems, shown, suggest
from coordinator.scenario.spec import explain

_KEY = ("policy",)


class PolicyChoice(NamedTuple):
    name: str
    settings: dict[str, Any]
    policy: type[Policy]


def read_policy(value: Any, files: Files) -> PolicyChoice:
    problems = files.problems
    given = dict(value) if isinstance(value, dict) else {"name": value}
    name = given.pop("name", "smile")
    if not isinstance(name, str):
        problems.fail(_KEY, f"expected a policy's name, got {shown(name)}")
    try:
        policy = find_policy(name)
    except UnknownPolicyError as error:
        problems.fail((*_KEY, "name"), f"{error}{suggest(name, BUILT_IN)}")
    if name == "oracle" and given:
        problems.fail(_KEY, "the oracle takes no settings")
    settings = {} if name == "oracle" else _read_settings(policy, name, given, problems)
    return PolicyChoice(name, settings, policy)


def _read_settings(
    policy: type[Policy], name: str, given: dict[str, Any], problems: Problems
) -> dict[str, Any]:
    hints = get_type_hints(policy.Settings)
    fields = {field.name: field for field in dataclasses.fields(policy.Settings)}
    values = {}
    with problems.all_or_nothing():
        for key, value in given.items():
            if key not in fields:
                hint = suggest(key, fields) if fields else "; it takes none"
                problems.add((*_KEY, key), f"unknown setting of {name}{hint}")
                continue
            try:
                values[key] = TypeAdapter(hints[key]).validate_python(_typed(value, hints[key]))
            except ValidationError as error:
                problems.add((*_KEY, key), explain(error.errors()[0]))
            except ValueError as error:
                problems.add((*_KEY, key), str(error))
        for key, field in fields.items():
            if key not in given and field.default is field.default_factory:
                problems.add(_KEY, f"{name} needs the setting `{key}`")
    try:
        return dataclasses.asdict(policy.Settings(**values))
    except ValueError as error:
        blamed = str(error).split(" ")[0]
        problems.fail((*_KEY, blamed) if blamed in fields else _KEY, str(error))


def _typed(value: Any, hint: Any) -> Any:
    """Scenario values are text. Turn them into the numbers that the setting's type asks for."""
    options = (hint, *get_args(hint))
    if isinstance(value, list):
        inner = next((get_args(option)[0] for option in options[::-1] if get_args(option)), Any)
        return [_typed(entry, inner) for entry in value]
    if value in (None, "null", "~") and type(None) in options:
        return None
    if isinstance(value, str) and str not in options:
        if float in options:
            return to_number(value)
        if int in options or any(type(option) is int for option in options):
            return to_whole(value)
    return value
