"""Compiles kernels with Numba, which is loaded only when one is first run.

A kernel is plain Python over arrays, and so also runs uncompiled. It allocates nothing.
"""

import os
import shutil
import sys
import tempfile
import threading
import zlib
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

import numpy as np

from wire.progress import long_step
from wire.replacing import replacing

Function = TypeVar("Function", bound=Callable[..., Any])

# Without reference counts, passing a tuple of arrays costs nothing.
_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "no_cfunc_wrapper": True,
    "forceinline": True,
    "error_model": "numpy",
}
_parts = defaultdict[ModuleType, list[Callable[..., Any]]](list)


def part(function: Function) -> Function:
    """Marks a function that a kernel calls."""
    _parts[sys.modules[function.__module__]].append(function)
    return function


def records(layout: type, count: int | tuple[int, ...]) -> Any:
    """An array of zeroed records, whose fields are the class's annotations."""
    return np.zeros(count, _dtype(layout))


@cache
def _dtype(layout: type) -> np.dtype[Any]:
    return np.dtype([*layout.__annotations__.items()], align=True)


@cache
def compiled(kernel: Callable[[Any], None]) -> "Kernel":
    """The kernel must be a `part` too, and take one argument."""

    def entry(argument: Any) -> None:
        kernel(argument)

    return Kernel(entry, _prepare(kernel))


@cache
def for_each(kernel: Callable[[Any, int], None]) -> "Kernel":
    """Takes an argument and two ends, and calls the kernel with it and each number between them."""

    def entry(argument: Any, first: int, end: int) -> None:
        for number in range(first, end):
            kernel(argument, number)

    return Kernel(entry, _prepare(kernel))


class Kernel:
    """It is loaded from its cache or compiled at its first call. Other threads run meanwhile."""

    def __init__(self, entry: Callable[..., None], name: str) -> None:
        # Each kernel then has cache files of its own.
        entry.__qualname__ = name
        self._entry, self._files = entry, f"compiled.{name}-*.nb?"
        self.dispatcher: Any = None
        self._loading = threading.Lock()

    def __call__(self, *arguments: Any) -> None:
        with self._loading:
            if self.dispatcher is None:
                import numba

                with long_step("compiling the model, which only the first run has to do"):
                    self.dispatcher = self._load(tuple(map(numba.typeof, arguments)))
        self.dispatcher(*arguments)

    def _load(self, signature: tuple[Any, ...]) -> Any:
        dispatcher = self._with_cache()
        try:
            dispatcher.compile(signature)
        # A damaged cache raises errors of many kinds. Any other error comes again below.
        except Exception:
            if not dispatcher.signatures:
                dispatcher = self._dispatcher(cache=self._clear(dispatcher.stats.cache_path))
                # The kernel is ready even if a full disk keeps it from being stored.
                with suppress(OSError):
                    dispatcher.compile(signature)
        return dispatcher

    def _dispatcher(self, cache: bool) -> Any:
        import numba

        return numba.njit(self._entry, cache=cache, nogil=True, **_OPTIONS)

    def _with_cache(self) -> Any:
        import numba

        try:
            dispatcher = self._dispatcher(cache=True)
        except RuntimeError:
            # Neither the package's folder nor the home folder can be written.
            numba.config.CACHE_DIR = _private_folder()  # type: ignore[attr-defined]
            dispatcher = self._dispatcher(cache=bool(numba.config.CACHE_DIR))  # type: ignore[attr-defined]
        if (folder := dispatcher.stats.cache_path) and not any(Path(folder).glob(self._files)):
            # What was compiled as the package was installed.
            for path in Path(__file__).with_name("__pycache__").glob(self._files):
                with suppress(OSError), replacing(Path(folder, path.name)) as draft:
                    shutil.copyfile(path, draft)
        return dispatcher

    def _clear(self, folder: str | None) -> bool:
        """Deletes its cache. False if it has none, or must do without."""
        if not folder:
            return False
        with suppress(OSError):
            for path in Path(folder).glob(self._files):
                path.unlink(missing_ok=True)
            return True
        return False


def _prepare(kernel: Callable[..., Any]) -> str:
    """Makes the parts that it can reach known to Numba, and returns a name for its cache."""
    modules = [sys.modules[kernel.__module__]]
    for module in modules:
        _register(module)
        for value in vars(module).values():
            home = sys.modules.get(getattr(value, "__module__", ""), value)
            if type(home) is ModuleType and home in _parts and home not in modules:
                modules.append(home)
    modules.append(sys.modules[__name__])
    # Numba would miss a change to the files that a kernel calls into, or fail on an older cache.
    version = zlib.crc32(b"".join(Path(module.__file__ or "").read_bytes() for module in modules))
    return f"{kernel.__name__}_{version:08x}"


@cache
def _register(module: ModuleType) -> None:
    from numba.extending import register_jitable

    for function in _parts[module]:
        register_jitable(**_OPTIONS)(function)


def _private_folder() -> str:
    """A cache is code, so one that another user could write will not do. Empty if there is none."""
    with suppress(OSError):
        folder = Path(tempfile.gettempdir(), f"smilenet-kernels-{os.getuid()}")
        folder.mkdir(0o700, exist_ok=True)
        if (found := folder.lstat()).st_uid == os.getuid() and found.st_mode & 0o777 == 0o700:
            return str(folder)
    return ""
