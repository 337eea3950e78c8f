"""Compiles kernels with Numba, which is loaded only when one is first run.

A kernel is plain Python over arrays, and so also runs uncompiled. It allocates nothing.
"""

import inspect
import os
import shutil
import tempfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

# Without reference counts, passing a tuple of arrays costs nothing.
_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True, "forceinline": True, "error_model": "numpy"}
_CACHED = "compiled.*.nb?"
_parts: list[Callable[..., Any]] = []


def part(function: Function) -> Function:
    """Marks a function that a kernel calls."""
    _parts.append(function)
    return function


def records(layout: type, count: int) -> Any:
    """An array of zeroed records, whose fields are the class's annotations."""
    return np.zeros(count, _dtype(layout))


@cache
def _dtype(layout: type) -> np.dtype[Any]:
    return np.dtype([*layout.__annotations__.items()], align=True)


@cache
def compiled(kernel: Function) -> Function:
    """The kernel must be a `part` too, and take one argument."""
    import numba
    from numba.extending import register_jitable

    for function in _parts:
        register_jitable(**_OPTIONS)(function)
    # Numba's cache would not notice a change to the files that a kernel calls into.
    sources = sorted({Path(inspect.getfile(function)) for function in _parts})
    version = zlib.crc32(b"".join(path.read_bytes() for path in sources))

    def entry(argument: Any) -> int:
        kernel(argument)
        return version

    build = partial(numba.njit, entry, nogil=True, **_OPTIONS)
    try:
        found: Any = build(cache=True)
    except RuntimeError:
        # Neither the package's folder nor the home folder can be written.
        numba.config.CACHE_DIR = _private_folder()  # type: ignore[attr-defined]
        found = build(cache=bool(numba.config.CACHE_DIR))  # type: ignore[attr-defined]
    if found.stats.cache_path and not any(Path(found.stats.cache_path).glob(_CACHED)):
        # What was compiled as the package was installed.
        for path in Path(__file__).with_name("__pycache__").glob(_CACHED):
            with suppress(OSError):
                shutil.copy(path, found.stats.cache_path)
    return cast(Function, found)


def _private_folder() -> str:
    """A cache is code, so one that another user could write will not do. Empty if there is none."""
    with suppress(OSError):
        folder = Path(tempfile.gettempdir(), f"smilenet-kernels-{os.getuid()}")
        folder.mkdir(0o700, exist_ok=True)
        if (found := folder.lstat()).st_uid == os.getuid() and found.st_mode & 0o777 == 0o700:
            return str(folder)
    return ""
