"""Commands for comparing policies: `conform`, `sweep` and `reproduce`."""

import sys
from hashlib import blake2b
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from smilenet.commands import options
from smilenet.commands.terminal import FAILED, INTERRUPTED, progress, say, show, stop
from smilenet.commands.text_tables import show_fitted
from wire.errors import InputError
from wire.names import counted, printable, slug

if TYPE_CHECKING:
    from smilenet.sweeping.jobs import Job
    from smilenet.sweeping.statistics import Series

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
    measure: options.Measures = None,
) -> None:
    """Run seeds x policies x any keys, and write tables and figures with 95% intervals."""
    from smilenet.sweeping.figures import write_figures
    from smilenet.sweeping.own_measures import read_measures
    from smilenet.sweeping.planning import plan_jobs, read_seeds

    numbers, forms = read_seeds(seeds, "--seeds"), _formats(formats)
    measures = read_measures(measure or ())
    policies = {
        text: value for given in policy or () for text, value in _values("--policy", given).items()
    }
    varied = dict(map(_variation, vary or ()))
    if len(varied) < len(vary or ()):
        raise InputError("a key is given twice; put all its values in one --vary")
    fixed = options.overrides(None, slots, None, settings)
    planned, warnings = plan_jobs(list(dict.fromkeys(scenarios)), numbers, policies, varied, fixed)
    for warning in warnings:
        say(f"warning: {warning}")
    arms = [job.arm for job in planned if job.seed == numbers[0]]
    mark = blake2b(str([arm.key for arm in arms] + numbers).encode(), digest_size=4).hexdigest()
    folder = out or Path("sweeps", f"{slug(arms[0].scenario).split('--')[0]}-{mark}")
    series, problems = _run(planned, measures, folder, scheduler, jobs)
    write_figures(folder, series, forms)
    _conclude(folder, series, problems)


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
    from smilenet.sweeping.figures import Figure, renew
    from smilenet.sweeping.paper import EXPERIMENTS, paper_jobs
    from smilenet.sweeping.statistics import by_scenario

    forms, folder = _formats(formats), out or Path("sweeps", "paper-quick" if quick else "paper")
    series, problems = _run(paper_jobs(quick), {}, folder, scheduler, jobs)
    for scenario, names, *_ in EXPERIMENTS:
        if group := by_scenario(series)[scenario]:
            for name in names:
                renew(Figure(name), group, folder, forms)
    _conclude(folder, series, problems)


def _run(
    jobs: "list[Job]",
    measures: dict[str, Any],
    folder: Path,
    scheduler: str | None,
    workers: int | None,
) -> "tuple[list[Series], list[str]]":
    from smilenet.sweeping.gathering import gather

    say(f"{counted(len(jobs), 'run')}, into {folder}")
    try:
        with progress(len(jobs), "runs") as advance:
            return gather(jobs, measures, folder, scheduler, workers, advance)
    except KeyboardInterrupt:
        say("interrupted: the same command resumes the sweep")
        raise typer.Exit(INTERRUPTED) from None


def _conclude(folder: Path, series: "list[Series]", problems: list[str]) -> None:
    from smilenet.sweeping import comparison, verdict

    scenarios, entries = dict.fromkeys(one.arm.scenario for one in series), list[str]()
    for scenario in scenarios:
        if len(scenarios) > 1:
            show(f"{scenario}:")
        for table in comparison.usual_tables([s for s in series if s.arm.scenario == scenario]):
            show_fitted(*table)
            print()
            entries += chain.from_iterable(table.rows)
    if any(entry.endswith(comparison.INCLUDES_ZERO) for entry in entries):
        show("Where an interval includes 0, these seeds do not show which is higher.")
    has_intervals = any(len(one.finished) > 1 for one in series)
    what = "Means with 95% intervals." if has_intervals else "One seed gives no intervals."
    show(f"{what} `smilenet table` and `smilenet plot` show more.")
    show(f"The tables and figures are in {folder}")
    sys.stdout.flush()
    for warning in verdict.warnings(series):
        say(f"warning: {warning}")
    if failures := [*verdict.failures(series), *problems]:
        stop(FAILED, *failures)


def _formats(given: list[str] | None) -> list[str]:
    from smilenet.sweeping.figures import FORMATS, USUAL_FORMATS

    forms = [form.lower() for text in given or USUAL_FORMATS for form in text.split(",")]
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
    from coordinator.scenario.parsing.document import parse
    from coordinator.scenario.parsing.problems import Problems
    from smilenet.sweeping.planning import by_label

    return by_label(parse(f"[{text}]", Problems(option)))
