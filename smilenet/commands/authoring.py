"""Commands that help to write a scenario: `new`, `schema` and `fit`."""

import json
import os
import re
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from smilenet.commands import options
from smilenet.commands.terminal import say, show_readings
from wire.errors import InputError
from wire.names import figure, printable

if TYPE_CHECKING:
    from formats.rates.traces import Trace

_DEFAULT_FILE = Path("scenario.yaml")


def new(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="What to write.")] = _DEFAULT_FILE,
    topology: Annotated[
        Path | None,
        options.text_option("PATH", "A graph file, a site list, a design or a folder of scans."),
    ] = None,
    range_m: Annotated[
        float | None,
        options.text_option(
            "METERS", "For a site list: a graph with this range, in place of a radio."
        ),
    ] = None,
    channels: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, max=1000, help="How many. Default: a site list's, or 4."),
    ] = None,
) -> None:
    """Write a commented scenario to start from."""
    from coordinator.scenario.load import load_scenario
    from coordinator.scenario.parsing.problems import ScenarioError
    from smilenet.template import CHANNELS, physical_starter, starter
    from wire.replacing import write_whole

    if os.path.lexists(file):
        raise InputError(f"{file} already exists; name a new file")
    if topology is None and range_m is not None:
        raise InputError("--range-m applies only beside --topology")
    sites = None
    if topology and os.path.isdir(topology):
        if channels or range_m is not None:
            raise InputError("--channels and --range-m do not apply to a folder of scans")
        show_readings((sites := load_scenario({"topology": {"file": topology}})).readings)
    elif topology:
        keys: dict[str, Any] = {"file": topology, "range_m": range_m}
        trial = {"topology": keys, "channels": {"count": channels or CHANNELS, "means": 1}}
        try:
            loaded = options.load(trial, {})
        except ScenarioError as error:
            if range_m is not None or "needs `range_m`" not in str(error):
                raise
            loaded = sites = load_scenario({"topology": keys, "physical": {}})
            if not sites.graph.floor_plans:
                say("the sites get a physical Wi-Fi radio; --range-m gives a plain graph instead")
        show_readings(loaded.readings)
    path = os.path.relpath(topology.resolve(), file.parent.resolve()) if topology else None
    file.parent.mkdir(parents=True, exist_ok=True)
    if path and re.search("[\ud800-\udfff]", path):
        raise InputError(f"{topology}: a scenario cannot name a file whose name is not UTF-8")
    write_whole(
        file,
        physical_starter(path or "", channels, sites)
        if sites
        else starter(path, range_m, channels or CHANNELS),
    )
    if sites:
        # Who hears whom depends on the radio that was written, so the warnings are of that file.
        options.load(str(file), {})
    verb = "plan" if sites and (sites.graph.is_scanned or sites.graph.floor_plans) else "run"
    say(f"wrote {file}; {verb} it with: smilenet {verb} {shlex.quote(str(file))}")


def schema() -> None:
    """Print the scenario's JSON Schema, for editors."""
    from coordinator.scenario.parsing.spec import json_schema

    print(json.dumps(json_schema(), indent=2))


def fit(
    traces: Annotated[
        list[str],
        typer.Argument(metavar="TRACE...", help="Tables of rates, with a column for each channel."),
    ],
    states: Annotated[int, typer.Option(metavar="N", min=1, max=64, help="The most states.")] = 6,
    settings: Annotated[
        list[str] | None,
        options.text_option(
            "KEY=VALUE",
            "A key of `channels` for files, such as columns or slot_ms.",
            "--set",
        ),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Fit Markov chains to measured rates, and print them as a scenario's `channels`."""
    from coordinator.scenario.parsing.document import dump
    from smilenet.fitting import fit_chain

    found = _read_traces(traces, settings or [])
    fits = [fit_chain(trace.rates, states) for trace in found]
    names = [trace.name or str(number) for number, trace in enumerate(found, 1)]
    block = {
        "model": "markov",
        **({"names": names} if found[0].name and len(set(names)) == len(names) else {}),
        "rates": [one.rates for one in fits],
        "transitions": [one.transitions for one in fits],
    }
    quality = [
        {
            "channel": name,
            "samples": len(t.rates),
            "trace": f.trace._asdict(),
            "chain": f.chain._asdict(),
        }
        for name, t, f in zip(names, found, fits, strict=True)
    ]
    if as_json:
        print(json.dumps({"channels": block, "fit": quality}))
        return
    print("# How well each chain fits, as trace / chain:")
    for name, trace, one in zip(names, found, fits, strict=True):
        titles = "mean", "variance", "lag-1 correlation"
        pairs = zip(titles, one.trace, one.chain, strict=True)
        text = ", ".join(f"{title} {figure(a)} / {figure(b)}" for title, a, b in pairs)
        print(printable(f"#   channel {name}, {len(trace.rates):,} samples: {text}"))
    print(dump({"channels": block}), end="")


def _read_traces(names: list[str], settings: list[str]) -> "list[Trace]":
    from coordinator.scenario.parsing import spec
    from coordinator.scenario.parsing.document import parse_setting
    from coordinator.scenario.parsing.files import Files
    from coordinator.scenario.parsing.keys import validate
    from coordinator.scenario.parsing.problems import Problems
    from coordinator.scenario.sections.channels.trace_files import read_trace_file

    problems, found = Problems("smilenet fit"), []
    given = {key.removeprefix("channels."): value for key, value in map(parse_setting, settings)}
    with problems.section():
        channels = validate(spec.ChannelsKeys, given, ("channels",), problems)
        for name in names:
            found += read_trace_file(name, (), channels, Files(Path(), problems))
    problems.check()
    if len({trace.cell for trace in found} - {None}) > 1:
        raise InputError("these traces differ from cell to cell; give one cell's rows at a time")
    for warning in problems.warnings:
        say(f"warning: {warning}")
    return found
