"""smile-plus against SMILE, by `smilenet sweep`, on seeds from 1, which tuning did not use.

Usage: python benchmarks/smile_plus.py FOLDER. It prints the tables of its results page, and
resumes from FOLDER. The real topologies and the trace need SMILENET_DATA.
"""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path

from tuning import in_units

# The best single setting that tuning.py finds, as shares of the highest rate.
TUNED = {"kappa": 0.05, "min_gap": 0.1}
PLUS = "{name: smile-plus}"
PAPER = {
    **dict.fromkeys(
        ("3x5", "5x3", "gilbert-elliott", "gaussian", "topology-change", "walkthrough"), 100
    ),
    **dict.fromkeys(("50x50", "100x50", "100x100"), 4),
}


def real_scenarios(data: Path, folder: Path) -> dict[str, tuple[dict, int]]:
    def on(topology: dict) -> dict:
        return {
            "slots": 10**6,
            "topology": topology,
            "channels": {"count": 6, "means": {"uniform": [5, 100]}},
        }

    # One trace for all makes every mean tied between neighbors, so each also gets its own fifth.
    trace = data / "anrg_real_data_trace.csv"
    header, *rows = trace.read_text().splitlines()
    parts = {cell: str(folder / f"part-{cell}.csv") for cell in range(1, 6)}
    for cell, path in parts.items():
        Path(path).write_text("\n".join([header, *rows[(cell - 1) * 1040 : cell * 1040]]))
    ring = {"slots": 10**6, "topology": {"cells": 5, "generate": "ring"}}
    return {
        "ninux": (on({"file": str(data / "ninux_fragment.edges")}), 10),
        "melbourne": (on({"file": str(data / "site-optus-melbCBD.csv"), "range_m": 150}), 6),
        "trace-in-fifths": (ring | {"channels": {"model": "trace", "file": parts}}, 30),
        "trace-shared": (ring | {"channels": {"model": "trace", "file": str(trace)}}, 30),
    }


def sweep(scenario: str, seeds: int, out: Path, *words: str) -> list[dict[str, str]]:
    command = [
        sys.executable,
        "-m",
        "smilenet",
        "sweep",
        scenario,
        "--seeds",
        str(seeds),
        "--out",
        out,
    ]
    subprocess.run([*command, "--format", "png", *words], check=True, capture_output=True)
    with open(out / "summary.csv", newline="") as file:
        return list(csv.DictReader(file))


def cells(rows: list[dict[str, str]], measure: str, form: str) -> list[str]:
    chosen = [(float(row["mean"]), float(row["high"])) for row in rows if row["measure"] == measure]
    return [form.format(mean, high - mean) for mean, high in chosen]


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    trials = {f"paper-{name}": seeds for name, seeds in PAPER.items()}
    if data := os.environ.get("SMILENET_DATA"):
        for name, (scenario, seeds) in real_scenarios(Path(data).resolve(), folder).items():
            (folder / f"{name}.yaml").write_text(json.dumps(scenario))
            trials[str(folder / f"{name}.yaml")] = seeds
    for scenario, seeds in trials.items():
        name, tuned = (
            Path(scenario).stem,
            json.dumps({"name": "smile", **in_units(TUNED, scenario)}),
        )
        rows = sweep(
            scenario, seeds, folder / name, "--policy", f"{{name: smile}}, {tuned}, {PLUS}"
        )
        *others, ours = map(float, cells(rows, "cell_regret", "{}"))
        columns = [
            *cells(rows, "cell_regret", "{:,.0f} ± {:,.0f}"),
            f"{ours / min(others):.2f}",
            " / ".join(cells(rows, "cells_on_stable", "{:.1f}")),
            " / ".join(cells(rows, "signaling", "{:,.0f}")),
        ]
        print("|", " | ".join([name, str(seeds), *columns]), "|", flush=True)
    rows = sweep(
        "paper-3x5",
        100,
        folder / "growth",
        "--policy",
        PLUS,
        "--vary",
        "slots=1e5,1e6,1e7,1e8",
    )
    print(
        "| paper-3x5, 10^5 to 10^8 slots |",
        " | ".join(cells(rows, "cell_regret", "{:,.0f} ± {:,.0f}")),
        "|",
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
