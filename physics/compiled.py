"""Compiles kernels with Numba, which is loaded only when one is first run.

A kernel is plain Python over arrays, and so also runs uncompiled. It allocates nothing.
"""

import os
import shutil
import sys
import tempfile
import zlib
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

# Without reference counts, passing a tuple of arrays costs nothing.
_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True, "forceinline": True, "error_model": "numpy"}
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
def compiled(kernel: Function) -> Function:
    """The kernel must be a `part` too, and take one argument."""

    def entry(argument: Any) -> None:
        kernel(argument)

    return cast(Function, _cached(entry, _prepare(kernel), False))


@cache
def for_each(kernel: Callable[[Any, int], None], on_threads: bool) -> Callable[[Any, int], object]:
    """Calls the kernel with one argument and each number below a count, in any order."""
    from numba import prange

    def entry(argument: Any, count: int) -> None:
        for number in prange(count):
            kernel(argument, np.int64(number))  # type: ignore[arg-type]

    return _cached(entry, _prepare(kernel) + "_on_threads" * on_threads, on_threads)


def _prepare(kernel: Callable[..., Any]) -> str:
    """Makes the parts that it can reach known to Numba, and returns a name for its cache."""
    modules = [sys.modules[kernel.__module__]]
    for module in modules:
        _register(module)
        for value in vars(module).values():
            home = sys.modules.get(getattr(value, "__module__", ""), value)
            modules += [home] * (
                type(home) is ModuleType and home in _parts and home not in modules
            )
    # Numba would miss a change to the files that a kernel calls into, or fail on an older cache.
    version = zlib.crc32(b"".join(Path(module.__file__ or "").read_bytes() for module in modules))
    return f"{kernel.__name__}_{version:08x}"


def _cached(entry: Callable[..., None], name: str, on_threads: bool) -> Callable[..., None]:
    import numba

    # Each kernel then has cache files of its own.
    entry.__qualname__ = name
    build = partial(numba.njit, entry, nogil=True, parallel=on_threads, **_OPTIONS)
    try:
        found: Any = build(cache=True)
    except RuntimeError:
        # Neither the package's folder nor the home folder can be written.
        numba.config.CACHE_DIR = _private_folder()  # type: ignore[attr-defined]
        found = build(cache=bool(numba.config.CACHE_DIR))  # type: ignore[attr-defined]
    files = f"compiled.{name}-*.nb?"
    if found.stats.cache_path and not any(Path(found.stats.cache_path).glob(files)):
        # What was compiled as the package was installed.
        for path in Path(__file__).with_name("__pycache__").glob(files):
            with suppress(OSError):
                shutil.copy(path, found.stats.cache_path)
    return cast(Callable[..., None], found)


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
