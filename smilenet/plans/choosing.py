"""Finds the current plan, and the one to put in its place."""

import math
from collections.abc import Mapping
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from coordinator.scenario.load import Scenario, load_scenario
from coordinator.scenario.released import ran_to_its_end
from coordinator.scenario.sections.site_columns import NOT_TAKEN
from coordinator.scoring.best.merit import Limits, merit_of
from coordinator.scoring.best.sharing import best_sharing, open_choices
from coordinator.scoring.shared_world import SharedWorld
from physics import regulations
from physics.frames.site import LONG
from physics.wifi_channels import band_of
from smilenet.reading.folder import Run
from wire.errors import InputError
from wire.names import listing, printable

# A change must raise the product of the cells' rates by this share.
_WORTH_A_CHANGE = 0.01


class Choice(NamedTuple):
    """`current` is empty if the scenario has no plan. `world` is the network at its end."""

    world: SharedWorld
    current: list[int]
    plan: list[int]
    is_exact: bool
    warnings: list[str]


def with_current_plan(source: str, overrides: Mapping[str, Any]) -> Scenario:
    scenario = load_scenario(source, overrides)
    if scenario.laws.wifi and scenario.timeline.allowed:
        # The check for radar is over in minutes, and so has no say in a plan.
        overrides = {**overrides, "channels.dfs": False}
        scenario = load_scenario(source, overrides)
    if "channel" in scenario.graph.radios and not scenario.policy.plan:
        try:
            scenario = load_scenario(source, {**overrides, "policy": {"name": "fixed"}})
        except InputError as error:
            if causes := [text for text in scenario.warnings if NOT_TAKEN in text]:
                raise InputError(*causes, f"{source}: so the current plan is unknown") from None
            remedy = "list them in channels.wifi, and keep cells off any with channels.allowed"
            cause = f"{source}: the site list's channels are the current plan, so {remedy}"
            raise InputError(*error.problems, cause) from None
    if not scenario.shares:
        cause = "a plan is for a `physical` radio on which cells share channels"
        raise InputError(f"{source}: {cause}; `smilenet inspect` has the best plan of any other")
    return scenario


def choose(scenario: Scenario, run: Path | None, most_changes: int | None) -> Choice:
    world, current, warnings = SharedWorld(scenario), list(scenario.policy.plan), []
    for change in scenario.timeline.changes:
        world.apply(change)
    if scenario.timeline.changes:
        warnings.append("the plan is for the network as the scenario's events leave it")
    if most_changes is not None and not current:
        remedy = "give the site list a column `channel`, or set `policy: fixed`"
        raise InputError(f"--max-changes needs a current plan; {remedy}")
    choices, is_exact = _choices(scenario, world), False
    plan = _learned(Run(run), scenario, warnings) if run else []
    if barred := _barred(world, plan):
        raise InputError(f"{run}: its plan has cell {listing(barred)} on a forbidden channel")
    if barred := _barred(world, current):
        warnings.append(f"cell {listing(barred)} may not use its channel, so counts as silent now")
        if most_changes is not None and most_changes < len(barred):
            raise InputError(f"cell {listing(barred)} must move; raise --max-changes")
    # A cell that is off counts for nothing, and one that is on no channel may stay so.
    usable = [held * (c not in world.absent) for c, held in enumerate(current)]
    if not plan or (most_changes is not None and _count(plan, usable) > most_changes):
        if plan:
            both = zip(world.usable(usable), plan, strict=True)
            choices = [tuple(sorted({old or new, new})) for old, new in both]
        choices = [
            own if old else (*{*own, 0},)
            for own, old in zip(choices, usable or choices, strict=True)
        ]
        limits = Limits(choices, usable, stickiness=_WORTH_A_CHANGE * bool(current))
        limits = limits if most_changes is None else limits._replace(most_changes=most_changes)
        plan, is_exact = best_sharing(world, limits, may_silence=False)
        if current and limits.admits(usable):
            merits = [merit_of(world.under(one, LONG)) for one in (usable, plan)]
            cost = _WORTH_A_CHANGE * limits.changes(plan)
            plan = plan if merits[1] - merits[0] > cost else usable
    for cell in world.absent if current else ():
        plan[cell] = current[cell]
    return Choice(world, current, plan, is_exact and not run, warnings)


def _choices(scenario: Scenario, world: SharedWorld) -> list[tuple[int, ...]]:
    """No cell is sent to a channel that the scenario's country lacks, if it has another."""
    choices, country = open_choices(world), scenario.resolved["channels"].get("country", "").upper()
    channels = enumerate(scenario.laws.wifi.channels if scenario.laws.wifi else (), 1)
    lacking = {at for at, own in channels if regulations.most_dbm(own, country) == -math.inf}
    return [
        tuple(c for c in own if c == held or c not in lacking) or own
        for own, held in zip_longest(choices, scenario.policy.plan)
    ]


def _count(plan: list[int], current: list[int]) -> int:
    return sum(old != new for old, new in zip(current, plan, strict=True))


def _barred(world: SharedWorld, plan: list[int]) -> list[str]:
    both = enumerate(zip(plan, world.usable(plan) if plan else (), strict=True))
    return [world.cells[c] for c, (held, left) in both if held != left and c not in world.absent]


def _learned(run: Run, scenario: Scenario, warnings: list[str]) -> list[int]:
    summary, cells, known = run.summary or {}, scenario.graph.cells, scenario.laws.channels
    if not ran_to_its_end(summary):
        raise InputError(f"{run.path} did not run to its end, so it has no plan")
    if odd := sorted({*cells} ^ {*run.cells}):
        raise InputError(f"{run.path} is of another network: only one has cell {listing(odd)}")
    if hopping := summary.get("hopping"):
        warnings.append(f"cell {listing(hopping)} was still hopping; it gets its most used channel")
    names = run.channel_names or [str(at + 1) for at in range(len(run.network["means"][0]))]
    places = {known.name(at + 1): at + 1 for at in range(known.count or 0)}
    held = [names[at - 1] if (at := summary["allocation"][cell]) else None for cell in cells]
    if missing := sorted({name for name in held if name} - places.keys()):
        cause = f"its plan has the channel {printable(missing[0])}, which the scenario lacks"
        raise InputError(f"{run.path}: {cause}")
    mhz = run.network.get("constants", {}).get("mhz") or ()
    for name, own in zip(names, mhz if scenario.laws.wifi else (), strict=False):
        if name in held and band_of(own) != band_of(known.wifi[places[name] - 1][0]):
            cause = f"its {printable(name)} is in {band_of(own):g} GHz, and the scenario's is not"
            raise InputError(f"{run.path}: {cause}")
    return [places[name] if name else 0 for name in held]
