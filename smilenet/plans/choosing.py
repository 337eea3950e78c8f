"""Finds the plan to put in place of the current one."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from coordinator.planning.budget import Budget
from coordinator.planning.search import open_choices
from physics import regulations
from physics.wifi_channels import band_of
from smilenet.plans.coming_up import ComingUp
from smilenet.plans.doubts import Doubts
from smilenet.plans.learned import learned_plan
from smilenet.plans.parts import Setting
from smilenet.plans.powers import Powers
from smilenet.plans.present import Present
from smilenet.plans.searching import Question, Searcher
from smilenet.reading.folder import Run
from wire.errors import InputError

# What a change to a learned plan costs. It is more than most can gain, and less than a clash.
_KEEP_LEARNED = 100


class Choice(NamedTuple):
    """`current` is empty if the scenario has no plan."""

    current: list[Setting]
    plan: list[Setting]
    # Whether there was no other plan to choose.
    is_exact: bool
    # By cell: why it cannot stay as it is, and why it gets no settings.
    must_move: dict[int, str]
    withheld: dict[int, str]
    warnings: list[str]


def choose(
    present: Present, doubts: Doubts, run: Path | None, most_changes: int | None, budget: Budget
) -> Choice:
    current, warnings = list(present.plan), list[str]()
    if most_changes is not None and not current:
        remedy = "give the site list a column `channel`, or set `policy: fixed`"
        raise InputError(f"--max-changes needs a current plan; {remedy}")
    learned = learned_plan(Run(run), present.scenario, warnings) if run else []
    if barred := _barred(present, learned):
        cause = f"its plan has cell {present.listing(barred)} on a forbidden channel"
        raise InputError(f"{run}: {cause}")
    barred = _barred(present, current)
    if most_changes is not None and most_changes < len(barred):
        raise InputError(f"cell {present.listing(barred)} must move; raise --max-changes")

    coming_up, unread = ComingUp(present, doubts), _unread(present)
    powers = Powers(present, doubts) if present.chooses_powers else None
    # A cell that is off counts for nothing.
    running = [0 if cell in present.world.absent else held for cell, held in enumerate(current)]
    channels = _channels(present, coming_up, powers, unread, may_stay=most_changes is not None)
    question = Question(_settings(channels), [*map(Setting, running)], most_changes)
    searcher = Searcher(present, doubts, coming_up, budget, searches=1 + bool(powers))
    if learned:
        plan = _from_learned(searcher, question, [*map(Setting, learned)], present, warnings)
        channels = [(channel,) for channel, _ in plan]
    else:
        plan = searcher.best(question)
    if powers:
        kept = unread.keys() | filter(present.is_locked, range(len(plan)))
        question = question._replace(choices=_with_powers(channels, powers, kept))
        plan = searcher.best(question, start=plan)

    must_move = coming_up.obstacles(running) | dict.fromkeys(barred, "its channel is not allowed")
    withheld = coming_up.obstacles([channel for channel, _ in plan]) | unread
    for cell in present.world.absent if current else ():
        plan[cell] = Setting(current[cell])
    is_exact = not learned and all(len(own) == 1 for own in question.choices)
    return Choice([*map(Setting, current)], plan, is_exact, must_move, withheld, warnings)


def _channels(
    present: Present,
    coming_up: ComingUp,
    powers: Powers | None,
    unread: dict[int, str],
    may_stay: bool,
) -> list[tuple[int, ...]]:
    """Those that each cell may be given. If it `may_stay`, also one that might not come up."""
    choices = list[tuple[int, ...]]()
    named = present.named_parts() if present.channels else set()
    for cell, allowed in enumerate(open_choices(present.world)):
        held = 0 if cell in present.world.absent else present.fixed[cell] or 0
        if cell in unread or present.is_locked(cell):
            choices.append((held,))
        elif allowed == (0,):
            choices.append(allowed)
        else:
            own = [at for at in allowed if _fits(present, at, held, named)] or [*allowed]
            own = [at for at in own if not coming_up.obstacle(cell, at)] or own
            if powers:
                own = [at for at in own if 0 in powers.steps(cell, at)] or own
            if may_stay and held not in own and (held in allowed or not held):
                own.append(held)
            choices.append(tuple(own))
    return choices


def _fits(present: Present, at: int, held: int, named: set[float]) -> bool:
    """A radio keeps its band, and goes to a channel of weather radar only if that is named."""
    if not present.channels:
        return True
    channel, own = present.channels[at - 1], present.channels[held - 1] if held else ()
    if own and band_of(own[0]) != band_of(channel[0]):
        return False
    return all(mhz in named or mhz in own for mhz in channel if regulations.has_weather_radar(mhz))


def _settings(channels: Sequence[tuple[int, ...]]) -> list[list[Setting]]:
    return [[*map(Setting, own)] for own in channels]


def _with_powers(
    channels: Sequence[tuple[int, ...]], powers: Powers, kept: set[int]
) -> list[list[Setting]]:
    """The cells that are `kept` keep their power."""
    choices = _settings(channels)
    for cell, own in enumerate(channels):
        for channel in filter(None, () if cell in kept else own):
            choices[cell] += [Setting(channel, db) for db in powers.steps(cell, channel) if db]
    return choices


def _unread(present: Present) -> dict[int, str]:
    """The cells whose present state is in doubt. They are left as they are."""
    found, bands = {}, {band_of(channel[0]) for channel in present.channels}
    for cell, held in enumerate(present.plan):
        if doubt := present.tuning(cell).doubt:
            found[cell] = doubt
        elif not (held or present.tuning(cell).band) and len(bands) > 1:
            found[cell] = "it has no channel, so its band is not known"
    return found


def _from_learned(
    searcher: Searcher,
    question: Question,
    learned: list[Setting],
    present: Present,
    warnings: list[str],
) -> list[Setting]:
    """As near to the run's plan as will come up, and as the changes allow."""
    rows = zip(question.choices, learned, strict=True)
    near = Question(
        [own if held.channel else [held] for own, held in rows], learned, None, _KEEP_LEARNED
    )
    plan = learned if searcher.admits(near, learned) else searcher.best(near)
    if moved := [cell for cell, held in enumerate(plan) if held != learned[cell]]:
        cause = "so that every access point keeps its band and comes up as planned"
        warnings.append(f"cell {present.listing(moved)} differs from the run's plan, {cause}")
    changes = sum(old != new for old, new in zip(question.current, plan, strict=False))
    if question.most_changes is None or changes <= question.most_changes:
        return plan
    both = zip(question.current, plan, question.choices, strict=True)
    either = [[new, old] if old in own else [new] for old, new, own in both]
    return searcher.best(question._replace(choices=either))


def _barred(present: Present, plan: list[int]) -> list[int]:
    world = present.world
    both = enumerate(zip(plan, world.usable(plan) if plan else (), strict=True))
    return [cell for cell, (held, left) in both if held != left and cell not in world.absent]
