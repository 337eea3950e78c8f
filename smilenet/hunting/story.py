"""Tells a finding in a few sentences, and says what to type next."""

import shlex
from collections.abc import Iterator
from pathlib import Path

from coordinator.rules.catalog import HANGS, HELP, RAISES, UNREPEATABLE
from coordinator.rules.conflicts import Conflicts
from coordinator.rules.stability import Stability
from coordinator.scenario.load import Scenario
from smilenet.hunting.case import DIALS
from smilenet.hunting.last_words import last_words
from smilenet.hunting.search import Finding
from smilenet.reading.folder import Run
from wire.messages.changes import (
    in_words,
)
from wire.names import counted, figure, listing

# Rules that are broken by where a cell goes, and not by what it does at that moment.
_OF_MOVES = Conflicts.name, Stability.name
_OF_NETWORKS = {
    "ties": "some mean rates are equal",
    "few_channels": "a cell's neighbors can hold every channel",
}


def tell(finding: Finding, scenario: Scenario, run: Run | None) -> Iterator[str]:
    """`run` is the one that shows the finding, unless that would end this process."""
    case, (cells, channels) = finding.case, scenario.laws.means.shape
    verb = "is" if cells == 1 else "are"
    network = f"There {verb} {counted(cells, 'cell')} and {counted(channels, 'channel')}"
    pairs = ", ".join("-".join(pair) for pair in case.edges)
    yield f"{network}. The neighbors are {pairs}." if case.means and pairs else f"{network}."
    if case.positions:
        places = ", ".join(
            f"{cell} at {place}" for cell, place in zip(case.cells, case.positions, strict=True)
        )
        yield f"They are access points, which stand {places}, in meters."
    dials = [DIALS[key].sentence.format(value) for key, value in case.dials.items()]
    dials += [sentence for fault, sentence in _OF_NETWORKS.items() if fault in case.faults()]
    if dials:
        yield _opening(f"{'; '.join(dials)}.")
    for change in scenario.timeline.changes:
        yield f"At slot {change.slot:,}, {in_words(change, case.cells, scenario.laws.names)}."
    if not (case.events or dials):
        yield "No fault is needed."
    (slot, blamed, text), _, lasted = finding.outcome.breaches[finding.kind]
    if lasted:
        began = max([case.last, *(finding.outcome.moved.get(cell, 0) for cell in blamed)])
        end = case.last + lasted
        since = f"That began by slot {began:,}, and" if began < end - lasted // 2 else "That"
        yield f"{_opening(text)}. {since} is still so at slot {end:,}."
    else:
        yield f"At slot {slot:,}, {text}." if slot >= 0 else f"{_opening(text)}."
    words = []
    if run and slot >= 0:
        of_moves = bool(lasted) or finding.kind[0] in _OF_MOVES
        words = [*last_words(run, blamed or case.cells, slot, of_moves)]
    yield from words
    for name, group in ((run and run.summary) or {}).get("groups", {}).items():
        mean, last = figure(group["mean_cell_rate"]), figure(group["final_cell_rate"])
        if group["cells"]:
            yield f"The group {name} runs {group['policy']}, on cell {listing(group['cells'])}."
        yield f"A cell of the group {name} gets {mean} over the run, and {last} at the end."
    if finding.kind[0] == UNREPEATABLE:
        yield (
            "Take all randomness from radio.random, share nothing between instances, and sort a "
            "set before you go through it."
        )
    if finding.kind[0] == Conflicts.name:
        yield f"If its commits are only tentative, say does_not_promise = [{Conflicts.name!r}]."
    if kinds := [kind for kind in HELP if case.faults().intersection(HELP[kind].faults)]:
        yield f"If the policy is meant to need that help from the radio, say relies_on = {kinds}."
    # Among cells that talk, a ban is more often just what made them talk at a bad time.
    if "forbid" in case.faults() and not words:
        yield (
            "A request for a channel that is not in radio.allowed sends and senses nothing. If the "
            "policy need not cope with that, say does_not_promise = ['forbid']."
        )
    if finding.also:
        yield f"Other runs broke {listing(finding.also)}, probably for the same reason."
    if not finding.is_shrunk:
        yield "This case is not fully shrunk."


def next_steps(finding: Finding, scenario: Scenario, folder: Path) -> Iterator[str]:
    """Commands, or for a policy that was given as a class, a call."""
    place, policy = shlex.quote(str(folder)), scenario.policy
    blamed = finding.outcome.breaches[finding.kind].violation.cells
    yield f"smilenet logs {place}"
    if scenario.mix.has_class:
        yield f"smilenet.run({str(folder)!r}, policy={policy.policy.__name__})"
        return
    if blamed:
        verb = "replay" if finding.kind[0] in (RAISES, HANGS) else "explain"
        yield f"smilenet {verb} {place} --cell {shlex.quote(blamed[0])}"
    name = policy.name
    if policy.files:
        path, here = Path(next(iter(policy.files))), Path.cwd()
        name = (
            f"{path.relative_to(here) if path.is_relative_to(here) else path}:{name.split(':')[-1]}"
        )
    yield f"smilenet run {place} --policy {shlex.quote(name)}"


def _opening(text: str) -> str:
    return text[:1].upper() + text[1:]
