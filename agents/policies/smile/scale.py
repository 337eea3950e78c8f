"""The source of the exploration function's constants: the settings, or the cell's samples."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from agents.policies.smile.spread import PATIENCE, Spread
from agents.policy import require
from agents.traits import Traits
from wire.log.events import ExplorationConstants, Measured

Rule = Literal["measured", "max-rate"]

# Shares of a rate that sets the scale (squared, for kappa), so that units cancel.
KAPPA = 0.1
MIN_GAP = 0.055
MEASURED_KAPPA = 0.13
MEASURED_MIN_GAP = 0.068
# Kappa as a share of a measured variance.
VARIANCE = 0.2


@dataclass(frozen=True)
class Exploring:
    """The settings of the exploration function, which DSSL shares."""

    kappa: float | None = None
    min_gap: float | None = None
    epsilon: float = 0.0
    floor: float = 1.5
    recovery_limit: int = 1000
    scale: Rule = "measured"
    patience: int = PATIENCE

    def __post_init__(self) -> None:
        for name in ("kappa", "epsilon", "floor", "patience"):
            require((getattr(self, name) or 0) >= 0, f"{name} cannot be negative")
        require(self.min_gap is None or self.min_gap >= 1e-100, "min_gap must be above 0")
        require(1 <= self.recovery_limit <= 10**9, "recovery_limit must be from 1 to 10^9")

    @property
    def measures(self) -> bool:
        return self.scale == "measured" and self.kappa is None

    @property
    def traits(self) -> Traits:
        return Traits(patience=self.patience if self.measures else None)

    def fixed(self, max_rate: float) -> ExplorationConstants:
        kappa = KAPPA * max_rate**2 if self.kappa is None else self.kappa
        min_gap = MIN_GAP * max_rate if self.min_gap is None else self.min_gap
        return ExplorationConstants(kappa, min_gap, self.epsilon, self.floor)

    def for_channel(self, channel: int, variance: float, memory: float, still: bool) -> Measured:
        patience = self.patience if still else 0
        return Measured(channel, VARIANCE * variance, self.floor * memory, patience)

    def for_cell(
        self, kappas: Collection[float], floors: Collection[float], top: float, best: float
    ) -> ExplorationConstants:
        """From the highest rate and the best mean. Few samples can understate a channel's own
        constants, so none falls below the average of the cell's channels.
        """
        # Rare peaks must not make every gap between the means look too small to resolve.
        rate = max(min(top, 2 * best), top / 20, 1e-98)
        return ExplorationConstants(
            max(MEASURED_KAPPA * rate**2, sum(kappas) / len(kappas)),
            MEASURED_MIN_GAP * rate if self.min_gap is None else self.min_gap,
            self.epsilon,
            sum(floors) / len(floors),
        )


class Scale:
    """A cell's constants, and in `own` those of single channels, which count where higher."""

    def __init__(self, settings: Exploring, max_rate: float) -> None:
        self.constants = settings.fixed(max_rate)
        self.own: dict[int, Measured] = {}
        self._settings = settings
        self._top = 0.0
        self._kappas: list[float] = []
        self._floors: list[float] = []

    def measure(self, channel: int, spread: Spread, best: float) -> None:
        spread.measure()
        settings, self._top = self._settings, max(self._top, spread.top)
        own = self.own[channel] = settings.for_channel(
            channel, spread.variance, spread.memory, spread.still
        )
        # Channels are first measured in their order, and these slices then append.
        self._kappas[channel - 1 : channel] = [own.kappa]
        self._floors[channel - 1 : channel] = [own.floor]
        self.constants = settings.for_cell(self._kappas, self._floors, self._top, best)
