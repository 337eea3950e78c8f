"""PettingZoo's parallel interface to an `Episode`."""

from functools import cached_property
from operator import index
from typing import Any, ClassVar

import numpy as np
from gymnasium.spaces import Box, Discrete
from gymnasium.utils import EzPickle
from pettingzoo import ParallelEnv

from coordinator.scenario.parsing.problems import ScenarioError
from smilenet.rl.episode import Episode
from smilenet.rl.observations import Observation, channel_of, observation_size
from smilenet.rl.seeded import Seeded
from wire.names import stream_seed

Infos = dict[str, dict[str, Any]]


class SpectrumEnv(ParallelEnv, EzPickle):  # type: ignore[misc]
    """Pickling gives a new environment of the same scenario, before its first reset."""

    metadata: ClassVar[dict[str, Any]] = {"name": "smilenet_v0", "render_modes": []}
    render_mode = None

    def __init__(self, seeded: Seeded, slots_per_step: int) -> None:
        EzPickle.__init__(self, seeded, slots_per_step)
        self._seeded, self._length = seeded, slots_per_step
        (scenario,) = seeded.load([seeded.resolved["seed"]])
        self.possible_agents, self._indexes = list(scenario.graph.cells), scenario.graph.indexes
        self.agents: list[str] = []
        self._count, self._next_seed = scenario.laws.means.shape[1], scenario.spec.seed
        size = observation_size(self._count)
        box = Box(-np.inf, np.inf, (size,), np.float32)
        self.observation_spaces = dict.fromkeys(self.possible_agents, box)
        self.action_spaces = {name: Discrete(self._count + 1) for name in self.possible_agents}
        self._episode: Episode | None = None

    def observation_space(self, agent: str) -> Box:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> "Discrete[Any]":
        return self.action_spaces[agent]

    @cached_property
    def state_space(self) -> Box:
        cells = len(self.possible_agents)
        return Box(-np.inf, np.inf, (cells * (3 + self._count + cells),), np.float32)

    def state(self) -> Observation:
        if not self._episode:
            raise RuntimeError("call reset() first")
        return self._episode.state()

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[dict[str, Observation], Infos]:
        """Without a seed, the first episode has the scenario's, and each later one a drawn one."""
        seed = self._next_seed if seed is None else index(seed)
        # Not the next number, since Gymnasium gives its copies seeds that follow each other.
        self._next_seed = stream_seed(seed, "next episode")
        (scenario,) = self._seeded.load([seed])
        episode = self._episode = Episode(scenario, self._length)
        self._wait_for_a_cell(episode)
        names = self.possible_agents
        if episode.is_over:
            self.agents = []
            raise ScenarioError("no cell is on at the start of any step; lower slots_per_step")
        observations = {names[cell]: seen for cell, seen in sorted(episode.observations.items())}
        self.agents = list(observations)
        # A caller that seeds the spaces of `agents` cannot reach those that have yet to join.
        for name in self._indexes.keys() - observations.keys():
            self.action_spaces[name].seed(stream_seed(seed, "actions", name))
        return observations, {name: {"slot": episode.slot, "seed": seed} for name in observations}

    def step(
        self, actions: dict[str, Any]
    ) -> tuple[dict[str, Observation], dict[str, float], dict[str, bool], dict[str, bool], Infos]:
        episode, names, indexes = self._episode, self.possible_agents, self._indexes
        if not episode or not self.agents:
            raise RuntimeError("no episode is under way; call reset()")
        episode.step(self._channels(episode, actions))
        earned, gone_at = episode.rewards, episode.gone_at
        ended = dict.fromkeys(self.agents, False)
        if gone_at:
            ended = {name: gone_at.get(indexes[name], np.inf) <= episode.slot for name in ended}
            if all(ended.values()):
                self._wait_for_a_cell(episode)
        seen = episode.observations
        observations = {names[cell]: observation for cell, observation in seen.items()}
        if observations.keys() != ended.keys():
            # A cell that joins in the last step never gets to act.
            joined = {} if episode.is_over else observations
            ended = {n: ended.get(n, False) for n in names if n in ended or n in joined}
            observations = {name: seen.get(indexes[name], episode.unobserved()) for name in ended}
        rewards = {name: earned.get(indexes[name], 0.0) for name in ended}
        is_over, slot = episode.is_over, episode.slot
        truncated = (
            {n: not gone for n, gone in ended.items()} if is_over else dict.fromkeys(ended, False)
        )
        self.agents = [] if is_over else [name for name, gone in ended.items() if not gone]
        return observations, rewards, ended, truncated, {name: {"slot": slot} for name in ended}

    def render(self) -> None:
        """There is nothing to draw. Deploy the policy and run it with --live."""

    def _channels(self, episode: Episode, actions: dict[str, Any]) -> dict[int, int]:
        """All are checked before any is taken, so that a mistake leaves the episode as it was."""
        channels = {}
        for cell in episode.observations:
            name = self.possible_agents[cell]
            try:
                channels[cell] = channel_of(actions[name], self._count)
            except KeyError:
                raise ValueError(f"agent {name!r} was given no action") from None
            except ValueError as error:
                raise ValueError(f"agent {name!r}: {error}") from None
        return channels

    def _wait_for_a_cell(self, episode: Episode) -> None:
        """An empty list of agents would end the episode, though a cell may yet join."""
        while not episode.observations and not episode.is_over:
            episode.skip()
