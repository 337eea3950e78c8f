"""Runs one cell again, alone, on the prompts that it had."""

import os
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import msgpack

from agents.runtime.cell import Cell, PolicyError
from coordinator.record.run_folder import transcript_name
from coordinator.running.briefs import make_briefs
from coordinator.scenario.load import Scenario, load_scenario
from coordinator.scenario.setup import make_setup
from medium.record.transcripts import KEPT_BYTES_PER_CELL
from smilenet.reading.folder import Run
from smilenet.reading.logs import lines_of
from wire.errors import InputError
from wire.messages.radio import Action, Effect, Prompt, Start
from wire.own_clock import OwnClock
from wire.transport.codec import read


class Divergence(NamedTuple):
    prompt: Prompt
    was: str
    now: str


class Outcome(NamedTuple):
    steps: int
    slot: int
    difference: Divergence | None = None
    cut_short: bool = False


def scenario_for_replay(run: Run, overrides: dict[str, Any]) -> Scenario:
    """A policy's file is taken from where it was, so that edits count, or else from its copy."""
    name, origin = run.network["policy"]["name"], run.network.get("policy_file")
    if overrides.keys().isdisjoint(("policy", "policy.name")):
        if name.startswith("<"):
            raise InputError(f"{run.path} ran a class; name it with --policy FILE.py:CLASS")
        if origin and os.path.isfile(origin):
            overrides = {"policy.name": f"{origin}:{name.rpartition(':')[2]}", **overrides}
    return load_scenario(run.path, overrides)


def replay(
    run: Run, scenario: Scenario, name: str, show: Callable[[str], object], break_at: int | None
) -> Outcome:
    """Raises PolicyError if the policy does."""
    setup = make_setup(scenario)
    brief = make_briefs(scenario, setup)[run.need_cell(name)]
    cell, path = Cell(brief, scenario.policy.policy), run.path / transcript_name(name)
    drift = brief.constants.drift_ppm
    own = None if drift is None else OwnClock(setup.seed, name, drift)
    boots = (line["slot"] for line in lines_of(run, name) if line["event"] == "start")
    steps = slot = 0
    for prompt, answer in _rows(run, name):
        if own and isinstance(prompt, Start):
            own.boot = next(boots, slot)
        slot = own.when(prompt.slot) if own else prompt.slot
        if break_at is not None and slot >= break_at:
            break_at = None
            breakpoint()  # `step` leads into the cell, and on into its policy.
        try:
            step = cell.answer(prompt)
        except PolicyError as error:
            error.log = own.stamp(error.log, slot) if own else error.log
            raise
        show(own.stamp(step.log, slot) if own else step.log)
        steps += 1
        if answer != (step.action, step.effects):
            was = _describe(*answer) if answer else "no answer: it failed here"
            return Outcome(
                steps, slot, Divergence(prompt, was, _describe(step.action, step.effects))
            )
    return Outcome(steps, slot, None, path.stat().st_size >= KEPT_BYTES_PER_CELL)


def _rows(run: Run, name: str) -> Iterator[tuple[Prompt, Any]]:
    path = run.path / transcript_name(name)
    if not path.exists():
        raise InputError(f"{path} is missing: cell {name} never ran, or the run kept no logs")
    with open(path, "rb") as file:
        try:
            for prompt, *answer in msgpack.Unpacker(file):
                if answer:
                    yield (
                        read(prompt, Prompt),
                        (read(answer[0], Action | None), read(answer[1], tuple[Effect, ...])),
                    )
                else:
                    yield read(prompt, Prompt), None
        except (ValueError, TypeError, IndexError) as error:
            raise InputError(f"{path}: damaged: {error}") from None


def _describe(action: Action | None, effects: tuple[Effect, ...]) -> str:
    return "; then ".join([*map(describe, effects), describe(action) if action else "nothing"])


def describe(message: Any) -> str:
    """A wire message, without the fields that have their defaults."""
    fields = []
    for name, value in message._asdict().items():
        if name == "heard":
            value = f"[{', '.join(map(describe, value))}]" if value else ()
        elif name == "body":
            value = msgpack.unpackb(value, strict_map_key=False)
        if name == "slots" or value != message._field_defaults.get(name, ...):
            fields.append(f"{name}={value}")
    return f"{message.kind}({', '.join(fields)})"
