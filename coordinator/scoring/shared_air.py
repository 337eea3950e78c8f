"""`Earnings` where neighbors on one channel take turns or interfere.

Rates depend on who else sends, so only the medium knows their means slot by slot. A cell for which
no channel is left declares none, and may still be a guest on any.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from coordinator.scoring.closing import Closing
from coordinator.scoring.earnings import Earned, Ending
from coordinator.scoring.stations import station_figures
from coordinator.scoring.yardstick import Yardstick
from coordinator.truth.shared_world import SharedWorld
from coordinator.truth.world import Allocation
from physics.fields import Field, field_of
from physics.frames.site import LONG, USUAL, Effort
from physics.wifi_channels import reaching
from wire.messages.session import Reading

# Airtimes take the whole radio's work at each reading, which a larger run should not pay for.
_MOST_AIRTIMES = 200


class SharedEarnings:
    def __init__(self, world: SharedWorld) -> None:
        self._world = world
        # Once any cell has set its power: the most dBm of each, as of the last reading.
        self._powers: tuple[float, ...] = ()

    def held(self, declared: int, used: int) -> int:
        return declared if declared > 0 else used

    def preferences(self, held: Allocation, declared: Sequence[int]) -> list[Allocation]:
        """An owner goes before a guest."""
        return [self.owned(held, declared), held] if declared else [held]

    def owned(self, held: Allocation, stable: Allocation) -> Allocation:
        return [channel if due else 0 for channel, due in zip(held, stable, strict=True)]

    def over(
        self, reading: Reading, span: int, yardstick: Yardstick, earlier: list[float]
    ) -> Earned:
        total, self._powers = math.fsum(reading.expected), reading.powers
        cells = zip(earlier, yardstick.rates, reading.expected, strict=True)
        shortfalls = [max(0.0, min(old, new) - got / span) for old, new, got in cells]
        # Rounded, since the sums were taken in different orders. Adding 0 mends a negative zero.
        return Earned(
            rates=[got / span for got in reading.expected],
            total=total,
            regret=span * round(yardstick.sum_rate - total / span, 7) + 0.0,
            shortfalls=(span * np.round(shortfalls, 7)).tolist(),
        )

    def at_the_end(self, closing: Closing) -> Ending:
        if closing.hopping:
            # No one allocation says what is earned.
            return Ending([use.expected / use.slots for use in closing.uses], {})
        in_the_run = self._final_field(closing.allocation, USUAL).means.tolist()
        if self._powers:
            return Ending(self._final_field(closing.allocation).means.tolist(), {}, in_the_run)
        return Ending(self._world.final_rates(closing.allocation), {}, in_the_run)

    def alone(self, held: Allocation) -> list[float | None]:
        """The formula of the means is rough beside a Wi-Fi network, so there frames are played."""
        world, means = self._world, self._world.means_under(held)
        networks = [one.channel for one in world.physical.outside if one.load is not None]
        for cell, channel in enumerate(held if world.is_simulated else ()):
            own = world.physical.channel(channel - 1) if channel else ()
            if own and any(reaching(theirs, own, False) for theirs in networks):
                lone = [channel * (other == cell) for other in range(len(held))]
                means[cell] = world.under(lone).capacity.item(cell)
        return means

    def frame(self, reading: Reading, rates: list[float]) -> dict[str, Sequence[float]]:
        frame: dict[str, Sequence[float]] = {"rate": [float(f"{rate:.3g}") for rate in rates]}
        if len(rates) <= _MOST_AIRTIMES:
            frame["airtime"] = self._world.under(reading.sending).time_on_air().round(3).tolist()
        return frame

    def figures(self, held: Allocation) -> dict[str, Any]:
        field, names = self._final_field(held), self._world.cells
        sinrs = (field.sinr_db(cell) if channel else None for cell, channel in enumerate(held))
        figures = {
            "shares_with": {
                names[cell]: [names[other] for other in others]
                for cell, others in field.partners().items()
            },
            "airtime": dict(zip(names, field.time_on_air().tolist(), strict=True)),
            "sinr_db": dict(zip(names, sinrs, strict=True)),
            "crowded": [names[cell] for cell in sorted(field.rough)],
        }
        if field.is_simulated:
            figures["stations"] = station_figures(field)
        return figures

    def _final_field(self, held: Allocation, effort: Effort = LONG) -> Field:
        field = self._world.under(held, effort)
        if not self._powers:
            return field
        lower = field_of(self._world.coverage.turned_down(self._powers), effort)
        lower.tune(dict(enumerate(field.plan.tolist())))
        return lower
