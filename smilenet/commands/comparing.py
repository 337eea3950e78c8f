"""Commands for comparing policies: `conform`, `sweep` and `reproduce`."""

import math
import sys
from hashlib import blake2b
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from smilenet.commands import options
from smilenet.commands.terminal import FAILED, INTERRUPTED, progress, say, show, show_table, stop
from wire.errors import InputError
from wire.names import figure, printable, slug

if TYPE_CHECKING:
    from smilenet.sweeping.jobs import Job
    from smilenet.sweeping.statistics import Interval, Series

_MOST_RUNS = 1_000_000
# The measures in the tables of means and of differences. The CSV files have all.
_SHOWN = (
    *("sum_rate", "regret", "cell_regret", "stable_share", "cells_on_stable", "signaling"),
    *("share_of_best", "fairness", "worst_rate"),
    *("throughput", "mean_delay", "p95_delay", "dropped"),
)
_COMPARED = ("sum_rate", "regret", "cell_regret", "share_of_best", "mean_delay")

Scheduler = Annotated[
    str | None, options.text_option("ADDRESS", "A Dask scheduler, in place of the local cores.")
]
Workers = Annotated[
    int | None,
    typer.Option("--jobs", "-j", metavar="N", min=1, help="Local workers. Default: one a core."),
]
Formats = Annotated[
    list[str] | None,
    options.text_option(
        "FORMAT", "Of the figures: pdf, svg or png. Default: pdf and png.", "--format"
    ),
]


def conform(
    policy: Annotated[str, typer.Argument(metavar="POLICY", help="FILE.py:CLASS, or a name.")],
    settings: options.Settings = None,
) -> None:
    """Check that a policy makes only legal requests, ends, and repeats by seed."""
    from smilenet.conformance import try_policy

    faults = 0
    for trial, fault in try_policy(options.overrides(None, None, policy, settings)):
        print(printable(f"FAILED  {trial}: {fault}" if fault else f"ok      {trial}"), flush=True)
        faults += bool(fault)
    raise typer.Exit(FAILED if faults else 0)


def sweep(
    scenarios: Annotated[
        list[str], typer.Argument(metavar="SCENARIO...", help="Files or shipped names.")
    ],
    seeds: Annotated[
        str,
        typer.Option(metavar="N", help="A count (seeds 1 to N), FROM:TO, or a list with commas."),
    ] = "10",
    policy: Annotated[
        list[str] | None,
        options.text_option(
            "NAME", "A name, FILE.py:CLASS or '{name: smile, kappa: 9}'. Repeatable."
        ),
    ] = None,
    vary: Annotated[
        list[str] | None, options.text_option("KEY=A,B", "Try each value of a key. Repeatable.")
    ] = None,
    slots: options.Slots = None,
    settings: options.Settings = None,
    out: Annotated[
        Path | None, options.text_option("DIR", "Default: under sweeps/. A sweep there is resumed.")
    ] = None,
    scheduler: Scheduler = None,
    jobs: Workers = None,
    formats: Formats = None,
) -> None:
    """Run seeds x policies x any keys, and write tables and figures with 95% intervals."""
    from smilenet.sweeping.figures import write_figures
    from smilenet.sweeping.jobs import Job, plan_arms

    numbers, forms = _seeds(seeds), _formats(formats)
    policies = {
        text: value for given in policy or () for text, value in _values("--policy", given).items()
    }
    varied = dict(map(_variation, vary or ()))
    fixed = options.overrides(None, slots, None, settings)
    if len(varied) < len(vary or ()) or varied.keys() & fixed.keys():
        raise InputError("a key is given twice; put all its values in one --vary")
    if policies and {"policy", "policy.name"} & {*varied, *fixed}:
        raise InputError("name the policies with --policy, or with --set or --vary, not both")
    if "seed" in varied or "seed" in fixed:
        raise InputError("a sweep takes its seeds from --seeds")
    count = len(numbers) * len(scenarios) * math.prod(map(len, [policies or "1", *varied.values()]))
    if count > _MOST_RUNS:
        raise InputError(f"{count:,} runs are over the limit of {_MOST_RUNS:,}")
    arms, warnings = plan_arms(list(dict.fromkeys(scenarios)), policies, varied, fixed)
    for warning in warnings:
        say(f"warning: {warning}")
    mark = blake2b(str([arm.key for arm in arms] + numbers).encode(), digest_size=4).hexdigest()
    folder = out or Path("sweeps", f"{slug(arms[0].scenario).split('--')[0]}-{mark}")
    series = _run([Job(arm, seed) for seed in numbers for arm in arms], folder, scheduler, jobs)
    write_figures(folder, series, forms)
    _conclude(folder, series)


def reproduce(
    quick: Annotated[bool, typer.Option("--quick", help="Two seeds and short runs.")] = False,
    out: Annotated[
        Path | None, options.text_option("DIR", "Default: sweeps/paper. A sweep there is resumed.")
    ] = None,
    scheduler: Scheduler = None,
    jobs: Workers = None,
    formats: Formats = None,
) -> None:
    """Regenerate every result figure of the paper."""
    from smilenet.sweeping.figures import draw
    from smilenet.sweeping.paper import EXPERIMENTS, paper_jobs

    forms, folder = _formats(formats), out or Path("sweeps", "paper-quick" if quick else "paper")
    series = _run(paper_jobs(quick), folder, scheduler, jobs)
    for scenario, name, *_ in EXPERIMENTS:
        if group := [one for one in series if one.arm.scenario == scenario and one.finished]:
            draw(name, group, folder / "figures" / f"{scenario}-{name}", forms)
    _conclude(folder, series)


def _run(
    jobs: "list[Job]", folder: Path, scheduler: str | None, workers: int | None
) -> "list[Series]":
    from smilenet.sweeping.ledger import complete
    from smilenet.sweeping.statistics import Series
    from smilenet.sweeping.tables import write_tables

    say(f"{len(jobs):,} runs, into {folder}")
    try:
        with progress(len(jobs), "runs") as advance:
            outcomes = complete(jobs, folder, scheduler, workers, advance)
    except KeyboardInterrupt:
        say("interrupted: the same command resumes the sweep")
        raise typer.Exit(INTERRUPTED) from None
    by_arm: dict[int, Series] = {}
    for job in jobs:
        by_arm.setdefault(id(job.arm), Series(job.arm, {})).runs[job.seed] = outcomes[job.key]
    write_tables(folder, list(by_arm.values()))
    return list(by_arm.values())


def _conclude(folder: Path, series: "list[Series]") -> None:
    found = [one.totals() for one in series]
    measures = [measure for measure in _SHOWN if any(measure in totals for totals in found)]
    rows = [
        (
            one.arm.scenario,
            one.arm.label,
            len(one.finished),
            *(_show(m, totals.get(m)) for m in measures),
        )
        for one, totals in zip(series, found, strict=True)
    ]
    show_table(("scenario", "policy", "runs", *(m.replace("_", " ") for m in measures)), rows, 2)
    _compare(series)
    print()
    show(f"Means with 95% intervals. The tables and figures are in {folder}")
    sys.stdout.flush()
    for one in series:
        label, runs = one.arm.label, one.finished
        if lost := sum(run["lost"] for run in runs):
            say(f"warning: {label} lost {lost:,} cells; its figures cover only the rest")
        if colliding := sum(bool(run["colliding"]) for run in runs):
            where = f"{colliding:,} of {len(runs):,} runs of {one.arm.scenario}"
            say(f"warning: {label} ends with cells that collide, in {where}")
    failures = [
        f"{one.arm.scenario}, {one.arm.label}, seed {seed}: {run['cause']}"
        for one in series
        for seed, run in one.runs.items()
        if run["status"] != "complete"
    ]
    if failures:
        stop(
            FAILED, *failures[:10], f"{len(failures):,} of the runs failed; runs.csv has the causes"
        )


def _compare(series: "list[Series]") -> None:
    from smilenet.sweeping.pairing import differences

    compared = list(differences(series))
    measures = [name for name in _COMPARED if any(name in one.measures for one in compared)]
    rows = [
        (
            arm.scenario,
            f"{arm.label} - {base.label}",
            pairs,
            *(
                _show(m, found.get(m))
                + " (includes 0)" * bool(m in found and found[m].includes_zero)
                for m in measures
            ),
        )
        for arm, base, pairs, found in compared
    ]
    if rows:
        print()
        titles = (measure.replace("_", " ") for measure in measures)
        show_table(("scenario", "paired difference", "seeds", *titles), rows, 2)
    if any(str(entry).endswith("(includes 0)") for row in rows for entry in row[3:]):
        show("Where an interval includes 0, these seeds do not show which is higher.")


def _show(measure: str, interval: "Interval | None") -> str:
    if interval is None:
        return "-"
    mean, low, high = map(float, interval)
    if measure == "stable_share":
        return f"{mean:.0%} ({low:.0%}-{high:.0%})"
    return (
        figure(mean)
        if math.isnan(high)
        else f"{figure(mean)} ± {figure(float(f'{high - mean:.2g}'))}"
    )


def _seeds(text: str) -> list[int]:
    from formats.numbers import to_whole

    try:
        spans = [
            [*map(to_whole, part.replace("..", ":").replace("-", ":").split(":"))]
            for part in text.split(",")
            if part
        ]
        if "," not in text and len(spans[0]) == 1:
            spans = [[1, *spans[0]]]
        if not all(len(s) <= 2 and 0 <= s[-1] - s[0] < _MOST_RUNS and s[-1] < 2**63 for s in spans):
            raise ValueError
        return sorted({seed for span in spans for seed in range(span[0], span[-1] + 1)})
    except (ValueError, IndexError):
        raise InputError(
            f"--seeds {text}: write a count, FROM:TO, or a list such as 3,5,8"
        ) from None


def _formats(given: list[str] | None) -> list[str]:
    from smilenet.sweeping.figures import FORMATS

    forms = [form.lower() for text in given or ["pdf,png"] for form in text.split(",")]
    if unknown := set(forms) - set(FORMATS):
        raise InputError(f"--format {min(unknown)}: choose from {', '.join(FORMATS)}")
    return forms


def _variation(text: str) -> tuple[str, dict[str, Any]]:
    key, equals, values = text.partition("=")
    if not (equals and key.strip() and values.strip()):
        raise InputError(f"--vary {text}: write KEY=A,B, as in policy.allocation=csma,messages")
    return key.strip(), _values(f"--vary {key}", values)


def _values(option: str, text: str) -> dict[str, Any]:
    """YAML values with commas between them, by the text that labels each."""
    from coordinator.scenario.document import parse
    from coordinator.scenario.problems import Problems

    return {_label(value): value for value in parse(f"[{text}]", Problems(option))}


def _label(value: Any) -> str:
    if isinstance(value, dict):
        return (
            " ".join(
                _label(v) if key == "name" else f"{key}={_label(v)}" for key, v in value.items()
            )
            or "{}"
        )
    return f"[{', '.join(map(_label, value))}]" if isinstance(value, list) else str(value)
