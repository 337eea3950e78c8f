"""The key `rules`, and the faults that a policy says it cannot survive."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from coordinator.rules.catalog import HANGS, RAISES, UNREPEATABLE, rules_of, waived_by
from coordinator.scenario.parsing.problems import Problems
from coordinator.scenario.sections.policy.mix import Mix
from formats.findings import shown, suggest
from wire.messages.changes import Change


def read_rules(value: Any, mix: Mix, problems: Problems) -> tuple[str, ...]:
    if not value:
        return ()
    known = [RAISES, HANGS, UNREPEATABLE]
    for policy in mix.policies:
        try:
            known += [name for name in rules_of(policy.policy) if name not in known]
        except ValueError as error:
            problems.add(policy.key, str(error))
            return ()
    names = value if isinstance(value, list) else [value]
    for at, name in enumerate(names):
        if name not in known:
            hint = suggest(name, known) if isinstance(name, str) else ""
            problems.add(("rules", at), f"there is no rule {shown(name)}{hint}")
    return tuple(map(str, names))


def warn_of_waived_faults(mix: Mix, changes: Iterable[Change], problems: Problems) -> None:
    kinds = {change.kind for change in changes}
    for policy in mix.policies:
        # A list that is at fault is refused where it matters, in a hunt or beside `rules`.
        with suppress(ValueError):
            if waived := sorted(waived_by(policy.policy) & kinds):
                cause = f"{policy.name} does not promise to recover from `{'` or `'.join(waived)}`"
                problems.warn(("events",), f"{cause}, so its cells may collide for good")
