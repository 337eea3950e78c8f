"""Reads a run's logs once, past every rule."""

from collections.abc import Callable
from functools import cache

from smilenet.reading.checks.claims import BestResponse
from smilenet.reading.checks.conflicts import Conflicts
from smilenet.reading.checks.locality import Locality
from smilenet.reading.checks.rule import Network, Rule
from smilenet.reading.checks.smile import Algorithm
from smilenet.reading.checks.stability import Stability
from smilenet.reading.folder import Run
from smilenet.reading.lines import Line
from smilenet.reading.logs import merged
from wire.errors import InputError


def verify(run: Run) -> list[Rule]:
    network = Network(run)
    stability = Stability(network, max_rate=run.network["constants"]["max_rate"])
    rules = [
        Conflicts(network),
        stability,
        Locality(network),
        Algorithm(network),
        BestResponse(network),
    ]

    @cache
    def handlers(event: str) -> list[Callable[[Line], None]]:
        return [getattr(rule, f"on_{event}") for rule in rules if hasattr(rule, f"on_{event}")]

    instant = 0, 0
    for line in merged(run):
        if instant != (line["slot"], line["minislot"]):
            for rule in rules:
                rule.after_instant(instant[0])
            instant = line["slot"], line["minislot"]
            network.move_to(line["slot"])
        try:
            network.see(line)
            for handle in handlers(line["event"]):
                handle(line)
        except (KeyError, TypeError, IndexError) as error:
            where = (
                f"{run.path}: cell {line.get('cell')}'s `{line['event']}` at slot {line['slot']}"
            )
            raise InputError(f"{where} does not fit the lines before it ({error!r})") from None
    for rule in rules:
        rule.after_instant(instant[0])
        rule.finish()
    return rules
