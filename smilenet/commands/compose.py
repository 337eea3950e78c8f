"""`smilenet compose`."""

import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from smilenet.commands import options
from smilenet.commands.terminal import say
from wire.errors import InputError

_DEFAULT_FILE = Path("docker-compose.yml")
_MANY_CONTAINERS = 50


def compose(
    scenario: options.ScenarioName,
    seed: options.Seed = None,
    slots: options.Slots = None,
    policy: options.PolicyName = None,
    settings: options.Settings = None,
    out: Annotated[
        Path, typer.Option("--out", "-o", metavar="FILE", help="The file to write.")
    ] = _DEFAULT_FILE,
    cells_per_container: Annotated[
        int, typer.Option(metavar="N", min=1, help="Pack this many cell processes into each.")
    ] = 1,
    pace: options.Pace = None,
    live: options.Live = False,
    port: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, max=65535, help="The live page's port. Default: 7451."),
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace a file that was written or edited by hand.")
    ] = False,
) -> None:
    """Write a compose file that runs a scenario with a container for each cell."""
    import scenarios
    from coordinator.scenario.load import locate
    from smilenet.compose.project import write_project
    from smilenet.compose.services import PAGE_PORT

    if port and not live:
        raise InputError("--port applies only with --live")
    changes = options.overrides(seed, slots, policy, settings)
    loaded = options.load(scenario, changes)
    as_shipped = not changes and locate(scenario) == scenarios.shipped().get(scenario)
    again = shlex.join(["smilenet", *sys.argv[1:]])
    shipped = scenario if as_shipped else None
    page_port = (port or PAGE_PORT) if live else None
    write_project(loaded, shipped, out, cells_per_container, pace, page_port, force, again)
    if len(loaded.graph.cells) > _MANY_CONTAINERS * cells_per_container:
        say("warning: so many containers start slowly; see --cells-per-container")
    option = "" if out == _DEFAULT_FILE else f" -f {shlex.quote(str(out))}"
    say(f"wrote {out}; start it with: docker compose{option} up")
    if live:
        say("The coordinator then prints the live page's address.")
    if not as_shipped:
        say("It runs a copy of the scenario: after an edit, run this command again.")
