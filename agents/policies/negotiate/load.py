"""How much a cell has to send, by its own counters."""

import math

from wire.messages.radio import Counters

# Even an idle cell counts as so active, which leaves room for its bursts and for more load.
LEAST_ACTIVITY = 0.3
# Its activity follows only a larger change than this.
_ACTIVITY_STEP = 0.2
_MEMORY_SECONDS = 120
# Packets are backed up if they would take this long to send, and there are at least so many.
_BACKLOG_SECONDS, _BACKLOG_PACKETS, _PACKET_MBIT = 0.05, 20, 0.012
# A cell is saturated once packets were backed up at this share of its latest looks.
_SATURATED = 0.9
# In a lull it sends less than this share of its mean. Traffic is bursty for so long after one.
_LULL, _BURSTY_SECONDS = 0.3, 1200
_HEADROOM, _FULL_AIR = 1.1, 0.85


def is_backlogged(counted: Counters) -> bool:
    return counted.queue > max(_BACKLOG_PACKETS, _BACKLOG_SECONDS * counted.rate / _PACKET_MBIT)


class Load:
    def __init__(self) -> None:
        self.is_saturated, self.activity = False, LEAST_ACTIVITY
        self._rate = self._airtime = self._backlogged = 0.0
        self._looks, self._looked_at, self._lull_at = 0, 0.0, -math.inf

    @property
    def demand(self) -> float | None:
        return None if self.is_saturated else round(_HEADROOM * self._rate, 1)

    @property
    def is_light(self) -> bool:
        return self.activity == LEAST_ACTIVITY

    @property
    def is_bursty(self) -> bool:
        return not self.is_saturated and self._looked_at - self._lull_at < _BURSTY_SECONDS

    def has_sent_all_it_could(self, counted: Counters) -> bool:
        """Packets may have backed up only at the end, but then the air was idle before.

        The air is also idle around a saturated cell whose frames fail, since it backs off.
        """
        is_full = is_backlogged(counted) and counted.airtime + counted.busy > _FULL_AIR
        return self.is_saturated or (is_full and not self.is_bursty)

    def is_lull(self, counted: Counters) -> bool:
        return counted.rate <= _LULL * self._rate and not is_backlogged(counted)

    def add(self, counted: Counters, now: float) -> None:
        self._looks += 1
        weight = max(1 / self._looks, 1 - math.exp((self._looked_at - now) / _MEMORY_SECONDS))
        self._looked_at, is_behind = now, is_backlogged(counted)
        if self.is_saturated and not is_behind:
            # Now it knows what it needs.
            weight = 1.0
        # While packets are backed up, it has more to send than it does send.
        self._rate += weight * (max(counted.rate, self._rate if is_behind else 0) - self._rate)
        self._airtime += weight * (counted.airtime - self._airtime)
        self._backlogged += weight * (is_behind - self._backlogged)
        self.is_saturated = is_behind and self._backlogged > _SATURATED
        if self.is_lull(counted):
            self._lull_at = now
        activity = 1.0 if self.is_saturated else min(1.0, self._airtime)
        if activity < LEAST_ACTIVITY - _ACTIVITY_STEP / 2:
            self.activity = LEAST_ACTIVITY
        elif abs(activity - self.activity) > _ACTIVITY_STEP:
            self.activity = round(max(LEAST_ACTIVITY, activity), 2)
