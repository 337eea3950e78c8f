"""What the summary says of traffic."""

import math
from collections.abc import Sequence
from typing import Any

from wire.messages.session import Totals
from wire.messages.traffic import PacketCounts, Traffic

FIGURES = (
    *("throughput", "mean_delay", "p95_delay", "mean_queue"),
    *("arrived", "delivered", "dropped", "queued"),
)


def traffic_figures(
    traffic: Traffic, totals: Totals | None, cells: Sequence[str], slots: int
) -> dict[str, Any]:
    if not (totals and slots):
        return dict.fromkeys((*FIGURES, "cell_traffic"))

    def figures(one: PacketCounts) -> dict[str, Any]:
        return {
            "throughput": one.delivered * traffic.packet_rate / slots,
            "mean_delay": one.waited / one.delivered if one.delivered else None,
            "p95_delay": one.p95_delay,
            "mean_queue": one.held / slots,
            "arrived": int(one.arrived),
            "delivered": int(one.delivered),
            "dropped": int(one.dropped),
            "queued": int(one.arrived - one.delivered - one.dropped),
        }

    sums = map(math.fsum, zip(*(one[:-1] for one in totals.packets), strict=True))
    by_cell = dict(zip(cells, map(figures, totals.packets), strict=True))
    return {**figures(PacketCounts._make([*sums, totals.p95_delay])), "cell_traffic": by_cell}
