"""The key `rules`."""

from typing import Any

from coordinator.rules.catalog import HANGS, RAISES, UNREPEATABLE, rules_of
from coordinator.scenario.parsing.problems import Problems
from formats.findings import shown, suggest


def read_rules(value: Any, policy: type, problems: Problems) -> tuple[str, ...]:
    if not value:
        return ()
    try:
        known = [*rules_of(policy), RAISES, HANGS, UNREPEATABLE]
    except ValueError as error:
        problems.add(("policy",), str(error))
        return ()
    names = value if isinstance(value, list) else [value]
    for at, name in enumerate(names):
        if name not in known:
            hint = suggest(name, known) if isinstance(name, str) else ""
            problems.add(("rules", at), f"there is no rule {shown(name)}{hint}")
    return tuple(map(str, names))
