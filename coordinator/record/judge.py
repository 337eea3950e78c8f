"""Holds a run to rules as it goes, from the medium's reports."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Mapping
from operator import itemgetter

from coordinator.rules.history import History
from coordinator.rules.panel import Panel
from coordinator.rules.rule import End, Line, Rule, Violation
from coordinator.scenario.load import Scenario
from coordinator.scenario.setup import make_constants
from coordinator.scoring.closing import pairs
from medium.record.meter import round_slots
from wire.log.journal import parse_lines
from wire.messages.session import Reading, Report

# Shares of the closing stretch: what a cell may lose to collisions, or send and still count as
# silent; and what makes a channel one that it uses.
_LITTLE, _USED = 0.1, 0.01

_when = itemgetter("slot", "minislot")


class Judge:
    def __init__(self, scenario: Scenario, rules: Mapping[str, type[Rule]]) -> None:
        history = History(scenario.first_network(), make_constants(scenario), scenario.laws.names)
        self.panel = Panel(history, rules)
        self._cells = scenario.graph.cells
        # The lines of the slot that a report cut through.
        self._waiting: list[Line] = []
        # Those since the last change.
        self._readings: list[Reading] = []
        self._changed_at = 0

    def add(self, report: Report) -> None:
        for reading in report.readings:
            self._readings.append(reading)
            if reading.changes:
                self.panel.history.changes += reading.changes
                self._readings, self._changed_at = [], reading.changes[0].slot
        texts = [report.medium_log, *(report.logs.get(cell, "") for cell in self._cells)]
        lines = self._waiting + parse_lines([row for text in texts for row in text.splitlines()])
        lines.sort(key=_when)
        whole = bisect_left(lines, report.slot + bool(report.ending), key=itemgetter("slot"))
        self._waiting = lines[whole:]
        self.panel.feed(lines[:whole])

    def end(self, slot: int) -> End:
        """From about the second half of the calm, which is the time since the last change."""
        # Every run has readings at round slots, so this does not depend on its length.
        began = max([self._changed_at, *round_slots((self._changed_at + slot) // 2)[-1:]])
        readings, span = [one for one in self._readings if one.slot > began], slot - began
        channels: dict[str, int | None] = {}
        used, collided = {}, {}
        for at, cell in enumerate(self._cells):
            collided[cell] = _sum(one.collided[at] for one in readings)
            sent = _sum(one.usage[at] for one in readings) + collided[cell]
            channels[cell] = sent.most_common(1)[0][0] if sent.total() > _LITTLE * span else None
            used[cell] = {channel for channel, slots in sent.items() if slots > _USED * span}
        self.panel.history.move_to(slot - 1)
        colliding = {
            (min(cell, other), max(cell, other))
            for cell, lost in collided.items()
            if lost.total() > _LITTLE * span
            for other in self.panel.history.neighbors(cell)
            if lost & collided[other]
        }
        return self.panel.end(slot, channels, used, sorted(colliding), is_calm=True)

    def finish(self, slot: int) -> dict[str, Violation]:
        self.panel.finish(self.end(slot))
        return self.violations()

    def violations(self) -> dict[str, Violation]:
        """The first of each rule that is broken so far."""
        rules = self.panel.rules.items()
        return {name: min(rule.violations) for name, rule in rules if rule.violations}


def _sum(usages: Iterable[tuple[int, ...]]) -> Counter[int]:
    total: Counter[int] = Counter()
    for usage in usages:
        for channel, slots in pairs(usage):
            total[channel] += slots
    return total
