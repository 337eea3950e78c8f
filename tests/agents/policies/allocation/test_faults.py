"""Allocation under lost messages, missed carriers, crashes and change."""

import itertools
import tempfile
from pathlib import Path

import pytest
import references
from hypothesis import given
from hypothesis import strategies as st
from rigs import NO_EXPLORATION, constant, events, held, run

from smilenet.reading.folder import Run
from smilenet.reading.verify import verify

MESSAGES = {**NO_EXPLORATION, "allocation": "messages"}
BAD_LINKS = {"loss": 0.3, "duplication": 0.3, "reordering": 0.3, "jitter": 2}


def checked(scenario, **options):
    """The result, and the checker's notes on conflicts that it excused."""
    with tempfile.TemporaryDirectory() as folder:
        result = run(scenario, out=folder, **options)
        rules = verify(Run(Path(folder)))
    assert [violation for rule in rules.values() for violation in rule.violations] == []
    return result, rules["conflict-free"].notes


def without(gone, means, edges):
    """The greedy allocation of the cells that are left."""
    found = references.greedy(means, [edge for edge in edges if not gone.intersection(edge)])
    return [None if cell in gone else channel for cell, channel in enumerate(found, 1)]


def test_bad_links_change_nothing_but_the_time_taken():
    for seed in range(40):
        means, edges = references.random_network(seed, levels=4 if seed % 2 else None)
        result, notes = checked(constant(means, edges, MESSAGES, 5000, links=BAD_LINKS), seed=seed)
        assert (held(result), notes, result.allocations) == (references.greedy(means, edges), [], 1)


def test_a_conflict_across_a_cut_link_is_resolved_once_it_heals():
    changes = [{"at": 1, "cut": [1, 2]}, {"at": 5000, "heal": [1, 2]}]
    scenario = constant([[9, 1], [8, 2]], [[1, 2]], MESSAGES, events=changes)
    assert held(run(scenario, slots=400)) == [1, 1]
    result, notes = checked(scenario, slots=10_000)
    assert held(result) == [1, 2] and "none stood at the end" in notes[0]


def test_conflicts_from_missed_carriers_are_resolved():
    excused = 0
    for seed in range(20):
        means, edges = references.random_network(seed)
        result, notes = checked(
            constant(means, edges, slots=5000, radio={"sense_miss": 0.4}), seed=seed
        )
        assert held(result) == references.greedy(means, edges), seed
        excused += bool(notes)
    assert excused > 5


@pytest.mark.parametrize("mechanism", ["csma", "messages"])
@pytest.mark.parametrize(
    "edges", [[[1, 2], [2, 3]], [[1, 2], [2, 3], [1, 3]]], ids=["path", "ring"]
)
def test_a_crash_at_every_step_of_an_allocation_blocks_nobody(mechanism, edges):
    # With one mini-slot a slot, every step of the protocol has a slot of its own.
    means, policy = (
        [[7, 1], [6, 5], [3, 4]],
        {**NO_EXPLORATION, "allocation": mechanism, "window": 8},
    )
    scenario = constant(means, edges, policy, 600, radio={"minislots": 1, "max_rate": 8})
    (last,) = events(run(scenario, out="run").folder, 1, "commit")
    for cell, slot in itertools.product((1, 2, 3), range(1, last["slot"] + 3)):
        result = run({**scenario, "events": [{"at": slot, "crash": cell}]})
        assert held(result) == without({cell}, means, edges), (cell, slot)


@given(
    seed=st.integers(0, 10**6),
    mechanism=st.sampled_from(["csma", "messages"]),
    scope=st.sampled_from(["network", "component"]),
    lossy=st.booleans(),
    steps=st.lists(
        st.tuples(st.integers(1, 30), st.integers(0, 4), st.integers(0, 99)), max_size=8
    ),
)
def test_any_storm_of_changes_ends_on_the_stable_allocation(seed, mechanism, scope, lossy, steps):
    means, first_edges = references.random_network(seed, most_cells=5, most_channels=3)
    pairs = list(map(list, itertools.combinations(range(1, len(means) + 1), 2)))
    edges, gone, changes, slot = list(first_edges), set(), [], 0
    for wait, kind, pick in steps:
        slot, cell, pair = slot + wait, 1 + pick % len(means), pairs[pick % len(pairs)]
        if kind >= 3:
            changes.append({"at": slot, "remove_edge" if pair in edges else "add_edge": pair})
            edges.remove(pair) if pair in edges else edges.append(pair)
        elif cell in gone or kind == 2:
            changes.append({"at": slot, "restart": cell})
            gone.discard(cell)
        else:
            changes.append({"at": slot, ("crash", "leave")[kind]: cell})
            gone.add(cell)
    keys = {
        "events": changes,
        "radio": {"signal_scope": scope},
        "links": BAD_LINKS if lossy else {},
    }
    policy = {**NO_EXPLORATION, "allocation": mechanism}
    result, _ = checked(constant(means, first_edges, policy, 20_000, **keys), seed=seed)
    assert held(result) == without(gone, means, edges)


def test_the_papers_change_of_topology_is_followed():
    before = run("paper-topology-change", slots=199_999)
    assert (held(before), held(run("paper-topology-change"))) == ([2, 3, 1, 2, 3], [2, 1, 3, 2, 3])
