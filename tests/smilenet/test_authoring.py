import json
import random
from pathlib import Path

import jsonschema
import pytest
import references
import yaml
from rigs import constant, invoke, run, write

from scenarios import shipped


def test_the_starter_runs_and_replaces_nothing():
    invoke("new")
    assert run("scenario.yaml").is_stable
    assert "already exists" in invoke("new", status=2).stderr


def test_a_starter_finds_its_topology_from_another_folder():
    sites = write('a "b": #.csv', "x,y\n0,0\n0,90\n0,200\n")
    invoke("new", "deep/s.yaml", "--topology", sites)
    assert json.loads(invoke("inspect", "deep/s.yaml", "--json").stdout)["edges"] == 1


def test_the_schema_takes_the_shipped_scenarios_and_refuses_a_wrong_key():
    validator = jsonschema.Draft202012Validator(json.loads(invoke("schema").stdout))
    validator.check_schema(validator.schema)
    for path in shipped().values():
        data = yaml.safe_load(path.read_text())
        validator.validate(data)
    assert not validator.is_valid({**data, "sead": 1})
    assert not validator.is_valid({**data, "slots": 0})


def test_fit_recovers_a_known_chain_and_its_output_is_a_scenarios_block():
    path = references.step_chain([[0.9, 0.1], [0.3, 0.7]], 0, 20_000, random.Random(1))
    write("t.csv", "rate\n" + "".join(f"{2 + 8 * state}\n" for state in path))
    found = json.loads(invoke("fit", "t.csv", "--json").stdout)
    assert found["channels"]["rates"] == [[2, 10]]
    assert found["channels"]["transitions"][0][1] == pytest.approx([0.3, 0.7], abs=0.02)
    exact = {"mean": 4, "variance": 64 * 3 / 16, "lag1_correlation": 0.6}
    assert found["fit"][0]["chain"] == pytest.approx(exact, rel=0.05)
    assert found["fit"][0]["trace"] == pytest.approx(exact, rel=0.05)
    Path("s.yaml").write_text("topology: {cells: 1}\n" + invoke("fit", "t.csv").stdout)
    assert run("s.yaml").stable_sum_rate == pytest.approx(2 + 8 * sum(path) / len(path), rel=1e-4)


@pytest.mark.parametrize("rates", [[5], [1, 3] * 9, [n * n % 97 / 7 for n in range(300)]])
def test_fit_keeps_the_mean_of_constant_periodic_and_continuous_traces(rates):
    write("t.csv", "".join(f"{rate}\n" for rate in rates))
    Path("s.yaml").write_text("topology: {cells: 1}\n" + invoke("fit", "t.csv").stdout)
    assert run("s.yaml").stable_sum_rate == pytest.approx(sum(rates) / len(rates), rel=1e-4)


def test_inspect_warns_of_what_will_surprise():
    write("s.yaml", json.dumps(constant([[5], [5]], [[1, 2]], "smile", slots=4)))
    said = invoke("inspect", "s.yaml").stderr
    assert all(words in said for words in ("tied means", "cell 2 must stay silent", "too short"))
    assert not invoke("inspect", "paper-3x5").stderr
