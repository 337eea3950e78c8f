"""What smilenet understood of a scenario, without running it."""

import math
from typing import Any

import networkx

from agents.policies.smile import Smile
from coordinator.oracle import World
from coordinator.scenario.load import Scenario
from coordinator.theory import theorem_constants


def describe(scenario: Scenario) -> dict[str, Any]:
    graph, laws, policy = scenario.graph, scenario.laws, scenario.policy
    world = World(graph, laws.means)
    stable = world.stable_allocation()
    network = networkx.Graph(graph.edges)
    lone = len(graph.cells) - len(network)
    theory = theorem_constants(laws)
    exploration = None
    if issubclass(policy.policy, Smile):
        exploration = policy.policy.Settings(**policy.settings).constants(scenario.max_rate)
    return {
        "name": scenario.name,
        "seed": scenario.spec.seed,
        "slots": scenario.spec.slots,
        "cells": len(graph.cells),
        "edges": len(graph.edges),
        "max_degree": max(map(len, graph.neighbors)),
        "components": networkx.number_connected_components(network) + lone,
        "channels": laws.means.shape[1],
        "cell_names": graph.cells,
        "channel_names": laws.names,
        "model": scenario.resolved["channels"]["model"],
        "means": laws.means.tolist(),
        "max_rate": scenario.max_rate,
        "stable_allocation": {n: c or None for n, c in zip(graph.cells, stable, strict=True)},
        "stable_sum_rate": math.fsum(world.rates(stable)),
        "random_sum_rate": world.random_access_rate(),
        "policy": scenario.resolved["policy"],
        "exploration": exploration._asdict() if exploration else None,
        "theorem": theory._asdict() if theory else None,
        "warnings": scenario.warnings,
    }
