"""The network that is to be planned, and the plan that it runs now."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from coordinator.scenario.load import Scenario, load_scenario
from coordinator.scenario.sections.channels.wifi import range_in
from coordinator.truth.shared_world import SharedWorld
from formats.graphs.radios import Tuning
from formats.wifi_names import channel_in, label
from physics import regulations
from physics.coverage import Coverage
from smilenet.plans.busy_time import BusyTime, busy_time
from wire.errors import InputError
from wire.messages.physical import Channel, Physical
from wire.names import listing


@dataclass(frozen=True)
class Present:
    """`country` is the one whose channels are kept to. It is empty if there is none to assume."""

    scenario: Scenario
    country: str
    is_country_named: bool
    chooses_powers: bool
    warnings: list[str] = field(default_factory=list)

    @property
    def names(self) -> tuple[str, ...]:
        return self.scenario.graph.cells

    @cached_property
    def world(self) -> SharedWorld:
        """As the scenario's events leave it."""
        world = SharedWorld(self.scenario)
        world.apply(self.scenario.timeline.changes)
        return world

    @cached_property
    def busy_time(self) -> BusyTime | None:
        return busy_time(self.scenario, self.world.coverage, self.plan)

    @cached_property
    def physical(self) -> Physical:
        """What plans are chosen and judged on."""
        physical = self.world.physical
        if self.busy_time:
            physical = physical._replace(loads=self.busy_time.loads)
        if self.chooses_powers:
            physical = physical._replace(station_dbm=physical.station_dbm or physical.tx_dbm)
        return physical

    @property
    def coverage(self) -> Coverage:
        """It is the same with any loads, and any power of stations."""
        return self.world.coverage

    @cached_property
    def fixed(self) -> list[int | None]:
        """Each cell's channel, if it runs `fixed`. A group's own goes first."""
        top = self.scenario.policy.plan
        plans = [first.plan or top for first, *_ in self.scenario.mix.by_cell]
        return [plan[cell] if plan else None for cell, plan in enumerate(plans)]

    @cached_property
    def plan(self) -> tuple[int, ...]:
        """Empty unless the scenario has a channel for every cell."""
        return () if None in self.fixed else tuple(held or 0 for held in self.fixed)

    def is_locked(self, cell: int) -> bool:
        """So is one that runs `fixed` among cells that do not."""
        if self.tuning(cell).is_locked or self.names[cell] in self.scenario.graph.locked:
            return True
        return not self.plan and self.fixed[cell] is not None

    @cached_property
    def channels(self) -> tuple[Channel, ...]:
        """Empty if they are not Wi-Fi's."""
        return self.scenario.laws.wifi.channels if self.scenario.laws.wifi else ()

    def tuning(self, cell: int) -> Tuning:
        tunings = self.scenario.graph.tunings
        return tunings[cell] if tunings else Tuning()

    def device_of(self, cell: int) -> str:
        return self.tuning(cell).device or self.names[cell]

    def listing(self, cells: Iterable[int]) -> str:
        return listing([self.names[cell] for cell in cells])

    def knows_power(self, cell: int) -> bool:
        column = self.scenario.graph.radios.get("power")
        return not column or column.values[cell] is not None

    def knows_stations(self, cell: int) -> bool:
        """Scans may not tell how far a radio must reach."""
        column = self.scenario.graph.radios.get("knows stations")
        return not column or bool(column.values[cell])

    @property
    def offered(self) -> list[str]:
        """The entries of `channels.wifi`. Empty if the channels are those of the site list."""
        keys = self.scenario.spec.channels
        given: Any = keys.get("wifi", ()) if isinstance(keys, dict) else ()
        return [given] if isinstance(given, str) else [*given]

    def is_known_to_start(self, plan: Sequence[int]) -> bool:
        """In a country whose rules we do not know, only the channels in use today are sure to."""
        if self.country in regulations.COUNTRIES or not self.channels:
            return True
        today, planned = (
            {mhz for at in one if at for mhz in self.channels[at - 1]} for one in (self.plan, plan)
        )
        return planned <= today

    def named_parts(self) -> set[float]:
        """The parts of the channels that the scenario names one by one, and not by a range."""
        wifi = self.scenario.laws.wifi
        assert wifi
        named = [text for text in self.offered if not range_in(text, wifi.centers)]
        return {mhz for text in named for mhz in channel_in(text, wifi.centers)}


def read_present(
    source: str, overrides: Mapping[str, Any], writes_settings: bool, chooses_powers: bool
) -> Present:
    scenario = load_scenario(source, overrides)
    if not scenario.shares:
        cause = "a plan is for a `physical` radio on which cells share channels"
        raise InputError(f"{source}: {cause}; `smilenet inspect` has the best plan of any other")
    if writes_settings and not scenario.laws.wifi:
        raise InputError(f"{source}: settings need real channels; set channels.wifi")
    named = scenario.resolved["channels"].get("country", "").upper()
    changes, warnings = _changes_for_a_plan(scenario)
    if writes_settings and not named:
        changes["channels.country"] = regulations.DEFAULT_COUNTRY
        cause = f"the settings are for the country {regulations.DEFAULT_COUNTRY}"
        warnings.append(f"{cause}; set channels.country for another")
    try:
        scenario = load_scenario(source, {**overrides, **changes}) if changes else scenario
    except InputError as error:
        cause = "a plan needs each radio's present channel, which must be one of channels.wifi"
        remedy = "channels.allowed keeps cells off those that they should leave"
        raise InputError(*error.problems, f"{source}: {cause}; {remedy}") from None
    country = named or regulations.DEFAULT_COUNTRY
    present = Present(scenario, country, bool(named), chooses_powers, warnings)
    cells = enumerate(present.names)
    if loose := [name for c, name in cells if present.is_locked(c) and present.fixed[c] is None]:
        remedy = "give the site list a column `channel`, or set `policy: fixed`"
        raise InputError(f"{source}: cell {listing(loose)} is locked, but to no channel; {remedy}")
    used = [present.channels[at - 1] for at in present.plan if at] if present.channels else []
    abroad = [channel for channel in used if not regulations.is_open(channel, country)]
    if abroad and not named:
        if writes_settings:
            cause = f"it uses channel {label(abroad[0])}, which the {country} does not have"
            raise InputError(f"{source}: {cause}; name its country in channels.country")
        return Present(scenario, "", False, chooses_powers, warnings)
    return present


def _changes_for_a_plan(scenario: Scenario) -> tuple[dict[str, Any], list[str]]:
    """The keys to set, and the warnings."""
    assert scenario.physical
    physical, changes, warnings = scenario.physical.physical, dict[str, Any](), []
    if physical.access == "share" and physical.rate.model == "802.11ax":
        changes["physical.access"] = "frames"
        warnings.append("the plan is scored with `access: frames`, since `share` is too rough")
    if scenario.laws.wifi and scenario.timeline.allowed:
        # The check for radar is over in minutes, and so has no say in a plan.
        changes["channels.dfs"] = False
    if "channel" in scenario.graph.radios and not scenario.policy.plan:
        changes["policy"] = {"name": "fixed"}
    if scenario.resolved["events"]:
        warnings.append("the plan is for the network as the scenario's events leave it")
    return changes, warnings
