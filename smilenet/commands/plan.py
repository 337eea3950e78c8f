"""`smilenet plan`."""

import json
import os
from enum import StrEnum
from pathlib import Path
from statistics import fmean
from typing import Annotated, Any

import typer

from smilenet.commands import options
from smilenet.commands.terminal import say, show, show_table
from wire.errors import InputError
from wire.names import figure, listing

# A cell that keeps its channel is named if it loses this share of its rate.
_LOSES = 0.2


class Form(StrEnum):
    csv = "csv"
    hostapd = "hostapd"
    uci = "uci"


def plan(
    scenario: options.ScenarioName,
    run: Annotated[
        Path | None, options.text_option("RUN", "Take the plan that this run ended on.", "--from")
    ] = None,
    max_changes: Annotated[
        int | None, typer.Option(metavar="N", min=0, max=10**9, help="Change at most N cells.")
    ] = None,
    form: Annotated[
        Form | None,
        typer.Option("--format", help="Write the plan. With --out, the default is csv."),
    ] = None,
    out: Annotated[
        Path | None,
        options.text_option(
            "PATH", "A new file for CSV, or a new folder for each cell's settings."
        ),
    ] = None,
    seed: options.Seed = None,
    settings: options.Settings = None,
    as_json: options.Json = False,
) -> None:
    """Recommend a channel plan, and compare it with the current one."""
    from coordinator.record.run_folder import check_folder
    from smilenet.plans.choosing import choose, with_current_plan
    from smilenet.plans.judging import judge
    from smilenet.plans.settings import as_csv, as_files, cautions

    form = form or (Form.csv if out else None)
    if as_json and form and not out:
        raise InputError("--json and --format would both print; add --out for the second")
    if out and form is Form.csv and os.path.lexists(out):
        raise InputError(f"{out} already exists; name a new file")
    if out:
        check_folder(out, is_new=True)
    loaded = with_current_plan(scenario, options.overrides(seed, None, None, settings))
    if form in (Form.hostapd, Form.uci) and not loaded.laws.wifi:
        raise InputError(f"{scenario}: --format {form} needs real channels; set channels.wifi")
    for warning in loaded.warnings:
        say(f"warning: {warning}")
    choice = choose(loaded, run, max_changes)
    found = judge(loaded, choice)
    warnings = [*choice.warnings, *cautions(loaded, choice, form)]
    if form:
        is_table = form is Form.csv
        _write(
            {"": as_csv(found["plan"])} if is_table else as_files(form, loaded, choice.plan), out
        )
    if as_json:
        print(json.dumps(found | {"warnings": [*loaded.warnings, *warnings]}, indent=2))
    elif out or not form:
        _show(found, bool(run), max_changes)
    for warning in warnings:
        say(f"warning: {warning}")
    if out:
        say(f"wrote {out}{'' if form is Form.csv else '; no radio has run these settings'}")


def _write(files: dict[str, str], out: Path | None) -> None:
    from coordinator.record.replacing import write_whole, writing

    if not out:
        print(*files.values(), sep="\n", end="")
        return
    for name, text in files.items():
        with writing(out):
            (out / name).parent.mkdir(parents=True, exist_ok=True)
        write_whole(out / name, text)


def _show(found: dict[str, Any], is_learned: bool, most: int | None) -> None:
    before, after, changes = found["before"], found["after"], found["changes"]
    if changes:
        rows = [
            [
                c["cell"],
                c["from"] or "-",
                c["to"] or "-",
                c["before"],
                c["after"],
                f"{c['gain']:+.2%}",
            ]
            for c in changes
        ]
        show_table(["cell", "from", "to", "Mbit/s before", "after", "network's gain"], rows, 3)
    elif not before:
        rows = [[name, c or "-", after["cell_rates"][name]] for name, c in found["plan"].items()]
        show_table(["cell", "channel", "Mbit/s"], rows, 2)
    if changes or not before:
        print()
    proof = "no plan is better" if found["is_exact"] else "the best found, and a better may exist"
    proof = "the plan that the run ended on" if is_learned else proof
    proof = proof if most is None else f"as far as --max-changes {most} allows, {proof}"
    count = f"{len(changes) or 'none'} of {len(found['plan']):,} cells change; " if before else ""
    show(f"{count}{proof}", "plan")
    for title, one in (("before", before), ("after" if before else "rates", after)):
        if one and (changes or one is after):
            parts = (figure(one[key]) for key in ("geometric_mean", "sum_rate", "worst_rate"))
            show("geometric mean {} Mbit/s, sum {}, worst cell {}".format(*parts), title)
    draws = found["other_draws"]
    varied = " and ".join(draws["varied"] or ["backoffs alone"])
    others = f"{len(draws['geometric_means'])} other draws of {varied}"
    if changes:
        moved, old, new = {c["cell"] for c in changes}, before["cell_rates"], after["cell_rates"]
        losers = [n for n in old if n not in moved and new[n] < (1 - _LOSES) * old[n]]
        if losers:
            told = [f"{name} ({figure(old[name])} to {figure(new[name])})" for name in losers]
            show(f"cell {listing(told, 6)}, whose channel stays", "loses")
        show(f"{found['gain']:+.1%} in the geometric mean, on the scenario's own draw", "gain")
        verdict = "sure" if draws["low"] > 0 else "a loss" if draws["high"] < 0 else "not sure"
        interval = f"95% interval {draws['low']:+.1%} to {draws['high']:+.1%}"
        worst = f"the worst has {min(draws['gains']):+.1%}"
        show(f"{draws['gain']:+.1%} on {others} ({interval}; {worst})", " ")
        show(f"so, as far as the model goes, the gain is {verdict}", " ")
    else:
        means = draws["geometric_means"]
        show(
            f"geometric mean {figure(fmean(means))} on {others}, and {figure(min(means))} at worst",
            "elsewhere",
        )
