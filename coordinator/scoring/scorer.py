"""Scores the medium's readings against the true means."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from coordinator.planning.best_plan import best_plan, figures, share_of
from coordinator.planning.merit import geometric_mean
from coordinator.scenario.load import Scenario
from coordinator.scoring.closing import Closing, Recent, pairs
from coordinator.scoring.collisions import CollidingEarnings
from coordinator.scoring.earnings import Earnings, Ending
from coordinator.scoring.groups import Accounts
from coordinator.scoring.over_time import Metrics, time_to_converge
from coordinator.scoring.shared_air import SharedEarnings
from coordinator.scoring.whole_run import WholeRun
from coordinator.scoring.yardstick import Yardstick
from coordinator.truth.shared_world import SharedWorld, world_of
from coordinator.truth.world import Allocation
from wire.messages.changes import Change
from wire.messages.session import COUNTS, Reading, Totals

# What a summary has in place of the figures that need the best plan, until that has been found.
_NO_BEST_PLAN: dict[str, Any] = {
    **dict.fromkeys(("best_allocation", "best_sum_rate", "best_geometric_mean", "best_is_exact")),
    **dict.fromkeys(("share_of_best", "mean_share_of_best", "regret_against_best")),
    "mean_share_is_rough": False,
    "best_over_time": [],
}
# Up to this many cells, a figure can show each one's rate.
_FEW_CELLS = 7


class Scorer:
    def __init__(self, scenario: Scenario) -> None:
        world = self.world = world_of(scenario)
        self.earnings: Earnings = (
            SharedEarnings(world) if isinstance(world, SharedWorld) else CollidingEarnings(world)
        )
        self.whole_run = WholeRun(scenario, world)
        self.metrics: list[Metrics] = []
        # Of a few cells, at each row of the metrics: their rates, and their stable rates.
        self.cell_rows: list[tuple[list[float], list[float]]] = []
        self.allocation = [0] * len(world.cells)
        self._horizon, self._channel_names = scenario.spec.slots, scenario.laws.names
        # The slot of the last reading, and that up to which regret has been counted.
        self._slot = self._scored = 0
        self._regret = self._cell_regret = 0.0
        self._recent = Recent()
        self._closed: tuple[Closing, Ending] | None = None
        self._declared: tuple[int, ...] = ()
        self.accounts, self._has_groups = Accounts(len(world.cells)), bool(scenario.mix.groups)
        # Each cell's true mean rate over the last reading.
        self._rates = [0.0] * len(world.cells)
        # Those that end the run in a check for radar, once `outcome` has been called.
        self.checking: list[str] = []
        self._begin_period()

    def apply(self, changes: tuple[Change, ...]) -> None:
        """From now on, score against the network as these changes leave it."""
        if self.world.apply(changes):
            for cell in self.world.absent:
                self.allocation[cell] = 0
            self._closed = None
            self.whole_run.begin_period(self._slot, changes)
            self._begin_period()
            self._follow(self.allocation)

    def _begin_period(self) -> None:
        self.yardstick, self._period_start = Yardstick(self.world), self._slot
        self.accounts.dues = self.yardstick.rates
        self._random_rate = self.world.random_access_rate()

    def _follow(self, held: Allocation) -> None:
        if self.yardstick.is_tied:
            rise = self.yardstick.follow(*self.earnings.preferences(held, self._declared))
            # Regret has one yardstick for the whole period.
            slots, accounts = self._scored - self._period_start, self.accounts
            self._regret += rise * slots
            if accounts.dues is not self.yardstick.rates:
                accounts.regrets += slots * np.subtract(self.yardstick.rates, accounts.dues)
                accounts.dues = self.yardstick.rates

    def add(self, reading: Reading) -> Metrics | None:
        """Score a reading. There is no new row if no time has passed."""
        span, self._slot = reading.slot - self._slot, reading.slot
        self._recent.add(reading, span)
        if not span:
            return None
        self._declared, self._closed = reading.committed, None
        earlier = self.yardstick.rates
        unplaced = self._observe(reading)
        if reading.slot == self._horizon:
            unplaced = _unplaced(*self._close())
        earned = self.earnings.over(reading, span, self.yardstick, earlier)
        self.whole_run.add(earned.rates, span, reading.slot)
        self._rates, self._scored = earned.rates, reading.slot
        self._regret += earned.regret
        self._cell_regret += sum(earned.shortfalls)
        if self._has_groups:
            self.accounts.regrets += span * np.subtract(self.yardstick.rates, earned.rates)
            self.accounts.shortfalls += earned.shortfalls
        row = Metrics(
            slot=reading.slot,
            sum_rate=earned.total / span,
            stable_sum_rate=self.yardstick.sum_rate,
            random_sum_rate=self._random_rate,
            regret=self._regret,
            cell_regret=self._cell_regret,
            cells_on_stable=self._on_stable(unplaced),
            collisions=reading.collisions,
            messages=reading.messages,
        )
        self.metrics.append(row)
        if len(earned.rates) <= _FEW_CELLS:
            self.cell_rows.append((earned.rates, self.yardstick.rates))
        return row

    def frame(self, reading: Reading) -> dict[str, Sequence[float]]:
        """What the page draws of each cell at the last reading."""
        own = self.earnings.frame(reading, self._rates)
        return {"sending": reading.sending, "stable": self.yardstick.stable, **own}

    def _observe(self, reading: Reading) -> set[int]:
        """A cell that declares no channel holds the one that it uses most. Returns those of them
        that mostly collide there.
        """
        favorites, colliding = [], set()
        for cell, declared in enumerate(reading.committed):
            usage, lost = reading.usage[cell], reading.collided[cell]
            favorite = usage[0] if usage else 0
            if lost or len(usage) > 2:
                used, collided = dict(pairs(usage)), dict(pairs(lost))
                for channel, slots in collided.items():
                    used[channel] = used.get(channel, 0) + slots
                    self.accounts.collided[cell] += slots
                favorite = max(used, key=used.__getitem__)
                if declared < 0 and 2 * collided.get(favorite, 0) > used[favorite]:
                    colliding.add(cell)
            favorites.append(favorite)
        self.allocation = [*map(self.earnings.held, reading.committed, favorites)]
        self._follow(favorites)
        return colliding

    def _close(self) -> tuple[Closing, Ending]:
        """How the run ends, if it ends here."""
        if not self._closed:
            closing = self._recent.closing(self.world, self.earnings.held)
            self._closed = closing, self.earnings.at_the_end(closing)
        self.allocation = list(self._closed[0].allocation)
        if self._slot:
            self._follow(self.allocation)
        return self._closed

    @property
    def ends_exploring(self) -> bool:
        return self._close()[0].is_exploring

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
        cells, (closing, ending) = world.cells, self._close()
        unplaced, stable = _unplaced(closing, ending), self.yardstick.stable
        names = self._channel_names
        counts = dict.fromkeys(COUNTS) | {
            "collisions": last.collisions if last else 0,
            "messages": last.messages if last else 0,
        }
        asking = zip(
            world.present(ending.rates), world.present(world.offered.tolist()), strict=True
        )
        present = [rate for rate, offered in asking if offered]
        rivals = {cells[c]: [cells[o] for o in others] for c, others in ending.collisions.items()}
        self.checking = [cells[cell] for cell in totals.checking] if totals else []
        self.whole_run.add_silences(totals.silences if totals else ())
        return {
            "slots": self._slot,
            "digest": totals.digest if totals else None,
            "allocation": self._by_name(self.allocation),
            "named_allocation": {
                cell: names[held - 1] if held and names else held or None
                for cell, held in zip(cells, self.allocation, strict=True)
            },
            "stable_allocation": self._by_name(stable),
            "estimates": self._estimates(totals),
            "means": dict(zip(cells, self.earnings.alone(self.allocation), strict=True)),
            "cell_rates": dict(zip(cells, ending.rates, strict=True)),
            "fairness": _jain(present),
            "worst_rate": min(present, default=None),
            "hopping": [cells[cell] for cell in sorted(closing.hopping)],
            "colliding": list(rivals),
            "collides_with": rivals,
            **self.earnings.figures(self.allocation),
            "collision_shares": {
                name: slots / max(1, self._slot)
                for name, slots in zip(cells, self.accounts.collided, strict=True)
            },
            "retunes": totals and dict(zip(cells, totals.retunes, strict=True)),
            "evictions": totals and dict(zip(cells, totals.evictions, strict=True)),
            "silent_slots": totals
            and {n: own.slots for n, own in zip(cells, totals.silences, strict=True)},
            "outage": self.whole_run.outages(),
            "is_stable": not unplaced
            and world.is_stable(self.earnings.owned(self.allocation, stable)),
            "cells_on_stable": self._on_stable(unplaced),
            "stable_sum_rate": self.yardstick.sum_rate,
            "final_sum_rate": math.fsum(ending.rates),
            "mean_sum_rate": totals.earned / self._slot if totals and self._slot else None,
            "geometric_mean": geometric_mean(world.present(ending.rates))
            if world.is_physical
            else None,
            **_NO_BEST_PLAN,
            "time_to_converge": time_to_converge(
                self.metrics, self._period_start, math.fsum(ending.rates_in_the_run or ending.rates)
            ),
            "regret": self._regret,
            "cell_regret": self._cell_regret,
            **(totals.counts if totals else counts),
        }

    def against_the_best_plan(self) -> dict[str, Any]:
        """Finding it may take longer than the run did."""
        (closing, ending), best = self._close(), best_plan(self.world, self.yardstick.first)
        is_hopping = bool(closing.hopping)
        return {
            **figures(best, self.world),
            "share_of_best": share_of(best, ending.rates, self.world, is_hopping),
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

    def _on_stable(self, unplaced: set[int]) -> int:
        stable = self.yardstick.stable
        owned = self.earnings.owned(self.allocation, stable)
        counted = set(range(len(stable))) - unplaced - self.world.absent
        return sum(owned[cell] == stable[cell] for cell in counted)

    def _by_name(self, allocation: Allocation) -> dict[str, int | None]:
        return {name: c or None for name, c in zip(self.world.cells, allocation, strict=True)}


def _unplaced(closing: Closing, ending: Ending) -> set[int]:
    return closing.hopping | ending.collisions.keys()


def _jain(rates: list[float]) -> float | None:
    """1 where all are equal, and 1/n where one cell has everything."""
    if not (top := max(rates, default=0)):
        return None
    shares = [rate / top for rate in rates]
    return math.fsum(shares) ** 2 / (len(shares) * math.fsum(share * share for share in shares))
