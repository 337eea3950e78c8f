"""Against what ns-3 measured. benchmarks/ns3 holds the measurements, and their method."""

import runpy
from itertools import product

import pytest
from rigs import ROOT, run

from coordinator.scenario.load import load_scenario
from coordinator.truth.shared_world import world_of

COMPARE = runpy.run_path(str(ROOT / "benchmarks/ns3/compare.py"))


@pytest.mark.parametrize("name", [*COMPARE["SETS"], *COMPARE["WLAN"]])
@pytest.mark.slow
def test_frames_are_within_a_few_percent(name):
    total, _, each, _ = COMPARE["errors"](name, "ns-3")
    assert total < (0.06 if name == "hidden" else 0.03) and each < 2.5


@pytest.mark.parametrize("name", [*COMPARE["SETS"], *COMPARE["WLAN"]])
def test_so_they_are_by_the_standards_rules_which_are_the_defaults(name):
    total, _, each, _ = COMPARE["errors"](name, "standard")
    # Those two sets have links that are nearly dead, and so totals that are small.
    assert total < (0.06 if name in ("hidden", "far") else 0.035) and each < 3.5


@pytest.mark.parametrize(
    ("name", "rules"),
    [*product(["lone", "pairs", "mixed"], COMPARE["KEYS"]), ("plans", "standard")],
)
@pytest.mark.slow
def test_so_are_wide_channels(name, rules):
    total, worst, _, _ = COMPARE["errors"](f"wide-{name}", rules)
    # Pairs that hear each other near -62 dBm are the known miss; docs/results/ns3.md has it.
    known = (name, rules) == ("pairs", "standard")
    assert total < 0.03 and worst < (0.05 if name == "plans" else 0.4 if known else 0.1)


@pytest.mark.parametrize("name", ["sharing", "fresh"])
def test_so_is_sharing_where_stations_are_near(name):
    total, _, each, _ = COMPARE["errors"](name, "ns-3", "share")
    assert total < 0.04 and each < 4.5


@pytest.mark.slow
@pytest.mark.parametrize("name", ["wlan load", "wlan uplink"])
def test_a_run_reports_those_rates_and_its_queues_deliver_them(name):
    case = COMPARE["cases"](name)[1]
    result, expected = run(COMPARE["scenario"](case), slots=3000), COMPARE["predict"](case)
    assert list(result.cell_rates.values()) == expected
    loaded = load_scenario(COMPARE["scenario"](case))
    # The medium plays with a shorter measurement than the one that the summary reports.
    played = world_of(loaded).rates(loaded.policy.plan)
    delivered = [cell["throughput"] for cell in result.summary["cell_traffic"].values()]
    assert delivered == pytest.approx(played, rel=0.02, abs=0.1)
