"""A cell's hold on a channel: winning it, using it, and noticing when it must be won again."""

from typing import Literal

from agents.policies.allocation import csma
from agents.policies.allocation.barrier import Barrier
from agents.policies.allocation.guest import Guest
from agents.policies.allocation.messages import Negotiation
from agents.policies.allocation.round import AbortedError, Round, news
from agents.radio import Radio
from wire.log.events import Phase, Rivals
from wire.messages.radio import INTERRUPT

Mechanism = Literal["csma", "messages"]

# Slots of unbroken collisions that prove a conflict, over and above the interrupt's delay.
_PATIENCE = 8


class ChannelHolder:
    def __init__(
        self, radio: Radio, mechanism: Mechanism, window: int, refines: bool = False
    ) -> None:
        self.interrupt = Barrier(radio, INTERRUPT)
        self.allocated = False
        self.channel: int | None = None
        self.rivals: dict[int, dict[str, float]] = {}
        self._radio, self._mechanism, self._window = radio, mechanism, window
        self._refines, self._guest = refines, Guest(radio)
        self._notices, self._allowed = radio.notices, radio.allowed
        self._conflicts = 0
        self._patience = _PATIENCE
        self._verdict_at: int | None = None

    @property
    def used(self) -> int | None:
        """Its own channel, or else the one on which it is a guest."""
        return self.channel or self._guest.channel

    async def share(self, estimates: dict[int, float]) -> None:
        """After an allocation that left the cell no channel, on a radio where cells can share."""
        if self._radio.constants.shares and not self.channel and not self.interrupt.heard:
            await self._guest.choose(estimates, (self.interrupt.wake, "neighbors"))

    async def allocate(self, bids: dict[int, float]) -> bool:
        """Take part in the allocation that the interrupt's fall has begun. False if it aborts."""
        radio = self._radio
        round_ = Round(radio, bids, self.interrupt)
        self._notices, self._allowed, self._verdict_at = radio.notices, radio.allowed, None
        step = radio.max_rate / self._window if self._mechanism == "csma" else 0.0
        radio.record(Phase("allocation", "every cell is ready"))
        radio.enter(round_.id, list(bids.values()), step)
        round_.undecided.hold("it has no channel yet")
        try:
            await self.negotiate(round_)
        except AbortedError:
            await round_.undecided.release("the allocation was interrupted")
            return False
        self.allocated, self.channel, self.rivals = True, round_.channel, dict(round_.rivals)
        for channel, rivals in self.rivals.items():
            radio.record(Rivals(channel, rivals))
        radio.commit(self.channel, bids[self.channel] if self.channel else None, round_.id)
        return True

    async def agree(self, bids: dict[int, float]) -> None:
        """For cells that keep in step by themselves: call for an allocation, and see it through."""
        self.interrupt.hold("it wants an allocation")
        while True:
            await self.interrupt.release("it is ready")
            while not self.interrupt.clear:
                await self._radio.listen(wake=(self.interrupt.wake,))
            if await self.allocate(bids):
                return

    async def negotiate(self, round_: Round) -> None:
        if self._mechanism == "csma":
            # A cell that has been in a conflict may have missed a carrier, so it senses for longer.
            senses = 1 + 4 * min(self._conflicts, 16)
            await csma.contend(round_, self._window, senses, self._refines)
        else:
            await Negotiation(round_).run()

    async def use(self, until: int) -> bool:
        """Use the channel up to slot `until`. False as soon as a new allocation is called for."""
        radio, interrupt = self._radio, self.interrupt
        while not (interrupt.held or interrupt.heard):
            if radio.notices != self._notices:
                interrupt.hold(news(radio, self._allowed))
            elif radio.slot >= until:
                return True
            else:
                await self._transmit(until)
        return False

    async def _transmit(self, until: int) -> None:
        radio, wake = self._radio, (self.interrupt.wake, "neighbors", "allowed")
        if self._verdict_at is None:
            seen = await radio.transmit(self.used, until - radio.slot, wake=(*wake, "collision"))
            if seen.collided:
                # It may only be a neighbor that explores, whose interrupt is still on its way.
                self._verdict_at = radio.slot + radio.constants.signal_delay + self._patience
            elif seen.slots > self._patience:
                self._patience = _PATIENCE
            return
        slots = min(until, self._verdict_at) - radio.slot
        seen = await radio.transmit(self.used, slots, wake=wake)
        if seen.collided < seen.slots:
            self._verdict_at = None
        elif radio.slot >= self._verdict_at and not self.interrupt.heard:
            self._conflicts += 1
            # While a link is cut, trying again is futile and stops everybody: try ever less often.
            self._patience = min(2 * self._patience, max(1024, radio.slot // 16))
            self.interrupt.hold(f"it keeps colliding on channel {self.channel}")
