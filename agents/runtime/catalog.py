"""Finds a policy's class: built in, installed as an entry point, or in the user's own files."""

import inspect
import sys
import traceback
from collections.abc import Iterable, Mapping
from functools import cache
from importlib import import_module
from typing import Any

from agents.policies import built_in
from agents.policies.built_in import BUILT_IN
from agents.policy import Policy
from agents.runtime.user_code import FINDER, MISSING_FILE, MODULE
from agents.traits import Traits, traits_of
from wire.messages.setup import Program

ENTRY_POINTS = "smilenet.policies"
_POLICIES = f"{built_in.__package__}."


class UnknownPolicyError(Exception):
    """No policy could be loaded under this name. The message is for the user."""


def installed() -> dict[str, Any]:
    return _installed_on(tuple(sys.path))


@cache
def _installed_on(path: tuple[str, ...]) -> dict[str, Any]:
    """It reads a file of every package, which would be a third of a short run's time."""
    from importlib.metadata import entry_points

    return {entry.name: entry for entry in entry_points(group=ENTRY_POINTS)}


def is_built_in(name: str) -> bool:
    """An installed policy keeps its name, even once a release has a policy of that name."""
    return name in BUILT_IN and name not in installed()


def name_of_class(policy: type) -> str:
    """As a run folder has a policy that was given as a class. It cannot be found by this name."""
    return f"<{policy.__name__}>"


def names_a_class(name: str) -> bool:
    return name.startswith("<")


def find_policy(
    name: str,
    files: Mapping[str, str] | None = None,
    data: Mapping[str, bytes] | None = None,
    is_further: bool = False,
) -> type[Policy]:
    """`files` has the text of each file by its path: the policy's own, then those it imports.

    One that `is_further` will run beside those that were loaded before it.
    """
    if is_built_in(name):
        module, _, attribute = BUILT_IN[name].home.partition(":")
        return as_policy(
            getattr(import_module(f"..policies.{module}", __package__), attribute), name
        )
    if not files and name not in installed():
        raise UnknownPolicyError(f"there is no policy named {name!r}")
    try:
        found = FINDER.load(files, data or {}, is_further) if files else installed()[name].load()
    except (Exception, SystemExit) as error:
        raise UnknownPolicyError(_describe(error, name, files or {})) from None
    if not files:
        return as_policy(found, name)
    attribute = name.rpartition(":")[2]
    if not hasattr(found, attribute):
        defined = [key for key, value in vars(found).items() if _is_own(value)]
        hint = f"; it defines {', '.join(defined)}" if defined else ""
        raise UnknownPolicyError(f"{next(iter(files))} has no class {attribute!r}{hint}")
    return as_policy(getattr(found, attribute), name)


def find_policies(programs: Iterable[Program]) -> list[type[Policy]]:
    found, is_further = [], False
    for name, _, files, data in programs:
        found.append(find_policy(name, files, data, is_further))
        is_further |= bool(files)
    return found


def traits_named(name: str) -> Traits:
    """A user's code is never loaded just for this."""
    return traits_of(find_policy(name)) if is_built_in(name) else Traits()


def as_policy(found: Any, name: str) -> type[Policy]:
    if not (isinstance(found, type) and issubclass(found, Policy)):
        raise UnknownPolicyError(f"{name} is not a subclass of smilenet.Policy")
    if missing := sorted(found.__abstractmethods__):
        raise UnknownPolicyError(f"{name} does not define {' or '.join(missing)}")
    if not inspect.iscoroutinefunction(found.run):
        raise UnknownPolicyError(f"{name} must define run with `async def`")
    if inspect.iscoroutinefunction(found.stopping):
        raise UnknownPolicyError(f"{name} must define stopping with `def`, since it cannot wait")
    ours = next((base for base in found.__mro__ if base.__module__.startswith(_POLICIES)), found)
    if issubclass(ours, Policy) and not issubclass(found.Settings, ours.Settings):
        base = f"{ours.__name__}.Settings"
        raise UnknownPolicyError(f"{name} must derive its settings, as in `class Settings({base})`")
    return found


def _is_own(value: Any) -> bool:
    return isinstance(value, type) and issubclass(value, Policy) and value.__module__ == MODULE


def _describe(error: BaseException, name: str, files: Mapping[str, str]) -> str:
    if isinstance(error, SyntaxError):
        return f"{error.filename}:{error.lineno}: {error.msg}"
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename in files]
    place = f"{frames[-1].filename}:{frames[-1].lineno}" if frames else name
    hint = f"; {MISSING_FILE}" if files and isinstance(error, FileNotFoundError) else ""
    return f"{place}: loading it raised {type(error).__name__}: {error}{hint}"
