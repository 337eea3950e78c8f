"""Gymnasium's vector interface to many worlds."""

import re
from collections.abc import Sequence
from operator import index
from typing import Any

import numpy as np
from gymnasium.spaces import Box, MultiDiscrete
from gymnasium.utils import EzPickle
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from coordinator.running.capacity import free_megabytes
from coordinator.scenario.load import Scenario
from coordinator.scenario.parsing.problems import ScenarioError
from smilenet.rl.observations import observation_size
from smilenet.rl.seeded import Seeded
from smilenet.rl.worlds.episodes import Episodes
from smilenet.rl.worlds.networks import LISTED_BYTES, Layout, Tables
from smilenet.rl.worlds.threads import Stepper
from wire.names import stream_seed

Infos = dict[str, Any]
_SCATTERED = "geometric", "random"


class SpectrumVectorEnv(VectorEnv, EzPickle):
    """Pickling gives a new environment of the same scenario, before its first reset."""

    def __init__(self, seeded: Seeded, num_envs: int, slots_per_step: int, threads: int) -> None:
        EzPickle.__init__(self, seeded, num_envs, slots_per_step, threads)
        self._seeded, self._length, self._run = seeded, slots_per_step, Stepper(threads)
        (self._scenario,) = seeded.load([seeded.resolved["seed"]])
        self.num_envs, self.cells = num_envs, list(self._scenario.graph.cells)
        self._is_drawn = _is_drawn(self._scenario)
        _check_memory(self._scenario, num_envs, self._is_drawn)
        self._count = self._scenario.laws.means.shape[1]
        self.metadata = {"autoreset_mode": AutoresetMode.NEXT_STEP, "render_modes": []}
        shape = len(self.cells), observation_size(self._count)
        self.single_observation_space = Box(-np.inf, np.inf, shape, np.float32)
        self.single_action_space = MultiDiscrete(np.full(len(self.cells), self._count + 1))
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self.action_space = MultiDiscrete(np.full((num_envs, len(self.cells)), self._count + 1))
        self._next_seeds = [(self._scenario.spec.seed + at) % 2**63 for at in range(num_envs)]
        self._episodes: Episodes | None = None
        self._networks, self._tables = list[Layout](), Tables()

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: Infos | None = None
    ) -> tuple[Any, Infos]:
        """World i gets `seed` + i. Without a seed, each draws one from its last."""
        if not np.all((options or {}).get("reset_mask", True)):
            raise ValueError("reset_mask: all worlds end together, and are reset together")
        seeds = self._seeds(seed)
        super().reset(seed=None if seed is None else seeds[0])
        self._episodes, self._next_seeds = None, [stream_seed(own, "next episode") for own in seeds]
        if self._is_drawn or not self._networks:
            self._networks, self._tables = [], Tables()
            for scenario in self._seeded.load(seeds) if self._is_drawn else [self._scenario]:
                like = self._networks[0] if self._networks else None
                self._networks.append(Layout(scenario, self._tables, like))
            self._networks *= self.num_envs // len(self._networks)
        self._episodes = Episodes(self._scenario, self._networks, self._tables, seeds, self._length)
        silence = np.zeros((self.num_envs, len(self.cells)), np.int64)
        observations, _ = self._episodes.step(silence, self._run, 0)
        return observations, self._infos("slot", 0) | self._infos("seed", seeds)

    def step(self, actions: Any) -> tuple[Any, Any, Any, Any, Infos]:
        """The step after an episode's last begins the next episode, and ignores its actions."""
        if not (episodes := self._episodes):
            raise RuntimeError("no episode is under way; call reset()")
        never = np.zeros(self.num_envs, bool)
        if episodes.slot == episodes.slots:
            observations, infos = self.reset()
            return observations, np.zeros(observations.shape[:2]), never, never.copy(), infos
        observations, rewards = episodes.step(self._checked(actions), self._run, self._length)
        truncated = ~never if episodes.slot == episodes.slots else never.copy()
        return observations, rewards, never, truncated, self._infos("slot", episodes.slot)

    def close_extras(self, **_: Any) -> None:
        self._episodes, self._networks = None, []

    def _infos(self, name: str, value: Any) -> Infos:
        values, has_one = np.empty(self.num_envs, np.int64), np.empty(self.num_envs, bool)
        values[:], has_one[:] = value, True
        return {name: values, f"_{name}": has_one}

    def _seeds(self, seed: Any) -> list[int]:
        if seed is None or not np.ndim(seed):
            seed = [None if seed is None else index(seed) + at for at in range(self.num_envs)]
        if len(seed) != self.num_envs:
            raise ValueError(f"give one seed, or one for each of the {self.num_envs} worlds")
        pairs = zip(seed, self._next_seeds, strict=True)
        seeds = [drawn if own is None else index(own) for own, drawn in pairs]
        if not 0 <= min(seeds) <= max(seeds) < 2**63:
            raise ValueError("a seed is a whole number from 0 to 2^63 - 1")
        return seeds

    def _checked(self, given: Any) -> Any:
        """The kernel trusts them as indexes."""
        actions, shape = np.asarray(given), (self.num_envs, len(self.cells))
        if actions.shape != shape or actions.dtype.kind not in "iu":
            got = f"{actions.dtype} of shape {actions.shape}"
            raise ValueError(
                f"actions are whole numbers of shape {shape}, for worlds and cells, not {got}"
            )
        # The one layout that the kernel is compiled for.
        actions = actions.astype(np.int64, order="C", copy=not actions.flags.writeable)
        if (unsigned := actions.view(np.uint64)).max() > self._count:
            world, cell = np.argwhere(unsigned > self._count)[0]
            rule = f"an action is 0 for silence or a channel from 1 to {self._count}"
            got = np.asarray(given)[world, cell]
            raise ValueError(f"world {world}, cell {self.cells[cell]!r}: {rule}, not {got}")
        return actions


def _is_drawn(scenario: Scenario) -> bool:
    """Whether the seed may have a say in the network, and not only in the rates' luck."""
    keys = scenario.resolved
    if physical := keys.get("physical"):
        is_placed = "stations" in physical and not physical["shadowing_db"]
        if not is_placed or physical["access"] == "frames":
            return True
    return keys["topology"].get("generate") in _SCATTERED or bool(
        re.search("'uniform'", repr(keys))
    )


def _check_memory(scenario: Scenario, count: int, is_drawn: bool) -> None:
    (cells, channels), timeline = scenario.laws.means.shape, scenario.timeline
    states = max([3, *map(len, timeline.matrices)])
    # The pairs and their rates; observations, which the space and the caller hold too; the rest.
    size = cells * (channels * (48 + 8 * states) + 30 * observation_size(channels) + 200)
    if is_drawn:
        size += cells * channels * (40 + 8 * states) + 600 * len(timeline.changes)
        if scenario.physical or scenario.resolved["topology"].get("generate") in _SCATTERED:
            size += 140 * len(scenario.graph.edges)
        size += len(timeline.matrices) * states**2 * 8 * (8 + scenario.spec.slots.bit_length())
        if timeline.matrices:
            size += LISTED_BYTES
    if is_drawn and scenario.physical and scenario.shares:
        band = scenario.physical.coverage.bands[0]
        size += 400 * len(band.at_stations.powers) + 20_000 * len(band.owners) + 200_000
    if (needed := count * size / 2**20) > (free := free_megabytes() or needed):
        raise ScenarioError(
            f"{count:,} worlds of {cells:,} cells and {channels:,} channels need about "
            f"{needed:,.0f} MB, and {free:,.0f} MB are free; lower num_envs"
        )
