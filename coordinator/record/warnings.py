"""The summary's warnings: what a reader must know before trusting its figures."""

from collections.abc import Iterator
from typing import Any

from coordinator.rules.catalog import UNREPEATABLE
from coordinator.scenario.load import Scenario
from coordinator.scenario.stored import ran_to_its_end
from coordinator.scoring.scorer import Scorer
from coordinator.truth.forecast import Forecast
from wire.names import figure, listing

# A warning is due where a cell delivers less than this share of its packets,
_KEEPS_UP = 0.95
# a station gets less than this share of what it would alone,
_STARVED = 0.05
# a cell ends below this share of its own estimate, or below that share of its best channel's rate,
_FAR_BELOW, _NOTHING = 0.5, 0.01
# an outage lasts for this share of the run, or the run ends below that share of the best plan.
_LONG_OUTAGE, _POOR = 0.1, 0.7


def run_warnings(scenario: Scenario, scorer: Scorer, summary: dict[str, Any]) -> Iterator[str]:
    yield from scenario.warnings
    yield from Forecast(scenario).slow_channels()
    if not ran_to_its_end(summary):
        return
    if scenario.repeats and scenario.repeats.get("digest") != summary["digest"]:
        yield _another_digest(scenario.repeats, summary["versions"])
    if UNREPEATABLE in scenario.rules and not scenario.repeats:
        yield f"`{UNREPEATABLE}` is judged only where a run folder is repeated with no change"
    if summary.get("cell_traffic"):
        yield from _of_traffic(summary)
    policy, hopping = " beside ".join(scenario.mix.names), summary["hopping"]
    if checking := scorer.checking:
        yield f"cell {listing(checking)} is silent at the end, since it still listens for radar"
    elif not (
        summary["mean_sum_rate"] or summary["collisions"] or any(summary["allocation"].values())
    ):
        yield "no cell earned anything; a cell sends only by radio.tune or `await radio.transmit`"
    claims = scenario.mix.traits.settles_by == "claims"
    if scenario.mix.traits.settles_by == "allocations" and not summary["allocations"]:
        yield "the run ended before the cells had explored enough to allocate; add --slots"
        return
    if claims and (early := scorer.undeclared()):
        yield f"the run ended before cell {listing(early)} had explored enough to claim a channel"
    elif scorer.ends_exploring and (claims or summary["allocations"]):
        yield "the run ended while cells explored or allocated, so it shows their last allocation"
    last = [policies[-1].plan for policies in scenario.mix.by_cell]
    if any(plan := [own[cell] if own else 0 for cell, own in enumerate(last)]):
        both = zip(scorer.world.cells, plan, scorer.world.usable(plan), strict=True)
        if barred := [name for name, given, left in both if given != left]:
            yield f"cell {listing(barred)} is silent at the end, since it may not use its channel"
    if strays := [name for name in scorer.strays() if name not in checking]:
        yield f"cell {listing(strays)} did not keep to the channel that it declared"
    if lasting := [cell for cell in summary["colliding"] if cell not in hopping]:
        yield f"{policy} leaves a lasting conflict: cell {listing(lasting)} collides at the end"
    if hopping:
        also = ", and cells collide" if summary["colliding"] and not lasting else ""
        yield f"cell {listing(hopping)} is still hopping, or sends only part of the time{also}"
    of_the_air = _of_shared_air if scenario.shares else _of_ties
    yield from of_the_air(scorer, summary)
    yield from _of_starved_cells(scenario, scorer, summary)
    yield from _of_the_share(scenario, summary)


def _of_ties(scorer: Scorer, summary: dict[str, Any]) -> Iterator[str]:
    if (other_sum := scorer.yardstick.other_sum) is not None:
        yield (
            "means are tied, and stable allocations differ in their sums: this run is scored "
            f"against one of {figure(summary['stable_sum_rate'])}, and another has "
            f"{figure(other_sum)}; compare such runs by their rates"
        )


def _of_shared_air(scorer: Scorer, summary: dict[str, Any]) -> Iterator[str]:
    rates, alone = summary["cell_rates"], summary["means"]
    if "stations" in summary:
        yield from _of_stations(summary)
    elif drowned := [cell for cell in rates if alone[cell] and not rates[cell]]:
        yield (
            f"cell {listing(drowned)} gets nothing, since interference puts its SINR below what "
            "its rate needs; a real link would still get some frames through"
        )
    if crowded := summary["crowded"]:
        yield (
            f"cell {listing(crowded, 4)} hears more rivals on its channel than can be solved for "
            "at once, so its own rate is rough; the sum rate is more accurate"
        )


def _of_starved_cells(scenario: Scenario, scorer: Scorer, summary: dict[str, Any]) -> Iterator[str]:
    world, held = scorer.world, scorer.allocation
    misled, idle, out, offered = [], [], [], world.offered
    for cell, name in enumerate(world.cells):
        estimate, mean = summary["estimates"][name], summary["means"][name]
        row, is_on = world.means[cell], cell not in world.absent and offered[cell] > 0
        if name in scorer.checking:
            continue
        if estimate and mean is not None and mean < _FAR_BELOW * estimate:
            misled.append(f"{name} ({figure(mean)}, where it expects {figure(estimate)})")
        elif is_on and (mean or 0) < _NOTHING * row.max():
            usable = {c for c, rate in enumerate(row.tolist(), 1) if rate >= _NOTHING * row.max()}
            if usable - world.taken_from(cell, held):
                idle.append(name)
        elif (
            summary["outage"][name] >= _LONG_OUTAGE * summary["slots"]
            and summary["cell_rates"][name]
        ):
            out.append("{} (slots {:,} to {:,})".format(name, *scorer.whole_run.outage_of(cell)))
    traits, advice = scenario.mix.traits, ""
    has_changed = any(change.kind == "channel" for change in scenario.timeline.changes)
    if has_changed and not (traits.leaves_bad_channels or traits.is_told):
        advice = "; `smile-plus`, `thompson` and `exp3` leave a channel that turns bad"
    if misled:
        yield f"cell {listing(misled, 4)} ends far below its own estimate{advice}"
    if poor := [name for name in idle if summary["allocation"][name]]:
        yield f"cell {listing(poor)} ends with next to nothing, beside a usable channel{advice}"
    # A plan that is given may keep a cell silent on purpose.
    if (silent := [name for name in idle if name not in poor]) and not traits.is_told:
        yield f"cell {listing(silent)} is silent at the end, beside a usable channel"
    if out and not traits.knows_the_future:
        yield f"cell {listing(out, 4)} got next to nothing for a tenth of the run or more"


def _of_stations(summary: dict[str, Any]) -> Iterator[str]:
    starved = [
        name
        for name, stations in summary["stations"].items()
        if summary["allocation"][name]
        and any(one["down"] + one["up"] < _STARVED * one["alone"] for one in stations)
    ]
    if starved:
        yield (
            f"a station of cell {listing(starved, 4)} gets under {_STARVED:.0%} of what it would "
            "with no other sender; `smilenet explain --cell NAME` says who is in its way"
        )


def _of_the_share(scenario: Scenario, summary: dict[str, Any]) -> Iterator[str]:
    share, traits = summary["share_of_best"], scenario.mix.traits
    if summary["best_is_exact"] is None:
        yield "the run was stopped before its best plan was found, so it has no share of that"
    elif share is None and not summary["best_sum_rate"]:
        yield "no plan earns anything at the end, so there is no share of the best one"
    elif summary["hopping"] and (share is None or share > 1):
        outcome = "no share of it is given" if share is None else "their share of it passes 100%"
        yield f"the best plan is a fixed one, and hopping can be fairer, so {outcome}"
    elif share is not None and share < _POOR and not summary["hopping"]:
        text = f"the run ends at only {share:.0%} of the best plan, which `best_allocation` has"
        if scenario.shares:
            if not (traits.seeks_best_plan or traits.is_told):
                text += (
                    f"; {'negotiate' if scenario.radio.profile else 'smile-plus'} seeks that plan"
                )
        elif summary["is_stable"]:
            text += "; a stable allocation need not be a good one"
        yield text


def _of_traffic(summary: dict[str, Any]) -> Iterator[str]:
    cells = summary["cell_traffic"].items()
    if behind := [name for name, c in cells if c["delivered"] < _KEEPS_UP * c["arrived"] - 10]:
        yield (
            f"cell {listing(behind)} delivered under {_KEEPS_UP:.0%} of its packets, and delays "
            "count only those that were delivered"
        )
    if "stations" not in summary and (summary.get("shares_with") or summary["colliding"]):
        yield (
            "a cell holds its channel even while its queue is empty, so its neighbors there get "
            "less, and wait longer, than they would on a real network"
        )


def _another_digest(stored: dict[str, Any], versions: dict[str, str]) -> str:
    then = stored["versions"]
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
