"""Commands that start one part of a network: `coordinator`, `medium` and `cell`."""

import os
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from smilenet.commands import options
from smilenet.commands.milestones import Milestones
from smilenet.commands.run import conduct
from smilenet.commands.terminal import echo_log, finish, plainly, say
from wire.errors import InputError
from wire.transport.addresses import DEFAULT, check_address

if TYPE_CHECKING:
    from wire.transport.keys import Keys


def _seconds(text: str) -> float:
    with suppress(ValueError):
        if 0 <= (seconds := 0 if text.lower() == "off" else float(text)) < 1e15:
            return seconds
    raise InputError(f"--join-timeout takes seconds or `off`, not {text!r}")


Medium = Annotated[str, typer.Option(metavar="HOST:PORT", help="Where the medium listens.")]
KeyFolder = Annotated[
    Path | None,
    options.text_option("DIR", "The folder with this part's key. Needed beyond loopback."),
]
_JOIN_HELP = "How long to wait for the other parts, or `off`."
JoinTimeout = Annotated[str, typer.Option(metavar="SECONDS", help=_JOIN_HELP)]


def coordinator(
    scenario: options.ScenarioName,
    medium: Medium = DEFAULT,
    keys: Annotated[
        Path | None,
        options.text_option("DIR", "Encrypt the links. Keys are made here if there are none."),
    ] = None,
    join_timeout: Annotated[str | None, options.text_option("SECONDS", _JOIN_HELP)] = None,
    seed: options.Seed = None,
    slots: options.Slots = None,
    policy: options.PolicyName = None,
    settings: options.Settings = None,
    out: options.Out = None,
    pace: options.Pace = None,
    live: options.Live = False,
    port: options.Port = None,
    host: options.Host = None,
    as_json: options.Json = False,
    in_container: Annotated[int | None, typer.Option(hidden=True)] = None,
) -> None:
    """Start only the coordinator, which hands out the scenario and keeps the run's record."""
    from smilenet.compose import inside

    address = check_address(medium, keys is not None)
    with ExitStack() as stack:
        if in_container and keys:
            stale = inside.settle_in(Path("runs"))
            stack.enter_context(inside.minding_keys(keys))
            if stale:
                raise stale
        from coordinator.record.run_folder import claim_folder
        from coordinator.running.supervisor import Supervisor
        from wire.transport.keys import COORDINATOR_FILE, provide_keys

        changes = options.overrides(seed, slots, policy, settings)
        if join_timeout is not None:
            changes["timeouts.join"] = _seconds(join_timeout)
        loaded = options.load(scenario, changes)
        if keys and not in_container and provide_keys(keys, loaded.graph.cells):
            say(f"made keys in {keys}; give each part its own file, and no other")
        page = options.open_page(loaded, live, pace, host, port, published=bool(in_container))
        folder = claim_folder(out, loaded.name)
        if keys and in_container:
            keys = inside.hand_out_keys(keys, loaded.graph.cells, in_container)
        own, controls = _key(keys, COORDINATOR_FILE, 1), page.controls if page else None
        conduct(
            loaded,
            folder,
            lambda recorder, stop: Supervisor(recorder, stop, pace, controls).attend(address, own),
            as_json,
            page=page,
        )


def medium(
    listen: Annotated[str, typer.Option(metavar="HOST:PORT", help="Where to listen.")] = DEFAULT,
    keys: KeyFolder = None,
    join_timeout: JoinTimeout = "60",
) -> None:
    """Start only the medium, which serves one run. The other parts connect to it."""
    import asyncio

    from medium.serving.process import serve
    from wire.transport.keys import MEDIUM_FILE

    address, timeout = check_address(listen, keys is not None), _seconds(join_timeout)
    own = _key(keys, MEDIUM_FILE, timeout)
    ending = asyncio.run(serve(address, own, timeout, lambda text: say(f"medium {text}")))
    _leave(ending.status, ending.reason, keys)


def cell(
    names: Annotated[
        list[str], typer.Argument(metavar="NAME...", help="The cell. Several get a process each.")
    ],
    medium: Medium = DEFAULT,
    keys: KeyFolder = None,
    join_timeout: JoinTimeout = "60",
    quiet: Annotated[bool, typer.Option("--quiet", help="Do not show the log.")] = False,
) -> None:
    """Start only a cell, and show its log as it goes. It gets its policy from the medium."""
    # A local run's private socket, which a lost cell rejoins by.
    address = medium if medium.startswith("ipc://") else check_address(medium, keys is not None)
    timeout = _seconds(join_timeout)
    serve = partial(_serve_cell, address=address, keys=keys, timeout=timeout, quiet=quiet)
    if len(names) == 1:
        serve(names[0])
    from smilenet.cell_group import run_each

    raise typer.Exit(run_each(partial(_exit_status, plainly(serve)), names))


def _serve_cell(name: str, address: str, keys: Path | None, timeout: float, quiet: bool) -> None:
    import asyncio

    from agents.runtime.process import CellProcess
    from wire.transport.keys import cell_file

    if (logs := os.environ.get("SMILENET_LOGS") or "full") not in ("full", "milestones"):
        raise InputError(f"SMILENET_LOGS is {logs!r}; set it to full or milestones")
    echo: Callable[[str], None] = echo_log if logs == "full" else Milestones()
    process = CellProcess(name, None if quiet else echo)
    bye = asyncio.run(process.serve(address, _key(keys, cell_file(name), timeout), timeout))
    _leave(bye.status, bye.reason, keys)


def _leave(status: str, reason: str, keys: Path | None) -> None:
    if keys and "SMILENET_IN_COMPOSE" in os.environ:
        from smilenet.compose.inside import outlast_coordinator

        outlast_coordinator(keys, status)
    finish(status, reason)


def _exit_status(serve: Callable[..., None], name: str) -> int:
    try:
        serve(name=name)
    except typer.Exit as ending:
        return ending.exit_code
    return 0


def _key(folder: Path | None, name: str, timeout: float) -> "Keys | None":
    from wire.transport.keys import read_keys

    return read_keys(folder / name, timeout) if folder else None
