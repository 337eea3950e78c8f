"""The best plan's sum rate in each era, which is a time in which the network does not change."""

from itertools import groupby

from coordinator.planning.best_plan import best_plan
from coordinator.scenario.load import load_scenario
from coordinator.truth.shared_world import SharedWorld
from coordinator.truth.world import World
from smilenet.page.thinning import short
from smilenet.reading.folder import Run
from wire.errors import InputError
from wire.messages.setup import ON_LINKS, Change

# A plan may take seconds to find, so only this many of the latest eras get one.
_ERAS, _SHARED_ERAS = 12, 4


class BestRates:
    def __init__(self, run: Run) -> None:
        self._run = run
        # By the number of changes before the era.
        self._found: dict[int, float | None] = {}

    def by_era(self) -> list[tuple[int, float | None]]:
        """Each era's first slot, and its rate if that has been worked out."""
        run, eras, count = self._run, [(0, 0)], 0
        changes = [change for change in run.changes if change.action not in ON_LINKS]
        for slot, batch in groupby(changes, lambda change: change.slot):
            eras.append((slot, count := count + len([*batch])))
        summary, counts = run.summary or {}, dict(eras)
        for era in summary.get("best_over_time", ()):
            self._found[counts.get(era["slot"], -1)] = era["sum_rate"]
        if (final := summary.get("best_sum_rate")) is not None:
            self._found[count] = final
        wanted = eras[-(_SHARED_ERAS if run.shares else _ERAS) :]
        if missing := [count for _, count in wanted if count not in self._found]:
            self._found |= dict.fromkeys(missing)
            self._work_out(changes, missing)
        return [(slot, short(self._found.get(count))) for slot, count in eras]

    def _work_out(self, changes: list[Change], counts: list[int]) -> None:
        world: World = self._run.world()
        if self._run.shares:
            try:
                # With a built-in policy, so that drawing a page runs none of the user's code.
                scenario = load_scenario(self._run.path, {"policy": "random"})
            except InputError:
                return
            world = SharedWorld(scenario)
            # The record says only that the outside networks changed, and the scenario says how.
            outside = (one for one in scenario.timeline.changes if one.action == "outside")
            changes = [next(outside, one) if one.action == "outside" else one for one in changes]
        for done, count in zip([0, *counts], counts, strict=False):
            for change in changes[done:count]:
                world.apply(change)
            self._found[count] = sum(best_plan(world, world.stable_allocation()).rates)
