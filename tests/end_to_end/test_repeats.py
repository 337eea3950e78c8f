"""Whatever smilenet writes, it reads back."""

import json
import random
import shutil
from pathlib import Path

import numpy
import pytest
from rigs import (
    BARE,
    command,
    constant,
    held,
    invoke,
    mistakes,
    policies_for,
    policy_with_belongings,
    run,
    write,
)

import smilenet
from coordinator.scenario.load import load_scenario
from coordinator.scenario.parsing import spec
from coordinator.scenario.parsing.physical_spec import PhysicalKeys
from coordinator.scenario.parsing.traffic_spec import TrafficKeys

AWKWARD = [
    *("? a", "- b", "x" * 95 + "  y", " lead", "trail ", "a: b", "#c", "no", "null", "~", "010"),
    *("1.10", "1e3", "<<", "*a", "&a", "!t", "a\nb", "a\tb", "'", '"', "\\", "é 😀", "a\u2028b"),
    *(
        "a\x85b",
        "\ufeffx",
        "\x7f",
        "{a}",
        "[b",
        "a,b",
        "%",
        "@",
        "`",
        "|",
        ">",
        "=",
        "y" * 200,
        "½",
    ),
]


def some_scenario(rng):
    cells, names = rng.sample(AWKWARD, 4), rng.sample(AWKWARD, 2)
    a, b, c, d = cells
    write("links.csv", "from,to,kind,w\nu,v,k,1\nv,w,k,9\nw,x,j,1\n")
    write("sites.csv", "id;x;y;floor\nu;1;1;0\nv;2,5;1;1\nw;9;9;2\n")
    write("trace.csv", "time,one,two\n0,1,5\n1,4,2\n")
    topology = rng.choice(
        [
            {"cells": cells, "edges": [[a, b], [b, c]]},
            {"neighbors": {a: [b], b: [a, c], c: [b], d: []}},
            {"cells": cells, "generate": "grid", "width": 2},
            {"cells": cells, "generate": "random", "degree": 1.5},
            {"file": "links.csv", "format": "edges", "threshold": 0, "below": 5, "header": True}
            | {"where": {"kind": "k"}, "columns": {"weight": "w"}, "encoding": "utf-8"},
            {"file": "sites.csv", "range_m": 5, "floor_m": 2.5, "decimal": ",", "ignore": ["id"]},
            {"file": "sites.csv", "range_m": 5, "decimal": ",", "meters_per_unit": 1 / 3},
        ]
    )
    some = {"uniform": [1, 100 / 3]}
    channels = {"names": names} | rng.choice(
        [
            {"means": some, "count": 2},
            {"model": "markov", "transitions": [["1/3", "2/3"], [0.5, 0.5]], "rates": [1e-7, 2]},
            {"model": "gilbert-elliott", "stay": 0.7, "good": some, "bad": 0.1},
            {"model": "gilbert-elliott", "to_good": 0.2, "to_bad": [0.1, 0.3], "means": some},
            {"model": "bernoulli", "success": [0.1, 0.7]},
            {"model": "gaussian", "means": some, rng.choice(["sigma", "variance"]): 2},
            {"model": "trace", "file": "trace.csv", "columns": ["two", "one"], "slot_ms": 500}
            | {"row_names": True, "header": True, "decimal": ".", "encoding": "utf-8"}
            | {"format": "plain", "read_headings": False},
        ]
    )
    events = [
        {"at": 50, "channels": {"model": "constant", "means": 3}, "only_channels": names[0]},
        {"at": 60, "leave": a, "crash": [b], "join": c, "restart": d},
    ]
    if "edges" in topology:
        events[0] |= {"only_cells": [a, d], "add_edge": [c, d], "cut": [[a, b]]}
        events.append({"at": 90, "remove_edge": [c, d], "heal": [a, b], "cut_one_way": [c, b]})
    return {
        "version": 1,
        "name": rng.choice(AWKWARD),
        "seed": rng.randrange(2**63),
        "slots": 200,
        "topology": topology,
        "channels": channels,
        "policy": rng.choice([name for name in policies_for(None) if name != "fixed"]),
        "radio": {"max_rate": 1e3 / 3, "minislots": 7, "signal_delay": 2, "sense_miss": 0.1}
        | {"signal_scope": "component", "sense_collided": rng.random() < 0.5, "crash_notice": 9}
        | rng.choice([{}, {}, BARE]),
        "on_missing_help": "run",
        "links": {"delay": 2, "jitter": 1, "loss": 0.1, "duplication": 1e-9, "reordering": 0.2},
        "events": events[: 1 if "file" in topology else 3],
        "on_cell_failure": "continue",
        "traffic": rng.choice(
            [
                {"load": some, "packet": 1 / 3},
                {"load": 5, "arrivals": "on-off", "duty": 0.2, "burst": 7}
                | {"buffer": 9, "slot_ms": 2},
            ]
        ),
        "timeouts": {"join": "off", "policy": 30},
        "logs": rng.random() < 0.5,
    }


def some_physical_scenario(rng):
    cells, names = rng.sample(AWKWARD, 3), rng.sample(AWKWARD, 2)
    places = dict(zip(cells, [[0, 0], [100 / 3, 0], [0, 20, 4]], strict=True))
    write("losses.csv", "a;b;loss\n1;2;80,5\n2;3;90\n")
    outside = [{"position": [5, 5], "channel": 1, "duty": 1 / 3, "burst_ms": 20}]
    physical = {"access": rng.choice(["share", "collide", "interfere"]), "rho": 7, "slot_ms": 2}
    physical |= {"fading": {"doppler_hz": 9}, "tx_dbm": {"uniform": [9, 20]}, "sense_dbm": -80}
    scenario = {
        "slots": 200,
        "topology": rng.choice(
            [
                {"positions": places},
                {"cells": cells, "generate": "hex", "spacing_m": 20},
                {"cells": cells, "generate": "geometric", "area_m": [50, 9]},
            ]
        ),
        "channels": {"names": names},
        "physical": physical,
        "policy": {"name": "fixed", "channels": [*names, None]},
        "events": [{"at": 50, "tx_dbm": 12}],
    }
    if rng.random() < 0.3:
        loss = {"file": "losses.csv", "decimal": ",", "columns": {"weight": "loss"}}
        physical |= {"path_loss": loss, "rate": "shannon", "bandwidth_mhz": 5, "frequency_ghz": 2}
        physical |= {"station_m": 9, "efficiency": 0.5}
    else:
        scenario["channels"] |= {"wifi": [1, 5], "band_ghz": 6}
        physical |= {
            "outside": outside,
            "shadowing_db": 3,
            "noise_figure_db": 5,
            "rate": {"mcs": 3},
        }
        physical |= {"stations": [[1, 1], [30, 2], [1, 22]], "path_loss": "free-space"}
        moves = {"move": {cells[0]: [9, 9]}, "move_station": {cells[1]: [0, 9]}, "outside": []}
        scenario["events"].append({"at": 90, **moves})
        scenario["events"].append({"at": 70, "forbid": [1], "slots": 9})
        physical["retune_ms"] = 3
        if rng.random() < 0.4:
            physical |= {"access": "frames", "energy_dbm": -70, "clients": {"uniform": [1, 1.4]}}
            physical |= {"cw_max": 255, "station_dbm": 12}
            scenario["topology"]["locked"] = cells[:1]
            del physical["stations"]
            scenario["channels"] = {"wifi": "52-56", "widths": [20, 40], "country": "FR"}
            scenario["channels"] |= {"dfs": False, "allowed": {cells[0]: ["52/40"]}}
            scenario["policy"]["channels"] = ["52/40", "56/40", None]
            scenario["events"][-1] = {"at": 70, "radar": 56, "only_cells": cells[1]}
            outside[0] = {"heard_dbm": {cells[0]: -70}, "channel": "52/80"}
            scenario["traffic"] = {"load": [3, [1 / 3], 9], "uplink": 1}
            scenario["events"].append({"at": 95, "load": {cells[2]: 30}, "uplink": 2})
            scenario["radio"] = rng.choice([{}, {"profile": "access-point"}])
    return scenario


@pytest.mark.slow
def test_any_run_folder_repeats_its_run():
    scenarios = [some_scenario(random.Random(seed)) for seed in range(80)]
    scenarios += [some_physical_scenario(random.Random(seed)) for seed in range(30)]
    for at, scenario in enumerate(scenarios):
        if at % 3 and "physical" not in scenario:
            scenario.pop("traffic", None)
        if at % 4 == 1 and scenario["policy"] not in ("oracle", "best"):
            cells = load_scenario(scenario).graph.cells
            scenario["groups"] = {"a": {"cells": cells[:1]}, "b": {"share": 0.3, "policy": "cfl"}}
            scenario["events"] += [
                {"at": 33, "links": {"loss": 1 / 3}, "only_cells": cells[-1:]},
                {"at": 1999, "restart": cells[-1:], "policy": {"name": "random", "dwell": 7}},
            ]
        first, again = run(scenario, out=f"first-{at}"), run(f"first-{at}", out=f"again-{at}")
        assert (again.digest, again.allocation) == (first.digest, first.allocation), scenario
        stored = [Path(f"{name}-{at}/scenario.yaml").read_text() for name in ("first", "again")]
        assert stored[0] == stored[1]
    sections = {
        "topology": spec.TopologyKeys,
        "channels": spec.ChannelsKeys,
        "radio": spec.RadioKeys,
    }
    sections |= {"physical": PhysicalKeys, "traffic": TrafficKeys}
    for name, model in (
        sections | {"links": spec.LinksKeys, "timeouts": spec.TimeoutsKeys}
    ).items():
        assert {key for one in scenarios for key in one.get(name, ())} == set(model.model_fields)
    assert {key for one in scenarios for e in one["events"] for key in e} == {
        *spec.EventKeys.model_fields
    }


def test_a_stored_scenario_may_be_larger_than_a_typed_one(monkeypatch):
    monkeypatch.setattr("coordinator.scenario.parsing.limits.SCENARIO_BYTES", 9000)
    scenario = constant([[100 / 3] * 100] * 40, [], "random", 5)
    assert run(scenario, out="run").digest == run("run").digest
    assert "over the limit" in mistakes(write("typed.yaml", json.dumps(scenario)))


def test_a_repeat_with_another_digest_says_so_with_the_versions_that_differ():
    stored = run("paper-3x5", slots=50, policy="oracle", out="run").summary
    assert stored["versions"]["numpy"] == numpy.__version__
    assert not run("run").warnings
    changed = stored | {"digest": "abc", "versions": stored["versions"] | {"numpy": "1.0"}}
    write("run/summary.json", json.dumps(changed))
    said = invoke("run", "run", "--in-process", "--no-report").stderr
    assert f"whose digest is abc: numpy was 1.0 and is {numpy.__version__}\n" in said
    assert not run("run", seed=2).warnings


@pytest.mark.slow
def test_a_policys_package_and_listed_data_travel_and_nothing_else_does():
    policy = policy_with_belongings()
    first = smilenet.run("paper-3x5", slots=100, policy=policy, out="run")
    assert held(first) == [2, 5, 4]
    command("sweep", "paper-3x5", "--slots", 100, "--policy", policy, "--seeds", 1, "--out", "s")
    assert first.digest in Path("s/runs.csv").read_text()
    shutil.rmtree("own")
    assert run("run").digest == run("run", in_process=False).digest == first.digest
    assert not any(Path("run").rglob("secret.txt"))


def test_a_data_file_that_is_not_listed_is_asked_for():
    policy = policy_with_belongings()
    write("own/p.py", Path("own/p.py").read_text().replace('files = ["table.bin"]', ""))
    run("paper-3x5", slots=9, policy=policy, out="run")
    assert 'as files = ["NAME"]' in smilenet.run("run", in_process=True).cause


@pytest.mark.parametrize("name", ["statistics", "numpy"])
def test_a_sibling_that_another_module_would_hide_is_refused(name):
    write(f"{name}.py", "CHANNEL = 2")
    said = mistakes(constant([[1]], [], f"{write('p.py', f'import {name}')}:P"))
    assert f"{name}.py has the name of" in said
