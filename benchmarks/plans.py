"""How good `smilenet plan` is, and what it costs, for docs/results/plans.md.

Usage: python benchmarks/plans.py scans|growth|longer|steady. On two cores these take about 6, 7, 15
and 2 minutes. Its constants were chosen on seeds from 1001.
"""

import json
import math
import random
import sys
import tempfile
from contextlib import chdir
from pathlib import Path
from statistics import fmean
from unittest.mock import patch

from best_plan import LARGE
from deployed import WIDE, layout
from measuring import ROOT, measure

from coordinator.planning import robust
from coordinator.planning.best_plan import best_plan
from coordinator.planning.budget import Budget
from coordinator.planning.merit import geometric_mean
from coordinator.scenario.load import load_scenario
from coordinator.truth.shared_world import world_of
from smilenet.plans.advice import advise
from smilenet.plans.choosing import choose
from smilenet.plans.doubts import Doubts
from smilenet.plans.present import read_present
from smilenet.plans.scoring import Scoring
from smilenet.plans.sketch import EFFORT
from smilenet.workers import count_cores

sys.path.append(str(ROOT / "tests"))
from scan_rigs import scan_network

NEAR, OFFICE = {"station_m": {"uniform": [3, 10]}}, {"path_loss": "tgax-enterprise"}
THREE, FOUR, LOW = {"wifi": [36, 44, 149]}, {"wifi": "36-48"}, {"wifi": [1, 6, 11]}
BUILDINGS = {
    "Open floor, 3 channels": (24, THREE, {}),
    "Offices, 4 channels, 3 stations each": (18, FOUR, OFFICE | {"clients": 3, "station_m": 8}),
    "Homes in 2.4 GHz, 2 stations each": (16, LOW, {"path_loss": "tgax-residential", "clients": 2}),
    "Open floor, three widths": (22, WIDE, NEAR),
}


def saved(keys):
    Path("s.yaml").write_text(json.dumps(keys))
    return "s.yaml"


def present_of(keys, chooses_powers=False):
    return read_present(saved(keys), {}, False, chooses_powers)


def figures(keys, chooses_powers=False):
    return advise(present_of(keys, chooses_powers), None, None, None).figures


def share_from_scans(building, seed):
    """Of the plan that is best on the true building, where it is then played."""
    truth = load_scenario(building, {"seed": seed})
    world, labels, draw = world_of(truth), truth.laws.wifi.labels, random.Random(seed)
    current = [draw.choice([one for one in labels if "/" not in one]) for _ in world.cells]
    folder = scan_network(truth, current, "scans", error_db=1.5, seed=seed)
    plan = figures({"topology": {"file": folder}, "channels": building["channels"]})["plan"]
    rates = world.final_rates([1 + labels.index(plan[cell]) for cell in world.cells])
    return geometric_mean(rates) / best_plan(world, world.stable_allocation()).measure


def scans():
    for title, (spacing_m, channels, radio) in BUILDINGS.items():
        columns = []
        for shadowing_db in (0, 4):
            keys = radio | {"shadowing_db": shadowing_db, "tx_dbm": 17}
            building = layout(12, spacing_m, channels, **keys)
            shares = [share_from_scans(building, seed) for seed in range(1, 9)]
            columns.append(f"{fmean(shares):.1%} ({min(shares):.0%})")
        print(f"| {title} | {' | '.join(columns)} |", flush=True)


def campus(cells, seed=1):
    """One to every 400 square meters, on drawn channels, with 25 clients and 10 to 80 Mbit/s."""
    draw, side = random.Random(seed), 20 * math.sqrt(cells)
    rows = ["name,x,y,channel,width,tx_dbm,clients,load_mbps"]
    for cell in range(cells):
        place = f"{draw.uniform(0, side):.1f},{draw.uniform(0, side):.1f}"
        channel = f"{draw.choice([36, 44, 52, 60])},{draw.choice([20, 40, 40])}"
        rows.append(f"ap{cell},{place},{channel},17,25,{draw.uniform(10, 80):.0f}")
    (file := Path("campus.csv").resolve()).write_text("\n".join(rows))
    radio = OFFICE | {"shadowing_db": 5, "station_m": 10}
    return {"topology": {"file": str(file)}, "channels": WIDE, "physical": radio}


def growth():
    for cells in (20, 200, 2000):
        cost = measure("plan", Path(saved(campus(cells, seed=2))).resolve(), "--json")
        found = json.loads(cost.output)
        gains = f"{found['gain']:+.0%} | {found['room_gain']:+.0%}"
        print(
            f"| {cells:,} | {cost.seconds:.0f} s | {cost.megabytes:,.0f} MB | {gains} |", flush=True
        )


def in_the_mean(present, choice, draws=200):
    """The geometric mean of the rates, over draws that no search has seen."""
    doubts, scoring = Doubts(present.scenario, present.physical), Scoring(present, choice)

    def play(number):
        return scoring.of([choice.plan], *doubts.sketch("benchmark", number), EFFORT)[0].mean

    return geometric_mean(Budget(count_cores()).map(play, range(draws)))


def chosen(present):
    doubts = Doubts(present.scenario, present.physical)
    return choose(present, doubts, None, None, Budget(count_cores()))


def longer():
    layouts = {title: keys | {"seed": 11} for title, keys in LARGE.items() if "share" not in title}
    for title, keys in (layouts | {"The campus": campus(100, seed=2)}).items():
        present = present_of(keys)
        usual = in_the_mean(present, chosen(present))
        with patch.object(robust, "_WORK_A_CELL", 20 * robust._WORK_A_CELL):
            print(f"| {title} | {usual / in_the_mean(present, chosen(present)):.1%} |", flush=True)


def school(seed, wifi, widths, plan=None):
    """30 access points on three floors, with 5 to 25 clients each."""
    draw, rows = random.Random(seed), ["name,x,y,floor,channel,clients,tx_dbm"]
    for cell in range(30):
        x, y = 14 * (cell % 5) + draw.uniform(-3, 3), 16 * (cell // 5 % 2) + draw.uniform(-3, 3)
        drawn, clients = draw.choice(wifi), draw.randint(5, 25)
        channel = plan[f"ap{cell}"] if plan else drawn
        rows.append(f"ap{cell},{x:.1f},{y:.1f},{cell // 10},{channel},{clients},20")
    Path("school.csv").write_text("\n".join(rows))
    loss = {"model": "tgax-enterprise", "floor_db": 15}
    return {
        "topology": {"file": "school.csv"},
        "channels": {"wifi": wifi, "widths": widths, "country": "US"},
        "physical": {"path_loss": loss, "shadowing_db": 5, "station_m": 8},
    }


def steady():
    for wifi, widths in (([1, 6, 11], [20]), ([36, 40, 44, 48, 149, 153, 157, 161], [20, 40])):
        for seed in (11, 12, 13):
            first = figures(keys := school(seed, wifi, widths))
            other = figures(keys | {"seed": 2})["plan"]
            by_seed = sum(other[cell] != channel for cell, channel in first["plan"].items())
            again = figures(school(seed, wifi, widths, first["plan"]))
            counts = len(first["changes"]), by_seed, len(again["changes"])
            print(f"{len(wifi)} channels: changes, by the seed, in a second plan: {counts}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as work, chdir(work):
        for part in sys.argv[1:]:
            {"scans": scans, "growth": growth, "longer": longer, "steady": steady}[part]()
