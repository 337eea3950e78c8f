"""What a radio counts while its cell measures."""

from collections.abc import Callable
from dataclasses import dataclass

from wire.messages.radio import Counters

# What waits at a cell that always has data.
_ENDLESS_QUEUE = 5000


@dataclass(slots=True)
class Tally:
    """Sums over the slots that the cell has spent on the channel."""

    read_stations: Callable[[], tuple[int, ...]]
    has_queue: bool
    slots: int = 0
    airtime: float = 0.0
    retried: float = 0.0

    def counters(self, earned: float, busy: float, queue: int) -> Counters:
        slots = max(1, self.slots)
        return Counters(
            slots=self.slots,
            rate=round(earned / slots, 6),
            airtime=round(self.airtime / slots, 6),
            busy=round(busy / slots, 6),
            retries=round(self.retried / (self.airtime or 1), 6),
            queue=queue if self.has_queue else _ENDLESS_QUEUE,
            stations=self.read_stations(),
        )
