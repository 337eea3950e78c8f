"""The `radio` section, and whether it gives the policy all the help that it relies on."""

from collections.abc import Iterator

from coordinator.rules.catalog import HELP, relied_on
from coordinator.scenario.parsing import limits
from coordinator.scenario.parsing.keys import validate
from coordinator.scenario.parsing.problems import Problems
from coordinator.scenario.parsing.spec import ClockKeys, DiscoveryKeys, RadioKeys
from coordinator.scenario.sections.policy.choice import PolicyChoice

_INSTEAD = "`policy: {name: smile, interrupts: neighbors}` or `smile-plus`"


def read_radio(keys: RadioKeys, problems: Problems) -> RadioKeys:
    inner = {}
    for key, model in (("clock", ClockKeys), ("discovery", DiscoveryKeys)):
        if (given := getattr(keys, key)) is not None:
            with problems.section():
                inner[key] = validate(model, given, ("radio", key), problems)
    return keys.model_copy(update=inner)


def read_max_rate(keys: RadioKeys, first_top: float, top_mean: float, problems: Problems) -> float:
    """`top_mean` covers later events, of which a cell must learn nothing from the default."""
    max_rate = keys.max_rate or max(first_top, 1 / limits.RATE)
    if keys.max_rate and max_rate < top_mean:
        problems.add(("radio", "max_rate"), f"is below the best mean rate, {top_mean:g}")
    elif max_rate * (1 + 1e-9) < top_mean:
        problems.warn(
            ("events",),
            f"a mean rises to {top_mean:g}, above the highest rate that cells know of, "
            f"{max_rate:g}; CSMA and most baselines cannot tell such rates apart, so set "
            "radio.max_rate to your radio's limit",
        )
    return max_rate


def check_help(keys: RadioKeys, policy: PolicyChoice, on_missing: str, problems: Problems) -> None:
    try:
        needed = relied_on(policy.policy, policy.settings)
    except ValueError as error:
        problems.add(("policy",), str(error))
        return
    if missing := [(key, kind) for key, kind in _taken_away(keys) if kind in needed]:
        lacks = " and on ".join(dict.fromkeys(HELP[kind].what for _, kind in missing))
        taken = ", ".join(f"radio.{key}" for key, _ in missing)
        cause = f"{policy.name} relies on {lacks}, which this scenario takes away ({taken})"
        if on_missing == "run":
            problems.warn(("policy",), f"{cause}; expect it to fail")
        else:
            hint = f"use {_INSTEAD}, or set `on_missing_help: run` to watch it fail"
            problems.add(("policy",), f"{cause}; {hint}")


def _taken_away(keys: RadioKeys) -> Iterator[tuple[str, str]]:
    if keys.signal_scope == "neighbors":
        yield "signal_scope", "signals"
    if keys.signal_miss:
        yield "signal_miss", "signals"
    if keys.clock is not None:
        yield "clock", "clock"
    if keys.discovery is not None:
        yield "discovery", "neighbors"
