"""Which channel each cell's radio is set to, and from when it may send there."""

from wire.plan import Plan


class Tuners:
    def __init__(self, plan: Plan) -> None:
        self._pause = plan.constants.retune
        # It is empty in a run that forbids nothing.
        self.allowed = list(plan.allowed)
        self.can_delay = bool(self._pause or self.allowed)
        # The channel that it last asked to send on, or 0.
        self.channels = [0 for _ in plan.cells]
        self.retunes = [0 for _ in plan.cells]
        self.ready_at = [0 for _ in plan.cells]

    def allows(self, cell: int, channel: int) -> bool:
        return not self.allowed or channel in self.allowed[cell]

    def tune(self, cell: int, channel: int, slot: int) -> None:
        """To another channel. A cell's first one is free."""
        if self.channels[cell]:
            self.retunes[cell] += 1
            self.ready_at[cell] = slot + self._pause
        self.channels[cell] = channel

    def switch_off(self, cell: int) -> None:
        self.channels[cell] = self.ready_at[cell] = 0
