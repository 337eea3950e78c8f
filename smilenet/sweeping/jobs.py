"""One run of a sweep, with all that it needs to run on another machine."""

import json
import os
import tempfile
import threading
from collections.abc import Mapping, Sequence
from contextlib import redirect_stdout
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import blake2b
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import smilenet
from coordinator.record.recorder import Recorder
from coordinator.record.run_folder import write_inputs
from coordinator.running.in_process import run_in_process
from coordinator.running.stopping import StopRequest
from coordinator.scenario.load import ScenarioSource, load_scenario
from coordinator.scenario.parsing.problems import ScenarioError
from coordinator.truth.forecast import Forecast
from formats.findings import Key, suggest
from smilenet.sweeping.outcomes import Outcome, failure, outcome_of
from wire.names import listing

# To set or vary either of these is to choose the policy.
POLICY_KEYS = frozenset(("policy", "policy.name"))

# A policy's files are loaded under one module name, so a worker's threads take turns.
_ONE_AT_A_TIME = threading.Lock()
# Policies that were given as classes. Pickle cannot carry all of them, but a fork inherits this.
CLASSES: dict[int, type] = {}


@dataclass(frozen=True)
class Heading:
    """What tables and figures know an arm by. `varied` has the text of each varied key."""

    scenario: str
    policy: str
    varied: dict[str, str]

    @property
    def label(self) -> str:
        return ", ".join([self.policy, *(f"{key}={text}" for key, text in self.varied.items())])

    @property
    def values(self) -> dict[str, str]:
        return {"scenario": self.scenario, "policy": self.policy} | self.varied

    def without(self, key: str) -> "Heading":
        varied = {other: text for other, text in self.varied.items() if other != key}
        return Heading(self.scenario, self.policy, varied)


@dataclass(frozen=True)
class Arm(Heading):
    """Runs that differ only in their seed."""

    resolved: dict[str, Any]
    files: dict[str, bytes]
    version: str = smilenet.__version__
    # The policies that were given as classes: each one's key in `CLASSES`, by its place in the
    # scenario, since two may have one name.
    classes: dict[Key, int] = field(default_factory=dict)

    @cached_property
    def key(self) -> str:
        """Changes whenever the runs might, so that a sweep never resumes from stale results."""
        whole = blake2b(json.dumps([self.version, self.resolved]).encode(), digest_size=8)
        # Nothing tells whether a class still does what it did, so its runs are never resumed.
        whole.update(os.urandom(8) if self.classes else b"")
        for name in sorted(self.files):
            whole.update(blake2b(self.files[name]).digest())
        return whole.hexdigest()


class Job(NamedTuple):
    arm: Arm
    seed: int

    @property
    def key(self) -> str:
        return f"{self.arm.key}-{self.seed}"


def plan_arms(
    sources: Sequence[ScenarioSource],
    policies: Mapping[str, Any],
    varied: Mapping[str, Mapping[str, Any]],
    settings: Mapping[str, Any],
) -> tuple[list[Arm], list[str]]:
    """Every combination, checked, and the warnings. Policies and values come by their labels.

    A policy's setting applies to the policies that have it, and some policy must.
    """
    arms: list[tuple[Arm, int]] = []
    warnings = []
    own = {key: key[7:] for key in (*settings, *varied) if key.startswith("policy.")}
    own.pop("policy.name", None)
    unused = dict(own)
    for (at, source), label, *texts in product(
        enumerate(sources), policies or [""], *varied.values()
    ):
        chosen = dict(zip(varied, texts, strict=True))
        overrides = {"policy": policies[label]} if label else {}
        overrides |= {**settings, **{key: varied[key][text] for key, text in chosen.items()}}
        loaded = load_scenario(source, {**overrides, "logs": False}, optional=own.values())
        for key, setting in own.items():
            if setting in loaded.policy.settings:
                unused.pop(key, None)
                if isinstance(policies.get(label), dict) and setting in policies[label]:
                    warnings.append(f"{key} replaces the {setting} that the name {label} shows")
            else:
                chosen.pop(key, None)
        named = policies.get(label)
        if isinstance(named, str) and (kept := loaded.policy.changed_settings(own.values())):
            warnings.append(
                f"{label} keeps the settings that {loaded.name} gives it: {listing(kept)}; for its "
                f"defaults, write '{{name: {named}}}'"
            )
            # The bare name would pass these runs off as those of its defaults.
            if label == named:
                label = " ".join([named, *kept])
        name = loaded.name
        if any(arm.scenario == name and other != at for arm, other in arms):
            name = f"{name} {at + 1}" if isinstance(source, Mapping) else str(source)
        resolved, mix = {**loaded.resolved, "seed": 0}, loaded.mix
        classes = {one.key: id(one.policy) for one in mix.given if one.is_class}
        CLASSES.update({id(one.policy): one.policy for one in mix.given if one.is_class})
        # Runs that differ only in a share have one policy, even where no cell is left to it.
        has_shares = any("share" in keys for keys in resolved.get("groups", {}).values())
        policy = label or (mix.top.name if has_shares else mix.names[0])
        arm = Arm(name, policy, chosen, resolved, loaded.files, classes=classes)
        if (arm, at) not in arms:
            arms.append((arm, at))
            warnings += [*loaded.warnings, *Forecast(loaded).slow_channels()]
    if unused:
        known = {key for arm, _ in arms for key in arm.resolved["policy"]} - {"name"}
        raise ScenarioError(
            *(
                f"{key}: unknown setting of {listing(sorted({arm.policy for arm, _ in arms}))}"
                f"{suggest(setting, sorted(known)) if known else ''}"
                for key, setting in unused.items()
            )
        )
    return [arm for arm, _ in arms], list(dict.fromkeys(warnings))


def perform(job: Job) -> Outcome:
    """Runs on a worker. Whatever goes wrong comes back as a failed outcome."""
    if job.arm.version != smilenet.__version__:
        return failure(f"the worker has smilenet {smilenet.__version__}, not {job.arm.version}")
    with (
        _ONE_AT_A_TIME,
        tempfile.TemporaryDirectory() as folder,
        open(os.devnull, "w", errors="replace") as nowhere,
        redirect_stdout(nowhere),
    ):
        try:
            write_inputs(Path(folder), job.arm.files)
            scenario = load_scenario(_with_classes(job.arm), {"seed": job.seed}, Path(folder))
            recorder = Recorder(scenario, None, smilenet.__version__)
            recorder.finish(run_in_process(recorder, StopRequest()))
            recorder.add_best_plan()
        except (ScenarioError, OSError, MemoryError) as error:
            return failure(str(error) or type(error).__name__)
    return outcome_of(recorder)


def _with_classes(arm: Arm) -> dict[str, Any]:
    if not arm.classes:
        return arm.resolved
    resolved = deepcopy(arm.resolved)
    for place, key in arm.classes.items():
        policy: Any = resolved
        for step in place:
            policy = policy[step]
        policy["name"] = CLASSES[key]
    return resolved
