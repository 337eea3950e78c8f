"""Finds the plan to put in place of the current one."""

from pathlib import Path
from typing import NamedTuple

from coordinator.planning.merit import Limits, merit_of
from coordinator.planning.search import best_sharing, open_choices
from coordinator.scenario.load import Scenario
from coordinator.scenario.stored import ran_to_its_end
from coordinator.truth.shared_world import SharedWorld
from physics import regulations
from physics.frames.site import LONG
from physics.wifi_channels import band_of
from smilenet.plans.coming_up import ComingUp
from smilenet.plans.present import Present
from smilenet.reading.folder import Run
from wire.errors import InputError
from wire.names import listing, printable

# A change must raise the product of the cells' rates by this share.
_WORTH_A_CHANGE = 0.01
# Room for more load counts for so much beside a rate. So a fifth more is worth a change.
_ROOM = 0.05
# What a change to a learned plan costs. It is more than most can gain, and less than a clash.
_KEEP_LEARNED = 100


class Choice(NamedTuple):
    """`current` is empty if the scenario has no plan. `world` is the network at its end."""

    world: SharedWorld
    current: list[int]
    plan: list[int]
    # How much each cell counts. The mean is 1.
    weights: tuple[float, ...]
    is_exact: bool
    # By cell: why it cannot stay as it is, and why it gets no settings.
    must_move: dict[int, str]
    withheld: dict[int, str]
    warnings: list[str]


def choose(present: Present, run: Path | None, most_changes: int | None) -> Choice:
    scenario, current, warnings = present.scenario, list(present.plan), []
    world = SharedWorld(scenario)
    world.apply(scenario.timeline.changes)
    if scenario.timeline.changes:
        warnings.append("the plan is for the network as the scenario's events leave it")
    if most_changes is not None and not current:
        remedy = "give the site list a column `channel`, or set `policy: fixed`"
        raise InputError(f"--max-changes needs a current plan; {remedy}")
    learned = _learned(Run(run), scenario, warnings) if run else []
    if barred := _barred(world, learned):
        raise InputError(f"{run}: its plan has cell {_names(world, barred)} on a forbidden channel")
    barred = _barred(world, current)
    if most_changes is not None and most_changes < len(barred):
        raise InputError(f"cell {_names(world, barred)} must move; raise --max-changes")

    coming_up, unread = ComingUp(present, world.coverage), _unread(present)
    # A cell that is off counts for nothing.
    running = [held * (cell not in world.absent) for cell, held in enumerate(current)]
    limits = _limits(present, world, coming_up, running, unread, most_changes)
    # The current plan is scored as it runs, even on channels that it should leave.
    world.lift_bans()
    if learned:
        plan, is_exact = _from_learned(world, learned, limits, warnings), False
    else:
        plan, is_exact = _best(world, limits)
    must_move = _obstacles(coming_up, running) | dict.fromkeys(barred, "its channel is not allowed")
    withheld = _obstacles(coming_up, plan) | unread
    if current:
        for cell in world.absent:
            plan[cell] = current[cell]
    return Choice(world, current, plan, limits.weights, is_exact, must_move, withheld, warnings)


def _limits(
    present: Present,
    world: SharedWorld,
    coming_up: ComingUp,
    running: list[int],
    unread: dict[int, str],
    most_changes: int | None,
) -> Limits:
    choices = list[tuple[int, ...]]()
    named = present.named_parts() if present.channels else set()
    for cell, allowed in enumerate(open_choices(world)):
        held = running[cell] if running else 0
        if cell in unread or allowed == (0,):
            choices.append((held * (cell in unread),))
            continue
        fitting = [at for at in allowed if _fits(present, at, held, named)] or [*allowed]
        own = [at for at in fitting if not coming_up.obstacle(cell, at)] or fitting
        if most_changes is not None and held not in own and (held in allowed or not held):
            # With few changes to spend, it may stay as it is.
            own.append(held)
        choices.append(tuple(own))
    clients = [len(world.physical.stations_of(cell)) for cell in range(len(choices))]
    limits = Limits(
        tuple(choices),
        tuple(running),
        stickiness=_WORTH_A_CHANGE if running else 0.0,
        weights=tuple(count * len(clients) / sum(clients) for count in clients),
        spare=_ROOM,
        clashes=coming_up.clashes._replace(may_stay=most_changes is not None),
    )
    return limits if most_changes is None else limits._replace(most_changes=most_changes)


def _fits(present: Present, at: int, held: int, named: set[float]) -> bool:
    """A radio keeps its band, and goes to a channel of weather radar only if that is named."""
    if not present.channels:
        return True
    channel, own = present.channels[at - 1], present.channels[held - 1] if held else ()
    if own and band_of(own[0]) != band_of(channel[0]):
        return False
    return all(mhz in named or mhz in own for mhz in channel if regulations.has_weather_radar(mhz))


def _unread(present: Present) -> dict[int, str]:
    """The cells whose present state is in doubt. They are left as they are."""
    found, bands = {}, {band_of(channel[0]) for channel in present.channels}
    for cell, held in enumerate(present.plan):
        if doubt := present.tuning(cell).doubt:
            found[cell] = doubt
        elif not (held or present.tuning(cell).band) and len(bands) > 1:
            found[cell] = "it has no channel, so its band is not known"
    return found


def _best(world: SharedWorld, limits: Limits) -> tuple[list[int], bool]:
    plan, is_exact = best_sharing(world, limits, may_silence=False)
    if limits.current and limits.admits(limits.current):
        plans = [list(limits.current), plan]
        plan = max(
            plans, key=lambda one: merit_of(world.under(one, LONG), limits) - limits.cost(one)
        )
    return plan, is_exact


def _from_learned(
    world: SharedWorld, learned: list[int], limits: Limits, warnings: list[str]
) -> list[int]:
    """As near to the run's plan as will come up, and as the changes allow."""
    choices = tuple(
        own if held else (0,) for own, held in zip(limits.choices, learned, strict=True)
    )
    clashes = limits.clashes._replace(may_stay=False)
    near = Limits(choices, tuple(learned), stickiness=_KEEP_LEARNED, clashes=clashes)
    plan = learned
    if not near.admits(learned) or clashes.among(learned):
        plan = _best(world, near)[0]
        if moved := [cell for cell, held in enumerate(plan) if held != learned[cell]]:
            cause = "so that every access point keeps its band and comes up as planned"
            warnings.append(f"cell {_names(world, moved)} differs from the run's plan, {cause}")
    if limits.changes(plan) <= limits.most_changes:
        return plan
    rows = zip(limits.current, plan, limits.choices, strict=True)
    either = tuple((new, old) if old in own else (new,) for old, new, own in rows)
    return _best(world, limits._replace(choices=either))[0]


def _obstacles(coming_up: ComingUp, plan: list[int]) -> dict[int, str]:
    found = {cell: coming_up.obstacle(cell, held) for cell, held in enumerate(plan) if held}
    swapped = coming_up.swapped(plan) if plan else {}
    why = dict.fromkeys(swapped, "a neighbor on its secondary would make hostapd swap its primary")
    return why | {cell: obstacle for cell, obstacle in found.items() if obstacle}


def _names(world: SharedWorld, cells: list[int]) -> str:
    return listing([world.cells[cell] for cell in cells])


def _barred(world: SharedWorld, plan: list[int]) -> list[int]:
    both = enumerate(zip(plan, world.usable(plan) if plan else (), strict=True))
    return [cell for cell, (held, left) in both if held != left and cell not in world.absent]


def _learned(run: Run, scenario: Scenario, warnings: list[str]) -> list[int]:
    summary, cells, known = run.summary or {}, scenario.graph.cells, scenario.laws.channels
    if not ran_to_its_end(summary):
        raise InputError(f"{run.path} did not run to its end, so it has no plan")
    if odd := sorted({*cells} ^ {*run.cells}):
        raise InputError(f"{run.path} is of another network: only one has cell {listing(odd)}")
    if hopping := summary["hopping"]:
        warnings.append(f"cell {listing(hopping)} was still hopping; it gets its most used channel")
    names = run.channel_names or [str(at + 1) for at in range(len(run.facts["means"][0]))]
    places = {known.name(at + 1): at + 1 for at in range(known.count or 0)}
    held = [names[at - 1] if (at := summary["allocation"][cell]) else None for cell in cells]
    if missing := sorted({name for name in held if name} - places.keys()):
        cause = f"its plan has the channel {printable(missing[0])}, which the scenario lacks"
        raise InputError(f"{run.path}: {cause}")
    mhz = run.facts.get("constants", {}).get("mhz") or ()
    for name, own in zip(names, mhz if scenario.laws.wifi else (), strict=False):
        if name in held and band_of(own) != band_of(known.wifi[places[name] - 1][0]):
            cause = f"its {printable(name)} is in {band_of(own):g} GHz, and the scenario's is not"
            raise InputError(f"{run.path}: {cause}")
    return [places[name] if name else 0 for name in held]
