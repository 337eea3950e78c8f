"""Scores the medium's readings against the true means."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from coordinator.planning.best_plan import best_plan, figures, share_of
from coordinator.planning.merit import geometric_mean
from coordinator.scenario.load import Scenario
from coordinator.scoring.closing import Closing, Recent, pairs
from coordinator.scoring.stations import station_figures
from coordinator.scoring.whole_run import WholeRun
from coordinator.truth.shared_world import SharedWorld, world_of
from coordinator.truth.world import Allocation
from physics.frames.field import FrameField
from physics.frames.site import LONG
from wire.messages.session import COUNTS, Reading, Totals
from wire.messages.setup import Change

_MOST_AIRTIMES = 200
# What a summary has in place of the figures that need the best plan, until that has been found.
_NO_BEST_PLAN: dict[str, Any] = {
    **dict.fromkeys(("best_allocation", "best_sum_rate", "best_geometric_mean", "best_is_exact")),
    **dict.fromkeys(("share_of_best", "mean_share_of_best")),
    "mean_share_is_rough": False,
    "best_over_time": [],
}


class Metrics(NamedTuple):
    """A row of metrics.csv. `sum_rate` covers the slots since the row before; counts add up."""

    slot: int
    sum_rate: float
    stable_sum_rate: float
    random_sum_rate: float
    regret: float
    cell_regret: float
    cells_on_stable: int
    collisions: int
    messages: int


class Scorer:
    """With tied means, scores refer to the stable allocation that is nearest to the cells' own."""

    def __init__(self, scenario: Scenario) -> None:
        self.world = world_of(scenario)
        self.metrics: list[Metrics] = []
        self.allocation = [0] * len(self.world.cells)
        self._horizon = scenario.spec.slots
        self._slot = self._scored = 0
        self._regret = self._cell_regret = 0.0
        self._recent = Recent()
        self._closing: Closing | None = None
        self._declared: tuple[int, ...] = ()
        self._collided = [0] * len(self.world.cells)
        self.whole_run = WholeRun(scenario, self.world)
        # Each cell's true mean rate since the row before the last.
        self.rates = [0.0] * len(self.world.cells)
        self._names = scenario.laws.names
        self._refer()

    def apply(self, changes: tuple[Change, ...]) -> None:
        """From now on, score against the network as these changes leave it."""
        for change in changes:
            self.world.apply(change)
        for cell in self.world.absent:
            self.allocation[cell] = 0
        self._closing = None
        self.whole_run.change(self._slot, changes)
        self._refer()

    def _refer(self) -> None:
        self.stable = self._first_stable = self.world.stable_allocation()
        self._targets = self.world.rates(self.stable)
        self._tied = bool(self.world.tied(self.stable))
        self._followed: Allocation = ()
        self._changed_at = self._slot
        # The sum of another stable allocation, once the run has met one that differs.
        self.other_sum: float | None = None
        self._random = self.world.random_access_rate()
        self._means: list[list[float]] = self.world.means.tolist()
        if self._slot:
            self._follow(self.allocation)

    def _follow(self, held: Allocation) -> None:
        if self._tied and (held != self._followed or self.world.shares):
            self._followed = list(held)
            preferred = [held, self.stable]
            if self.world.shares and self._declared:
                # An owner goes before a guest, which declares that it has no channel.
                preferred.insert(
                    0, [c * bool(d) for c, d in zip(held, self._declared, strict=True)]
                )
            self.stable = self.world.stable_allocation(*preferred)
            before, self._targets = self._targets, self.world.rates(self.stable)
            # Regret has one yardstick for all the time since the network last changed.
            if not math.isclose(old := math.fsum(before), new := math.fsum(self._targets)):
                self._regret += (new - old) * (self._scored - self._changed_at)
                self.other_sum = old

    def add(self, reading: Reading) -> Metrics | None:
        """Score a reading. There is no new row if no time has passed."""
        span, self._slot = reading.slot - self._slot, reading.slot
        self._recent.add(reading, span)
        if not span:
            return None
        self._declared, self._closing = reading.committed, None
        earlier = self._targets
        unplaced = self._observe(reading)
        if reading.slot == self._horizon:
            unplaced = self._close()[1]
        score = self._score_shared if self.world.shares else self._score_graph
        earned, regret, shortfall = score(reading, span, earlier)
        self.whole_run.add(self.rates, span, reading.slot)
        self._scored = reading.slot
        self._regret += regret
        self._cell_regret += shortfall
        row = Metrics(
            reading.slot,
            earned / span,
            math.fsum(self._targets),
            self._random,
            self._regret,
            self._cell_regret,
            self._on_stable(unplaced),
            reading.collisions,
            reading.messages,
        )
        self.metrics.append(row)
        return row

    def frame(self, reading: Reading) -> dict[str, Sequence[float]]:
        """What the page draws of each cell at the last reading."""
        frame: dict[str, Sequence[float]] = {"sending": reading.sending, "stable": self.stable}
        if isinstance(self.world, SharedWorld):
            frame["rate"] = [float(f"{rate:.3g}") for rate in self.rates]
            # It takes the whole radio's work, which a large run should not pay for.
            if len(self.rates) <= _MOST_AIRTIMES:
                frame["airtime"] = self.world.under(reading.sending).time_on_air().round(3).tolist()
        return frame

    def _score_graph(
        self, reading: Reading, span: int, earlier: list[float]
    ) -> tuple[float, float, float]:
        """What was earned, the regret, and the cells' own shortfalls."""
        floors = self._floors(reading, earlier) if self._tied else self._targets
        earned = regret = shortfall = 0.0
        for cell, usage in enumerate(reading.usage):
            target, means, unused = self._targets[cell], self._means[cell], span
            least, own = floors[cell], 0.0
            for channel, slots in (usage,) if len(usage) == 2 else pairs(usage):
                mean = means[channel - 1]
                earned += slots * mean
                own += slots * mean
                regret += slots * (target - mean)
                if mean < least:
                    shortfall += slots * (least - mean)
                unused -= slots
            regret += unused * target
            shortfall += unused * least
            self.rates[cell] = own / span
        return earned, regret, shortfall

    def _score_shared(
        self, reading: Reading, span: int, earlier: list[float]
    ) -> tuple[float, float, float]:
        """Rates depend on who else sends, so only the medium knows their means slot by slot."""
        earned, self.rates = math.fsum(reading.expected), [got / span for got in reading.expected]
        cells = zip(earlier, self._targets, reading.expected, strict=True)
        shortfall = sum(max(0.0, span * min(old, new) - got) for old, new, got in cells)
        # Rounded, since the two sums were taken in different orders.
        regret = span * round(math.fsum(self._targets) - earned / span, 7) + 0.0
        return earned, regret, span * round(shortfall / span, 7)

    def _floors(self, reading: Reading, earlier: list[float]) -> list[float]:
        """Cells that trade equal places between two readings fall short of neither."""
        newest = [usage[-2] if usage else 0 for usage in reading.usage]
        later = self._targets
        if newest != self._followed:
            later = self.world.rates(self.world.stable_allocation(newest, self.stable))
        return [*map(min, earlier, self._targets, later)]

    def _observe(self, reading: Reading) -> set[int]:
        """A cell that declares no channel holds the one that it uses most. Returns those of them
        that mostly collide there.
        """
        favorites, colliding, least = [], set(), int(self.world.shares)
        for cell, declared in enumerate(reading.committed):
            usage, lost = reading.usage[cell], reading.collided[cell]
            favorite = usage[0] if usage else 0
            if lost or len(usage) > 2:
                used, collided = dict(pairs(usage)), dict(pairs(lost))
                for channel, slots in collided.items():
                    used[channel] = used.get(channel, 0) + slots
                    self._collided[cell] += slots
                favorite = max(used, key=used.__getitem__)
                if declared < 0 and 2 * collided.get(favorite, 0) > used[favorite]:
                    colliding.add(cell)
            favorites.append(favorite)
            self.allocation[cell] = declared if declared >= least else favorite
        self._follow(favorites)
        return colliding

    def _close(self) -> tuple[Closing, set[int]]:
        """How the run ends, and the cells that it leaves without a place."""
        closing = self._closing = self._closing or self._recent.closing(self.world)
        self.allocation = list(closing.allocation)
        if self._slot:
            self._follow(self.allocation)
        return closing, closing.hopping | closing.rivals.keys()

    @property
    def ends_exploring(self) -> bool:
        return self._close()[0].exploring

    def undeclared(self) -> list[str]:
        """The cells that are on, and have yet to declare a channel or their silence."""
        return [
            name for name, own in zip(self.world.cells, self._declared, strict=False) if own < 0
        ]

    def strays(self) -> list[str]:
        """The cells that hold another channel than the one that they declared."""
        both = zip(self.world.cells, self._declared, self.allocation, strict=False)
        return [name for name, declared, held in both if 0 < declared != held]

    def outcome(self, totals: Totals | None) -> dict[str, Any]:
        """The summary's figures, but for those of `against_the_best_plan`.

        Without the medium's totals, those that it alone has are None.
        """
        world, last = self.world, self.metrics[-1] if self.metrics else None
        cells, (closing, unplaced) = world.cells, self._close()
        counts = dict.fromkeys(COUNTS) | {
            "collisions": last.collisions if last else 0,
            "messages": last.messages if last else 0,
        }
        asking = zip(
            world.present(closing.rates), world.present(world.offered.tolist()), strict=True
        )
        present = [rate for rate, offered in asking if offered]
        rivals = {cells[c]: [cells[o] for o in others] for c, others in closing.rivals.items()}
        sharing = self._sharing(world) if isinstance(world, SharedWorld) else {}
        self.whole_run.add_silences(totals.silences if totals else ())
        return {
            "slots": self._slot,
            "digest": totals.digest if totals else None,
            "allocation": self._by_name(self.allocation),
            "named_allocation": {
                cell: self._names[held - 1] if held and self._names else held or None
                for cell, held in zip(cells, self.allocation, strict=True)
            },
            "stable_allocation": self._by_name(self.stable),
            "estimates": self._estimates(totals),
            "means": {
                name: self._means[cell][held - 1] if held else None
                for cell, (name, held) in enumerate(zip(cells, self.allocation, strict=True))
            },
            "cell_rates": dict(zip(cells, closing.rates, strict=True)),
            "fairness": _jain(present),
            "worst_rate": min(present, default=None),
            "hopping": [cells[cell] for cell in sorted(closing.hopping)],
            "colliding": list(rivals),
            "collides_with": rivals,
            **sharing,
            "collision_shares": {
                name: slots / max(1, self._slot)
                for name, slots in zip(cells, self._collided, strict=True)
            },
            "retunes": totals and dict(zip(cells, totals.retunes, strict=True)),
            "evictions": totals and dict(zip(cells, totals.evictions, strict=True)),
            "silent_slots": totals
            and {n: own.slots for n, own in zip(cells, totals.silences, strict=True)},
            "outage": self.whole_run.outages(),
            "is_stable": not unplaced and world.is_stable(self._owned()),
            "cells_on_stable": self._on_stable(unplaced),
            "stable_sum_rate": math.fsum(self._targets),
            "final_sum_rate": math.fsum(closing.rates),
            "mean_sum_rate": totals.earned / self._slot if totals and self._slot else None,
            "geometric_mean": geometric_mean(world.present(closing.rates))
            if world.is_physical
            else None,
            **_NO_BEST_PLAN,
            "regret": self._regret,
            "cell_regret": self._cell_regret,
            **(totals.counts if totals else counts),
        }

    def against_the_best_plan(self) -> dict[str, Any]:
        """Finding it may take longer than the run did."""
        closing, best = self._close()[0], best_plan(self.world, self._first_stable)
        is_hopping = bool(closing.hopping)
        return {
            **figures(best, self.world),
            "share_of_best": share_of(best, closing.rates, self.world, is_hopping),
            **self.whole_run.figures(best, is_hopping),
        }

    def _estimates(self, totals: Totals | None) -> dict[str, float | None]:
        """Of the channel that each cell holds: its last, or else the one that it committed with."""
        if totals is None:
            return dict.fromkeys(self.world.cells)
        found = dict(zip(self.world.cells, totals.estimates, strict=True))
        found |= dict.fromkeys(self.strays())
        for name, held, last in zip(found, self.allocation, totals.last_estimates, strict=True):
            if 0 < held <= len(last) and last[held - 1] is not None:
                found[name] = last[held - 1]
        return found

    def _sharing(self, world: SharedWorld) -> dict[str, Any]:
        field = world.under(self.allocation, LONG)
        sinrs = (field.sinr_db(cell) if held else None for cell, held in enumerate(self.allocation))
        return {
            "shares_with": {
                world.cells[cell]: [world.cells[other] for other in others]
                for cell, others in field.partners().items()
            },
            "airtime": dict(zip(world.cells, field.time_on_air().tolist(), strict=True)),
            "sinr_db": dict(zip(world.cells, sinrs, strict=True)),
            "crowded": [world.cells[cell] for cell in sorted(field.rough)],
            **({"stations": station_figures(field)} if isinstance(field, FrameField) else {}),
        }

    def _owned(self) -> list[int]:
        """Where cells share, one for which no channel is left may be a guest on any."""
        if not self.world.shares:
            return self.allocation
        return [held * bool(due) for held, due in zip(self.allocation, self.stable, strict=True)]

    def _on_stable(self, unplaced: set[int]) -> int:
        counted = set(range(len(self.stable))) - unplaced - self.world.absent
        owned = self._owned()
        return sum(owned[cell] == self.stable[cell] for cell in counted)

    def _by_name(self, allocation: Allocation) -> dict[str, int | None]:
        return {name: c or None for name, c in zip(self.world.cells, allocation, strict=True)}


def _jain(rates: list[float]) -> float | None:
    """1 where all are equal, and 1/n where one cell has everything."""
    if not (top := max(rates, default=0)):
        return None
    shares = [rate / top for rate in rates]
    return math.fsum(shares) ** 2 / (len(shares) * math.fsum(share * share for share in shares))
