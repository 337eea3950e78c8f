"""What one cell's log says of its latest life, and of its moves in all lives."""

from collections.abc import Iterable

from smilenet.reading.lines import Line
from wire.log.events import TEMPLATES


class Story:
    def __init__(self, lines: Iterable[Line] = ()) -> None:
        # The latest line of each built-in kind.
        self.last: dict[str, Line] = {}
        # As they stood at the last commit.
        self.bids: dict[int, float] = {}
        self.blocks: dict[int, Line] = {}
        self.estimates: dict[int, float] = {}
        self.samples: dict[int, int] = {}
        # Those that a user's policy has reported.
        self.reported: dict[int, float | None] = {}
        # By its sender, the slot at which a message last arrived.
        self.received: dict[str, int] = {}
        self.moves: list[Line] = []
        self.since, self.tolerance = 0, 0.0
        self._blocks: dict[int, Line] = {}
        for line in lines:
            self.see(line)

    @property
    def channel(self) -> int | None:
        return self.last["commit"]["channel"] if "commit" in self.last else None

    @property
    def is_local(self) -> bool:
        """Whether it negotiates with its neighbors alone, and so waits for nobody."""
        return "settle" in self.last or "smile_claim" in self.last

    @property
    def seeks_sum(self) -> bool:
        return self.last.get("settle", {}).get("goal") == "sum" or "smile_agree" in self.last

    def is_shunned(self, channel: int) -> bool:
        return channel in self.blocks and not self.blocks[channel]["by"]

    def see(self, line: Line) -> None:
        kind = line["event"]
        if kind == "estimate":
            self.estimates[line["channel"]] = line["estimate"]
            self.samples[line["channel"]] = line["samples"]
        elif kind == "radio_estimates":
            self.reported = dict(enumerate(line["estimates"], 1))
        elif kind == "start":
            self.reported = {}
            self.last, self.estimates, self.samples = {}, {}, {}
            self.bids, self.blocks, self._blocks, self.received = {}, {}, {}, {}
        elif kind == "negotiate_move":
            self.moves.append(line)
        elif kind == "receive":
            self.received[line["sender"]] = line["slot"]
        elif kind in ("allocate", "settle", "smile_claim"):
            self._blocks = {}
        elif kind == "block":
            self._blocks[line["channel"]] = line
        elif kind == "knowledge":
            self.estimates = dict(enumerate(line["estimates"], 1))
            self.samples = dict(enumerate(line["samples"], 1))
        elif kind == "commit":
            if "commit" not in self.last or line["channel"] != self.channel:
                self.since = line["slot"]
            claimed = self.last.get("smile_claim", {}).get("bids")
            bids = claimed or self.last.get("allocate", {}).get("estimates", ())
            self.bids = dict(enumerate(bids, 1))
            self.blocks = dict(self._blocks)
            self.tolerance = self.last.get("allocate", {}).get("tolerance", 0.0)
        if kind in TEMPLATES:
            self.last[kind] = line
