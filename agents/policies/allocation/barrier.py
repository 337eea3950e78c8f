"""Waiting for all cells, by way of a signal that each holds until it is done."""

from agents.radio import Radio


class Barrier:
    """All cells in the signal's scope hear it fall in the same slot, so they move on together."""

    def __init__(self, radio: Radio, name: str) -> None:
        self.wake = f"signal:{name}"
        self._radio, self._name = radio, name
        self._held_since: tuple[int, int] | None = None
        self._echo_ends = 0

    @property
    def held(self) -> bool:
        return self._held_since is not None

    @property
    def heard(self) -> bool:
        return self._radio.hears(self._name)

    @property
    def changed_at(self) -> int:
        return self._radio.heard_at(self._name)

    @property
    def clear(self) -> bool:
        """The signal is off, and not merely because our own hold has yet to be heard."""
        return not self.held and not self.heard and self.changed_at >= self._echo_ends

    def hold(self, reason: str) -> None:
        if not self.held:
            self._held_since = self._radio.slot, self._radio.minislot
            self._radio.signal(self._name, True, reason)

    async def release(self, reason: str) -> None:
        radio = self._radio
        if not self.held:
            return
        # A signal that rises and falls in one instant is never heard.
        if self._held_since == (radio.slot, radio.minislot):
            await radio.listen(1)
        radio.signal(self._name, False, reason)
        self._held_since = None
        self._echo_ends = radio.slot + bool(radio.minislot) + radio.constants.signal_delay
