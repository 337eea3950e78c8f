"""`negotiate` on an ordinary day, after a change, under faults and at scale.

Usage: python benchmarks/access_points.py day|changes|faults|scale [FIRST_SEED]. It prints the
figures of docs/results/negotiate.md. Constants were chosen on seeds from 1001.
"""

import json
import random
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path
from statistics import fmean

import networkx
from deployed import HOUR, REAL, layout

import smilenet
from coordinator.record.run_folder import log_name
from coordinator.scenario.load import load_scenario

MINUTE = HOUR // 60
BURSTS = {"load": {"uniform": [2, 12]}, "arrivals": "on-off", "duty": 0.1, "burst": 200}
WALLS = {"path_loss": {"model": "tgax-enterprise", "wall_m": 8}, "shadowing_db": 5}
CLIENTS = {"clients": 4, "station_m": 8}
DAYS = {
    "lone": layout(1, 20, {"wifi": "36-48", "widths": [20, 40, 80]}, **CLIENTS),
    "office": layout(10, 22, {"wifi": "36-48"}, **CLIENTS),
    "school": layout(
        14, 13, {"wifi": [f"{n}/40" for n in (36, 44, 52, 60, 100, 108)]}, **CLIENTS, **WALLS
    ),
}
# Without its wait before the scan, in which it sends nothing.
PROMPT_ACS = {"name": "acs", "stagger": 0}


def run(scenario, seed, slots, **options):
    return smilenet.run(
        scenario, seed=seed, slots=slots, overrides=REAL, in_process=True, **options
    )


def with_moves(scenario, seed, slots):
    """The summary, and the slots at which each cell changed its channel."""
    with tempfile.TemporaryDirectory() as folder:
        summary, moves = run(scenario, seed, slots, out=Path(folder, "run")).summary, {}
        for cell in summary["retunes"]:
            with open(Path(folder, "run", log_name(cell))) as log:
                lines = (json.loads(line) for line in log if '"negotiate_move"' in line)
                moves[cell] = [line["slot"] for line in lines]
    return summary, moves


def each(work, jobs):
    with ProcessPoolExecutor() as pool:
        return dict(zip(jobs, pool.map(work, *zip(*jobs, strict=True)), strict=True))


def one_day(name, seed):
    scenario = DAYS[name] | {"traffic": BURSTS}
    day, moves = with_moves(scenario, seed, 24 * HOUR)
    hour = [
        run(scenario, seed, HOUR, policy=one).summary for one in ("negotiate", "acs", PROMPT_ACS)
    ]
    whole = [day, run(scenario, seed, 24 * HOUR, policy="acs").summary]
    first = max(sum(slot < HOUR for slot in own) for own in moves.values())
    later = sum(slot >= HOUR for own in moves.values() for slot in own)
    return [one["dropped"] for one in hour + whole], first, later


def day(seeds):
    print("dropped in an hour by negotiate, acs and acs at once; in a day by negotiate and acs")
    for job, found in each(one_day, [*product(DAYS, seeds[:2])]).items():
        print(
            *job, "dropped {}; most retunes in the first hour {}; all later ones {}".format(*found)
        )


def one_change(kind, load, seed):
    """It strikes cell 1, in a corner of a long building, once the network has settled."""
    at, channels = 35 * MINUTE, {"wifi": [52, 56, 60, 64], "dfs": kind == "radar"}
    scenario = layout(24, 30, channels, "grid", station_m=6, shadowing_db=3)
    scenario["topology"]["width"] = 2
    scenario |= {"traffic": BURSTS} if load == "light" else {}
    channel = run(scenario, seed, at).summary["named_allocation"]["1"]
    event = {"radar": channel, "only_cells": ["1", "2"]}
    if kind == "network":
        event = {"outside": [{"position": [-6, 0], "channel": channel, "kind": "wifi"}]}
    summary, moves = with_moves(
        scenario | {"events": [{"at": at, **event}]}, seed, at + 29 * MINUTE
    )
    # Hops are between cells that sense each other, and so shorter than those of messages.
    graph = load_scenario(scenario, {"seed": seed}).graph
    hops = networkx.shortest_path_length(networkx.Graph(graph.edges), 0)
    later = [
        (slot, hops[graph.indexes[c]]) for c, own in moves.items() for slot in own if slot >= at
    ]
    last, farthest = map(max, zip(*later or [(at, -1)], strict=True))
    return (
        summary["named_allocation"]["1"] != channel,
        len(later),
        round((last - at) / MINUTE, 1),
        farthest,
    )


def changes(seeds):
    jobs = [*product(("network", "radar"), ("saturated", "light"), seeds[:3])]
    for job, found in each(one_change, jobs).items():
        print(
            *job,
            "left: {}; {} moves, the last after {} minutes, the farthest {} hops".format(*found),
        )


def one_with_faults(load, seed):
    draw, scenario = random.Random(seed), layout(16, 23, 3, station_m=7, shadowing_db=3)
    scenario |= {"traffic": BURSTS} if load == "light" else {}
    scenario |= {"links": {"loss": 0.3}, "groups": {"old": {"share": 0.5, "policy": "acs"}}}
    times = (draw.randint(1, HOUR) for _ in range(12))
    scenario["events"] = [{"at": at, "restart": draw.randint(1, 16)} for at in times]
    summary, moves = with_moves(scenario, seed, 4 * HOUR)
    calm = HOUR + 10 * MINUTE
    late = sum(slot > calm for own in moves.values() for slot in own)
    only_acs = run(scenario, seed, 4 * HOUR, policy="acs").summary["share_of_best"]
    return max(map(len, moves.values())), late, summary["share_of_best"], only_acs


def faults(seeds):
    for job, found in each(one_with_faults, [*product(("saturated", "light"), seeds)]).items():
        print(*job, "most moves {}; in the calm {}; share {:.0%}, and {:.0%} by acs".format(*found))


def scale(seeds):
    for cells, load in product((125, 250, 500), ("saturated", "light")):
        scenario = layout(cells, 24, {"wifi": "36-48"}) | (
            {"traffic": BURSTS} if load == "light" else {}
        )
        began = time.monotonic()
        summary = run(scenario, seeds[0], HOUR).summary
        seconds, retunes = time.monotonic() - began, summary["retunes"].values()
        print(
            f"{cells} {load}: {seconds:.0f} s; for each cell {seconds / cells:.2f} s, "
            f"{summary['messages'] / cells:.0f} messages, {fmean(retunes):.1f} retunes, at most "
            f"{max(retunes)}; share {summary['share_of_best']:.0%}",
            flush=True,
        )


if __name__ == "__main__":
    first = int(sys.argv[2]) if sys.argv[2:] else 1
    globals()[sys.argv[1]](range(first, first + 6))
