"""Which policy, and settings checked against the policy's own types."""

import dataclasses
from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple, get_args, get_type_hints

import msgpack
from pydantic import PydanticUserError, TypeAdapter, ValidationError

from agents.policies.built_in import BUILT_IN
from agents.policy import Policy
from agents.runtime.catalog import (
    UnknownPolicyError,
    as_policy,
    find_policy,
    installed,
    is_built_in,
    name_of_class,
    names_a_class,
)
from agents.traits import Traits, traits_of
from coordinator.migrations.scenarios import drop_retired_settings
from coordinator.scenario.parsing.files import Files
from coordinator.scenario.parsing.keys import explain
from coordinator.scenario.parsing.problems import Problems, ScenarioError
from coordinator.scenario.sections.policy.files import gather_code, gather_data
from formats.findings import Key, shown, suggest
from formats.numbers import to_number, to_whole
from wire.messages.setup import Program

_KEY, _NAME = ("policy",), ("policy", "name")


class PolicyChoice(NamedTuple):
    """`name` finds the policy again from the run folder, unless it was given as a class."""

    name: str
    settings: dict[str, Any]
    policy: type[Policy]
    files: dict[str, str]
    is_class: bool
    data: dict[str, bytes]
    traits: Traits
    # Of `fixed`: each cell's channel, or 0.
    plan: tuple[int, ...] = ()
    # Where the scenario gives it.
    key: Key = _KEY

    @property
    def written(self) -> dict[str, Any]:
        """As a stored scenario has it."""
        return {"name": self.name, **self.settings}

    def changed_settings(self, without: Collection[str] = ()) -> list[str]:
        """As in "goal=sum": those that are single values, and differ from their defaults."""
        if self.traits.is_told:
            return []
        return [
            f"{field.name}={str(value).removesuffix('.0')}"
            for field in dataclasses.fields(self.policy.Settings)
            if field.name not in without
            and isinstance(field.default, str | int | float | None)
            and (value := self.settings[field.name]) != field.default
        ]

    @property
    def program(self) -> Program:
        return Program(self.name, self.settings, self.files, self.data)


def read_policy(
    value: Any, default: str, files: Files, optional: Collection[str] = ()
) -> PolicyChoice:
    """Settings that are named in `optional` are dropped if the policy has no such setting."""
    problems = files.problems
    given = dict(value) if isinstance(value, dict) else {"name": value}
    if (named := given.pop("name", None)) is None:
        named = default
    if not isinstance(named, str | type):
        problems.fail(_KEY, f"expected a policy's name, got {shown(named)}")
    name, texts = named if isinstance(named, str) else name_of_class(named), {}
    path, _, attribute = name.rpartition(":")
    if name.endswith(".py"):
        problems.fail(_NAME, f"name the class too, as in {name}:MyPolicy")
    is_further = any(kept.startswith("policy/") for kept in files.kept)
    if path.endswith(".py"):
        texts = gather_code(files.path(path, _NAME), files)
        name = f"policy/{Path(next(iter(texts))).name}:{attribute}"
    try:
        policy = (
            as_policy(named, name)
            if isinstance(named, type)
            else find_policy(name, texts, None, is_further)
        )
    except UnknownPolicyError as error:
        unknown = isinstance(named, str) and not texts and name not in installed()
        hint = suggest(name, [*BUILT_IN, *installed()]) if unknown else ""
        if unknown and names_a_class(name):
            hint = "; it was given as a class, so give that again, or name it as FILE.py:CLASS"
        problems.fail(_NAME, f"{error}{hint}")
    if is_built_in(name):
        for remark in drop_retired_settings(name, given):
            problems.warn(_KEY, remark)
    elif name in BUILT_IN:
        problems.warn(_NAME, f"{name} is the installed policy of that name, not the built-in one")
    known = setting_names(policy)
    given = {key: value for key, value in given.items() if key in known or key not in optional}
    if traits_of(policy).is_told:
        if given.keys() - set(known):
            example = "a list in the cells' order, a mapping by name, or a CSV file"
            takes = f"the one setting `channels`: {example}" if known else "no settings"
            problems.fail(_KEY, f"{name} takes {takes}")
        return PolicyChoice(name, given, policy, {}, False, {}, traits_of(policy))
    try:
        checked = _read_settings(policy, name, given, problems)
        # As a cell in another process will get them.
        settings = msgpack.unpackb(msgpack.packb(dataclasses.asdict(checked)))
    except ScenarioError:
        raise
    except (TypeError, NameError, ValueError, OverflowError, PydanticUserError) as error:
        cause = "must be a dataclass of numbers, text, lists and dicts"
        problems.fail(_KEY, f"the Settings of {name} {cause} ({str(error).splitlines()[0]})")
    data = gather_data(policy, Path(next(iter(texts))), files) if texts else {}
    is_class, traits = isinstance(named, type), traits_of(policy, checked)
    return PolicyChoice(name, settings, policy, texts, is_class, data, traits)


def setting_names(policy: type[Policy]) -> list[str]:
    """Those that a scenario may give. The coordinator fills in those of a cell that is told."""
    if is_told := traits_of(policy).is_told:
        return ["channels"] if is_told == "user's plan" else []
    return [*getattr(policy.Settings, "__dataclass_fields__", ())]


def _read_settings(
    policy: type[Policy], name: str, given: dict[str, Any], problems: Problems
) -> Any:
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
        return policy.Settings(**values)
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
