"""Whether this machine can hold a process for each cell."""

import os
import resource
from contextlib import suppress
from pathlib import Path

from agents.runtime.catalog import is_built_in
from wire.errors import InputError

# A user's policy may import more, which each cell then holds for itself.
_MEGABYTES_PER_CELL, _MEGABYTES_WITH_OWN_POLICY = 5, 20
_SPARE_FILES = 64


class CapacityError(InputError):
    """This machine cannot hold so many processes."""


def check_capacity(cells: int, policies: list[str]) -> None:
    """The medium has a connection to each cell, and each cell is a process with four threads."""
    advice = "use --in-process, which runs the same code in one process"
    memory = free_megabytes()
    are_ours = all(map(is_built_in, policies))
    megabytes = cells * (_MEGABYTES_PER_CELL if are_ours else _MEGABYTES_WITH_OWN_POLICY)
    if memory is not None and megabytes > memory:
        need = f"{megabytes / 1024:.1f} GB, and {memory / 1024:.1f} GB are free"
        raise CapacityError(f"{cells:,} cell processes need about {need}; {advice}")
    tasks, _ = resource.getrlimit(resource.RLIMIT_NPROC)
    if os.geteuid() and 0 <= tasks < 4 * cells:
        raise CapacityError(f"{cells:,} cell processes are too many for `ulimit -u`; {advice}")
    files, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    needed = cells + _SPARE_FILES
    if 0 <= most_files < needed:
        raise CapacityError(
            f"{cells:,} cell processes need {needed:,} open files, and the limit is "
            f"{most_files:,}; raise it with `ulimit -n {needed}`, or {advice}"
        )
    if 0 <= files < needed:
        resource.setrlimit(resource.RLIMIT_NOFILE, (needed, most_files))


def free_megabytes() -> float | None:
    limits = []
    with suppress(OSError, ValueError, IndexError):
        text = Path("/proc/meminfo").read_text()
        limits.append(int(text.split("MemAvailable:")[1].split()[0]) / 1024)
    for file in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup", file).read_text()) / 2**20)
    with suppress(OSError, ValueError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**20)
    return min(limits, default=None)
