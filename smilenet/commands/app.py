"""The list of commands."""

from typing import Annotated

import typer

import smilenet
from smilenet.commands import authoring, comparing, compose, debugging, parts, run, scenarios
from smilenet.commands.terminal import plainly

app = typer.Typer(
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
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Emulate distributed spectrum sharing. Start with: smilenet run paper-3x5

    Exit status: 0 done, 1 the run or a check failed, 2 bad input, 130 interrupted.
    """


for _command in (
    run.run,
    scenarios.scenarios,
    scenarios.inspect,
    authoring.new,
    authoring.fit,
    authoring.schema,
    debugging.logs,
    debugging.explain,
    debugging.check,
    debugging.replay,
    debugging.report,
    debugging.export,
    comparing.conform,
    comparing.sweep,
    comparing.reproduce,
    compose.compose,
    parts.coordinator,
    parts.medium,
    parts.cell,
):
    # The whole first line, where the list of commands would cut it off.
    app.command(
        short_help=(_command.__doc__ or "").split("\n")[0].split(". ")[0].rstrip(".") + "."
    )(plainly(_command))
