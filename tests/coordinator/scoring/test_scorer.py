import pytest
from rigs import constant, run

from smilenet import Policy

MEANS = [[45, 10, 35, 25, 80], [30, 45, 20, 75, 90], [55, 5, 70, 15, 45]]


def fixed(*channels):
    class Fixed(Policy):
        async def run(self):
            await self.radio.transmit(channels[int(self.radio.name) - 1], None)

    return run(constant(MEANS, [[1, 2]], Fixed, slots=1000))


def test_the_largest_sum_has_negative_regret_but_positive_cell_regret():
    result = fixed(5, 4, 3)
    assert (result.final_sum_rate, result.mean_sum_rate, result.is_stable) == (225, 225, False)
    assert (result.regret, result.cell_regret) == (-20_000, 15_000)


def test_colliding_cells_earn_nothing():
    result = fixed(5, 5, 3)
    assert (result.final_sum_rate, result.collisions) == (70, 2000)
    assert result.regret == result.cell_regret == 135_000


@pytest.mark.parametrize("slots", [1, 7, 10**12])
def test_metrics_have_a_bounded_number_of_rows_and_reach_the_end(slots):
    metrics = run("paper-3x5", policy="oracle", slots=slots).metrics
    assert len(metrics) < 300
    assert metrics[-1].slot == slots


def test_fairness_and_the_worst_rate_cover_the_cells_that_are_on():
    events = [{"at": 9, "leave": 4}]
    found = run(constant([[1], [2], [3], [9]], [], "oracle", events=events)).summary
    assert (found["fairness"], found["worst_rate"]) == (pytest.approx(6 / 7), 1)
    assert run(constant([[0]], [], "oracle")).summary["fairness"] is None


@pytest.mark.parametrize(("channel", "meters"), [("153", 15), ("153", 28), ("149", 70)])
def test_beside_a_wifi_network_a_lone_cell_gets_what_it_would_get_alone(channel, meters):
    network = {"position": [-meters, 0], "channel": "149/40", "kind": "wifi", "load": 60}
    scenario = {
        "topology": {"positions": [[0, 0]]},
        "channels": {"wifi": [channel]},
        "physical": {"outside": [network]},
        "policy": {"name": "fixed", "channels": [channel]},
    }
    summary = run(scenario, slots=100).summary
    assert summary["means"]["1"] == pytest.approx(summary["cell_rates"]["1"], rel=0.1)
