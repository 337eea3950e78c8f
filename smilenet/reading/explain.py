"""Why a cell holds its channel, in plain sentences."""

import math
from collections.abc import Callable, Iterator
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from agents.runtime.catalog import traits_named
from coordinator.truth.world import World
from smilenet.reading.explain_moves import moves
from smilenet.reading.explain_radio import on_the_air
from smilenet.reading.folder import Run
from smilenet.reading.logs import lines_of
from smilenet.reading.story import Story
from wire.messages.changes import (
    cells_of,
    in_words,
)
from wire.names import channel_label, channel_text, figure, listing, with_channel_names

_MOST_LISTED = 12


class Evidence(NamedTuple):
    """What the explanations of all cells draw on. `world` is the network as it last was."""

    story_of: Callable[[int], Story]
    world: World
    stable: list[int]


def read_evidence(run: Run) -> Evidence:
    world = run.last_world()
    story_of = cache(lambda cell: Story(lines_of(run, run.cells[cell])))
    return Evidence(story_of, world, run.stable_allocation(world))


class Explanation:
    def __init__(self, run: Run, name: str, evidence: Evidence | None = None) -> None:
        run.need_logs()
        self._run, self._cell, self._name = run, run.need_cell(name), name
        self._story_of, self._world, self._stable = evidence or read_evidence(run)
        self._story = self._story_of(self._cell)

    def paragraphs(self) -> list[list[str]]:
        if self._cell in self._world.absent:
            return [
                [f"Cell {self._name} is off the air, so it holds no channel."],
                [*self._changes()],
            ]
        on_air = chain(on_the_air(self._run, self._name, self._label), self._power())
        verdict = chain(self._verdict(), self._other_policies())
        holding = chain(self._holding(), self._trading())
        parts = (
            holding,
            moves(self._story.moves, self._label),
            on_air,
            verdict,
            self._exploration(),
            self._changes(),
        )
        return [sentences for sentences in map(list, parts) if sentences]

    def _holding(self) -> Iterator[str]:
        story, name = self._story, self._name
        if error := story.last.get("error"):
            yield f"Cell {name} failed at slot {error['slot']:,}: {error['reason']}."
        if barred := np.flatnonzero(~self._world.allowed[self._cell]).tolist():
            labels = [channel_label(at + 1, self._run.channel_names) for at in barred]
            yield f"At the end it may not use these channels: {listing(labels, 16)}."
        commit = story.last.get("commit")
        if commit is None:
            policy = self._run.last_policy(self._cell)
            if traits_named(policy).is_told == "user's plan":
                yield f"Cell {name} keeps to the channel that the scenario's plan gives it."
            elif "constants" in story.last or "allocate" in story.last:
                yield f"Cell {name} holds no channel yet: no allocation has been completed."
            else:
                yield f"Cell {name} has committed to no channel, and {policy} logs no reasons."
            yield from self._usage()
            return
        own = story.channel
        if own is None:
            yield f"Cell {name} has held no channel since slot {story.since:,}."
        else:
            yield f"Cell {name} has held {self._label(own)} since slot {story.since:,}."
        if commit["estimate"] is not None:
            estimate = figure(commit["estimate"])
            yield f"It last chose at slot {commit['slot']:,}, with estimate {estimate}."
        if story.seeks_sum:
            yield "It seeks the largest sum, so a neighbor keeps its channel even with a lower bid."
        word = "optimistic bid" if "settle" in story.last else "estimate"
        for channel, block in sorted(story.blocks.items(), key=lambda pair: -pair[1]["estimate"]):
            if channel != own and block["estimate"] >= (commit["estimate"] or 0):
                holders = ", ".join(
                    f"cell {n} ({word} {figure(bid)})" for n, bid in block["by"].items()
                )
                yield (
                    f"It preferred {self._label(channel)} ({word} {figure(block['estimate'])}), "
                    f"but was blocked there at slot {block['slot']:,} by {holders or 'collisions'}."
                )
        shun = story.last.get("smile_shun")
        if shun and story.is_shunned(shun["channel"]):
            yield (
                f"At slot {shun['slot']:,} it gave {self._label(shun['channel'])} up for "
                f"{shun['slots']:,} slots, by a coin toss after it had kept colliding there."
            )
        if rivals := [self._run.cells[other] for other in self._holders(self._cell, own)]:
            outcome = "share it" if self._run.shares else "collide and earn nothing"
            who = "neighbor {} holds" if len(rivals) == 1 else "neighbors {} hold"
            yield f"Its {who.format(listing(rivals))} it too, so they {outcome}."
        if own is None and (guest := story.last.get("smile_guest")):
            kept = guest["kept"][guest["channel"] - 1]
            yield (
                f"At slot {guest['slot']:,} it became a guest on {self._label(guest['channel'])}, "
                f"where sharing did the least harm: it kept {kept:.0%} of its rate."
            )
        if trial := story.last.get("smile_trial"):
            for channel, rate, others in sorted(
                zip(trial["tried"], trial["rates"], trial["others"], strict=True)
            ):
                yield (
                    f"In its last trial it got {figure(rate)} on {self._label(channel)}, and the "
                    f"product of nearby cells' rates changed by {math.expm1(min(others, 99)):+.0%}."
                )
        if noticed := story.last.get("smile_noticed"):
            yield (
                f"At slot {noticed['slot']:,} it noticed that {self._label(noticed['channel'])} "
                f"had gone from {figure(noticed['before'])} to {figure(noticed['after'])}."
            )
        if own and story.bids and story.bids[own] == max(story.bids.values()):
            yield "No channel had a higher estimate."
        summary = self._run.summary or {}
        if (
            name in summary.get("hopping", ())
            or summary.get("allocation", {}).get(name, own) != own
        ):
            yield from self._usage()

    def _power(self) -> Iterator[str]:
        if line := self._story.last.get("radio_power"):
            yield (
                f"At slot {line['slot']:,} it set its power to {line['dbm']:g} dBm. "
                "What it would get alone is at its full power."
            )

    def _trading(self) -> Iterator[str]:
        if trade := self._story.last.get("smile_trade"):
            moves = ", ".join(
                f"cell {name} took {self._label(channel)} ({trade['gains'][name]:+.4g})"
                for name, channel in trade["channels"].items()
            )
            yield (
                f"Its last trade, at slot {trade['slot']:,}, raised the sum of bids by "
                f"{figure(sum(trade['gains'].values()))}: {moves}."
            )

    def _usage(self) -> Iterator[str]:
        """What the medium saw."""
        summary, name = self._run.summary or {}, self._name
        if used := summary.get("allocation", {}).get(name):
            hops = "was still hopping, and " if name in summary.get("hopping", ()) else ""
            yield f"At the end it {hops}mostly used {self._label(used)}."
        if rivals := summary.get("collides_with", {}).get(name):
            yield (
                f"It collides with cell {listing(rivals)}, and lost "
                f"{summary['collision_shares'][name]:.0%} of its slots over the run."
            )

    def _verdict(self) -> Iterator[str]:
        cell, own, right = self._cell, self._story.channel, self._stable[self._cell] or None
        summary = self._run.summary or {}
        told = traits_named(self._run.last_policy(self._cell)).is_told
        aims_at_best = told == "best plan" or self._run.shares or self._story.seeks_sum
        if aims_at_best and summary.get("best_allocation"):
            yield f"The best plan gives it {self._label(summary['best_allocation'][self._name])}."
            if share := summary["share_of_best"]:
                yield f"Other plans may be as good, and the run ends at {share:.1%} of that one."
        elif self._run.shares:
            return
        elif aims_at_best or "commit" not in self._story.last:
            yield f"The stable allocation gives it {self._label(right)}."
        elif own == right:
            mean = f": its true mean there is {figure(self._mean(cell, own))}" if own else ""
            yield f"That agrees with the stable allocation{mean}."
        else:
            yield f"The stable allocation gives it {self._label(right)} instead."
            yield from self._trace(cell, set())

    def _other_policies(self) -> Iterator[str]:
        run, own = self._run, self._run.last_policy(self._cell)
        near = sorted(self._world.neighbors[self._cell] - self._world.absent)
        policies = {run.cells[cell]: run.last_policy(cell) for cell in near}
        if others := [f"{name} ({policy})" for name, policy in policies.items() if policy != own]:
            yield f"It runs {own}, and these neighbors run another policy: {listing(others)}."

    def _trace(self, cell: int, visited: set[int]) -> Iterator[str]:
        """Follow the displaced cells back to the estimates that were in the wrong order."""
        visited.add(cell)
        story, right = self._story_of(cell), self._stable[cell]
        own, name = story.channel or 0, self._run.cells[cell]
        if own and not self._world.allowed[cell, own - 1]:
            yield f"Cell {name} keeps to {self._label(own)}, which it may not use."
        elif rivals := self._holders(cell, own):
            yield from self._conflict(cell, rivals[0])
        elif story.is_local and story.last["phase"]["phase"] == "exploration":
            yield f"Cell {name} is still exploring."
        elif self._mean(cell, own) > self._mean(cell, right):
            owners = [other for other in self._world.neighbors[cell] if self._stable[other] == own]
            owner = max(sorted(owners), key=lambda other: self._mean(other, own))
            if self._bid(owner, own) <= self._bid(cell, own) + story.tolerance:
                yield from self._compare((cell, own), (owner, own))
            elif owner not in visited:
                other = self._run.cells[owner]
                yield f"Cell {name} got {self._label(own)} because cell {other} did not take it."
                yield from self._trace(owner, visited)
        elif own and self._bid(cell, own) >= self._bid(cell, right):
            yield from self._compare((cell, own), (cell, right))
        elif holders := self._holders(cell, right):
            holder = max(holders, key=lambda other: self._bid(other, right))
            if self._mean(holder, right) <= self._mean(cell, right):
                yield from self._compare((holder, right), (cell, right))
            elif holder not in visited:
                other = self._run.cells[holder]
                yield f"Cell {other}, itself displaced, keeps cell {name} off {self._label(right)}."
                yield from self._trace(holder, visited)
        else:
            yield f"No neighbor of cell {name} holds {self._label(right)} now."

    def _conflict(self, cell: int, rival: int) -> Iterator[str]:
        """Only what the cell's log shows. It need not show the cause."""
        story, name, other = self._story_of(cell), self._run.cells[cell], self._run.cells[rival]
        yield f"Cell {name} collides with its neighbor {other}."
        if (slot := story.received.get(other)) is not None:
            yield f"A message from that cell last reached it at slot {slot:,}."
        if (gave_up := story.last.get("give_up")) and gave_up["neighbor"] == other:
            yield f"At slot {gave_up['slot']:,} it gave up waiting for that cell."

    def _holders(self, cell: int, channel: int | None) -> list[int]:
        present = sorted(self._world.neighbors[cell] - self._world.absent)
        return [other for other in present if channel and self._story_of(other).channel == channel]

    def _compare(self, won: tuple[int, int], lost: tuple[int, int]) -> Iterator[str]:
        if any(
            c not in self._story_of(cell).estimates | self._story_of(cell).bids
            for cell, c in (won, lost)
        ):
            yield "The logs lack the estimates that would say why."
            return
        for cell, channel in (won, lost):
            samples = self._story_of(cell).samples.get(channel)
            yield (
                f"Cell {self._run.cells[cell]} put {self._label(channel)} at "
                f"{figure(self._bid(cell, channel))}; "
                f"the true mean is {figure(self._mean(cell, channel))}"
                + (f" (it now has {samples:,} samples)." if samples else ".")
            )
        if self._mean(*won) == self._mean(*lost):
            yield "These means are tied, so either outcome may be stable."
        elif self._bid(*won) < self._bid(*lost):
            close = self._bid(*lost) - self._bid(*won) <= self._story_of(won[0]).tolerance
            why = "too close for the backoff to tell" if close else "they did not decide it"
            yield f"The estimates are in the right order, but {why}."
        else:
            cell, channel = max(won, lost, key=lambda p: abs(self._bid(*p) - self._mean(*p)))
            error = self._bid(cell, channel) - self._mean(cell, channel)
            yield (
                f"Most off was cell {self._run.cells[cell]}'s estimate of {self._label(channel)}: "
                f"too {'high' if error > 0 else 'low'} by {figure(abs(error))}."
            )

    def _exploration(self) -> Iterator[str]:
        story = self._story
        needed = story.last.get("knowledge", {}).get("needed") or ()
        short = [(c, n) for c, n in enumerate(needed, 1) if story.samples[c] < n]
        if phase := story.last.get("phase"):
            told = f"Its last phase is {phase['phase']}, from slot {phase['slot']:,}"
            if short and phase["phase"] != "exploration":
                # The reason was true when the phase began.
                yield f"{told}. The samples that it needs have grown with time since then."
            elif phase["reason"]:
                yield f"{told}: {with_channel_names(phase['reason'], self._run.channel_names)}."
            else:
                yield f"{told}."
            # A user's policy may mean anything by its phases.
            is_waiting = phase["phase"] == "ready" and "epoch" in story.last and not story.is_local
            if is_waiting and (busy := self._explorers()):
                yield f"It is waiting for cell {listing(busy)} to finish exploring."
            if phase["phase"] == "exploration" and (epoch := story.last.get("explore")):
                yield (
                    "It is sampling {named}, which had {samples:,} samples "
                    "where its {cause} term asked for {needed:,.1f}."
                ).format(named=self._label(epoch["channel"]), **epoch)
        if needed:
            for channel, need in short[:_MOST_LISTED]:
                has = f"it has {story.samples[channel]:,} samples and needs {math.ceil(need):,}"
                yield f"It must still explore {self._label(channel)}: {has}."
            if len(short) > _MOST_LISTED:
                yield f"{len(short) - _MOST_LISTED} more channels are short of samples too."
            if not short and phase and phase["phase"] != "exploration":
                yield "It has nothing left to explore for now: every channel has enough samples."

    def _explorers(self) -> list[str]:
        phases = (self._story_of(c).last.get("phase", {}) for c in range(len(self._run.cells)))
        busy = ("initialization", "exploration")
        return [phase["cell"] for phase in phases if phase.get("phase") in busy]

    def _changes(self) -> Iterator[str]:
        near = {
            self._cell,
            *self._run.graph.neighbors[self._cell],
            *self._world.neighbors[self._cell],
        }
        changes = self._run.changes_of(near)
        if "physical" in self._run.facts:
            # New means only follow from what happened to the radio.
            changes = [change for change in changes if change.kind != "channel"]
        changes.sort(key=lambda change: (change.kind != "channel", self._cell in cells_of(change)))
        for change in sorted(changes[-_MOST_LISTED:], key=lambda change: change.slot):
            told = in_words(change, self._run.cells, self._run.channel_names)
            yield f"At slot {change.slot:,}, {told}."

    def _bid(self, cell: int, channel: int) -> float:
        story = self._story_of(cell)
        return float(story.bids.get(channel, story.estimates.get(channel, 0.0)))

    def _mean(self, cell: int, channel: int) -> float:
        return float(self._world.means[cell, channel - 1]) if channel else -1.0

    def _label(self, channel: int | None) -> str:
        return channel_text(channel, self._run.channel_names) if channel else "no channel"
