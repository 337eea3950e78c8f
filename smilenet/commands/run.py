"""`smilenet run`."""

import json
import sys
from contextlib import nullcontext, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import smilenet
from smilenet.commands import options
from smilenet.commands.outcome import show_outcome
from smilenet.commands.terminal import conclude, progress, say
from wire.errors import InputError
from wire.names import printable

if TYPE_CHECKING:
    from coordinator.running.stopping import StopRequest
    from coordinator.scenario.load import Scenario
    from smilenet.live.session import Live
    from smilenet.results import Result
    from smilenet.running import Driver


def run(
    scenario: options.ScenarioName,
    seed: options.Seed = None,
    slots: options.Slots = None,
    policy: options.PolicyName = None,
    settings: options.Settings = None,
    out: options.Out = None,
    in_process: Annotated[
        bool, typer.Option("--in-process", help="Run all in one process: faster, same result.")
    ] = False,
    pace: options.Pace = None,
    live: options.Live = False,
    port: options.Port = None,
    host: options.Host = None,
    report: Annotated[
        bool, typer.Option(help="Write report.html, unless the run is very large.")
    ] = True,
    as_json: options.Json = False,
) -> None:
    """Run a scenario, with a process for each cell and one for the medium."""
    from coordinator.record.run_folder import claim_folder
    from smilenet.running import choose_driver

    loaded = options.load(scenario, options.overrides(seed, slots, policy, settings))
    page = options.open_page(loaded, live, pace, host, port)
    drive = choose_driver(loaded, in_process, pace, page.controls if page else None)
    conduct(loaded, claim_folder(out, loaded.name), drive, as_json, report, page)


def conduct(
    scenario: "Scenario",
    folder: Path,
    drive: "Driver",
    as_json: bool,
    report: bool = True,
    page: "Live | None" = None,
) -> None:
    """Run with a progress display, show the result, and exit with its status."""
    from coordinator.running.stopping import stop_on_signals

    cells, channels = scenario.laws.means.shape
    policies = (" ".join([one.name, *one.changed_settings()]) for one in scenario.mix.policies)
    say(
        f"{scenario.name}: {cells:,} cells, {channels} channels, {scenario.spec.slots:,} slots, "
        f"policy {' and '.join(dict.fromkeys(policies))}, seed {scenario.spec.seed}, "
        f"smilenet {smilenet.__version__}"
    )
    # One request covers the run and the time after it, so that no Ctrl-C falls between them.
    with stop_on_signals() as stop, page or nullcontext():
        if page:
            say(f"live page: {page.listener.address}")
        drive = page.around(drive) if page else drive
        result = _run_and_show(scenario, folder, drive, as_json, report, stop)
        status = conclude(result.status, result.cause)
        # Ctrl-C is the usual way to close a page, so there it only counts if it cut work short.
        is_whole = page and result.summary["best_is_exact"] is not None
        if stop.ending and result.status == "complete" and not is_whole:
            status = conclude(stop.ending.status, f"{stop.ending.reason}, after the run was stored")
        if page and not stop.ending and result.status != "interrupted":
            say(f"The run is over. Its report stays at {page.listener.address} until Ctrl-C.")
            page.linger(stop)
    raise typer.Exit(status)


def _run_and_show(
    scenario: "Scenario",
    folder: Path,
    drive: "Driver",
    as_json: bool,
    report: bool,
    stop: "StopRequest",
) -> "Result":
    from coordinator.scenario.stored import ran_to_its_end
    from smilenet.running import execute

    with redirect_stdout(sys.stderr), progress(scenario.spec.slots, "slots") as advance:
        result = execute(scenario, folder, drive, stop, advance)
    if as_json:
        print(json.dumps(result.summary, indent=2))
    else:
        show_outcome(scenario, result)
    for warning in result.warnings[len(scenario.warnings) :]:
        say(f"warning: {warning}")
    if report and ran_to_its_end(result.summary):
        try:
            with stop.at_once():
                if (page := _report(folder)) and not as_json:
                    print(printable(f"report    {page}"))
        except KeyboardInterrupt:
            say("The run is complete, but has no report yet; `smilenet report` writes one.")
    return result


def _report(folder: Path) -> Path | None:
    from smilenet.page.report import is_ordinary, write_report
    from smilenet.reading.folder import Run

    sys.stdout.flush()
    if not is_ordinary(run := Run(folder)):
        say("The run is large, so it has no report yet; `smilenet report` writes one.")
        return None
    try:
        write_report(run, folder / "report.html")
    except (OSError, InputError) as error:
        say(f"warning: the run is complete, but has no report: {error}")
        return None
    return folder / "report.html"
