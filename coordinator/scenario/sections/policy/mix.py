"""Which cell runs which policy: the top-level one, its group's, or one that a restart brings."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from agents.traits import Traits
from coordinator.scenario.parsing.files import Files
from coordinator.scenario.parsing.spec import ChannelsKeys, EventKeys, Spec
from coordinator.scenario.sections.channels.laws import Laws
from coordinator.scenario.sections.policy.choice import PolicyChoice, read_policy
from coordinator.scenario.sections.policy.fixed_plan import (
    Entries,
    add_channels,
    find_plan,
    read_plan,
    written,
)
from coordinator.scenario.sections.policy.groups import check_groups, members
from coordinator.scenario.sections.profile import is_access_point
from formats.findings import Key
from formats.graph import Graph


class Group(NamedTuple):
    cells: tuple[int, ...]
    # Without one, its cells run the top-level policy.
    policy: PolicyChoice | None


@dataclass(frozen=True)
class Mix:
    top: PolicyChoice
    cells: int
    # With any groups, every cell is in one.
    groups: dict[str, Group]
    # By cell: those that its restarts bring, in order.
    upgrades: dict[int, list[PolicyChoice]]
    # All that the scenario names, even if under this seed no cell runs them.
    given: tuple[PolicyChoice, ...]

    @cached_property
    def by_cell(self) -> list[list[PolicyChoice]]:
        """The policies that each cell runs, in order."""
        own = {cell: group.policy for group in self.groups.values() for cell in group.cells}
        cells = range(self.cells)
        return [[own.get(cell) or self.top, *self.upgrades.get(cell, ())] for cell in cells]

    @cached_property
    def policies(self) -> list[PolicyChoice]:
        """Those that some cell runs, with the top-level one first."""
        used = {policy.key: policy for policies in self.by_cell for policy in policies}
        return sorted(used.values(), key=lambda policy: policy is not self.top)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(policy.name for policy in self.policies))

    @property
    def traits(self) -> Traits:
        """What can be said of every cell."""
        first, *rest = (policy.traits for policy in self.policies)
        return first if all(other == first for other in rest) else Traits()

    @property
    def has_class(self) -> bool:
        return any(policy.is_class for policy in self.policies)

    def policy_of(self, group: str) -> PolicyChoice:
        """The one that its cells begin with."""
        return self.groups[group].policy or self.top

    def with_classes(self, find: Callable[[PolicyChoice], Any]) -> "Mix":
        """Of the policies that cells begin with."""
        groups = {
            name: Group(cells, policy and policy._replace(policy=find(policy)))
            for name, (cells, policy) in self.groups.items()
        }
        return replace(self, top=self.top._replace(policy=find(self.top)), groups=groups)


class _Plan(NamedTuple):
    """Of `fixed`: the cells that it is for, as a graph of their own, and their channels."""

    graph: Graph
    entries: Entries


class MixReader:
    """A fixed plan may add channels, so it is found before those are read, and is read after."""

    def __init__(
        self,
        top: Spec,
        events: list[tuple[Key, EventKeys]],
        graph: Graph | None,
        sections: dict[str, Any],
        files: Files,
        optional: Collection[str],
    ) -> None:
        self._top, self._graph, self._files = top, graph, files
        self._channels: ChannelsKeys | None = sections.get("channels")
        self._has_frames = "physical" in sections and sections["physical"].has_frames
        # SMILE seeks the stable allocation, which is no goal where cells share channels.
        self._shares = "physical" in sections and sections["physical"].shares
        self._default = "smile-plus" if self._shares else "smile"
        if is_access_point(sections):
            self._default = "negotiate"
        # By the key of the mapping that has each.
        self._policies: dict[Key, PolicyChoice] = {}
        self._plans: dict[Key, _Plan] = {}
        self._groups = check_groups(top.groups, files.problems)
        self._members = members(self._groups, graph, top.seed, files.problems) if graph else {}
        self._events = [(key, event) for key, event in events if event.policy is not None]

        self._read((), top.policy, None, optional)
        for name, keys in self._groups.items():
            if keys.policy is not None:
                # Which cells a share has depends on the seed, so its plan must cover all.
                cells = None if keys.share is not None else self._members.get(name)
                self._read(("groups", name), keys.policy, cells)
        for key, event in self._events:
            self._read(key, event.policy, self._started_by(event))

    def finish(self, laws: Laws) -> Mix | None:
        """None if the top-level policy is at fault. Each event gets its policy as it was read."""
        assert self._graph
        problems, indexes = self._files.problems, self._graph.indexes
        for key, (graph, entries) in self._plans.items():
            with problems.section(), problems.under(key):
                plan, whole = read_plan(entries, laws, problems), [0] * len(indexes)
                for name, channel in zip(graph.cells, plan, strict=True):
                    whole[indexes[name]] = channel
                settings = {"channels": written(plan, graph, laws)}
                self._policies[key] = self._policies[key]._replace(
                    settings=settings, plan=tuple(whole)
                )
        upgrades: dict[int, list[PolicyChoice]] = {}
        for key, event in self._events:
            if policy := self._policies.get(key):
                event.policy = policy.written
                for cell in self._started_by(event) if event.at < self._top.slots else ():
                    upgrades.setdefault(cell, []).append(policy)
        if () not in self._policies:
            return None
        groups = {
            name: Group(tuple(cells), self._policies.get(("groups", name)))
            for name, cells in self._members.items()
        }
        mix = Mix(self._policies[()], len(indexes), groups, upgrades, (*self._policies.values(),))
        if self._top.policy is not None and mix.policies[0] is not mix.top:
            problems.warn(("policy",), "no cell runs it, since every group has a policy of its own")
        return mix

    def written_groups(self) -> dict[str, Any]:
        """As a stored scenario has them."""
        groups = {name: keys.model_dump(exclude_none=True) for name, keys in self._groups.items()}
        for name, keys in groups.items():
            if "policy" in keys:
                keys["policy"] = self._policies["groups", name].written
        return groups

    def _read(
        self, key: Key, value: Any, cells: Sequence[int] | None, optional: Collection[str] = ()
    ) -> None:
        problems, graph = self._files.problems, self._graph
        with problems.section(), problems.under(key):
            if key and isinstance(value, dict) and "name" not in value:
                problems.fail(("policy",), "give the policy's `name` too")
            policy = read_policy(value, self._default, self._files, optional)
            if self._shares and policy.traits.seeks_largest_sum:
                problems.fail(
                    ("policy", "goal"),
                    "`sum` is for neighbors that collide; here they share channels, and cells "
                    "seek the largest geometric mean, so leave `goal` out",
                )
            self._policies[key] = policy._replace(key=(*key, "policy"))
            if policy.traits.is_told == "user's plan" and graph and self._channels:
                given = policy.settings.get("channels")
                # Without a value, the plan is the site list's, which has all cells.
                if cells is not None and given is not None:
                    graph = Graph(tuple(graph.cells[cell] for cell in cells), ())
                entries = find_plan(given, graph, self._channels, self._has_frames, self._files)
                if self._has_frames:
                    add_channels(entries, self._channels)
                self._plans[key] = _Plan(graph, entries)

    def _started_by(self, event: EventKeys) -> list[int]:
        """The events' reader reports any name that is no cell's."""
        indexes = self._graph.indexes if self._graph else {}
        values = (
            value if isinstance(value, list) else [value] for value in (event.join, event.restart)
        )
        names = (name for value in values for name in value if isinstance(name, str))
        return [indexes[name] for name in names if name in indexes]
