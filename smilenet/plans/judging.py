"""What a plan gains over the current one: in all, change by change, and on other draws."""

import math
from collections.abc import Iterator
from statistics import fmean, stdev
from typing import Any

import numpy as np
from scipy.special import stdtrit

from coordinator.scenario.load import Scenario
from coordinator.scenario.parsing.document import as_typed
from coordinator.scenario.parsing.keys import validate
from coordinator.scenario.parsing.physical_spec import PhysicalKeys
from coordinator.scenario.parsing.problems import Problems
from coordinator.scenario.sections.physical.stations import read_stations
from coordinator.scoring.best.merit import geometric_mean, merits
from coordinator.scoring.shared_world import SharedWorld
from formats.wifi_names import label
from physics.coverage import Coverage
from physics.fields import field_of
from physics.frames.site import LONG, SHORT, USUAL
from smilenet.plans.choosing import Choice
from wire.names import stream_seed

# Other draws: the most, the fewest, and the work after which it makes no more than the fewest.
_DRAWS, _FEWEST_DRAWS, _DRAWS_WORK = 10, 5, 8000
# A change is judged among so many of the loudest other cells, in the first of these ways for which
# the changes, times the nodes in a cell, are fewer.
_WAYS = (25, 20, LONG), (250, 16, USUAL), (math.inf, 10, SHORT)


def channel_name(scenario: Scenario, channel: int) -> str | None:
    """As `fixed` reads it."""
    laws = scenario.laws
    if not channel:
        return None
    is_plain = laws.wifi and laws.names == laws.wifi.names
    return (
        label(laws.wifi.channels[channel - 1])
        if laws.wifi and is_plain
        else laws.channels.name(channel)
    )


def judge(scenario: Scenario, choice: Choice) -> dict[str, Any]:
    """The command's JSON."""
    world, current, plan = choice.world, choice.current, choice.plan
    before, after = (_figures(world, one) if one else None for one in (current, plan))
    assert after
    changes = [
        {
            "cell": world.cells[cell],
            "from": channel_name(scenario, current[cell]),
            "to": channel_name(scenario, plan[cell]),
            "gain": gain,
            "before": before["cell_rates"][world.cells[cell]],
            "after": after["cell_rates"][world.cells[cell]],
        }
        for gain, cell in sorted(_gains(choice), key=lambda entry: -entry[0])
        if before
    ]
    return {
        "plan": {
            name: channel_name(scenario, c) for name, c in zip(world.cells, plan, strict=True)
        },
        "changes": changes,
        "before": before,
        "after": after,
        "gain": before and after["geometric_mean"] / before["geometric_mean"] - 1,
        "is_exact": choice.is_exact,
        "other_draws": _on_other_draws(scenario, choice),
    }


def _mean(world: SharedWorld, rates: list[float]) -> float:
    return geometric_mean(world.present(rates) or [0.0]) or 0.0


def _figures(world: SharedWorld, plan: list[int]) -> dict[str, Any]:
    rates = world.final_rates(plan)
    return {
        "geometric_mean": _mean(world, rates),
        "sum_rate": math.fsum(rates),
        "worst_rate": min(world.present(rates), default=0.0),
        "cell_rates": dict(zip(world.cells, rates, strict=True)),
    }


def _gains(choice: Choice) -> Iterator[tuple[float, int]]:
    """How much higher the geometric mean is than with that one change left out."""
    world, plan = choice.world, np.array(choice.plan)
    present, nodes = len(plan) - len(world.absent), len(world.coverage.bands[0].owners) / len(plan)
    size = nodes * sum(old != new for old, new in zip(choice.current, plan, strict=False))
    around, effort = next((around, effort) for most, around, effort in _WAYS if size < most)
    for cell, old in enumerate(choice.current):
        if old != plan[cell]:
            heard = world.coverage.bands[0].at_stations.of(cell)[:around]
            is_near = np.isin(np.arange(len(plan)), [cell, *(other for other, _ in heard)])
            near = (plan * (is_near | (len(plan) <= around))).tolist()
            made = merits(world.under(near, effort).means).sum()
            near[cell] = old
            yield math.expm1((made - merits(world.under(near, effort).means).sum()) / present), cell


def _on_other_draws(scenario: Scenario, choice: Choice) -> dict[str, Any]:
    world, problems = choice.world, Problems("")
    physical = world.coverage.physical
    keys = validate(PhysicalKeys, as_typed(scenario.resolved["physical"]), (), problems)
    is_drawn = keys.stations is None and physical.path_loss.model != "measured"
    after, gains, work = [], [], 0.0
    for draw in range(_DRAWS):
        if draw >= _FEWEST_DRAWS and work > _DRAWS_WORK and world.by_frames:
            break
        seed, drawn = stream_seed(scenario.spec.seed, "other draw", draw), physical
        if is_drawn:
            places = physical.path_loss, [*physical.positions], scenario.graph, scenario.spec.seed
            stations = read_stations(keys, *places, problems, seed)
            more = physical.more_stations and tuple(tuple(own[1:]) for own in stations)
            drawn = physical._replace(stations=tuple(s[0] for s in stations), more_stations=more)
        field, means = field_of(Coverage(drawn, seed, world.cells), USUAL), []
        for plan in filter(None, (choice.plan, choice.current)):
            field.tune(
                {c: held * (c not in world.absent) for c, held in enumerate(world.usable(plan))}
            )
            means.append(_mean(world, field.means.tolist()))
        after.append(means[0])
        work += field.work
        gains += [means[0] / before - 1 for before in means[1:]]
    varied = ["shadowing"] * bool(physical.shadowing_db) + ["stations"] * is_drawn
    found: dict[str, Any] = {"varied": varied, "geometric_means": after, "gains": gains}
    if gains:
        half = float(stdtrit(len(gains) - 1, 0.975)) * stdev(gains) / math.sqrt(len(gains))
        found |= {"gain": fmean(gains), "low": fmean(gains) - half, "high": fmean(gains) + half}
    return found
