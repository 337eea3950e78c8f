"""Writes a compose file, and beside it whatever its containers cannot get from a checkout."""

import json
import os
import shutil
from pathlib import Path

from coordinator.record.run_folder import RUNS, write_scenario
from coordinator.scenario.load import Scenario
from smilenet.compose.fingerprint import mark
from smilenet.compose.plugins import copy_plugins
from smilenet.compose.services import SOURCES, ComposeLayout, compose_text, is_unedited
from wire.errors import InputError
from wire.names import slug
from wire.replacing import write_whole, writing

# In a wheel, this holds the Dockerfile and the project's other top-level files.
_PACKED = Path(__file__).parent / "image"
_PACKAGE = Path(__file__).resolve().parent.parent
CHECKOUT = _PACKAGE.parent


def write_project(
    scenario: Scenario,
    shipped: str | None,
    target: Path,
    cells_per_container: int,
    pace: float | None,
    page_port: int | None,
    force: bool,
    command: str,
) -> None:
    """`command` is the one that would write the project again."""
    with writing(target):
        if target.is_dir():
            raise InputError(f"{target} is a folder; name a file, such as {target}/compose.yml")
        if target.exists() and not force and not is_unedited(target.read_text("utf-8", "replace")):
            raise InputError(
                f"{target} exists, and is not as `smilenet compose` wrote it; "
                "name another file with --out, or replace it with --force"
            )
        folder = target.parent.resolve()
        # Made now, or else Docker would make it, as root.
        (folder / RUNS).mkdir(parents=True, exist_ok=True)
        own = Path(".smilenet", slug(target.name))
        shutil.rmtree(folder / own, ignore_errors=True)
        originals: list[Path] = []
        if not shipped:
            (folder / own / "scenario").mkdir(parents=True)
            write_scenario(folder / own / "scenario", scenario.resolved, scenario.files)
            originals = _list_sources(scenario, folder / own / "scenario", command)
        context = _copy_source(folder / own / "image") if _PACKED.is_dir() else CHECKOUT
        cells, channels = scenario.laws.means.shape
        layout = ComposeLayout(
            title=f"{scenario.name}: {cells} cells, {channels} channels",
            cells=scenario.graph.cells,
            cells_per_container=cells_per_container,
            context=_relative(context, folder),
            shipped=shipped,
            bundle=f"./{own}/scenario",
            plugin=f"./{own}/plugin"
            if copy_plugins(scenario.mix.names, folder / own / "plugin")
            else None,
            originals=[_relative(original, folder) for original in originals],
            join_timeout=scenario.timeouts.join,
            pace=pace,
            page_port=page_port,
        )
        write_whole(target, compose_text(layout))


def _relative(path: Path, folder: Path) -> str:
    return os.path.join(".", os.path.relpath(path, folder)).removesuffix("/.")


def _list_sources(scenario: Scenario, bundle: Path, command: str) -> list[Path]:
    """Note what the bundle was copied from. Returns the folders that hold those files."""
    real = {path: path.resolve() for path in scenario.sources}
    # An installed package's own scenarios are not for editing, and may lie inside a container.
    real = {given: path for given, path in real.items() if not path.is_relative_to(_PACKAGE)}
    folders = list(dict.fromkeys(path.parent for path in real.values()))
    files = [
        (str(given), f"{folders.index(path.parent)}/{path.name}", mark(scenario.sources[given]))
        for given, path in real.items()
    ]
    (bundle / SOURCES).write_text(json.dumps({"command": command, "files": files}))
    return folders


def _copy_source(context: Path) -> Path:
    skip = shutil.ignore_patterns("__pycache__", _PACKED.name)
    shutil.copytree(_PACKED, context, ignore=skip)
    shutil.copytree(_PACKAGE, context / "smilenet", ignore=skip)
    return context
