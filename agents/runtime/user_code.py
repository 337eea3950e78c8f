"""Imports a user's policy from its text, since a cell on another host has no such files."""

import atexit
import linecache
import os
import shutil
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from importlib.machinery import ModuleSpec
from pathlib import Path, PurePath
from types import ModuleType, SimpleNamespace
from typing import Any, NamedTuple

MODULE = "smilenet_policy"
MISSING_FILE = 'to take a file along, list it in the policy\'s class, as files = ["NAME"]'


class _Source(NamedTuple):
    path: str
    text: str
    # Its `__file__`, beside which the policy's data files lie.
    file: str


class _Finder:
    def __init__(self) -> None:
        # A folder that has no __init__.py has no source.
        self._modules: dict[str, _Source | None] = {}

    def load(
        self, files: Mapping[str, str], data: Mapping[str, bytes], is_further: bool
    ) -> ModuleType:
        """`files` has the policy's own first. `data` goes by paths relative to that.

        One that `is_further` leaves the modules that earlier ones may yet import.
        """
        for name in [MODULE] if is_further else [*self._modules]:
            self._modules.pop(name, None)
            if is_user_code(sys.modules.get(name)):
                del sys.modules[name]
        home = origin = Path(next(iter(files))).parent
        if not all(_holds(origin / name, content) for name, content in data.items()):
            home = _unpack(data)
        for at, (path, text) in enumerate(files.items()):
            relative = PurePath(path).relative_to(origin)
            parts = relative.with_suffix("").parts if at else (MODULE,)
            for depth in range(1, len(parts)):
                self._modules.setdefault(".".join(parts[:depth]), None)
            name = ".".join(parts).removesuffix(".__init__")
            self._modules[name] = _Source(path, text, str(home / relative))
        if self not in sys.meta_path:
            sys.meta_path.insert(0, self)
        return import_module(MODULE)

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name not in self._modules:
            return None
        found, loader = self._modules[name], self
        is_package = found is None or PurePath(found.path).name == "__init__.py"
        return ModuleSpec(name, loader, is_package=is_package)  # type: ignore[arg-type]

    def get_resource_reader(self, name: str) -> Any:
        from importlib.resources.readers import FileReader

        loader: Any = SimpleNamespace(path=sys.modules[name].__file__)
        return FileReader(loader)

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if found := self._modules[module.__name__]:
            path, text, module.__file__ = found
            linecache.cache[path] = len(text), None, text.splitlines(keepends=True), path
            exec(compile(text, path, "exec"), vars(module))


FINDER = _Finder()


def is_user_code(module: object) -> bool:
    return getattr(module, "__loader__", None) is FINDER


def _holds(path: Path, content: bytes) -> bool:
    with suppress(OSError):
        return path.read_bytes() == content
    return False


def _unpack(data: Mapping[str, bytes]) -> Path:
    home = Path(tempfile.mkdtemp(prefix="smilenet-policy-"))
    atexit.register(shutil.rmtree, home, ignore_errors=True)
    for name, content in data.items():
        if os.path.isabs(name) or ".." in PurePath(name).parts:
            raise ValueError(f"{name} is not beside the policy")
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_bytes(content)
    return home
