"""Options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from agents.policies.built_in import BUILT_IN
from smilenet.commands.terminal import say
from wire.errors import InputError

if TYPE_CHECKING:
    from coordinator.scenario.load import Scenario, ScenarioSource
    from smilenet.live import session


def positive(value: float | None) -> float | None:
    if value is not None and not 0 < value < 1e15:
        raise typer.BadParameter("must be above 0, and below 10^15")
    return value


def text_option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


ScenarioName = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A scenario file, or a shipped scenario's name.")
]
Seed = Annotated[str | None, text_option("N", "In place of the scenario's seed.")]
Slots = Annotated[str | None, text_option("N", "In place of its length; 1e6 works.")]
PolicyName = Annotated[
    str | None,
    text_option(
        "NAME",
        f"In place of its policy: FILE.py:CLASS, or one of {', '.join(BUILT_IN)}. "
        "`smilenet policies` describes them. Its own policy keeps its settings, unless you write "
        "it as '{name: smile}'.",
    ),
]
Settings = Annotated[
    list[str] | None,
    text_option("KEY=VALUE", "Set any key, as in policy.allocation=messages. Repeatable.", "--set"),
]
Measures = Annotated[
    list[str] | None,
    text_option("FILE.py:FUNCTION", "A measure of your own, of a run's result. Repeatable."),
]
Out = Annotated[
    Path | None, text_option("DIR", "The run folder, new or empty. Default: one under runs/.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON alone on standard output.")]
Pace = Annotated[
    float | None,
    typer.Option(
        metavar="SLOTS_PER_SECOND", callback=positive, help="Slow the run down, to watch it."
    ),
]
Live = Annotated[
    bool, typer.Option("--live", help="Serve a page from which to watch the run and step in.")
]
Port = Annotated[
    int | None,
    typer.Option(metavar="N", min=0, max=65535, help="The live page's port. Default: a free one."),
]
Host = Annotated[
    str | None, text_option("ADDRESS", "Where the live page listens. Default: 127.0.0.1.")
]


def open_page(
    scenario: "Scenario",
    live: bool,
    pace: float | None,
    host: str | None,
    port: int | None,
    published: bool = False,
) -> "session.Live | None":
    """The port is taken now, so that a mistake shows before anything is written."""
    if not live:
        if host is not None or port is not None:
            raise InputError("--host and --port apply only with --live")
        return None
    from smilenet.live.listener import LOOPBACK, PageListener
    from smilenet.live.session import Live

    listener = PageListener(host or LOOPBACK, port or 0, published)
    if not listener.is_private:
        say("warning: the page is open to the network, and its token travels unencrypted")
    return Live(listener, scenario.spec.slots, pace)


def overrides(
    seed: str | None, slots: str | None, policy: str | None, settings: list[str] | None
) -> dict[str, Any]:
    from coordinator.scenario.parsing.document import parse_setting
    from smilenet.running import gather_overrides

    given = dict(map(parse_setting, settings or ()))
    return gather_overrides(seed, slots, policy and read_policy(policy), given)


def read_policy(text: str) -> Any:
    """A name, or a mapping with settings, as in a scenario."""
    from coordinator.scenario.parsing.document import parse_setting

    return parse_setting(f"policy={text}")[1] if text.startswith("{") else text


def load(source: "ScenarioSource", changes: dict[str, Any]) -> "Scenario":
    from coordinator.scenario.load import load_scenario

    scenario = load_scenario(source, changes)
    for warning in scenario.warnings:
        say(f"warning: {warning}")
    return scenario
