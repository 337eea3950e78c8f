"""`smilenet plan`."""

import json
import os
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from smilenet.commands import options
from smilenet.commands.plan_outcome import show_plan
from smilenet.commands.terminal import say
from wire.errors import InputError
from wire.replacing import filling, write_whole, writing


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
    from smilenet.plans.choosing import choose
    from smilenet.plans.judging import judge
    from smilenet.plans.present import read_present
    from smilenet.plans.settings import as_csv, as_files, cautions

    form = form or (Form.csv if out else None)
    if as_json and form and not out:
        raise InputError("--json and --format would both print; add --out for the second")
    if out and form is Form.csv and os.path.lexists(out):
        raise InputError(f"{out} already exists; name a new file")
    if out:
        check_folder(out, is_new=True)
    changes = options.overrides(seed, None, None, settings)
    present = read_present(scenario, changes, writes_settings=form in (Form.hostapd, Form.uci))
    for warning in present.scenario.warnings:
        say(f"warning: {warning}")
    choice = choose(present, run, max_changes)
    found = judge(present, choice)
    warnings = [*present.warnings, *choice.warnings, *cautions(present, choice, form)]
    if form is Form.csv:
        _write_file(as_csv(found["plan"]), out)
    elif form:
        _write_folder(as_files(form, present, choice), out)
    if as_json:
        print(json.dumps(found | {"warnings": [*present.scenario.warnings, *warnings]}, indent=2))
    elif out or not form:
        show_plan(found, bool(run), max_changes)
    for warning in warnings:
        say(f"warning: {warning}")
    if out:
        say(f"wrote {out}")


def _write_file(text: str, out: Path | None) -> None:
    if out:
        with writing(out):
            out.parent.mkdir(parents=True, exist_ok=True)
        write_whole(out, text)
    else:
        print(text, end="")


def _write_folder(files: dict[str, str], out: Path | None) -> None:
    if out:
        with filling(out):
            for name, text in files.items():
                write_whole(out / name, text)
    else:
        print(*files.values(), sep="\n", end="")
