import pytest
import references
from rigs import constant, held, run

from coordinator.scenario.load import load_scenario
from coordinator.truth.world import World

# Stable channels, stable sum and random access, by exhaustive search and by formula.
PAPER = {
    "paper-3x5": ([1, 5, 3], 205, 110.8),
    "paper-5x3": ([3, 1, 1, 2, 2], 315, 122.593),
    "paper-walkthrough": ([1, 3, 2, 3, 2], 385, 148.704),
    "paper-gilbert-elliott": ([5, 6, 6], 10, 6.083),
    "paper-gaussian": ([3, 2, 2, 2], 2.75, 1.17),
    "paper-ties": ([1, 2, 3, 1, 2, 3], 5.46, 3.229),
}


@pytest.mark.parametrize("levels", [None, 2])
def test_the_oracle_agrees_with_a_search_of_all_allocations(levels):
    for seed in range(40):
        means, edges = references.random_network(seed, 4, 3, levels)
        scenario = load_scenario(constant(means, edges))
        world, stable = World(scenario.first_network()), []
        for allocation in references.all_allocations(len(means), len(means[0])):
            numbered = [channel or 0 for channel in allocation]
            assert world.is_stable(numbered) == references.is_stable(allocation, means, edges)
            stable += [numbered] * references.is_stable(allocation, means, edges)
        assert world.stable_allocation() in stable
        assert levels or len(stable) == 1


@pytest.mark.parametrize("name", PAPER)
def test_the_oracle_policy_has_no_regret(name):
    channels, total, _ = PAPER[name]
    result = run(name, policy="oracle", slots=10**7)
    assert (held(result), result.regret, result.cell_regret) == (channels, 0, 0)
    assert result.stable_sum_rate == pytest.approx(total)
    assert result.mean_sum_rate == pytest.approx(total, rel=0.002)


@pytest.mark.parametrize("name", PAPER)
def test_random_access_earns_what_the_formula_says(name):
    result = run(name, policy="random", slots=4000)
    assert result.metrics[0].random_sum_rate == pytest.approx(PAPER[name][2], abs=5e-4)
    assert result.mean_sum_rate == pytest.approx(PAPER[name][2], rel=0.04)


@pytest.mark.parametrize(
    ("name", "channels", "total", "most"),
    [
        ("paper-fig07", [4, 2, 3, 1, 4, 1, 3], 40.7944, 41.7334),
        ("paper-fig13", [2, 3, 4, 4, 1, 5, 3, 1, 4, 3], 531, 531),
        ("paper-fig14", [2, 3, 2, 4, 1, 5, 3, 1, 4, 4], 568, 568),
    ],
)
def test_the_authors_further_experiments(name, channels, total, most):
    result = run(name, policy="oracle", slots=10)
    assert held(result) == channels and result.stable_sum_rate == pytest.approx(total, abs=5e-5)
    assert result.summary["best_sum_rate"] == pytest.approx(most, abs=5e-5)


def test_fig14_offers_each_cell_nine_tenths_of_its_stable_mean():
    traffic, result = (
        load_scenario("paper-fig14").traffic,
        run("paper-fig14", slots=9, policy="oracle"),
    )
    offered = [load * traffic.packet_rate for load in traffic.loads]
    assert offered == pytest.approx([0.9 * rate for rate in result.cell_rates.values()])
