import json

import pytest
from rigs import invoke

from scenarios import shipped


def test_inspect_gives_the_networks_facts_and_the_theorems_constants():
    facts = json.loads(invoke("inspect", "paper-3x5", "--json").stdout)
    counts = [facts[key] for key in ("cells", "edges", "max_degree", "components", "channels")]
    assert counts == [3, 1, 1, 2, 5]
    assert facts["means"][1] == [30, 45, 20, 75, 90]
    assert facts["stable_allocation"] == {"1": 1, "2": 5, "3": 3}
    # Six states, rates that sum to 6 * 90, pi-hat 40/46 and a gap of 1 - 0.78117.
    kappa = 28 * (6 * 540 * 40 / 46) ** 2 / 0.21883
    assert facts["theorem"]["kappa"] == pytest.approx(kappa, rel=1e-4)


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * ("wifi" in name)) for name in shipped()]
)
def test_every_shipped_scenario_is_listed_and_can_be_inspected(name):
    assert f"\n{name} " in "\n" + invoke("scenarios").stdout
    assert "best plan" in invoke("inspect", name).stdout
