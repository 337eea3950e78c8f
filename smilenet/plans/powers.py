"""The powers that a cell may be given, so that none of its stations loses its coverage."""

import numpy as np

from physics import regulations
from physics.coverage import Coverage
from physics.units import Array, decibels
from smilenet.plans.doubts import Doubts
from smilenet.plans.parts import stepped
from smilenet.plans.present import Present

_STEPS_DB = 0, -3, 3, -6, 6, -9, -12
# The level that planners of Wi-Fi ask for, for calls and video.
_GOOD_DBM = -67
# A plan cannot know what a radio is built for. Nearly all have this range.
_LEAST_DBM, _MOST_DBM = 1, 20
# Where stations' levels are guesses, the weakest of so many draws counts too.
_DRAWS = 12


class Powers:
    """Channels count from 1."""

    def __init__(self, present: Present, doubts: Doubts) -> None:
        coverage, current = present.coverage, present.plan or [0] * len(present.names)
        self._present, self._on_channels = present, coverage.tx_dbm
        weakest = _weakest_dbm(coverage)
        for number in range(0 if doubts.is_measured else _DRAWS):
            drawn = Coverage(*doubts.sketch("powers", number), present.names)
            weakest = np.minimum(weakest, _weakest_dbm(drawn))
        # A cell that has no channel yet must serve its stations on any.
        spare_db = np.maximum(0, weakest - _GOOD_DBM)
        least = [
            row[held - 1] if held else row.max()
            for row, held in zip(self._on_channels - spare_db, current, strict=True)
        ]
        self._least_dbm: list[float] = np.round(least, 6).tolist()

    def steps(self, cell: int, channel: int) -> list[int]:
        """Those that give distinct powers there. It has none if the country's limit is too low."""
        present, own = self._present, self._present.physical.tx_dbm[cell]
        usual = self._on_channels.item(cell, channel - 1)
        least, most = self._least_dbm[cell], usual
        if not present.knows_stations(cell):
            least = max(least, self._on_channels.item(cell, present.plan[cell] - 1))
        if present.is_country_named and present.country in regulations.COUNTRIES:
            limit = regulations.most_dbm(present.channels[channel - 1], present.country)
            most = max(usual, min(limit, _MOST_DBM))
        steps = [0] if usual >= least - 1e-6 else []
        if present.knows_power(cell):
            others = ((step, stepped(own, step)) for step in _STEPS_DB[1:])
            least = max(least, _LEAST_DBM)
            steps += [step for step, dbm in others if least <= dbm <= most and dbm != usual]
        return steps


def _weakest_dbm(coverage: Coverage) -> Array:
    """By cell and channel: the level of its weakest station."""
    firsts = coverage.bands[0].served_by.searchsorted(np.arange(len(coverage.signal)))
    signals = (coverage.station_signals(at) for at in range(coverage.signal.shape[1]))
    return decibels(np.column_stack([np.minimum.reduceat(own, firsts) for own in signals]))
