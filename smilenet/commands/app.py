"""The list of commands."""

import os
from collections.abc import Callable
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

import smilenet
from smilenet.commands import (
    authoring,
    comparing,
    compose,
    debugging,
    hunt,
    parts,
    plan,
    policies,
    presenting,
    run,
    scenarios,
)
from smilenet.commands.terminal import plainly, say

_GROUPS: dict[str, tuple[Callable[..., None], ...]] = {
    "Describe a network": (
        scenarios.scenarios,
        authoring.new,
        scenarios.inspect,
        authoring.fit,
        authoring.schema,
    ),
    "Run it": (run.run, compose.compose),
    "Get a plan to deploy": (plan.plan,),
    "Understand a run": (
        debugging.report,
        debugging.explain,
        debugging.logs,
        debugging.check,
        debugging.replay,
        debugging.export,
    ),
    "Find a policy's bugs": (comparing.conform, hunt.hunt),
    "Compare policies": (
        policies.policies,
        comparing.sweep,
        presenting.table,
        presenting.plot,
        comparing.reproduce,
    ),
    "Start the parts by hand": (parts.coordinator, parts.medium, parts.cell),
}


class _Grouped(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for title, commands in _GROUPS.items():
            with formatter.section(title):
                formatter.write_dl([(one.__name__.ljust(width), _gist(one)) for one in commands])


def _gist(command: Callable[..., None]) -> str:
    return (command.__doc__ or "").split("\n")[0].split(". ")[0].rstrip(".") + "."


app = typer.Typer(
    cls=_Grouped,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"smilenet {smilenet.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    context: typer.Context,
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Emulate distributed spectrum sharing. Start with: smilenet run paper-3x5

    Exit status: 0 done, 1 the run or a check failed, 2 bad input, 130 interrupted.
    """
    is_part = context.invoked_subcommand in ("coordinator", "medium", "cell")
    if "SMILENET_IN_COMPOSE" in os.environ and not is_part:
        plainly(_enter_project)(command=context.invoked_subcommand)


def _enter_project(command: str) -> None:
    """For `docker compose run coordinator COMMAND`, which works in the compose file's folder."""
    from smilenet.compose.inside import settle_in
    from smilenet.compose.services import PROJECT

    stale = settle_in(Path("runs"))
    with suppress(OSError):
        os.chdir(PROJECT)
    if stale and command in ("run", "sweep", "reproduce", "hunt"):
        raise stale
    if stale:
        say(f"warning: {stale}")


for _command in chain.from_iterable(_GROUPS.values()):
    app.command()(plainly(_command))
