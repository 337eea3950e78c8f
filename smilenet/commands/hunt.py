"""`smilenet hunt`."""

import json
import math
from pathlib import Path
from typing import Annotated

import typer

from smilenet.commands import options
from smilenet.commands.terminal import FAILED, conclude, progress, say, show
from smilenet.commands.text_tables import show_table
from wire.names import counted, printable


def hunt(
    policy: Annotated[
        str, typer.Argument(metavar="POLICY", help="FILE.py:CLASS, or a policy's name.")
    ],
    around: Annotated[
        str | None, options.text_option("SCENARIO", "Keep this network, and vary only the faults.")
    ] = None,
    seconds: Annotated[
        float, typer.Option(metavar="N", callback=options.positive, help="The time limit.")
    ] = 60,
    seed: Annotated[
        int, typer.Option(metavar="N", min=0, help="Chooses the sequence of cases.")
    ] = 1,
    settings: options.Settings = None,
    out: Annotated[
        Path | None, options.text_option("DIR", "For findings. Default: a folder under hunts/.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Search for faults under which a policy fails. A finding gives exit status 1."""
    from coordinator.running.stopping import stop_on_signals
    from smilenet.hunting.interface import conduct
    from smilenet.hunting.subject import Subject

    subject = Subject(
        options.read_policy(policy), around, options.overrides(None, None, None, settings)
    )
    for warning in subject.warnings:
        say(f"warning: {warning}")
    with stop_on_signals() as stop, progress(math.ceil(seconds), "s") as advance:
        found = conduct(subject, seconds, seed, None, out, stop, advance)
    if as_json:
        failures = [
            {"rule": f.rule, "scenario": str(f.scenario), "cells": f.cells, "events": f.events}
            for f in found.failures
        ]
        groups = {"groups": found.groups} if found.groups else {}
        print(json.dumps({"runs": found.runs, "failures": failures, **groups}, indent=2))
    else:
        for failure in found.failures:
            show(f"{failure.rule}: {failure.scenario}")
            for sentence in failure.story:
                show(f"  {sentence}")
            print("  To look closer, and to try your fix:")
            print(*(printable(f"    {step}") for step in failure.next_steps), "", sep="\n")
        if found.groups:
            header = "group", "policy", "rate a cell, over all runs", "in the worst"
            show_table(header, [(name, *own.values()) for name, own in found.groups.items()], 2)
            print()
        bugs = counted(len(found.failures), "bug") if found.failures else "No bug"
        print(f"{bugs} found in {counted(found.runs, 'run')}.")
    for warning in found.warnings:
        say(f"warning: {warning}")
    if stop.ending:
        raise typer.Exit(conclude(*stop.ending[:2]))
    raise typer.Exit(FAILED if found.failures else 0)
