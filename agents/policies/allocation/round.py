"""One allocation, from the interrupt's fall until every cell has decided.

Each cell holds the `allocating` signal until it has a channel or has none left to try. Its
choice becomes final only when that signal falls. If the interrupt rises first, because a cell
must explore or the network changed, every cell drops the round and keeps its old channel.
"""

from collections import defaultdict

from agents.policies.allocation.barrier import Barrier
from agents.policies.allocation.preference import ranked
from agents.radio import Radio
from wire.log.events import Attempt, Block
from wire.messages.radio import ALLOCATING


class AbortedError(Exception):
    """The interrupt rose during the round."""


def news(radio: Radio, allowed: tuple[int, ...]) -> str:
    """What a notice was about, given the channels that were allowed before it."""
    return "its neighbors changed" if allowed == radio.allowed else "its allowed channels changed"


class Round:
    def __init__(self, radio: Radio, bids: dict[int, float], interrupt: Barrier) -> None:
        self.radio, self.bids = radio, bids
        self.id = interrupt.changed_at
        # Each neighbor takes at most one channel, so the rest can never matter.
        self.choices = ranked({c: bids[c] for c in radio.allowed})[: len(radio.neighbors) + 1]
        self.channel: int | None = None
        self.rivals: defaultdict[int, dict[str, float]] = defaultdict(dict)
        self.undecided = Barrier(radio, ALLOCATING)
        self.wake = (interrupt.wake, "neighbors", "allowed")
        # Slots to wait for a message before asking for it again.
        self.patience = 4 * radio.constants.message_delay + 4
        self._interrupt = interrupt
        self._notices, self._allowed = radio.notices, radio.allowed

    def check(self) -> None:
        """Call after every wait."""
        if self.radio.notices != self._notices:
            self._interrupt.hold(news(self.radio, self._allowed))
        if self._interrupt.changed_at != self.id:
            raise AbortedError

    def win(self, channel: int) -> None:
        self.channel = channel
        self.radio.record(Attempt(channel, self.bids[channel], "won"))

    def lose(self, channel: int, holders: dict[str, float]) -> None:
        self.rivals[channel].update(holders)
        self.radio.record(Attempt(channel, self.bids[channel], "blocked"))
        self.radio.record(Block(channel, self.bids[channel], holders))

    async def decide(self) -> None:
        await self.undecided.release("it has a channel" if self.channel else "no channel is left")
        self.check()

    async def wait_for_the_others(self, keep_carrier: bool = False) -> None:
        while not self.undecided.clear:
            wake = (*self.wake, self.undecided.wake)
            await self.radio.listen(wake=wake, keep_carrier=keep_carrier)
            self.check()
