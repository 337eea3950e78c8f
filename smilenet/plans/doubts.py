"""Other networks that the real one could be, for all that the scenario can tell of it."""

import random
from collections import defaultdict
from functools import partial
from statistics import fmean
from typing import NamedTuple

from coordinator.scenario.load import Scenario
from coordinator.scenario.parsing.document import as_typed
from coordinator.scenario.parsing.keys import validate
from coordinator.scenario.parsing.physical_spec import PhysicalKeys
from coordinator.scenario.parsing.problems import Problems
from coordinator.scenario.sections.physical.stations import read_stations
from physics import timing
from smilenet.plans.sketch import sketched
from wire.messages.physical import Physical
from wire.names import stream_seed


class _Errors(NamedTuple):
    """In dB: how far all links may be off together, and the deviation by which each is on its own.

    These are our choice, and not measured.
    """

    together: float
    each: float


_MODELED, _MEASURED = _Errors(together=5, each=4), _Errors(together=2, each=2)
# The deviation by which a station hears another cell otherwise than its own cell was measured to.
_STATION_DB = 4
# The draws' shares of `together`, in turn.
_OFFSETS = 0, 0, -1, -1, 1, 1, -0.5, -0.5, 0.5, 0.5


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
    """Its draws owe nothing to the scenario's seed, whose own draw is only one more guess."""

    def __init__(self, scenario: Scenario, physical: Physical) -> None:
        self._scenario, self.physical = scenario, physical
        self._keys = validate(
            PhysicalKeys, as_typed(scenario.resolved["physical"]), (), Problems("")
        )
        self.is_measured = physical.path_loss.model == "measured"
        self._draws_stations = self._keys.stations is None and not self.is_measured
        each = max(_MODELED.each, physical.shadowing_db)
        self._errors = _MEASURED if self.is_measured else _MODELED._replace(each=each)

    @property
    def varied(self) -> list[str]:
        varied = ["measured levels"] if self.is_measured else ["path loss", "shadowing"]
        if self._draws_stations:
            varied.append("stations")
        if self.physical.access == "frames":
            varied.append("rules")
        return varied

    def typical(self) -> Physical:
        """With no shadowing, and one station for each cell, in the middle of its own."""
        physical = sketched(self.physical, 0)._replace(shadowing_db=0.0)
        middles = physical.positions
        if not (self._draws_stations or self.is_measured):
            stations = map(self.physical.stations_of, range(len(middles)))
            middles = tuple(tuple(map(fmean, zip(*own, strict=True))) for own in stations)
        return physical._replace(stations=middles)

    def sketch(self, purpose: str, number: int) -> tuple[Physical, int]:
        """A draw that is quick to play, and its seed."""
        seed = _seed(purpose, number)
        return self._drawn(sketched(self.physical, seed), number, seed), seed

    def draw(self, rules: Physical, number: int, is_sketch: bool) -> tuple[Physical, int]:
        """One that no search has seen, under one of the rules of `by_rule`."""
        seed = _seed("verdict", number)
        return self._drawn(sketched(rules, seed) if is_sketch else rules, number, seed), seed

    def _drawn(self, physical: Physical, number: int, seed: int) -> Physical:
        physical = _with_more_loss(
            physical, _OFFSETS[number % len(_OFFSETS)] * self._errors.together
        )
        if self.is_measured:
            physical = _with_other_levels(physical, self._errors.each, seed)
            return physical._replace(shadowing_db=_STATION_DB)
        physical = physical._replace(shadowing_db=self._errors.each)
        return self._with_other_stations(physical, seed) if self._draws_stations else physical

    def _with_other_stations(self, physical: Physical, seed: int) -> Physical:
        scenario, places = self._scenario, [*physical.positions]
        stations = read_stations(
            self._keys,
            physical.path_loss,
            places,
            scenario.graph,
            scenario.spec.seed,
            Problems(""),
            placing=seed,
            most=1 + max(map(len, physical.more_stations), default=0),
        )
        more = physical.more_stations and tuple(tuple(own[1:]) for own in stations)
        return physical._replace(stations=tuple(own[0] for own in stations), more_stations=more)


def _seed(purpose: str, number: int) -> int:
    return stream_seed(0, "doubts", purpose, number)


def _with_more_loss(physical: Physical, decibels: float) -> Physical:
    """On every link. That is the same as raising the noise and the thresholds by as much."""
    return physical._replace(
        noise_dbm=physical.noise_dbm + decibels,
        sense_dbm=physical.sense_dbm + decibels,
        energy_dbm=physical.energy_dbm + decibels,
    )


def _with_other_levels(physical: Physical, deviation: float, seed: int) -> Physical:
    """A path is the same both ways, and so is the error of its loss."""
    error = partial(random.Random(seed).gauss, 0, deviation)
    errors = defaultdict[frozenset[float], float](error)
    losses = ((*ends, loss + errors[frozenset(ends)]) for *ends, loss in physical.path_loss.losses)
    outside = (
        network._replace(heard=tuple((cell, dbm + error()) for cell, dbm in network.heard))
        for network in physical.outside
    )
    return physical._replace(
        path_loss=physical.path_loss._replace(losses=tuple(losses)), outside=tuple(outside)
    )
