"""What a hunt is about: a policy, and perhaps a user's network. It turns cases into scenarios."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from agents.policy import Policy
from agents.runtime.catalog import find_policies
from coordinator.rules.catalog import FAULTS, HELP, relied_on, rules_of, waived_by
from coordinator.scenario.load import Scenario, ScenarioSource, load_scenario
from coordinator.scenario.parsing.problems import ScenarioError
from smilenet.hunting.case import Case
from smilenet.running import gather_overrides, is_for_access_points

# Seconds that a policy may compute between two requests, unless the user says otherwise.
_PATIENCE = 5
_SETTABLE = ("policy", "links", "radio", "timeouts", "on_missing_help")
_OF_POLICIES = ("policy", "groups")
_OF_GRAPHS = {"add_edge", "remove_edge"}
_OF_DRAWN_GRAPHS = {"new_means", "few_channels", "ties", "fading"}
_OF_DRAWN_WIFI = {"radar", "outside", "load"}
_OF_TONES = {"sense_miss", "signal_scope", "signal_miss"}
_PAIR = Case(1, ("1", "2"), (("1", "2"),), ((10, 20), (30, 40)), {})
_WIFI_PAIR = _PAIR._replace(means=(), channels=("36", "40"), positions=((0, 0), (9, 0)))


class Subject:
    """The policy's files are read once, so that an edit during a hunt changes nothing."""

    def __init__(
        self, policy: Any, around: ScenarioSource | None, overrides: Mapping[str, Any]
    ) -> None:
        self._source = {"name": "hunt"} if around is None else around
        self.fixed = {k: v for k, v in overrides.items() if k.partition(".")[0] != "policy"}
        for key in self.fixed:
            section = key.partition(".")[0]
            if section in ("events", "slots", "rules") or (not around and section not in _SETTABLE):
                hint = "" if around else "; for a network of your own, use --around"
                raise ScenarioError(f"cannot set {key}, which the hunt chooses{hint}")
        name = policy.get("name") if isinstance(policy, dict) else policy
        if around is None and name == "fixed":
            raise ScenarioError("the plan of `fixed` is for one network; name that with --around")
        given = gather_overrides(None, None, policy, overrides)
        # Whether the networks that it draws are of access points, and not graphs.
        self.is_wifi = around is None and is_for_access_points(given)
        if self.is_wifi:
            self.fixed.setdefault("radio.profile", "access-point")
        pair = _WIFI_PAIR if self.is_wifi else _PAIR
        first = load_scenario(
            self._source, given if around else pair.overrides() | given | self.fixed
        )
        self.name, self.warnings = first.policy.name, first.warnings
        # The hunt has events of its own, so no cell is upgraded.
        self.mix = replace(first.mix, upgrades={}, given=())
        self._keys = {key: first.resolved[key] for key in _OF_POLICIES if key in first.resolved}
        by_cell = zip(first.graph.cells, self.mix.by_cell, strict=True)
        # The cells of groups with another policy, which are not judged among themselves.
        self.bystanders = {cell for cell, (own,) in by_cell if own is not first.policy}
        if len(self.bystanders) == len(first.graph.cells):
            raise ScenarioError(f"no cell would run {self.name}: each is in a group with a policy")
        self._files = {name: raw for name, raw in first.files.items() if name.startswith("policy/")}
        is_set = "policy" in first.timeouts.model_fields_set
        self.timeout = first.timeouts.policy if is_set else _PATIENCE
        try:
            self.waived = waived_by(first.policy.policy)
        except ValueError as error:
            raise ScenarioError(f"{self.name}: {error}") from None
        self.rules = tuple(r for r in rules_of(first.policy.policy) if r not in self.waived)
        left_out = {*self.waived, *(_OF_GRAPHS if first.physical else ())}
        left_out |= _OF_DRAWN_GRAPHS if self.is_wifi else _OF_DRAWN_WIFI
        if first.radio.profile:
            left_out |= _OF_TONES
        if any(one.traits.knows_the_future for one in self.mix.policies[1:]):
            left_out.add("clock")
        if first.spec.on_missing_help == "refuse":
            needed = [
                kind for one in self.mix.policies for kind in relied_on(one.policy, one.settings)
            ]
            left_out.update(fault for kind in needed for fault in HELP[kind].faults)
        self.network: Case | None = None
        if around:
            cells, left_out = first.graph.cells, left_out | _OF_DRAWN_GRAPHS
            edges = sorted(tuple(sorted(cells[end] for end in ends)) for ends in first.graph.edges)
            channels = tuple(map(first.laws.channels.name, range(1, first.laws.means.shape[1] + 1)))
            self.network = Case(first.spec.seed, cells, tuple(edges), (), {}, (), channels)
        self.faults = tuple(fault for fault in FAULTS if fault not in left_out)
        taking = {fault for kind in HELP.values() for fault in kind.faults}
        self.faults_with_help = tuple(fault for fault in self.faults if fault not in taking)

    def scenario(self, case: Case, slots: int, rules: tuple[str, ...]) -> Scenario:
        keys = {"policy": "random", "slots": slots, "timeouts.policy": self.timeout, "rules": None}
        keys |= {"on_cell_failure": "fail", "logs": True}
        loaded = load_scenario(
            self._source, keys | case.overrides() | self.fixed | {"groups": None}
        )
        resolved = loaded.resolved | self._keys
        # `is_stored` looks for the edition at the end.
        resolved |= {"rules": list(rules), "edition": resolved.pop("edition")}
        files = loaded.files | self._files
        return replace(
            loaded,
            mix=replace(self.mix, cells=len(case.cells)),
            resolved=resolved,
            files=files,
            rules=rules,
        )

    def __getstate__(self) -> dict[str, Any]:
        """A worker loads a policy's files for itself."""
        return vars(self) | {
            "mix": self.mix.with_classes(lambda one: one.policy if one.is_class else Policy)
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        named = [one for one in self.mix.policies if not one.is_class]
        found = dict(
            zip(
                (one.key for one in named), find_policies(one.program for one in named), strict=True
            )
        )
        self.mix = self.mix.with_classes(lambda one: found.get(one.key, one.policy))
