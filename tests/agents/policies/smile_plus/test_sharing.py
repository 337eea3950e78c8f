import statistics

import pytest
from rigs import held, invoke, physical, run

import smilenet

PLUS = {"policy": "smile-plus", "slots": 10**5}
FADING = {"doppler_hz": 3, "states": 8}


def scattered(cells, spacing_m, channels=3, **keys):
    topology = {"cells": cells, "generate": "geometric", "spacing_m": spacing_m}
    return {"topology": topology, "channels": {"count": channels}, "physical": keys, **PLUS}


def share(scenario, seeds=range(3), **options):
    return statistics.fmean(
        run(scenario, seed=s, **options).summary["share_of_best"] for s in seeds
    )


@pytest.mark.slow
@pytest.mark.parametrize("keys", [{}, {"fading": FADING, "shadowing_db": 5}])
def test_it_nears_the_exact_best_plan_of_small_networks(keys):
    assert share(scattered(7, 28, access="share", **keys)) > 0.95


@pytest.mark.slow
@pytest.mark.parametrize("load", [None, {"load": {"uniform": [5, 90]}}])
def test_so_it_does_by_frames_with_and_without_load(load):
    assert share(scattered(7, 28) | ({"traffic": load} if load else {}), range(12)) > 0.95


@pytest.mark.slow
@pytest.mark.parametrize(("access", "least"), [("share", 0.95), ("frames", 0.92)])
def test_it_beats_the_scanning_rules_where_cells_must_share(access, least):
    scenario = scattered(14, 25, access=access, fading=FADING, station_m={"uniform": [3, 12]})
    rivals = [share(scenario, policy=rival) for rival in ("acs", "lccs", "gibbs")]
    assert share(scenario) > max(least, *rivals)


def test_it_spares_a_cell_that_it_cannot_hear():
    # Cell 1 drowns the station of cell 3 at no cost to itself, and only cell 2 hears both.
    scenario = physical(
        [[0, 0], [30, 0], [60, 0]],
        channels={"count": 2},
        stations=[[-1, 0], [30, 1], [40, 0]],
        outside=[{"position": [x, 0], "channel": 2, "duty": 0.3} for x in (-30, 90)],
        rate="802.11ax",
    )
    results = [run(scenario | PLUS, seed=seed) for seed in range(5)]
    assert all(held(result)[0] != held(result)[2] for result in results)
    # About one run in nine ends on the mirror image of the best plan, which no single move mends.
    assert statistics.median(result.summary["share_of_best"] for result in results) > 0.97


@pytest.mark.slow
def test_faulty_links_slow_it_but_it_still_spreads_a_crowd():
    links = {"delay": 3, "jitter": 2, "loss": 0.1, "duplication": 0.3, "reordering": 0.3}
    assert share(scattered(6, 3) | {"links": links}) > 0.97


@pytest.mark.slow
def test_its_trials_repeat_as_processes_and_can_be_explained():
    scenario = scattered(4, 20, 2) | {"slots": 3000}
    assert run(scenario, out="run").digest == smilenet.run(scenario).digest
    told = invoke("explain", "run", "--cell", 1).stdout
    assert "In its last trial it got" in told and "The best plan gives it" in told
