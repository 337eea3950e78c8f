"""Random additions to a cell's bids, which shake a network out of a plan that no trade improves.

They shrink with the square root of the cell's age. Their cost in a slot goes with their square, so
it adds up to a multiple of ln t, like that of exploring.
"""

import math

from agents.radio import Radio

# The largest addition, as a share of the cell's highest bid, and the age until which it has that.
# At first they drown the bids, so that all channels get samples. Else one would be tried late, and
# upset the plan when the additions have become too small to mend it.
_STRONGEST, _STRONG_UNTIL = 2.0, 250
# They are drawn anew when the age has grown by this factor. Else each trade would set off the next.
_REDRAWN_AFTER = 1.2


class Shaking:
    def __init__(self, radio: Radio) -> None:
        self._radio, self._began = radio, radio.slot
        self._shares: dict[int, float] = {}
        self._lasts_until = 0.0

    def added_to(self, bids: dict[int, float]) -> dict[int, float]:
        radio = self._radio
        if (age := radio.slot - self._began) >= self._lasts_until:
            strength = _STRONGEST / math.sqrt(max(1, age / _STRONG_UNTIL))
            self._shares = {channel: strength * radio.random.random() for channel in bids}
            self._lasts_until = _REDRAWN_AFTER * age
        highest = max(0.0, *bids.values())
        return {channel: bid + highest * self._shares[channel] for channel, bid in bids.items()}
