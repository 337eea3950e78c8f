"""For rules that choose a channel anew in each round."""

from dataclasses import dataclass

from agents.policy import require
from agents.radio import Radio

# A round that is mostly spent retuning would teach nothing.
_ROUND_IN_RETUNES = 10


@dataclass(frozen=True)
class Rounds:
    # Slots in a round. By default it grows by 1/1,000 of the time so far, to keep long runs short.
    dwell: int | None = None

    def __post_init__(self) -> None:
        require(self.dwell is None or self.dwell >= 1, "dwell must be at least 1")

    def length(self, radio: Radio) -> int:
        return self.dwell or 1 + radio.slot // 1000 + _ROUND_IN_RETUNES * radio.constants.retune


def among_allowed(radio: Radio, chances: list[float]) -> list[float]:
    """The chances of the channels, given that an allowed one is drawn. There must be one."""
    if len(radio.allowed) == len(chances):
        return chances
    kept = [max(p, 1e-300) * (at in radio.allowed) for at, p in enumerate(chances, 1)]
    return [p / sum(kept) for p in kept]
