"""Where cells share, what each gets depends on the plan. Plans are looked up, and solved if new."""

from functools import lru_cache
from typing import Any

import numpy as np

from smilenet.rl.worlds.networks import Layout
from smilenet.rl.worlds.state import Worlds

REMEMBERED_BYTES = 2**26


class Plans:
    def __init__(self, worlds: Worlds) -> None:
        self._plans = np.full(worlds.sending.shape, -1)
        entry = 2 * worlds.gets[0].nbytes + self._plans[0].nbytes + 600
        self._look_up = lru_cache(maxsize=1 + REMEMBERED_BYTES // entry)(_solve)

    def forget(self) -> None:
        """The radio has changed."""
        self._look_up.cache_clear()
        self._plans[:] = -1

    def follow(self, worlds: Worlds, networks: list[Layout]) -> None:
        plans = worlds.actions
        if not (worlds.is_acting.all() and worlds.allowed.all()):
            plans = plans * (worlds.is_acting & worlds.allowed[np.arange(plans.shape[1]), plans])
        if (differs := plans != self._plans).any():
            for world in np.flatnonzero(differs.any(axis=1)).tolist():
                gets, waits = self._look_up(networks[world], plans[world].tobytes())
                worlds.gets[world], worlds.waits[world], self._plans[world] = (
                    gets,
                    waits,
                    plans[world],
                )


def _solve(network: Layout, plan: bytes) -> tuple[Any, Any]:
    assert network.air
    field = network.air.field()
    field.tune(dict(enumerate(np.frombuffer(plan, np.int64).tolist())))
    cells, _, states = field.rates.shape
    return field.rates.reshape(cells, -1).copy(), field.busy.repeat(states, axis=1)
