"""Other networks that the real one could be, for all that the scenario can tell of it."""

import random
from collections.abc import Iterator

from coordinator.scenario.load import Scenario
from coordinator.scenario.parsing.document import as_typed
from coordinator.scenario.parsing.keys import validate
from coordinator.scenario.parsing.physical_spec import PhysicalKeys
from coordinator.scenario.parsing.problems import Problems
from coordinator.scenario.sections.physical.stations import read_stations
from physics import timing
from wire.messages.physical import Physical
from wire.names import stream_seed

# In dB, for a model and for measured levels: how far all links may be off together, and the
# deviation by which each is off on its own. These are our choice, and not measured.
_MODELED_DB, _MEASURED_DB = (5, 4), (2, 2)
# The draws' shares of the first of those. The fewest draws that are made have both ends.
_OFFSETS = 0, 0, -1, -1, 1, 1, -0.5, -0.5, 0.5, 0.5
FEWEST_DRAWS = 6


def by_rule(physical: Physical) -> dict[str, Physical]:
    """The radio under each set of rules for sensing and backing off. Its own comes first."""
    if physical.access != "frames":
        return {"scenario": physical}
    energy = max(timing.ENERGY_DBM, physical.sense_dbm)
    rules = {
        "standard": physical._replace(energy_dbm=energy, cw_max=timing.ACCESS_POINTS_LAST_WINDOW),
        "ns-3": physical._replace(
            energy_dbm=physical.sense_dbm, cw_max=timing.STATIONS_LAST_WINDOW
        ),
    }
    own = next((name for name, one in rules.items() if one == physical), "scenario")
    return {own: physical} | {name: one for name, one in rules.items() if name != own}


class Doubts:
    def __init__(self, scenario: Scenario, physical: Physical) -> None:
        self._scenario, self._physical = scenario, physical
        self._keys = validate(
            PhysicalKeys, as_typed(scenario.resolved["physical"]), (), Problems("")
        )
        self._is_measured = physical.path_loss.model == "measured"
        self._draws_stations = self._keys.stations is None and not self._is_measured

    @property
    def varied(self) -> list[str]:
        varied = ["measured levels"] if self._is_measured else ["path loss", "shadowing"]
        if self._draws_stations:
            varied.append("stations")
        if self._physical.access == "frames":
            varied.append("rules")
        return varied

    def draws(self) -> Iterator[tuple[Physical, int]]:
        """Each with its seed."""
        rules = [*by_rule(self._physical).values()][-2:]
        together, each = _MEASURED_DB if self._is_measured else _MODELED_DB
        for draw, offset in enumerate(_OFFSETS):
            seed = stream_seed(self._scenario.spec.seed, "other draw", draw)
            physical = _with_more_loss(rules[draw % len(rules)], offset * together)
            if self._is_measured:
                physical = _with_other_levels(physical, each, seed)
            else:
                physical = physical._replace(shadowing_db=max(each, physical.shadowing_db))
            yield self._with_other_stations(physical, seed), seed

    def _with_other_stations(self, physical: Physical, seed: int) -> Physical:
        if not self._draws_stations:
            return physical
        scenario, places = self._scenario, [*physical.positions]
        stations = read_stations(
            self._keys,
            physical.path_loss,
            places,
            scenario.graph,
            scenario.spec.seed,
            Problems(""),
            seed,
        )
        more = physical.more_stations and tuple(tuple(own[1:]) for own in stations)
        return physical._replace(stations=tuple(own[0] for own in stations), more_stations=more)


def _with_more_loss(physical: Physical, decibels: float) -> Physical:
    """On every link. That is the same as raising the noise and the thresholds by as much."""
    return physical._replace(
        noise_dbm=physical.noise_dbm + decibels,
        sense_dbm=physical.sense_dbm + decibels,
        energy_dbm=physical.energy_dbm + decibels,
    )


def _with_other_levels(physical: Physical, deviation: float, seed: int) -> Physical:
    error = random.Random(seed).gauss
    losses = tuple((*ends, loss + error(0, deviation)) for *ends, loss in physical.path_loss.losses)
    return physical._replace(path_loss=physical.path_loss._replace(losses=losses))
