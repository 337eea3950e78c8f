"""What smilenet understood of a scenario, without running it."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from coordinator.planning.best_plan import best_plan, figures
from coordinator.scenario.load import Scenario, ScenarioSource, load_scenario
from coordinator.scenario.sections.physical.facts import facts_of
from coordinator.truth.chains import Chains, chains_of
from coordinator.truth.forecast import Forecast
from coordinator.truth.shared_world import world_of
from coordinator.truth.theory import Bound, NoBoundError, theorem_constants
from coordinator.truth.world import World
from formats.graph import components
from medium.record.meter import round_slots
from smilenet.running import gather_overrides
from wire.messages.changes import (
    in_words,
)
from wire.names import listing
from wire.progress import long_step


def inspect(
    scenario: ScenarioSource,
    *,
    seed: int | None = None,
    slots: int | None = None,
    policy: Any = None,
    overrides: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """What `smilenet inspect --json` prints: the means, the chains, the paper's bound and so on.

    The arguments are those of `run`. Bad input raises ScenarioError.
    """
    return describe(load_scenario(scenario, gather_overrides(seed, slots, policy, overrides or {})))


@long_step("working out the radio")
def describe(scenario: Scenario) -> dict[str, Any]:
    graph, laws = scenario.graph, scenario.laws
    world = world_of(scenario)
    stable = world.stable_allocation()
    chains = chains_of(scenario)
    forecast = Forecast(scenario)
    exploration = forecast.constants()
    return {
        "name": scenario.name,
        "seed": scenario.spec.seed,
        "slots": scenario.spec.slots,
        "files": scenario.readings,
        "cells": len(graph.cells),
        "edges": len(graph.edges),
        "max_degree": max(map(len, graph.neighbors)),
        "components": len(components(graph.neighbors)),
        "channels": laws.means.shape[1],
        "cell_names": graph.cells,
        "channel_names": laws.names,
        "model": scenario.resolved["channels"].get("model", "physical"),
        "shares": scenario.shares,
        "physical": facts_of(scenario.physical.coverage, scenario.graph)
        if scenario.physical
        else None,
        "traffic": scenario.traffic._asdict() if scenario.traffic else None,
        "means": laws.means.tolist(),
        "max_rate": scenario.max_rate,
        "stable_allocation": {n: c or None for n, c in zip(graph.cells, stable, strict=True)},
        "stable_sum_rate": math.fsum(world.rates(stable)),
        **figures(best_plan(world, stable), world),
        "random_sum_rate": world.random_access_rate(),
        "policy": scenario.mix.policies[0].written,
        "groups": {
            name: {
                "cells": [graph.cells[cell] for cell in group.cells],
                "policy": scenario.mix.policy_of(name).name,
            }
            for name, group in scenario.mix.groups.items()
        },
        "events": [
            {"slot": c.slot, "what": in_words(c, graph.cells, laws.names)}
            for c in scenario.timeline.changes
        ],
        "exploration": exploration._asdict() if exploration else None,
        "chains": chains and [[chain._asdict() for chain in row] for row in chains.pairs],
        "matrices": chains and chains.matrices,
        "theorem": chains and theorem_constants(chains)._asdict(),
        **_bound(scenario, chains),
        "warnings": [*scenario.warnings, *_surprises(scenario, world, stable, forecast)],
    }


def _bound(scenario: Scenario, chains: Chains | None) -> dict[str, Any]:
    try:
        bound, last = Bound(scenario, chains), scenario.spec.slots
    except NoBoundError as error:
        return {"regret_bound": None, "why_no_bound": str(error)}
    slots = sorted({*round_slots(last), last})
    found = {
        "total": sum(bound.terms(last)),
        "terms": bound.terms(last)._asdict(),
        "epsilon": bound.epsilon,
        "min_gap": bound.min_gap,
        "over_time": [{"slot": slot, "total": sum(bound.terms(slot))} for slot in slots],
    }
    return {"regret_bound": found, "why_no_bound": None}


def _surprises(
    scenario: Scenario, world: World, stable: list[int], forecast: Forecast
) -> Iterator[str]:
    cells = scenario.graph.cells
    tied = [cells[cell] for cell in world.tied(stable)]
    silent = [cells[c] for c, held in enumerate(stable) if not held and c not in world.absent]
    if scenario.shares:
        # Which of many stable allocations a run meets is up to chance, and matters little.
        if silent:
            yield "too few channels for every cell to have its own, so some share"
    else:
        if tied:
            yield f"tied means at cell {listing(tied)}: more than one allocation may be stable"
        if silent:
            which = "this stable allocation" if tied else "the stable allocation"
            yield f"too few channels: cell {listing(silent)} must stay silent in {which}"
    slots, slow = scenario.spec.slots, [*forecast.slow_channels()]
    yield from slow
    needed = forecast.slots_to_explore(forecast.settings) if forecast.settings and not slow else 0
    if needed > slots:
        yield (
            f"the horizon is too short to finish exploring: a cell needs about {needed:,} slots, "
            f"and the run has {slots:,}"
        )
