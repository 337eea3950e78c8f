"""Epoch lengths and the exploration condition follow Didi and Cohen's Algorithm 1.

It applies to every cell that logs SMILE's constants. The formulas are written out again here, on
purpose: a checker that called the policy's code would share its faults.
"""

import math
from collections import Counter
from dataclasses import dataclass, field

from coordinator.rules.rule import Line, Rule

_SLACK = 1e-9


def _own_slot(line: Line) -> int:
    return int(line["cell_slot" if "cell_slot" in line else "slot"])


@dataclass
class _Learner:
    neighbors: list[str]
    constants: Line | None = None
    measured: dict[int, Line] = field(default_factory=dict)
    means: dict[int, float] = field(default_factory=dict)
    samples: Counter[int] = field(default_factory=Counter)
    epochs: Counter[int] = field(default_factory=Counter)
    rivals: dict[int, dict[str, float]] = field(default_factory=dict)
    new_rivals: dict[int, dict[str, float]] = field(default_factory=dict)
    # The step of exploration that was logged last, and its channel.
    step: tuple[str, int] = ("", 0)
    phase: Line | None = None
    exploitations: int = 0

    def needed(self, channel: int, slot: int, allowed: tuple[int, ...]) -> float:
        assert self.constants
        kappa, min_gap, epsilon, floor = (
            self.constants[name] for name in ("kappa", "min_gap", "epsilon", "floor")
        )
        watched = 0.0
        if measured := self.measured.get(channel):
            kappa, floor = max(kappa, measured["kappa"]), max(floor, measured["floor"])
            watched = min(measured["patience"], math.sqrt(slot) / 2)
        own = self.means[channel]
        others = sorted((self.means.get(c, 0.0) for c in allowed if c != channel), reverse=True)
        degree = len(self.neighbors)
        if degree < len(others) and others[degree] > own:
            gaps = [others[degree] - own]
        else:
            gaps = [abs(mean - own) for mean in others]
        met = self.rivals.get(channel, {})
        gaps += [abs(met[name] - own) for name in self.neighbors if name in met]
        gap = min(gaps, default=math.inf)
        coefficient: float = max(floor, 4 * kappa / max(min_gap**2, gap * gap - epsilon))
        return max(watched, coefficient * math.log(max(1, slot)))


@dataclass
class Algorithm(Rule):
    name, unit = "follows SMILE", "steps"

    _cells: dict[str, _Learner] = field(default_factory=dict)

    def on_start(self, line: Line) -> None:
        self._cells[line["cell"]] = _Learner(line["neighbors"])

    def on_constants(self, line: Line) -> None:
        self._cells[line["cell"]].constants = line

    def on_smile_spread(self, line: Line) -> None:
        self._cells[line["cell"]].measured[line["channel"]] = line

    def on_neighbors(self, line: Line) -> None:
        self._cells[line["cell"]].neighbors = line["neighbors"]

    def on_rivals(self, line: Line) -> None:
        self._cells[line["cell"]].new_rivals[line["channel"]] = line["rivals"]

    def on_commit(self, line: Line) -> None:
        if cell := self._smile(line):
            cell.rivals, cell.new_rivals = cell.new_rivals, {}

    def on_estimate(self, line: Line) -> None:
        if cell := self._smile(line):
            channel = line["channel"]
            cell.means[channel] = line["estimate"]
            taken = cell.samples[channel]
            text = f"counts {line['samples']} samples of {{channel}}, but took {taken}"
            self._expect(line["samples"] == taken, line, text)

    def on_explore(self, line: Line) -> None:
        if cell := self._smile(line):
            channel = line["channel"]
            cell.step = "explore", channel
            allowed = self.history.allowed(line["cell"])
            has, needs = cell.samples[channel], cell.needed(channel, _own_slot(line), allowed)
            text = f"explores {{channel}}, which has {has} samples and needs {needs:.1f}"
            self._expect(has < needs * (1 + _SLACK), line, text)

    def on_epoch(self, line: Line) -> None:
        if not (cell := self._smile(line)):
            return
        channel, stage = line["channel"], line["stage"]
        before = {"recovery": "explore", "estimation": "recovery"}.get(stage)
        text = f"ran {stage} on {{channel}} without the step before it, {before}"
        self._expect(before is None or cell.step == (before, channel), line, text)
        cell.step = stage, channel
        cell.samples[channel] += line["samples"]
        if stage == "estimation":
            cell.epochs[channel] += 1
            number = cell.epochs[channel]
            text = f"took {line['samples']} samples in epoch {number} on {{channel}}"
            self._expect(
                line["samples"] == 4**number <= line["slots"], line, f"{text}, not 4^{number}"
            )

    def on_phase(self, line: Line) -> None:
        if not (cell := self._smile(line)):
            return
        last, cell.phase = cell.phase, line
        goes_on = False
        if last and last["phase"] == "exploitation":
            lasted, length = _own_slot(line) - _own_slot(last), 2 * 4**cell.exploitations
            # A fast clock may skip the slot that was waited for.
            lasted -= "cell_slot" in line and lasted == length + 1
            goes_on = line["phase"] == "exploitation"
            text = f"exploited for {lasted} slots in phase {cell.exploitations + 1}, not {length}"
            self._expect(lasted == length or (lasted < length and not goes_on), line, text)
            cell.exploitations += lasted >= length
        if goes_on or line["phase"] == "ready":
            allowed = self.history.allowed(line["cell"])
            for channel in filter(allowed.__contains__, cell.means):
                has, needs = cell.samples[channel], cell.needed(channel, _own_slot(line), allowed)
                if has < needs * (1 - _SLACK):
                    text = f"does not explore {{channel}}, with {has} of {needs:.1f} samples"
                    self._expect(False, {**line, "channel": channel}, text)
                    break

    def _smile(self, line: Line) -> _Learner | None:
        cell = self._cells.get(line["cell"])
        return cell if cell and cell.constants else None

    def _expect(self, holds: bool, line: Line, text: str) -> None:
        self.checked += 1
        if not holds:
            text = text.replace("{channel}", self.history.channel(line.get("channel", 0)))
            self.violate(line["slot"], [line["cell"]], f"cell {line['cell']} {text}")
