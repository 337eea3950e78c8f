"""`smilenet plan`."""

import json
import math
import os
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from smilenet.commands import options
from smilenet.commands.terminal import finish, say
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
    power: Annotated[bool, typer.Option("--power", help="Choose powers too.")] = False,
    seconds: Annotated[
        float | None,
        options.text_option("N", "Search for so long. Default: a fixed amount of work."),
    ] = None,
    form: Annotated[
        Form | None,
        typer.Option("--format", help="Write the plan. With --out, the default is csv."),
    ] = None,
    out: Annotated[
        Path | None,
        options.text_option(
            "PATH", "A new file for CSV, or a new folder for each device's settings."
        ),
    ] = None,
    report: Annotated[
        Path | None, options.text_option("FILE", "A new HTML page that shows the plan.")
    ] = None,
    seed: options.Seed = None,
    settings: options.Settings = None,
    as_json: options.Json = False,
) -> None:
    """Recommend a channel plan, and compare it with the current one."""
    from smilenet.commands.plan_outcome import show_plan
    from smilenet.plans.advice import advise
    from smilenet.plans.cautions import cautions
    from smilenet.plans.present import read_present
    from smilenet.plans.report.page import report_page
    from smilenet.plans.settings import as_csv, as_files
    from smilenet.plans.telling import summarize

    form = form or (Form.csv if out else None)
    if as_json and form and not out:
        raise InputError("--json and --format would both print; add --out for the second")
    if seconds is not None and not 0 < seconds < math.inf:
        raise InputError(f"--seconds must be a number above 0, but is {seconds:g}")
    _check_targets(form, out, report)
    changes = options.overrides(seed, None, None, settings)
    present = read_present(scenario, changes, form in (Form.hostapd, Form.uci), power)
    for warning in present.scenario.warnings:
        say(f"warning: {warning}")
    advice = advise(present, run, max_changes, seconds)
    warnings = [*present.warnings, *advice.choice.warnings, *cautions(present, advice.choice, form)]
    found = advice.figures | {"warnings": [*present.scenario.warnings, *warnings]}
    summary = [*summarize(found, bool(run), max_changes)]
    if form is Form.csv:
        _write_file(as_csv(present, advice.choice), out)
    elif form:
        _write_folder(as_files(form, present, advice.choice), out)
    if report:
        _write_file(report_page(advice, summary, found["warnings"]), report)
    if as_json:
        print(json.dumps(found, indent=2))
    elif out or not form:
        show_plan(found, summary, power)
    for warning in warnings:
        say(f"warning: {warning}")
    for path in filter(None, (out, report)):
        say(f"wrote {path}")
    if advice.was_interrupted:
        finish("interrupted", "this is the best plan that had been found by then")


def _check_targets(form: Form | None, out: Path | None, report: Path | None) -> None:
    """Before the search, so that it is not in vain."""
    from coordinator.record.run_folder import check_folder

    if out and report and out.resolve() == report.resolve():
        raise InputError("--out and --report name the same path")
    for file in filter(None, (out if form is Form.csv else None, report)):
        if os.path.lexists(file):
            raise InputError(f"{file} already exists; name a new file")
    for path in filter(None, (out, report)):
        check_folder(path, is_new=True)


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
