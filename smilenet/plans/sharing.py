"""Who takes turns with whom under a plan, by the typical levels; and why a cell changes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from physics.coverage import Coverage
from physics.timing import BLOCKS
from physics.units import decibels
from physics.wifi_channels import reaching
from smilenet.plans.choosing import Choice
from smilenet.plans.doubts import Doubts
from smilenet.plans.parts import Part, Setting
from smilenet.plans.present import Present
from smilenet.plans.scoring import Scoring
from wire.messages.physical import Channel, Outside
from wire.names import listing


class Sharing(NamedTuple):
    """By cell: the other cells, and the outside networks by name, each with its dBm."""

    cells: dict[int, dict[int, float]]
    outside: dict[int, dict[str, float]]


def sharing_under(
    plans: Sequence[Sequence[Setting]], scoring: Scoring, doubts: Doubts
) -> list[Sharing]:
    found = [Sharing(defaultdict(dict), defaultdict(dict)) for _ in plans]
    for part in scoring.parts:
        coverage = part.coverage(doubts.typical(), seed=0)
        for plan, sharing in zip(plans, found, strict=True):
            _add(sharing, part, coverage, part.local(scoring.running(plan)))
    return found


def _add(sharing: Sharing, part: Part, coverage: Coverage, plan: Sequence[int]) -> None:
    physical = coverage.physical
    for at, held in enumerate(plan):
        if not held:
            continue
        cell, own = part.cells[at], physical.channel(held - 1)
        band = coverage.bands[coverage.band_of[held - 1]]
        for other, power in band.at_cells.of(at):
            power *= coverage.power_share.item(other, plan[other] - 1)
            if plan[other] and _is_sensed(coverage, physical.channel(plan[other] - 1), own, power):
                rival, dbm = part.cells[other], float(decibels(power))
                louder = max(dbm, sharing.cells[cell].get(rival, dbm))
                sharing.cells[cell][rival] = sharing.cells[rival][cell] = louder
        for network, power in band.from_outside[0].of(at) if physical.outside else ():
            if _is_sensed(coverage, (one := physical.outside[network]).channel, own, power):
                sharing.outside[cell][name_of(one)] = float(decibels(power))


def _is_sensed(coverage: Coverage, sender: Channel, own: Channel, power: float) -> bool:
    """On the primary, or loud enough in another part to keep the cell from using that."""
    in_any_part = reaching(sender, own, leaks=False) / BLOCKS[1]
    return bool(power * max(coverage.as_sensed(sender, own), in_any_part) >= coverage.sense)


def name_of(network: Outside) -> str:
    if network.name:
        return network.name
    where = "heard" if network.heard else "at {:g}, {:g}".format(*network.position)
    return f"the network {where} on {network.mhz:g} MHz"


def reason(present: Present, choice: Choice, cell: int, before: Sharing, after: Sharing) -> str:
    """Whole sentences."""
    return " ".join(_reasons(present, choice, cell, before, after))


def _reasons(
    present: Present, choice: Choice, cell: int, before: Sharing, after: Sharing
) -> Iterator[str]:
    old, new = choice.current[cell], choice.plan[cell]
    if why := choice.must_move.get(cell):
        yield f"It cannot stay as it is: {why}."
    if not old.channel:
        yield "It had no channel."
    was, now = (rivals_of(present, cell, sharing) for sharing in (before, after))
    if left := [name for name in was if name not in now]:
        yield f"It no longer takes turns with {listing(left)}."
    if joined := [name for name in now if name not in was]:
        yield f"It now takes turns with {listing(joined)}."
    if old.channel and old.channel != new.channel and not (why or left):
        yield "There, it and other cells disturb each other less."
    if still := [name for name in now if name in was]:
        yield f"It still takes turns with {listing(still)}."
    if present.channels and old.channel and new.channel:
        widths = [20 * len(present.channels[channel - 1]) for channel, _ in (old, new)]
        if widths[1] > widths[0]:
            yield f"There is room for {widths[1]} MHz."
        elif widths[1] < widths[0]:
            yield f"At {widths[1]} MHz it is in the way of fewer cells."
    if new.step_db > 0:
        yield "More power gives its stations higher rates."
    elif new.step_db < 0:
        yield "With less power it disturbs other cells less."


def rivals_of(present: Present, cell: int, sharing: Sharing) -> list[str]:
    """From the loudest down."""
    levels = {present.names[other]: dbm for other, dbm in sharing.cells[cell].items()}
    levels |= sharing.outside[cell]
    return sorted(levels, key=lambda name: -levels[name])
