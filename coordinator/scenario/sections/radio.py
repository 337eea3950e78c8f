"""The `radio` section, and whether it gives the policy all the help that it relies on."""

from collections.abc import Iterator

from coordinator.rules.catalog import HELP, relied_on
from coordinator.scenario.parsing import limits
from coordinator.scenario.parsing.keys import validate
from coordinator.scenario.parsing.problems import Problems
from coordinator.scenario.parsing.spec import ClockKeys, DiscoveryKeys, RadioKeys
from coordinator.scenario.sections.policy.choice import PolicyChoice
from coordinator.scenario.sections.policy.mix import Mix

_LOCAL_SMILE = "`policy: {name: smile, interrupts: neighbors}`"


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


def check_help(keys: RadioKeys, mix: Mix, on_missing: str, problems: Problems) -> None:
    taken = [(f"radio.{key}", kind) for key, kind in _taken_away(keys)]
    for policy in mix.policies:
        if policy.traits.signals_locally and not keys.profile:
            cause = f"{policy.name} with `interrupts: neighbors` confines all signals"
            taken.append((cause, "signals"))
    own_time = next((cause for cause, kind in taken if kind == "clock"), None)
    for policy in mix.policies:
        _check_one(
            policy, taken, on_missing, "negotiate" if keys.profile else "smile-plus", problems
        )
        if own_time and policy.traits.knows_the_future and not mix.traits.knows_the_future:
            cause = f"{policy.name} is told its channels by the true time, which no cell has"
            problems.add(policy.key, f"{cause} under {own_time}; use `fixed`")


def check_frames(mix: Mix, has_frames: bool, problems: Problems) -> None:
    for policy in mix.policies:
        if policy.traits.needs_frames and not has_frames:
            cause = f"{policy.name} is for Wi-Fi, so it needs `physical` with `access: frames`"
            problems.add(policy.key, cause)


def _check_one(
    policy: PolicyChoice,
    taken: list[tuple[str, str]],
    on_missing: str,
    other: str,
    problems: Problems,
) -> None:
    """`taken` has each cause, and the help that it takes away. `other` is a policy to suggest."""
    try:
        needed = relied_on(policy.policy, policy.settings)
    except ValueError as error:
        problems.add(policy.key, str(error))
        return
    if missing := [(cause, kind) for cause, kind in taken if kind in needed]:
        lacks = " and on ".join(dict.fromkeys(HELP[kind].what for _, kind in missing))
        causes = ", ".join(dict.fromkeys(cause for cause, _ in missing))
        cause = f"{policy.name} relies on {lacks}, which this scenario takes away ({causes})"
        if on_missing == "run":
            problems.warn(policy.key, f"{cause}; expect it to fail")
        else:
            hint = (
                f"use {_LOCAL_SMILE} or `{other}`, or set `on_missing_help: run` to watch it fail"
            )
            problems.add(policy.key, f"{cause}; {hint}")


def _taken_away(keys: RadioKeys) -> Iterator[tuple[str, str]]:
    if keys.profile:
        yield from (("profile", kind) for kind in ("signals", "clock", "samples"))
    if keys.signal_scope == "neighbors":
        yield "signal_scope", "signals"
    if keys.signal_miss:
        yield "signal_miss", "signals"
    if keys.clock is not None:
        yield "clock", "clock"
    if keys.discovery is not None:
        yield "discovery", "neighbors"
