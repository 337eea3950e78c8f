"""Airtimes under `share` in large networks, against a simulation of the whole chain of turns."""

import math

import numpy as np

import smilenet

CELLS, LAYOUTS, STEPS, RHO = 100, 3, 1_000_000, 10
# Where 16.0206 dBm less 46.6777 + 30 log d falls to -82 dBm.
RANGE_M = 51.46


def simulate(positions, rng):
    distances = np.linalg.norm(positions[:, None] - positions, axis=2)
    powers = (RANGE_M / np.maximum(distances, 1)) ** 3
    np.fill_diagonal(powers, 0)
    sending, load, busy, total = np.zeros(CELLS, bool), np.zeros(CELLS), np.zeros(CELLS), 0.0
    for draw in rng.random(STEPS):
        rates = np.where(sending, 1.0, RHO * (load < 1)).cumsum()
        busy, total = busy + sending / rates[-1], total + 1 / rates[-1]
        cell = rates.searchsorted(draw * rates[-1])
        sending[cell] ^= True
        load += powers[cell] if sending[cell] else -powers[cell]
    return busy / total * (1 + RHO) / RHO


if __name__ == "__main__":
    rng = np.random.default_rng(2026)
    print("| Cells in range | Sum of airtimes | A cell, of the mean airtime |")
    for degree in (1, 3, 6, 12, 25, 60):
        sums, errors = [], []
        for _ in range(LAYOUTS):
            positions = rng.random((CELLS, 2)) * RANGE_M * math.sqrt(CELLS * math.pi / degree)
            scenario = {
                "topology": {"positions": positions},
                "physical": {"access": "share"},
                "policy": {"name": "fixed", "channels": [1] * CELLS},
            }
            ours = np.array([*smilenet.run(scenario, in_process=True).summary["airtime"].values()])
            whole = simulate(positions, rng)
            sums.append(ours.sum() / whole.sum() - 1)
            errors.append(np.abs(ours - whole).mean() / whole.mean())
        print(f"| {degree} | {np.mean(sums):+.0%} | {np.mean(errors):.0%} |")
