"""Frames in large networks: what tiles and short runs cost in accuracy, and what a change costs.

It also sets the model of bursts beside playing every set of senders. It prints the figures of
docs/results/ns3.md.
"""

import math
import random
import time
from itertools import product

import numpy as np

import smilenet
from coordinator.scenario.load import load_scenario
from physics.frames.field import FrameField
from physics.frames.site import LONG, USUAL, Effort

WHOLE = Effort(1, 120, 10**4, 10**4, 10**7)
# Where 16.0206 dBm less 46.6777 + 30 log d falls to -82 dBm.
RANGE_M = 51.46


def scattered(cells, in_range, channels, seed, more=None):
    draw, side = random.Random(seed), RANGE_M * math.sqrt(cells * math.pi / in_range)
    positions = [[draw.uniform(0, side), draw.uniform(0, side)] for _ in range(cells)]
    keys = {"topology": {"positions": positions}, "channels": {"count": channels}, "physical": {}}
    plan = {cell: draw.randint(1, channels) for cell in range(cells)}
    return load_scenario(keys | (more or {})).physical.coverage, plan


def rates(coverage, plan, effort):
    field = FrameField(coverage, effort)
    field.tune(plan)
    return field.means


def accuracy():
    for cells, in_range, channels in (
        (100, 3, 1),
        (100, 12, 1),
        (100, 60, 1),
        (100, 12, 3),
        (100, 60, 3),
        (1000, 12, 3),
    ):
        errors = []
        for seed in range(3 if cells == 100 else 1):
            coverage, plan = scattered(cells, in_range, channels, seed)
            whole = rates(coverage, plan, WHOLE if cells == 100 else WHOLE._replace(seconds=30))
            found = [rates(coverage, plan, effort) for effort in (LONG, USUAL)]
            errors.append(
                [
                    [np.abs(one - whole).mean() / whole.mean(), one.sum() / whole.sum() - 1]
                    for one in found
                ]
            )
        row = " | ".join("{:.0%} | {:+.0%}".format(*pair) for pair in np.mean(errors, axis=0))
        print(f"| {cells:,} | {in_range} | {channels} | {row} |", flush=True)


def shortcuts():
    """Those that only tiles take: with channels that leak, and with light loads."""
    for title, more in {
        "Neither": {},
        "Channels that leak": {"channels": {"wifi": "36-48"}},
        "Light loads": {"traffic": {"load": {"uniform": [2, 30]}}},
    }.items():
        coverage, plan = scattered(250, 12, 4, 0, more)
        whole, found = (rates(coverage, plan, one) for one in (WHOLE._replace(seconds=30), USUAL))
        error, in_sum = np.abs(found - whole).mean() / whole.mean(), found.sum() / whole.sum() - 1
        print(f"| {title} | {error:.1%} | {in_sum:+.1%} |", flush=True)


def bursts():
    """Each burst offers more than a cell can send, and a queue holds next to nothing."""
    for in_range, duty in product((2, 6, 20), (0.1, 0.5)):
        errors = []
        for seed in range(4):
            coverage, plan = scattered(6, in_range, 1, seed)
            field, exact = FrameField(coverage, LONG), 0
            for senders in product((0, 1), repeat=6):
                field.tune(dict(enumerate(senders)))
                exact += field.means * math.prod(duty if on else 1 - duty for on in senders)
            traffic = {"load": 200 * duty, "arrivals": "on-off", "duty": duty, "buffer": 200}
            keys = {
                "topology": {"positions": coverage.physical.positions},
                "channels": {"count": 1},
            }
            keys |= {
                "physical": {},
                "traffic": traffic,
                "policy": {"name": "fixed", "channels": [*plan.values()]},
            }
            cells = smilenet.run(keys, slots=10**6, in_process=True).summary["cell_traffic"]
            found = np.array([cell["throughput"] for cell in cells.values()])
            errors.append(
                [np.abs(found - exact).mean() / exact.mean(), found.sum() / exact.sum() - 1]
            )
        print(
            "| {} | {} | {:.0%} | {:+.0%} |".format(in_range, duty, *np.mean(errors, axis=0)),
            flush=True,
        )


def cost():
    for cells in (100, 1000):
        coverage, plan = scattered(cells, 12, 3, 0)
        field, draw = FrameField(coverage, USUAL), random.Random(0)
        field.tune(plan)
        began = time.process_time()
        for _ in range(200):
            cell = draw.randrange(cells)
            field.tune({cell: 1 + (field.plan[cell] + draw.randint(0, 1)) % 3})
        print(f"| {cells:,} | {1000 * (time.process_time() - began) / 200:.0f} ms |")


if __name__ == "__main__":
    accuracy()
    shortcuts()
    cost()
    bursts()
