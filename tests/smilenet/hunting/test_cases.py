"""Cases are valid scenarios with every kind of fault, and shrinking them ends."""

from collections import Counter

import pytest
from rigs import constant

from coordinator.rules.catalog import FAULTS
from smilenet.hunting import shrinking
from smilenet.hunting.drawing import Draw
from smilenet.hunting.subject import Subject


def drawn(count, faults=FAULTS, around=None, policy="smile-plus"):
    subject = Subject(policy, around, {})
    faults = [fault for fault in faults if fault in subject.faults]
    return subject, [Draw(subject, seed, faults, 10).fresh() for seed in range(count)]


def test_graphs_and_access_points_together_meet_every_fault():
    assert {*drawn(0)[0].faults, *drawn(0, policy="negotiate")[0].faults} == {*FAULTS}


@pytest.mark.parametrize(("policy", "count"), [("smile-plus", 400), ("negotiate", 200)])
def test_every_fault_is_drawn_often_and_missing_often_and_every_cut_heals(policy, count):
    subject, cases = drawn(count, policy=policy)
    counts = Counter(fault for case in cases for fault in case.faults())
    assert all(0.05 < counts[fault] / count < 0.75 for fault in subject.faults), counts
    for case in cases:
        actions = Counter(c.kind for c in subject.scenario(case, 10**9, ()).timeline.changes)
        assert actions["cut"] + actions["cut_one_way"] == actions["heal"]


def test_a_fault_that_is_left_out_is_never_drawn():
    allowed = set(FAULTS) - {"ties", "few_channels", "join", "loss"}
    for case in drawn(300, sorted(allowed))[1]:
        rates = [rate for row in case.means for rate in row]
        assert len(set(rates)) == len(rates)
        assert "links.loss" not in case.dials
        assert all(event.action != "join" for event in case.events)
        pairs = {*case.edges, *(e.cells for e in case.events if e.action == "add_edge")}
        assert all(sum(c in pair for pair in pairs) < len(case.means[0]) for c in case.cells)


def test_around_a_network_only_the_faults_differ():
    means = [[1, 2], [3, 4], [5, 6]]
    subject, cases = drawn(50, around=constant(means, [[1, 2], [2, 3]], seed=9))
    assert len({case.events for case in cases}) > 25
    for case in cases:
        scenario = subject.scenario(case, 10**9, ())
        assert (scenario.laws.means.tolist(), scenario.graph.edges) == (means, ((0, 1), (1, 2)))
        assert scenario.spec.seed == 9


def test_each_smaller_case_is_a_valid_scenario():
    subject, cases = drawn(25)
    tried = 0
    for case in cases:
        for step in (*shrinking.STEPS, *shrinking.LAST_STEPS):
            for smaller in shrinking.smaller(case, step, 1):
                tried += 1
                assert len(subject.scenario(smaller, 10**9, ()).graph.cells) <= len(case.cells)
    assert tried > 300
