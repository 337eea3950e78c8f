"""Against what ns-3 measured. benchmarks/ns3 holds the measurements, and their method."""

import runpy

import pytest
from rigs import ROOT

COMPARE = runpy.run_path(str(ROOT / "benchmarks/ns3/compare.py"))


@pytest.mark.parametrize("name", ["sharing", "fresh"])
def test_sharing_is_within_a_few_percent(name):
    total, _, each, rank, _ = COMPARE["errors"](name)
    assert total < 0.04 and each < 4.5 and rank >= 0.98


def test_a_lone_cell_is_within_five_percent():
    lone = COMPARE["cases"]("lone")[0]
    assert COMPARE["predict"](lone) == pytest.approx(lone["mbps"], rel=0.05)
