"""Reads a run's logs once, past every rule."""

from typing import Any

from coordinator.migrations.run_folders import upgrade_line
from coordinator.rules.catalog import OF_CHECK
from coordinator.rules.history import History
from coordinator.rules.panel import Panel, RuleError
from coordinator.rules.rule import End, Rule
from coordinator.scenario.stored import ran_to_its_end
from smilenet.reading.folder import Run
from smilenet.reading.logs import merged
from wire.errors import InputError
from wire.messages.setup import Constants


def verify(run: Run) -> dict[str, Rule]:
    summary, stored = run.summary or {}, run.facts["constants"]
    constants = Constants(**{key: stored[key] for key in stored.keys() & Constants._fields})
    history = History(run.first_network(), constants, run.channel_names)
    history.changes += run.changes
    panel = Panel(history, {rule.name: rule for rule in OF_CHECK})
    try:
        panel.feed(map(upgrade_line, merged(run)))
        panel.finish(_end(panel, summary))
    except RuleError as error:
        raise InputError(f"{run.path}: {error}") from None
    # Some of the scenario's own `rules` cannot be judged from a folder, or without running code.
    for entry in summary.get("broken", ()):
        if not (rule := panel.rules.setdefault(entry["rule"], Rule(history))).broken:
            rule.notes = ["the run found this itself, by its scenario's `rules`"]
            rule.violate(entry["slot"], entry["cells"], entry["text"])
    return panel.rules


def _end(panel: Panel, summary: dict[str, Any]) -> End:
    """The logs do not say who sent in which slot, but the summary says how the run ended."""
    last = max(summary.get("slots", 0), panel.slot)
    if not ran_to_its_end(summary) or not summary["cell_rates"]:
        return panel.end(last, {}, {}, (), is_calm=False)
    held, rivals = summary["allocation"], summary["collides_with"]
    used = {cell: {channel} - {None} for cell, channel in held.items()}
    for cell in summary["hopping"]:
        # Cells that hop in step get nothing, as if they kept to one channel.
        if summary["cell_rates"][cell]:
            used[cell] = set(panel.history.means(cell))
    colliding = {(min(one, other), max(one, other)) for one in rivals for other in rivals[one]}
    return panel.end(last, held, used, sorted(colliding), is_calm=False)
