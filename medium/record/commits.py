"""What cells have declared of their own channels. No other cell hears it."""

from wire.messages.radio import Commit


class Commits:
    def __init__(self, cells: int) -> None:
        # As in a reading: 0 is no channel, and -1 a cell that has declared nothing.
        self.channels = [-1] * cells
        self.estimates: list[float | None] = [None] * cells
        self.allocations: set[int] = set()
        # The times that a cell declared a channel.
        self.count = 0

    def add(self, cell: int, commit: Commit) -> None:
        self.channels[cell], self.estimates[cell] = commit.channel or 0, commit.estimate
        self.count += bool(commit.channel)
        if commit.allocation is not None:
            self.allocations.add(commit.allocation)

    def switch(self, cell: int, on: bool) -> None:
        self.channels[cell], self.estimates[cell] = -1 if on else 0, None
