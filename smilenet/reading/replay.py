"""Runs one cell again, alone, on the prompts that it had."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import Any, NamedTuple

import msgpack

from agents.runtime.catalog import names_a_class, traits_named
from agents.runtime.cell import Cell, PolicyError, hosting
from coordinator.migrations.run_folders import brief_from_network
from coordinator.record.run_folder import transcript_name
from coordinator.scenario.parsing.document import as_typed, override
from coordinator.scenario.parsing.files import Files
from coordinator.scenario.parsing.problems import Problems
from coordinator.scenario.sections.policy.choice import PolicyChoice, read_policy
from medium.record.cell_logs import arrival_text
from medium.record.transcripts import KEPT_BYTES_PER_CELL
from smilenet.reading.breaking import break_in
from smilenet.reading.folder import Run
from smilenet.reading.logs import lines_of
from wire.errors import InputError
from wire.log.journal import Journal
from wire.messages.radio import Action, Effect, Message, Prompt, Ring, Seen, Start, unpack_body
from wire.messages.setup import Brief, Program
from wire.own_clock import OwnClock
from wire.transport.codec import read

Answer = tuple[Action | None, tuple[Effect, ...]]


class Divergence(NamedTuple):
    prompt: Prompt
    was: str
    now: str


class Outcome(NamedTuple):
    steps: int
    slot: int
    difference: Divergence | None = None
    cut_short: bool = False


class Transcript:
    """A cell's brief, and then each prompt that it got, with its answer."""

    def __init__(self, run: Run, name: str) -> None:
        run.need_cell(name)
        self.path = run.path / transcript_name(name)
        if not self.path.exists():
            cause = f"cell {name} never ran, or the run kept no logs"
            raise InputError(f"{self.path} is missing: {cause}")
        with self._rows() as rows:
            first = next(rows, None)
            self._has_brief = isinstance(first, dict)
            stored = first if self._has_brief else brief_from_network(run.facts, name)
            self.brief: Brief = read(stored, Brief)

    def __iter__(self) -> Iterator[tuple[Prompt, Answer | None]]:
        """A prompt has no answer if the cell failed on it."""
        with self._rows() as rows:
            for prompt, *answer in islice(rows, int(self._has_brief), None):
                yield read(prompt, Prompt), _answer(*answer) if answer else None

    @contextmanager
    def _rows(self) -> Iterator[Iterator[Any]]:
        with open(self.path, "rb") as file:
            try:
                yield msgpack.Unpacker(file, strict_map_key=False)
            except (ValueError, TypeError, KeyError) as error:
                raise InputError(f"{self.path}: damaged: {error}") from None


def _answer(action: Any, effects: Any) -> Answer:
    return read(action, Action | None), read(effects, tuple[Effect, ...])


def choose_policies(
    run: Run, brief: Brief, overrides: dict[str, Any], warn: Callable[[str], object]
) -> list[PolicyChoice]:
    """One for each of the cell's programs. The overrides are for its last."""
    if foreign := [key for key in overrides if key.partition(".")[0] != "policy"]:
        raise InputError(f"cannot set {foreign[0]}: a replay takes only keys like policy.kappa")
    *earlier, last = brief.programs
    if any(names_a_class(program.policy) for program in earlier):
        cause = "ran a class before its upgrade, and --policy replaces only its last policy"
        remedy = "put the class in a file, and make a new run"
        raise InputError(f"cell {brief.name} of {run.path} {cause}; {remedy}")
    files = Files(run.path, Problems(str(run.path)))
    choices = [_choose(run, brief.name, program, {}, files) for program in earlier]
    choices.append(_choose(run, brief.name, last, overrides, files))
    for warning in files.problems.warnings:
        warn(warning)
    return choices


def _choose(
    run: Run, cell: str, program: Program, overrides: dict[str, Any], files: Files
) -> PolicyChoice:
    """A policy's file is taken from where it was, so that edits count, or else from its copy."""
    name = program.policy
    if overrides.keys().isdisjoint(("policy", "policy.name")):
        if names_a_class(name):
            raise InputError(f"{run.path} ran a class; name it with --policy FILE.py:CLASS")
        if (origin := run.facts["policy_files"].get(name)) and os.path.isfile(origin):
            overrides = {"policy.name": f"{origin}:{name.rpartition(':')[2]}", **overrides}
    # What a cell was told is no setting that a scenario could give.
    stored = {"policy": {"name": name, **({} if traits_named(name).is_told else program.settings)}}
    data, problems = as_typed(stored), files.problems
    for key, value in overrides.items():
        override(data, key, value, problems)
    with problems.section():
        choice = read_policy(data["policy"], name, files)
    problems.check()
    if not choice.traits.is_told:
        return choice
    if data != as_typed(stored):
        raise InputError(f"{choice.name} is told its channels before a run, so make a new run")
    if not program.settings:
        cause = f"does not hold what cell {cell} was told, so only that release can replay it"
        raise InputError(f"{run.path} is of smilenet {run.release}, and {cause}")
    return choice._replace(settings=program.settings)


def replay(
    run: Run,
    transcript: Transcript,
    choices: list[PolicyChoice],
    show: Callable[[str], object],
    break_at: int | None,
) -> Outcome:
    """Raises PolicyError if the policy does."""
    brief = transcript.brief.with_programs(choice.program for choice in choices)
    classes = [choice.policy for choice in choices]
    cell, name, drift = Cell(brief, classes), brief.name, brief.constants.drift_ppm
    own = None if drift is None else OwnClock(run.facts["seed"], name, drift)
    boots = (line["slot"] for line in lines_of(run, name) if line["event"] == "start")
    steps = slot = 0
    with hosting([cell]), ExitStack() as debugging:
        for prompt, answer in transcript:
            if own and isinstance(prompt, Start):
                own.boot = next(boots, slot)
            slot = own.when(prompt.slot) if own else prompt.slot
            if break_at is not None and slot >= break_at:
                break_at = None
                debugging.enter_context(break_in(choices))
            arrivals = _arrivals(name, prompt)
            try:
                step = cell.answer(prompt)
            except PolicyError as error:
                error.log = own.stamp(error.log, slot) if own else error.log
                raise
            show(own.stamp(arrivals + step.log, slot) if own else arrivals + step.log)
            steps += 1
            if answer != (step.action, step.effects):
                was = _describe(*answer) if answer else "no answer: it failed here"
                now = _describe(step.action, step.effects)
                return Outcome(steps, slot, Divergence(prompt, was, now))
    return Outcome(steps, slot, None, transcript.path.stat().st_size >= KEPT_BYTES_PER_CELL)


def _arrivals(name: str, prompt: Prompt) -> str:
    """The lines that the medium would have logged. Only a message tells when it came."""
    journal, lines = Journal(name, True), []
    for item in prompt.heard if isinstance(prompt, Seen | Ring) else ():
        if text := arrival_text(item):
            lines.append(journal.line(item.slot if type(item) is Message else prompt.slot, 0, text))
    return "".join(lines)


def _describe(action: Action | None, effects: tuple[Effect, ...]) -> str:
    return "; then ".join([*map(describe, effects), describe(action) if action else "nothing"])


def describe(message: Any) -> str:
    """A wire message, without the fields that have their defaults."""
    fields = []
    for name, value in message._asdict().items():
        if name == "heard":
            value = f"[{', '.join(map(describe, value))}]" if value else ()
        elif name == "body":
            value = unpack_body(value)
        if name == "slots" or value != message._field_defaults.get(name, ...):
            fields.append(f"{name}={value}")
    return f"{message.kind}({', '.join(fields)})"
