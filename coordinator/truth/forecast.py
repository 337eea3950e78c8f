"""How long cells will take to learn a scenario, from its true laws. It serves warnings alone."""

import math
from collections.abc import Iterator
from functools import cached_property

from agents.policies.smile.algorithm import Smile
from agents.policies.smile.exploration import Outlook, needs
from agents.policies.smile.scale import Exploring
from agents.policies.smile.spread import memory_of, watch
from coordinator.scenario.load import Scenario
from coordinator.truth.mixing import Mixer, Mixing
from wire.log.events import ExplorationConstants, Measured
from wire.messages.changes import (
    NewLaw,
)
from wire.names import figure

# Of a large network, about this many (cell, channel) pairs are looked at.
_MOST_PAIRS = 3000
# Slots of memory from which a channel counts as slow.
_SLOW = 20


class Forecast:
    def __init__(self, scenario: Scenario) -> None:
        # Of several, the first that learns.
        policy = self._policy = max(scenario.mix.policies, key=lambda one: one.traits.learns)
        self._scenario = scenario
        self.settings: Exploring | None = None
        if issubclass(policy.policy, Smile):
            self.settings = policy.policy.Settings(**policy.settings)

    @cached_property
    def _rows(self) -> dict[int, list[Mixing]]:
        """For a sample of the cells, each channel at its slowest."""
        laws, mixer = self._scenario.laws, Mixer(self._scenario.timeline)
        cells, channels = laws.means.shape
        rows = {
            cell: [mixer.of(laws.source(cell, channel)) for channel in range(channels)]
            for cell in range(0, cells, 1 + laws.means.size // _MOST_PAIRS)
        }
        for change in self._scenario.timeline.changes:
            if isinstance(change, NewLaw) and change.source and (row := rows.get(change.cell)):
                row[change.channel - 1] = max(row[change.channel - 1], mixer.of(change.source))
        return rows

    def constants(self) -> ExplorationConstants | None:
        """SMILE's, or where cells measure them, what the cell with the largest kappa will find."""
        settings = self.settings
        return max(self._scale(settings, cell)[0] for cell in self._rows) if settings else None

    def slots_to_explore(self, settings: Exploring) -> int:
        """Of the cell that needs most, from its row coefficients at the true means."""
        scenario, most = self._scenario, 0
        log_t = math.log(scenario.spec.slots)
        for cell in self._rows:
            means = dict(enumerate(scenario.laws.means[cell].tolist()))
            degree, total = len(scenario.graph.neighbors[cell]), 0
            rising, scale = sorted(means.values()), self._scale(settings, cell)
            for _, need, _ in needs(Outlook(means, rising, {}, degree, *scale), means):
                # n epochs give about (4^(n+1) - 1) / 3 samples.
                epochs = math.ceil(math.log(3 * min(need, 1e30) * log_t + 1, 4))
                total += max(1, (4**epochs - 1) // 3)
            most = max(most, total)
        return most

    def slow_channels(self) -> Iterator[str]:
        scenario = self._scenario
        slots, policy = scenario.spec.slots, self._policy
        pairs = [pair for row in self._rows.values() for pair in row]
        memory = max(pair.memory for pair in pairs)
        if memory < _SLOW or not policy.traits.learns:
            return
        stay, patience = max(pair.stay for pair in pairs), policy.traits.patience
        slow = f"the slowest stays correlated for about {memory:,.0f} slots"
        # SMILE looks at its samples anew only when the time has grown fourfold.
        needed = 4 * self.slots_to_explore(Exploring())
        while watch(needed / 4, 10**18) < 2 * stay:
            needed *= 2
        if needed > slots:
            yield (
                f"the run is too short for how slowly its channels mix: {slow}, so telling them "
                f"apart takes about {needed:,} slots, and the run has {slots:,}"
            )
        if self.settings and not self.settings.measures:
            kappa = self.settings.fixed(scenario.max_rate).kappa
            if kappa < max(self._scale(Exploring(), cell)[0].kappa for cell in self._rows) / 4:
                yield (
                    f"kappa {figure(kappa)} is too small for channels that mix so slowly: {slow}; "
                    "with `scale: measured` and no kappa, cells allow for that"
                )
        elif patience is not None and patience < 3 * stay:
            yield (
                f"a channel keeps its state for about {stay:,.0f} slots, so cells may take it for "
                f"a constant one; raise policy.patience to {10 * stay:,.0f}"
            )

    def _scale(
        self, settings: Exploring, cell: int
    ) -> tuple[ExplorationConstants, dict[int, Measured]]:
        if not settings.measures:
            return settings.fixed(self._scenario.max_rate), {}
        row = self._rows[cell]
        own = {
            at: settings.for_channel(at, m.variance, memory_of(m.variance, m.top - m.bottom), False)
            for at, m in enumerate(row)
        }
        best = float(self._scenario.laws.means[cell].max())
        _, kappas, floors, _ = zip(*own.values(), strict=True)
        return settings.for_cell(kappas, floors, max(m.top for m in row), best), own
