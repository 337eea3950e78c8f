"""Which channel each cell's radio is set to, from when it may send there, and its silences."""

from collections.abc import Callable

from wire.messages.changes import NewAllowed
from wire.messages.session import Silences
from wire.messages.setup import Setup
from wire.network import Network


class Tuners:
    def __init__(
        self,
        setup: Setup,
        network: Network,
        log: Callable[[int, int], None] | None,
        notice_radar: Callable[[int], None],
    ) -> None:
        self._constants, self._network = setup.constants, network
        self._log, self._notice_radar = log, notice_radar
        self.can_delay = bool(setup.constants.retune or setup.allowed)
        # Access points that must listen for radar anew, even where they are.
        self._unchecked: set[int] = set()
        # For each access point: the channels on which there is radar that it has not heard.
        self._unheard: list[set[int]] = [set() for _ in setup.cells]
        # The channels that it was last told that it may use.
        self._told: dict[int, tuple[int, ...]] = {}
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

    def _thinks_allowed(self, cell: int) -> tuple[int, ...]:
        return tuple(sorted({*self._network.allowed[cell], *self._unheard[cell]}))

    def has_news(self, cell: int) -> bool:
        return self._thinks_allowed(cell) != self._told.get(cell)

    def tell(self, cell: int) -> tuple[int, ...]:
        self._told[cell] = self._thinks_allowed(cell)
        return self._told[cell]

    def foresee(self, change: NewAllowed) -> None:
        """Call it before the network has taken the change."""
        cell, closed = change.cell, {*self._network.allowed[change.cell]} - {*change.channels}
        self._unheard[cell] -= {*change.channels}
        if self.channels[cell] in closed:
            self.evictions[cell] += 1
            self._unchecked.add(cell)
        elif change.is_radar and self._constants.is_access_point:
            self._unheard[cell] |= closed

    def look_for_radar(self, cell: int, channel: int, slot: int) -> None:
        """The cell asks for a channel that is closed. If it could not know, it tunes and hears."""
        if channel in self._unheard[cell]:
            self.tune(cell, channel, slot)
            self._unchecked.add(cell)
            parts = self._constants.parts
            there = {other for other in self._unheard[cell] if {*parts(other)} & {*parts(channel)}}
            self._unheard[cell] -= there
            self._notice_radar(cell)

    def leave_to_survey(self, cell: int, slot: int) -> None:
        if slot < self.ready_at[cell] and self._constants.radar_checks:
            self._unchecked.add(cell)

    def checking(self, slot: int) -> tuple[int, ...]:
        """The cells that are listening for radar."""
        tuned = ((cell, channel) for cell, channel in enumerate(self.channels) if channel)
        check = self._constants.radar_check
        return tuple(c for c, channel in tuned if self.ready_at[c] > slot and check(None, channel))

    def is_tuned(self, cell: int, channel: int) -> bool:
        return channel == self.channels[cell] and cell not in self._unchecked

    def tune(self, cell: int, channel: int, slot: int) -> None:
        """A cell's first channel takes no time but that of its check for radar."""
        before, constants = self.channels[cell], self._constants
        is_retune = before not in (0, channel)
        if self.can_delay:
            is_checked = slot >= self.ready_at[cell] and cell not in self._unchecked
            check = constants.radar_check(before if is_checked else None, channel)
            if is_retune or check:
                self.ready_at[cell] = slot + is_retune * constants.retune + check
            self._unchecked.discard(cell)
        self.retunes[cell] += is_retune
        self.channels[cell] = channel
        if self._log and channel != before:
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
