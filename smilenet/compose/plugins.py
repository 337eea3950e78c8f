"""Copies an installed policy, which the image does not have, for the containers to mount."""

import shutil
from importlib.util import find_spec
from pathlib import Path

from agents.runtime.catalog import ENTRY_POINTS, installed, is_built_in


def copy_plugin(policy: str, folder: Path) -> bool:
    """Copies its top-level package, and not what that imports. False if it is no entry point."""
    entry = None if is_built_in(policy) else installed().get(policy)
    spec = entry and find_spec(entry.module.partition(".")[0])
    if not entry or not spec:
        return False
    metadata = folder / "smilenet_plugin-0.dist-info"
    metadata.mkdir(parents=True)
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: smilenet-plugin\nVersion: 0\n")
    (metadata / "entry_points.txt").write_text(f"[{ENTRY_POINTS}]\n{policy} = {entry.value}\n")
    skip = shutil.ignore_patterns("__pycache__")
    for location in spec.submodule_search_locations or ():
        shutil.copytree(location, folder / spec.name, ignore=skip, dirs_exist_ok=True)
    if spec.origin and not spec.submodule_search_locations:
        shutil.copy(spec.origin, folder)
    return True
