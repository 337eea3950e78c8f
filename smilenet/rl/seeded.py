"""A scenario that stands on its own, and can be read again with other seeds."""

import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from coordinator.record.run_folder import write_inputs
from coordinator.scenario.load import Scenario, load_scenario
from coordinator.scenario.parsing.problems import ScenarioError


class Seeded(NamedTuple):
    resolved: dict[str, Any]
    files: dict[str, bytes]

    def load(self, seeds: Iterable[int]) -> Iterator[Scenario]:
        """A seed may draw the network too, as it does in a run."""
        with tempfile.TemporaryDirectory() as folder:
            write_inputs(Path(folder), self.files)
            for seed in seeds:
                try:
                    scenario = load_scenario(self.resolved, {"seed": seed}, Path(folder))
                except ScenarioError as error:
                    cause = f"that is the network of seed {seed}; reset() goes on with another"
                    raise ScenarioError(*error.problems, cause) from None
                yield scenario
