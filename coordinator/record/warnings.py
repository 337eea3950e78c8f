"""The summary's warnings: what a reader must know before trusting its figures."""

from collections.abc import Iterator
from typing import Any

from coordinator.scenario.load import Scenario
from coordinator.scoring.forecast import Forecast
from coordinator.scoring.scorer import Scorer
from wire.names import figure, listing

_KEEPS_UP = 0.95


def run_warnings(scenario: Scenario, scorer: Scorer, summary: dict[str, Any]) -> Iterator[str]:
    yield from scenario.warnings
    yield from Forecast(scenario).slow_channels()
    if summary["status"] != "complete":
        return
    if scenario.repeats and scenario.repeats.get("digest") != summary["digest"]:
        yield _another_digest(scenario.repeats, summary["versions"])
    if summary.get("cell_traffic"):
        yield from _of_traffic(summary)
    policy, hopping = scenario.policy.name, summary["hopping"]
    if not (
        summary["mean_sum_rate"] or summary["collisions"] or any(summary["allocation"].values())
    ):
        yield "no cell earned anything; a policy sends only while it awaits radio.transmit(...)"
    if policy == "smile" and summary["allocations"] == 0:
        yield "the run ended before the cells had explored enough to allocate; add --slots"
        return
    if scorer.ends_exploring and summary["allocations"]:
        yield "the run ended while cells explored or allocated, so it shows their last allocation"
    if strays := scorer.strays():
        yield f"cell {listing(strays)} did not keep to the channel that it declared"
    if lasting := [cell for cell in summary["colliding"] if cell not in hopping]:
        yield f"{policy} leaves a lasting conflict: cell {listing(lasting)} collides at the end"
    if hopping:
        also = ", and cells collide" if summary["colliding"] and not lasting else ""
        yield f"cell {listing(hopping)} is still hopping, or sends only part of the time{also}"
    rates, alone = summary["cell_rates"], summary["means"]
    if scenario.shares and (drowned := [cell for cell in rates if alone[cell] and not rates[cell]]):
        yield (
            f"cell {listing(drowned)} gets nothing, since interference puts its SINR below what "
            "its rate needs; a real link would still get some frames through"
        )
    if crowded := summary.get("crowded"):
        yield (
            f"cell {listing(crowded, 4)} hears more rivals on its channel than can be solved for "
            "at once, so its own rate is rough; the sum rate is more accurate"
        )
    if scorer.other_sum is not None:
        yield (
            "means are tied, and stable allocations differ in their sums: this run is scored "
            f"against one of {figure(summary['stable_sum_rate'])}, and another has "
            f"{figure(scorer.other_sum)}; compare such runs by their rates"
        )


def _of_traffic(summary: dict[str, Any]) -> Iterator[str]:
    cells = summary["cell_traffic"].items()
    if behind := [name for name, c in cells if c["delivered"] < _KEEPS_UP * c["arrived"] - 10]:
        yield (
            f"cell {listing(behind)} delivered under {_KEEPS_UP:.0%} of its packets, and delays "
            "count only those that were delivered"
        )
    if summary.get("shares_with") or summary["colliding"]:
        yield (
            "a cell holds its channel even while its queue is empty, so its neighbors there get "
            "less, and wait longer, than they would on a real network"
        )


def _another_digest(stored: dict[str, Any], versions: dict[str, str]) -> str:
    # Release 0.1 stored no versions.
    then = stored.get("versions") or {"smilenet": "0.1.0"}
    causes = [
        f"{name} was {then.get(name, 'not recorded')} and is {now}"
        for name, now in versions.items()
        if then.get(name) != now
    ]
    if stored.get("lost"):
        causes.append("cells really died in the stored run")
    same = "the versions are the same, so its files changed or its policy does not repeat"
    why = "; ".join(causes) or same
    return f"this is not the stored run, whose digest is {stored.get('digest')}: {why}"
