"""Which channel each cell's radio is set to, from when it may send there, and its silences."""

from collections.abc import Callable

from wire.messages.changes import NewAllowed
from wire.messages.session import Silences
from wire.messages.setup import Setup
from wire.network import Network


class Tuners:
    def __init__(
        self, setup: Setup, network: Network, log: Callable[[int, int], None] | None
    ) -> None:
        self._pause = setup.constants.retune
        self._network, self._log = network, log
        self.can_delay = bool(self._pause or setup.allowed)
        # The channel that it last asked to send on, or 0.
        self.channels = [0 for _ in setup.cells]
        self.retunes = [0 for _ in setup.cells]
        # The times that its channel was closed to it.
        self.evictions = [0 for _ in setup.cells]
        self.ready_at = [0 for _ in setup.cells]
        # Of a cell that is on and does not send: the slot at which that began.
        self.silent_since: list[int | None] = [0 for _ in setup.cells]
        for cell in setup.absent:
            self.silent_since[cell] = None
        self._silences = [Silences() for _ in setup.cells]

    def allows(self, cell: int, channel: int) -> bool:
        return channel in self._network.allowed[cell]

    def foresee(self, change: NewAllowed) -> None:
        """Call it before the network has taken the change."""
        own = self.channels[change.cell]
        if self.allows(change.cell, own) and own not in change.channels:
            self.evictions[change.cell] += 1

    def tune(self, cell: int, channel: int, slot: int) -> None:
        """To another channel. A cell's first one is free."""
        if self.channels[cell]:
            self.retunes[cell] += 1
            self.ready_at[cell] = slot + self._pause
        self.channels[cell] = channel
        if self._log:
            self._log(cell, channel)

    def end_silence(self, cell: int, slot: int) -> None:
        if self.silent_since[cell] != slot:
            self._silences[cell] = self._silences_until(cell, slot)
        self.silent_since[cell] = None

    def silences(self, slot: int) -> tuple[Silences, ...]:
        return tuple(self._silences_until(cell, slot) for cell in range(len(self.channels)))

    def switch_on(self, cell: int, slot: int) -> None:
        self.silent_since[cell] = slot

    def switch_off(self, cell: int, slot: int) -> None:
        self.channels[cell] = self.ready_at[cell] = 0
        self.end_silence(cell, slot)

    def _silences_until(self, cell: int, slot: int) -> Silences:
        before, since = self._silences[cell], self.silent_since[cell]
        if since is None:
            return before
        if slot - since > before.longest:
            return Silences(before.slots + slot - since, slot - since, slot)
        return Silences(before.slots + slot - since, before.longest, before.longest_ended)
