"""What travels with a policy's file: the modules beside it that it imports, and listed data."""

import ast
import os
import sys
from collections.abc import Iterator, Set
from importlib.machinery import PathFinder
from importlib.util import decode_source
from pathlib import Path, PurePath

from agents.runtime.user_code import is_user_code
from coordinator.scenario.parsing import limits
from coordinator.scenario.parsing.files import Files
from formats import limits as file_limits
from formats.text import read_bytes

_NAME = ("policy", "name")
# Where smilenet's own packages and other installed ones are.
_OURS = Path(__file__).resolve().parents[__name__.count(".")]
_INSTALLED = ("site-packages", "dist-packages")


def gather_code(first: Path, files: Files) -> dict[str, str]:
    """The text of each file by its path, with the policy's own first."""
    first = Path(os.path.abspath(first))
    texts, paths = {}, [first]
    for path in paths:
        raw = _keep(path, first.parent, limits.SCENARIO_BYTES, files)
        try:
            text = texts[str(path)] = decode_source(raw)
            tree = ast.parse(text)
        except SyntaxError as error:
            files.problems.fail_at(f"{_shown(path)}:{error.lineno or 1}", error.msg)
        except ValueError as error:
            files.problems.fail(_NAME, f"cannot read {_shown(path)}: {error}")
        for parts in _imports(tree, path.relative_to(first.parent).parts[:-1]):
            for found in _beside(parts, first.parent, files):
                if found not in paths:
                    paths.append(found)
    return texts


def gather_data(policy: type, first: Path, files: Files) -> dict[str, bytes]:
    """The files that the class lists as `files`, by their paths from the policy's folder."""
    listed = getattr(policy, "files", ())
    data = {}
    listed = [listed] if isinstance(listed, str | PurePath) else listed
    if not isinstance(listed, list | tuple | Set):
        return {}
    for name in sorted(listed, key=str):
        path = PurePath(name) if isinstance(name, str | PurePath) else None
        if path is None or path.is_absolute() or ".." in path.parts:
            cause = f"`files` lists {name!r}, which is no path within the policy's folder"
            files.problems.fail(_NAME, cause)
        folder = first.parent
        data[path.as_posix()] = _keep(folder / path, folder, file_limits.FILE_BYTES, files)
    return data


def _keep(path: Path, folder: Path, most: int, files: Files) -> bytes:
    try:
        raw = read_bytes(path, most)
    except ValueError as error:
        files.problems.fail(_NAME, f"cannot read {_shown(path)}: {error}")
    name = path.relative_to(folder).as_posix()
    if files.kept.setdefault(f"policy/{name}", raw) != raw:
        cause = f"another policy of this scenario has another file named {name}"
        files.problems.fail(_NAME, f"{cause}, and a run keeps them in one folder; rename one")
    files.sources[path] = raw
    return raw


def _imports(tree: ast.AST, package: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (tuple(alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level <= len(package):
            start = package[: len(package) + 1 - node.level] if node.level else ()
            module = (*start, *(node.module.split(".") if node.module else ()))
            yield from ((*module, alias.name) for alias in node.names)
        elif isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "__all__":
            yield from ((*package, name) for name in _names_in(node.value))
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith("import_module"):
            yield from (tuple(name.split(".")) for name in _names_in(node))


def _names_in(node: ast.AST) -> list[str]:
    values = (str(part.value) for part in ast.walk(node) if isinstance(part, ast.Constant))
    return [value for value in values if all(map(str.isidentifier, value.split(".")))]


def _beside(parts: tuple[str, ...], folder: Path, files: Files) -> list[Path]:
    """The files in the policy's folder that importing this name would run."""
    found = []
    for depth in range(1, len(parts) + 1):
        stem = folder.joinpath(*parts[:depth])
        forms = stem / "__init__.py", stem.parent / f"{stem.name}.py"
        found += [*filter(os.path.isfile, forms)][:1]
    if not found or (folder == _OURS and found[0].parent != folder and parts[0] in sys.modules):
        return []
    if rival := _rival(parts[0], found[0]):
        # A folder without an __init__.py yields to any other module, as it does in Python.
        if found[0] not in (folder / parts[0] / "__init__.py", folder / f"{parts[0]}.py"):
            return []
        cause = f"{_shown(found[0])} has the name of {rival}, which would be imported in its place"
        files.problems.fail(_NAME, f"{cause}; rename it")
    return found


def _rival(name: str, path: Path) -> str | None:
    if name in sys.stdlib_module_names:
        return "a module of Python's own"
    elsewhere = [entry for entry in sys.path if Path(entry).name in _INSTALLED]
    spec = PathFinder.find_spec(name, [str(_OURS), *elsewhere])
    if spec and spec.origin and spec.origin != str(path):
        return "an installed package"
    loaded = sys.modules.get(name)
    origin = None if is_user_code(loaded) else getattr(loaded, "__file__", None)
    if origin and os.path.isfile(origin) and Path(origin).read_bytes() != path.read_bytes():
        return f"the module {origin}"
    return None


def _shown(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
