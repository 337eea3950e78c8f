"""Copies installed policies, which the image does not have, for the containers to mount."""

import shutil
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path

from agents.runtime.catalog import ENTRY_POINTS, installed, is_built_in


def copy_plugins(policies: Iterable[str], folder: Path) -> bool:
    """Copies their top-level packages, and not what those import. False if none is installed."""
    lines = []
    for policy in policies:
        entry = None if is_built_in(policy) else installed().get(policy)
        spec = entry and find_spec(entry.module.partition(".")[0])
        if not entry or not spec:
            continue
        lines.append(f"{policy} = {entry.value}\n")
        folder.mkdir(parents=True, exist_ok=True)
        skip = shutil.ignore_patterns("__pycache__")
        for location in spec.submodule_search_locations or ():
            shutil.copytree(location, folder / spec.name, ignore=skip, dirs_exist_ok=True)
        if spec.origin and not spec.submodule_search_locations:
            shutil.copy(spec.origin, folder)
    if lines:
        metadata = folder / "smilenet_plugin-0.dist-info"
        metadata.mkdir()
        about = "Metadata-Version: 2.1\nName: smilenet-plugin\nVersion: 0\n"
        (metadata / "METADATA").write_text(about)
        (metadata / "entry_points.txt").write_text(f"[{ENTRY_POINTS}]\n{''.join(lines)}")
    return bool(lines)
