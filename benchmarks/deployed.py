"""Every policy on physical scenarios, by `smilenet sweep`, for docs/results/deployed.md.

Usage: python benchmarks/deployed.py FOLDER tune|layouts|widths|compare|slotwise. It resumes.
"""

import csv
import json
import subprocess
import sys
from itertools import product
from pathlib import Path
from statistics import fmean, geometric_mean

import smilenet

FADING = {"fading": {"doppler_hz": 4}, "shadowing_db": 5, "station_m": {"uniform": [3, 12]}}
OUTSIDE = [
    {"position": [0, 30], "channel": 1, "duty": 0.5},
    {"position": [80, 40], "channel": 3, "duty": 0.35, "burst_ms": 150},
]


def layout(cells, spacing_m, channels, generate="geometric", **physical):
    return {
        "topology": {"cells": cells, "generate": generate, "spacing_m": spacing_m},
        "channels": channels if isinstance(channels, dict) else {"count": channels},
        "physical": physical,
    }


# No constant of any policy was chosen on these. Unless said, all channels are alike.
LAYOUTS = {
    "eight": layout(8, 24, 3),
    "eight-fading": layout(8, 22, 3, **FADING),
    "room": layout(14, 10, 3),
    "dense": layout(20, 18, 3),
    "hexagons": layout(18, 28, 4, "hex", rate={"mcs": 7}, station_m=3),
    "fading": layout(15, 28, 3, **FADING),
    "outside": layout(13, 24, 3, outside=OUTSIDE, **FADING),
    "overlapping": layout(10, 22, {"wifi": list(range(1, 14))}),
    "clients": layout(10, 27, 3, clients=4, station_m=14),
    "load": layout(14, 21, 3) | {"traffic": {"load": {"uniform": [0, 100]}}},
}
WIDE = {"wifi": "36-64", "widths": [20, 40, 80]}
FAR = {"shadowing_db": 4, "station_m": {"uniform": [3, 10]}}
WITH_WIDTHS = {
    "sparse": layout(6, 45, WIDE, **FAR),
    "medium": layout(8, 28, WIDE, **FAR),
    "dense": layout(12, 16, WIDE, **FAR),
    "few-channels": layout(7, 32, WIDE | {"wifi": "36-48"}, **FAR),
    "loaded": layout(7, 22, WIDE, **FAR) | {"traffic": {"load": {"uniform": [50, 300]}}},
}
TUNING = {"mid": layout(12, 25, 3), "mid-fading": layout(12, 25, 3, **FADING)}
TRIED = [
    *(f"{{name: gibbs, temperature: {t}}}" for t in (0, 0.2, 1)),
    *(f"{{name: cfl, dwell: 100, b: {b}}}" for b in (0.02, 0.1)),
    *(f"{{name: thompson, dwell: 100, form: {form}}}" for form in ("textbook", "wilhelmi")),
    *(f"{{name: exp3, dwell: 100, eta: {eta}}}" for eta in (0.1, 3, 10, 30)),
]
# The best of each that `tune` finds.
DEPLOYED = ["acs", "lccs", *(TRIED[at] for at in (2, 4, 6, 7))]
SHIPPED = ["wifi-apartments", "wifi-office", "hex-microcells"]
# These can step every cell in every slot, which takes minutes for 10^5 of them.
SLOTWISE = ["rca", "dsee", "de3", "got", "mctopm", "selfish"]


def written(folder, scenarios):
    for name, scenario in scenarios.items():
        (folder / f"{name}.yaml").write_text(json.dumps(scenario))
    return [str(folder / f"{name}.yaml") for name in scenarios]


def sweep(scenarios, policies, seeds, slots, out):
    """Each (mean, half width), by scenario, policy and measure. "paired" is less the first's."""
    words = [*scenarios, "--policy", ", ".join(policies), "--seeds", seeds, "--slots", slots]
    command = [sys.executable, "-m", "smilenet", "sweep", *words, "--format", "svg", "--out", out]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    found = {}
    for file, prefix in (("summary.csv", ""), ("differences.csv", "paired ")):
        with open(out / file, newline="") as table:
            for row in csv.DictReader(table):
                own = found.setdefault(row["scenario"], {}).setdefault(row["policy"], {})
                mean = float(row["mean"])
                own[prefix + row["measure"]] = mean, float(row["high"]) - mean
    return found


def paired(own):
    mean, half = own.get("paired share_of_best", (None, None))
    return "" if mean is None else f"{100 * mean:+.1f} ± {100 * half:.1f}"


def show_in_full(found):
    forms = {"sum_rate": ",.0f", "worst_rate": ".1f", "fairness": ".2f", "signaling": ",.0f"}
    for scenario, policies in found.items():
        print(scenario)
        for policy, own in policies.items():
            rest = (format(own[measure][0], form) for measure, form in forms.items())
            row = f"`{policy.split()[0]}`", f"{own['share_of_best'][0]:.1%}", paired(own), *rest
            print("|", " | ".join(row), "|")


def show_shares(found):
    for scenario, policies in found.items():
        shares = (paired(own) or f"{own['share_of_best'][0]:.1%}" for own in policies.values())
        print("|", " | ".join([scenario, *shares]), "|")


def with_every_primary(scenario):
    """hostapd chooses a block's primary too, so `acs` is offered all of them."""
    last = int(scenario["channels"]["wifi"].split("-")[1])
    wifi = [f"{primary}/{width}" for width in (20, 40, 80) for primary in range(36, last + 1, 4)]
    return scenario | {"channels": {"wifi": wifi}}


def show_widths(folder):
    """Every share is of the best plan on the channels that the learners are offered."""
    sweep(written(folder, WITH_WIDTHS), ["smile-plus", TRIED[6]], "3", "1e5", folder / "widths")
    with open(folder / "widths/runs.csv", newline="") as table:
        learners = [*csv.DictReader(table)]
    for name, scenario in WITH_WIDTHS.items():
        runs, shares = [run for run in learners if run["scenario"] == name], {}
        for run in runs:
            shares.setdefault(run["policy"], []).append(float(run["share_of_best"]))
        best = {
            int(run["seed"]): float(run["geometric_mean"]) / float(run["share_of_best"])
            for run in runs
        }
        for width, seed in product((20, 40, 80), best):
            keys = {"policy": {"name": "acs", "width": width}, "seed": seed, "in_process": True}
            rates = smilenet.run(with_every_primary(scenario), slots=10**5, **keys).cell_rates
            mean = geometric_mean(max(0.1, rate) for rate in rates.values())
            shares.setdefault(f"acs {width}", []).append(mean / best[seed])
        row = (f"{fmean(own):.1%} (worst {min(own):.0%})" for own in shares.values())
        print("|", " | ".join([name, *row]), "|")


def main(folder, part):
    folder.mkdir(parents=True, exist_ok=True)
    out, ours = folder / part, ["smile-plus", *DEPLOYED]
    if part == "tune":
        found = sweep(written(folder, TUNING), TRIED, "1001:1003", "1e5", out)
        for policy in found["mid"]:
            print(policy, *(f"{one[policy]['share_of_best'][0]:.1%}" for one in found.values()))
    elif part == "layouts":
        show_shares(sweep(written(folder, LAYOUTS), ours, "4", "1e5", out))
    elif part == "widths":
        show_widths(folder)
    elif part == "compare":
        show_in_full(sweep(SHIPPED, [*ours, "smile"], "3", "1e5", out))
    else:
        show_shares(sweep(SHIPPED, ["smile-plus", *SLOTWISE], "3", "1000", out))


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), sys.argv[2])
