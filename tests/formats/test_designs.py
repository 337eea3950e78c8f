"""OpenIntent and Ekahau. The files are our own, made by those formats' descriptions."""

import json
import math
from pathlib import Path

import pytest
from design_rigs import SITES, ekahau, openintent, picture, save_ekahau, save_openintent
from rigs import mistakes, run, write

from coordinator.scenario.load import load_scenario
from physics.units import decibels

SAVED = {
    "OpenIntent": lambda: save_openintent(openintent()),
    "Ekahau": lambda: save_ekahau(ekahau()),
}


def keys(file, **more):
    return {"topology": {"file": file}, "physical": {}, **more}


def loss_in_5_ghz(scenario, one, other):
    band, cells = scenario.physical.coverage.bands[1], scenario.graph.indexes
    powers = dict(band.at_cells.of(cells[f"{one}/5GHz"]))
    return 14 - decibels(powers[cells[f"{other}/5GHz"]])


def free_space(meters):
    return 20 * math.log10(meters) + 20 * math.log10(5187) - 27.55


@pytest.mark.parametrize(("form", "floor_db"), [("OpenIntent", 18.3), ("Ekahau", 15)])
def test_a_design_has_its_radios_scale_walls_and_floors(form, floor_db):
    scenario = load_scenario(keys(SAVED[form]()))
    graph, physical = scenario.graph, scenario.physical.physical
    assert graph.cells == tuple(f"{name}/{band}GHz" for name in SITES for band in (2.4, 5))
    assert physical.positions[::2] == ((5, 5, 2.5), (35, 5, 2.5), (5, 15, 5.5))
    assert physical.tx_dbm == (8, 14) * 3 and not scenario.warnings
    assert scenario.graph.tunings[1].device == "hall"
    assert {plan.picture for plan in graph.floor_plans} == {picture()}
    assert loss_in_5_ghz(scenario, "hall", "lab") == pytest.approx(free_space(30) + 12, abs=0.05)
    upstairs = free_space(math.hypot(10, 3)) + floor_db
    assert loss_in_5_ghz(scenario, "hall", "attic") == pytest.approx(upstairs, abs=0.05)


@pytest.mark.parametrize("form", SAVED)
def test_a_run_of_a_design_repeats_from_its_folder(form):
    first = run(keys(SAVED[form](), policy="fixed", slots=9), out="run")
    assert first.summary["named_allocation"]["lab/5GHz"] == "Wi-Fi 40/40"
    assert run("run", in_process=False).digest == first.digest


def test_openintent_reads_alike_without_its_archive_and_in_feet():
    design = openintent()
    right = load_scenario(keys(save_openintent(design))).physical.physical
    for one, (x, y, _) in zip(design["accesspoints"], SITES.values(), strict=True):
        del one["coordinates"]
        one["coordinate_xyz"] = {
            "x": x / 0.3048,
            "y": y / 0.3048,
            "z": 2.5 / 0.3048,
            "unit": "feet",
        }
    Path("d.json").write_text(json.dumps(design, indent=2), "utf-8-sig", newline="\r\n")
    found = load_scenario(keys("d.json")).physical.physical
    assert sum(found.positions, ()) == pytest.approx(sum(right.positions, ()))
    assert found.path_loss == right.path_loss


def test_ekahau_shifts_a_floor_to_its_points_of_reference_and_knows_its_neighbors():
    lists = ekahau()
    marks = [{"floorPlanId": f"f{at}", "coord": {"x": 100 * at, "y": 40 * at}} for at in (0, 1)]
    lists["referencePoints"] = [{"projections": marks}]
    lists["accessPoints"][1]["mine"] = False
    scenario = load_scenario(keys(save_ekahau(lists)))
    assert scenario.graph.positions[-1] == (0, 17)
    assert [one.name for one in scenario.physical.physical.outside] == ["lab/2.4GHz", "lab/5GHz"]


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (
            lambda d: d["floorplans"][0].update(dimensions=[]),
            "[3] (attic): its position is in pix",
        ),
        (lambda d: d["accesspoints"][1].pop("name"), "accesspoints[2].name: it is required"),
        (lambda d: d["floorplans"][1].update(name="ground"), "did you mean 'ground'"),
        (lambda d: d.update(accesspoints=[]), "no access point that stands on a floor plan"),
        (lambda d: d.update(floorplans=7), "floorplans: it should be a valid list"),
    ],
)
def test_a_faulty_openintent_file_is_refused_with_the_place(change, said):
    change(design := openintent())
    assert said in mistakes(keys(save_openintent(design)))


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda d: d["floorPlans"][0].pop("metersPerUnit"), "'Ground' has no scale"),
        (lambda d: d["wallPoints"].pop(), "wallSegments[1]: its ends are on no floor plan"),
        (lambda d: d["floorPlans"][1].update(width="wide"), "floorPlans[2].width"),
    ],
)
def test_so_is_a_faulty_ekahau_file(change, said):
    change(lists := ekahau())
    assert said in mistakes(keys(save_ekahau(lists)))


def test_a_cut_archive_is_refused():
    Path("cut.esx").write_bytes(Path(save_ekahau(ekahau())).read_bytes()[:-99])
    assert "damaged or cut short" in mistakes(keys("cut.esx"))


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (
            lambda d: d["accesspoints"][1]["coordinates"][0]["coordinate_xyz"].update(unit="feet"),
            "lab stands far",
        ),
        (lambda d: d.pop("wall_materials"), "no loss for walls of 'brick'"),
        (lambda d: d["accesspoints"][0].pop("coordinates"), "left out hall"),
        (lambda d: d["floorplans"][0].update(building_name="gym"), "out of each other's reach"),
        (lambda d: d["floorplans"].append({"name": "loft"}), "floors have no numbers"),
    ],
)
def test_what_had_to_be_guessed_is_said(change, said):
    change(design := openintent())
    assert said in str(load_scenario(keys(write("d.json", json.dumps(design)))).warnings)
