"""Commands that read a run: `logs`, `explain`, `check`, `replay`, `report` and `export`."""

import json
import sys
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import smilenet
from smilenet.commands import options
from smilenet.commands.terminal import (
    FAILED,
    echo_log,
    reader_has_gone,
    say,
    show,
    show_rules,
    stop,
)
from wire.errors import InputError
from wire.names import listing, printable

if TYPE_CHECKING:
    from smilenet.reading.folder import Run

Folder = Annotated[
    Path | None,
    typer.Argument(metavar="[RUN]", help="A run folder. Default: the latest.", show_default=False),
]
Cell = Annotated[str, typer.Option(metavar="NAME", help="The cell.")]
Target = Annotated[
    Path | None, options.text_option("FILE", "Default: in the run folder.", "--out", "-o")
]


def logs(
    folder: Folder = None,
    cell: Annotated[list[str] | None, options.text_option("NAME", "Only this cell.")] = None,
    channel: Annotated[list[str] | None, options.text_option("N", "Only this channel.")] = None,
    event: Annotated[list[str] | None, options.text_option("KIND", "Only this event.")] = None,
    slots: Annotated[
        str | None, options.text_option("FROM:TO", "Only these slots. Either end may be left out.")
    ] = None,
    follow: Annotated[
        bool, typer.Option("--follow", "-f", help="Keep up with a live run.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON Lines.")] = False,
) -> None:
    """Merge a run's logs in virtual-time order. Filters can be repeated."""
    from formats.findings import suggest
    from smilenet.reading import logs as reader
    from wire.log.events import TEMPLATES
    from wire.log.journal import readable

    run = _open(folder)
    kinds = [kind.strip() for text in event or () for kind in text.split(",")]
    wanted = reader.Filter([_channel(run, text) for text in channel or ()], kinds, *_span(slots))
    lines = (reader.follow if follow else reader.merged)(run, cell or ())
    unseen = set(kinds) - TEMPLATES.keys()
    for line in filter(wanted.passes, takewhile(lambda line: line["slot"] <= wanted.last, lines)):
        unseen.discard(line["event"])
        print(json.dumps(line) if as_json else readable(line, run.channel_names), flush=follow)
        if reader_has_gone():
            return
    for kind in sorted(unseen):
        say(f"warning: no event is named {kind!r}{suggest(kind, TEMPLATES)}")


def explain(cell: Cell, folder: Folder = None) -> None:
    """Say why a cell holds its channel, and what it has yet to explore."""
    from smilenet.reading.explain import Explanation

    paragraphs = Explanation(_open(folder), cell).paragraphs()
    for at, sentences in enumerate(paragraphs):
        for sentence in ("", *sentences) if at else sentences:
            show(sentence)


def check(folder: Folder = None, as_json: options.Json = False) -> None:
    """Verify a run from its logs. A violation gives exit status 1."""
    from coordinator.scenario.stored import ran_to_its_end
    from smilenet.reading.verify import verify

    run = _open(folder)
    rules = verify(run)
    if not ran_to_its_end(run.summary or {}):
        say("warning: the run is not complete, so this covers its logs as far as they go")
    show_rules(rules, as_json)


def replay(
    cell: Cell,
    folder: Folder = None,
    policy: options.PolicyName = None,
    settings: Annotated[
        list[str] | None,
        options.text_option("KEY=VALUE", "Change a setting, as in policy.kappa=900.", "--set"),
    ] = None,
    break_at: Annotated[
        int | None,
        options.text_option("SLOT", "Enter the debugger in the policy, from here on."),
    ] = None,
    show_log: Annotated[
        bool, typer.Option("--log", help="Show the cell's log as it goes.")
    ] = False,
) -> None:
    """Run one cell again, alone, on the inputs that it had. A difference gives exit status 1."""
    from bdb import BdbQuit

    from agents.runtime.cell import PolicyError
    from smilenet.reading import replay as player

    run = _open(folder)
    transcript = player.Transcript(run, cell)
    changes = options.overrides(None, None, None, settings)
    if policy:
        changes = {"policy.name" if ":" in policy else "policy": policy, **changes}
    choices = player.choose_policies(
        run, transcript.brief, changes, lambda text: say(f"warning: {text}")
    )
    names = (next(iter(choice.files), choice.name) for choice in choices)
    say(f"replays cell {cell} with {', and then '.join(names)}")
    if run.release not in (None, smilenet.__version__):
        say(f"The run is of smilenet {run.release}, and may replay only in that release.")
    try:
        outcome = player.replay(run, transcript, choices, echo_log if show_log else len, break_at)
    except PolicyError as error:
        if isinstance(error.__cause__, BdbQuit):
            return
        failure = json.loads(error.log.splitlines()[-1])
        for line in failure["traceback"].splitlines()[1:]:
            say(line)
        stop(FAILED, f"cell {cell} failed at slot {failure['slot']:,}: {error.reason}")
    if break_at is not None and break_at > outcome.slot:
        say(f"warning: the replay ended at slot {outcome.slot:,}, before it came to --break-at")
    if difference := outcome.difference:
        print(f"The first difference is at slot {outcome.slot:,}, step {outcome.steps:,}.")
        print(printable(f"  given  {player.describe(difference.prompt)}"))
        print(printable(f"  was    {difference.was}"))
        print(printable(f"  now    {difference.now}"))
        raise typer.Exit(FAILED)
    end = ", where its transcript is full" if outcome.cut_short else ""
    print(f"No difference in {outcome.steps:,} steps, up to slot {outcome.slot:,}{end}.")


def report(folder: Folder = None, out: Target = None) -> None:
    """Write a run's report: one HTML page that works offline."""
    from smilenet.page.report import write_report

    run = _open(folder)
    target = _target(out, run.path / "report.html")
    write_report(run, target)
    print(printable(str(target)))


def export(
    folder: Folder = None,
    trace: Annotated[
        bool, typer.Option("--trace", help="Trace Event JSON, which Perfetto opens.")
    ] = False,
    out: Target = None,
) -> None:
    """Write a run in another tool's format."""
    from smilenet.reading.trace_events import write_trace
    from wire.replacing import replacing

    if not trace:
        raise InputError("name a format: --trace")
    run = _open(folder)
    run.need_logs()
    target = _target(out, run.path / "trace.json")
    with replacing(target) as draft, open(draft, "w", encoding="utf-8") as stream:
        write_trace(run, stream)
    print(printable(str(target)))


def _open(folder: Path | None) -> "Run":
    from smilenet.reading.folder import Run

    run = Run(folder)
    if folder is None:
        say(f"the latest run is {run.path}")
    return run


def _target(out: Path | None, default: Path) -> Path:
    if out and out.exists() and out.resolve() != default.resolve():
        raise InputError(f"{out} already exists; name a new file")
    return out or default


def _channel(run: "Run", text: str) -> int:
    from formats.channels import ChannelList

    count, names = len(run.facts["means"][0]), run.channel_names or ()
    if names and all(name.startswith("Wi-Fi ") for name in names):
        return _wifi_channel(names, text)
    # Here a place in the list goes before a name that is spelled the same.
    places = {str(at + 1): at + 1 for at in range(count)}
    try:
        place, doubt = ChannelList(count, run.channel_names).find(text)
    except ValueError as error:
        raise InputError(f"--channel: {error}") from None
    if places.get(text, place) != place:
        place, doubt = places[text], f"{text} was taken as a place in the list, and not as a name"
    if doubt:
        say(f"warning: --channel {doubt}")
    return place


def _wifi_channel(names: Sequence[str], text: str) -> int:
    from formats.wifi_names import spelled
    from physics.wifi_channels import CENTERS

    found = [at for at, name in enumerate(names, 1) if name in (text, f"Wi-Fi {text}")]
    own = spelled(text, CENTERS)
    found = found or [
        at for at, name in enumerate(names, 1) if own[0] and spelled(name, CENTERS) == own
    ]
    if not found:
        raise InputError(f"--channel: unknown channel {text!r}; choose from {listing(names, 16)}")
    return found[0]


def _span(text: str | None) -> tuple[int, int]:
    from formats.numbers import to_whole

    first, colon, last = (text or ":").replace("..", ":").partition(":")
    try:
        span = to_whole(first or 0), to_whole((last if colon else first) or sys.maxsize)
    except ValueError:
        raise InputError(f"--slots {text}: write FROM:TO, as in 1000:2e4") from None
    if span[0] > span[1]:
        raise InputError(f"--slots {text}: the range ends before it begins")
    return span
