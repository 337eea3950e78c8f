"""`smilenet policies`."""

import dataclasses
import json
from typing import Annotated, Any, Literal, get_args, get_origin, get_type_hints

import typer

from smilenet.commands import options
from smilenet.commands.terminal import say, show

_MANUAL = "The manual's pages on the policies say what each setting means."


def policies(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME...]", help="Only these. Default: all.", show_default=False),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """List the policies, with their settings and when to use each."""
    from agents.policies.built_in import BUILT_IN
    from agents.runtime.catalog import UnknownPolicyError, installed
    from formats.findings import suggest
    from wire.errors import InputError

    known, found = [*dict.fromkeys([*BUILT_IN, *installed()])], {}
    for name in names or known:
        if name not in known:
            raise InputError(f"there is no policy named {name!r}{suggest(name, known)}")
        try:
            found[name] = _describe(name)
        except (UnknownPolicyError, TypeError, NameError) as error:
            say(f"warning: the installed policy {name} cannot be used: {error}")
    if as_json:
        print(json.dumps(found, indent=2, default=repr))
        return
    for name, about in found.items():
        show(about["use"], name, 11)
        settings = ", ".join(_setting(key, **facts) for key, facts in about["settings"].items())
        show(f"Settings: {settings or 'none'}", " ", 11)
        print()
    show(f"Choose one with --policy NAME, and a setting with --set policy.KEY=VALUE. {_MANUAL}")


def _describe(name: str) -> dict[str, Any]:
    from agents.policies.built_in import BUILT_IN
    from agents.runtime.catalog import find_policy, is_built_in
    from coordinator.scenario.sections.policy.choice import setting_names

    policy = find_policy(name)
    own = (vars(policy).get("__doc__") or "An installed policy.").strip().partition("\n")[0]
    hints = get_type_hints(policy.Settings)
    settings: dict[str, dict[str, Any]] = {key: {} for key in setting_names(policy)}
    for field in dataclasses.fields(policy.Settings):
        facts = settings.get(field.name, {})
        if field.default_factory is not dataclasses.MISSING:
            facts["default"] = field.default_factory()
        elif field.default is not dataclasses.MISSING:
            facts["default"] = field.default
        if get_origin(hints[field.name]) is Literal:
            facts["choices"] = get_args(hints[field.name])
    return {"use": BUILT_IN[name].use if is_built_in(name) else own, "settings": settings}


def _setting(key: str, default: Any = dataclasses.MISSING, choices: tuple[Any, ...] = ()) -> str:
    if default is dataclasses.MISSING:
        return f"{key} (required)"
    if default is None:
        return f"{key} (optional)"
    others = [str(choice) for choice in choices if choice != default]
    text = f"{key}={json.dumps(default) if isinstance(default, bool) else default}"
    return f"{text} (or {', '.join(others)})" if others else text
