"""`smilenet run`."""

import json
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import smilenet
from smilenet.commands import options
from smilenet.commands.terminal import best_plan, conclude, finish, progress, say, show, show_table
from wire.errors import InputError
from wire.names import figure, listing, printable

if TYPE_CHECKING:
    from coordinator.running.stopping import StopRequest
    from coordinator.scenario.load import Scenario
    from smilenet.live.session import Live
    from smilenet.results import Result
    from smilenet.running import Driver

_MOST_ROWS = 20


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
    say(
        f"{scenario.name}: {cells:,} cells, {channels} channels, {scenario.spec.slots:,} slots, "
        f"policy {scenario.policy.name}, seed {scenario.spec.seed}, "
        f"smilenet {smilenet.__version__}"
    )
    if not page:
        result = _run_and_show(scenario, folder, drive, as_json, report, None)
        finish(result.status, result.cause)
    # One request covers the run and the time after it, so that no Ctrl-C falls between them.
    with stop_on_signals() as stop, page:
        say(f"live page: {page.door.address}")
        result = _run_and_show(scenario, folder, page.around(drive), as_json, report, stop)
        status = conclude(result.status, result.cause)
        if result.status != "interrupted" and not stop.ending:
            say(f"The run is over. Its report stays at {page.door.address} until Ctrl-C.")
            page.linger(stop)
    raise typer.Exit(status)


def _run_and_show(
    scenario: "Scenario",
    folder: Path,
    drive: "Driver",
    as_json: bool,
    report: bool,
    stop: "StopRequest | None",
) -> "Result":
    from smilenet.running import execute

    with redirect_stdout(sys.stderr), progress(scenario.spec.slots, "slots") as advance:
        result = execute(scenario, folder, drive, advance, stop)
    if as_json:
        print(json.dumps(result.summary, indent=2))
    else:
        _show(scenario, result)
    for warning in result.warnings[len(scenario.warnings) :]:
        say(f"warning: {warning}")
    if report and result.status == "complete" and (page := _report(folder)) and not as_json:
        print(printable(f"report    {page}"))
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


def _show(scenario: "Scenario", result: "Result") -> None:
    names = scenario.laws.names

    def label(channel: int | None) -> str:
        if channel is None:
            return "silent"
        return f"{channel} ({names[channel - 1]})" if names else str(channel)

    summary = result.summary
    hopping, rivals = summary["hopping"], summary["collides_with"]
    columns: dict[str, list[object]] = {
        "cell": [*result.allocation],
        "channel": [
            f"hops, mostly {label(held)}" if name in hopping else label(held)
            for name, held in result.allocation.items()
        ],
        "estimate": [*summary["estimates"].values()],
        "true mean": [*summary["means"].values()],
        "stable channel": [*map(label, result.stable_allocation.values())],
    }
    if scenario.shares:
        rivals = summary["shares_with"]
        columns["stable channel"] = [
            label(c) if c else "none" for c in result.stable_allocation.values()
        ]
        columns = {"mean alone" if key == "true mean" else key: c for key, c in columns.items()}
        columns["Mbit/s"] = [*result.cell_rates.values()]
        columns["airtime"] = [f"{share:.0%}" for share in summary["airtime"].values()]
        columns["SINR, dB"] = [sinr and f"{sinr:.1f}" for sinr in summary["sinr_db"].values()]
        columns["shares with"] = [listing(rivals.get(n, ()), 3) or "-" for n in result.allocation]
    elif hopping or rivals:
        columns["rate"] = [*result.cell_rates.values()]
        columns["slots lost"] = [f"{share:.0%}" for share in summary["collision_shares"].values()]
        columns["collides with"] = [listing(rivals.get(n, ()), 4) or "-" for n in result.allocation]
    if queues := summary.get("cell_traffic"):
        for title in ("throughput", "mean delay", "dropped"):
            columns[title] = [one[title.replace(" ", "_")] for one in queues.values()]
    rows = list(zip(*columns.values(), strict=True))
    if len(rows) > _MOST_ROWS:
        rows.sort(key=lambda row: (row[0] not in rivals, row[1] == row[4]))
    if result.slots:
        show_table(list(columns), rows[:_MOST_ROWS])
        if len(rows) > _MOST_ROWS:
            print(f"and {len(rows) - _MOST_ROWS:,} more in summary.json")
        print()
    verdict = "stable" if result.is_stable else "not stable"
    cell_slots, worst = result.slots * len(rows), figure(summary["worst_rate"])
    share = summary["share_of_best"]
    lines = {
        "result": f"{result.status} after {result.slots:,} slots; the allocation is {verdict}",
        "sum rate": f"{figure(result.final_sum_rate)} at the end, {figure(result.mean_sum_rate)} "
        f"over the run; the stable allocation has {figure(result.stable_sum_rate)}",
        "best plan": share is not None and f"{share:.1%} reached, of {best_plan(summary)}",
        "fairness": summary["fairness"]
        and f"{summary['fairness']:.3f} by Jain's index; the worst cell gets {worst}",
        "traffic": summary.get("cell_traffic") and _traffic(summary),
        "regret": f"{figure(result.regret)}; cell regret {figure(result.cell_regret)}",
        "collided": result.collisions
        and f"{result.collisions:,} of {cell_slots:,} cell-slots "
        f"({figure(float(f'{100 * result.collisions / cell_slots:.2g}'))}%)",
        "lost": listing([f"cell {e['cell']} at slot {e['slot']:,}" for e in summary["lost"]]),
        "digest": result.digest,
    }
    for title, text in lines.items():
        if text:
            show(text, title)
    if result.folder:
        place = result.folder / "logs" if scenario.spec.logs else result.folder
        print(printable(f"{'logs' if scenario.spec.logs else 'folder':<9} {place}"), flush=True)


def _traffic(summary: dict[str, Any]) -> str:
    from coordinator.scoring.delays import FIGURES

    text = "throughput {throughput}; {dropped} of {arrived} packets dropped"
    if summary["delivered"]:
        text += "; delay {mean_delay} slots in the mean, and at most {p95_delay} for 95%"
    return text.format_map({key: figure(summary[key]) for key in FIGURES})
