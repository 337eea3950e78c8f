"""Runs a function from observation to action as a cell's policy."""

from abc import abstractmethod
from numbers import Integral

from agents.policy import Policy
from smilenet.rl.observations import Observation, Observer, channel_of, slots_to_wait


class StepPolicy(Policy):
    """It observes and acts just as an agent of `smilenet.parallel_env` does.

    Set `slots_per_step` to the value that it was trained with.
    """

    slots_per_step: int = 1

    @abstractmethod
    def act(self, observation: Observation) -> int:
        """The channel for the next step, from 1, or 0 to stay silent."""

    def rewarded(self, reward: float) -> None:
        """Called after each step, unless the cell is switched off or the run is over by its end."""

    async def run(self) -> None:
        radio, slots = self.radio, self.slots_per_step
        if not isinstance(slots, Integral) or slots < 1:
            raise ValueError(f"slots_per_step must be a whole number from 1, not {slots!r}")
        observer = Observer(radio.constants, radio.random, len(radio.neighbors))
        if wait := slots_to_wait(radio.slot, slots):
            observer.take(0, await radio.listen(wait))
        while True:
            channel = channel_of(self.act(observer.observe()), len(radio.channels))
            seen = await radio.transmit(channel or None, slots)
            observer.take(channel, seen)
            self.rewarded(seen.earned / slots)
