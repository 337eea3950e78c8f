"""One run of the real medium, a step at a time, with the caller in place of the cells' policies."""

from random import Random

import numpy as np

from agents.runtime.life import life_seed
from coordinator.running.briefs import make_briefs
from coordinator.scenario.load import Scenario
from coordinator.scenario.setup import make_setup
from coordinator.truth.world import World
from medium.medium import Medium
from smilenet.rl.observations import Observation, Observer, observation_size, slots_to_wait
from wire.messages.changes import (
    Switch,
)
from wire.messages.radio import Neighbors, Seen, Start, Step, Transmit

# The medium's records are of no use here, and are dropped after this many steps.
_TIDY_EVERY = 256


class Episode:
    """`observations` has the cells that must act now. The others are off, or not yet in step."""

    def __init__(self, scenario: Scenario, slots_per_step: int) -> None:
        setup = self._setup = make_setup(scenario)
        self._scenario, self._length = scenario, slots_per_step
        self._briefs = make_briefs(scenario, setup)
        # With a slot to spare, the cells are told how their last step went, too.
        self._medium = Medium(setup._replace(slots=setup.slots + 1))
        self._observers: dict[int, Observer] = {}
        # Cells that were asked for their first action before the medium prompted them for it.
        self._early: set[int] = set()
        self._channels, self._paid = [0] * len(setup.cells), [0.0] * len(setup.cells)
        self._requests = self._make_requests(slots_per_step)
        self.slot = 0
        self.observations: dict[int, Observation] = {}
        self.rewards: dict[int, float] = {}
        last = {change.cell: change for change in setup.changes if isinstance(change, Switch)}
        # When each cell that never comes back is switched off.
        self.gone_at = {cell: c.slot for cell, c in last.items() if not c.leaves_on}
        self._run_to(0)

    @property
    def is_over(self) -> bool:
        return self.slot >= self._setup.slots

    def step(self, channels: dict[int, int]) -> None:
        """`channels` has one for each cell in `observations`."""
        if (left := self._setup.slots - self.slot) < self._length:
            self._requests = self._make_requests(left)
        submit, requests, early = self._medium.submit, self._requests, self._early
        for cell, channel in channels.items():
            self._channels[cell] = channel
            if cell not in early:
                submit(cell, requests[channel])
        if self.slot // self._length % _TIDY_EVERY == _TIDY_EVERY - 1:
            self._medium.report()
        self._run_to(min(self.slot + self._length, self._setup.slots))

    def skip(self) -> None:
        """While no cell is on: to the end of the step in which the network next changes."""
        if not any(self._medium.topology.is_on):
            coming = self._medium.changes.next_slot() or self._setup.slots
            self.slot = max(self.slot, (coming - 1) // self._length * self._length)
        self.step({})

    def unobserved(self) -> Observation:
        """Of a cell that is off."""
        return np.zeros(observation_size(self._setup.constants.channels), np.float32)

    def state(self) -> Observation:
        scenario, cells, queues = self._scenario, self._medium.topology.cells, self._medium.queues
        world = World(scenario.network_at(self.slot))
        graph = np.zeros((len(cells), len(cells)), np.float32)
        for cell, others in enumerate(world.neighbors):
            graph[cell, list(others)] = 1
        lengths = [queues.waiting(cell) if queues else 0 for cell in cells]
        own = [(cell not in world.absent, self._channels[cell], lengths[cell]) for cell in cells]
        return np.hstack([own, world.means, graph], dtype=np.float32).ravel()

    def _make_requests(self, slots: int) -> list[Step]:
        channels = range(self._setup.constants.channels + 1)
        return [Step(Transmit(channel or None, slots)) for channel in channels]

    def _run_to(self, end: int) -> None:
        medium, lifetime = self._medium, self._medium.stretches.earned
        self.slot = end
        observations: dict[int, Observation] = {}
        rewards: dict[int, float] = {}
        while not observations:
            prompts = medium.advance(end)
            if not medium.mid_tick:
                break
            for cell, prompt in prompts.items():
                if type(prompt) is Seen:
                    observer = self._observers[cell]
                    observer.take(self._channels[cell], prompt)
                    observations[cell] = observer.observe()
                    rewards[cell] = rewards.get(cell, 0.0) + prompt.earned / self._length
                elif type(prompt) is Start:
                    if self._start(cell, prompt):
                        observations[cell] = self._observers[cell].observe()
                else:
                    # No `Seen` tells of a step that was cut short, though it earned something.
                    earned = lifetime[cell] - self._paid[cell]
                    rewards[cell] = rewards.get(cell, 0.0) + earned / self._length
                    self._channels[cell] = 0
                    medium.submit(cell, Step(None))
                self._paid[cell] = lifetime[cell]
        for cell in medium.starting:
            self._early.add(cell)
            observer = self._new_observer(cell, end, len(medium.topology.listed_neighbors(cell)))
            observations[cell] = observer.observe()
        self.observations, self.rewards = observations, rewards

    def _start(self, cell: int, start: Start) -> bool:
        """Whether the cell must now be asked for its action."""
        if cell in self._early:
            self._early.remove(cell)
            self._medium.submit(cell, self._requests[self._channels[cell]])
            return False
        degree = next(len(item.names) for item in start.heard if isinstance(item, Neighbors))
        self._new_observer(cell, start.slot, degree)
        if wait := slots_to_wait(start.slot, self._length):
            self._medium.submit(
                cell, Step(Transmit(None, min(wait, self._setup.slots - start.slot)))
            )
        return not wait

    def _new_observer(self, cell: int, slot: int, degree: int) -> Observer:
        random = Random(life_seed(self._briefs[cell], slot))
        self._observers[cell] = Observer(self._setup.constants, random, degree)
        return self._observers[cell]
