"""The choose-and-observe style of bandit libraries, on top of the radio."""

from abc import abstractmethod
from collections.abc import Generator

from agents.policy import Policy
from wire.messages.radio import Seen, Transmit


class SlotPolicy(Policy):
    """Decides anew in every slot, so a run takes time in proportion to its slots."""

    def start(self) -> None:
        """Called once, before the first slot."""

    @abstractmethod
    def choose(self) -> int | None:
        """The channel for this slot, from 1, or None to stay silent."""

    @abstractmethod
    def observe(self, channel: int, rate: float, collided: bool) -> None:
        """`rate` is what the cell got. A slot that `collided` earned nothing, and its `rate` is
        what was sensed, or 0 if nothing was.
        """

    async def run(self) -> None:
        self.start()
        requests = _requests(self)
        await self.radio.act_on(next(requests), requests.send)


def _requests(policy: SlotPolicy) -> Generator[Transmit, Seen, None]:
    requests, choose, observe = policy.radio.one_slot, policy.choose, policy.observe
    while True:
        channel = choose()
        seen = yield requests[channel]
        if channel is None:
            continue
        if seen.collided:
            observe(channel, seen.total, True)
        else:
            observe(channel, seen.earned, False)
