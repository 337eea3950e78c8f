"""Times a command, of this checkout or of the last release, and finds its peak memory."""

import compileall
import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

import psutil

ROOT = Path(__file__).parent.parent
RELEASE = "786f80c"
PACKAGES = ("smilenet", "coordinator", "agents", "medium", "formats", "physics", "wire")


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    output: str

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:,.0f} MB"


def export(commit: str, folder: str | Path) -> None:
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)


@cache
def source(old: bool) -> Path:
    """Compiled, as pip would have it."""
    root = ROOT / ".venv" / RELEASE if old else ROOT
    if not root.exists():
        root.mkdir(parents=True)
        export(RELEASE, root)
        # That release needs these, and this one does not.
        pip = sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"
        subprocess.run([*pip, "--target", root, "orjson", "ruamel.yaml"], check=True)
    for package in PACKAGES:
        if (root / package).is_dir():
            compileall.compile_dir(root / package, quiet=1)
    return root.resolve()


def measure(*words: object, old: bool = False, **options: object) -> Cost:
    """Wall time, start-up included, and the peak of the whole process tree's memory."""
    env = {**os.environ, "PYTHONPATH": str(source(old))}
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as output:
        began, peak = time.perf_counter(), 0
        process = subprocess.Popen(
            [sys.executable, "-m", "smilenet", *map(str, words)],
            cwd=folder,
            env=env,
            stdout=output,
            stderr=subprocess.DEVNULL,
            **options,
        )
        looked = began
        while process.poll() is None:
            time.sleep(0.01)
            if time.perf_counter() > looked:
                start = time.perf_counter()
                with suppress(psutil.Error):
                    root = psutil.Process(process.pid)
                    family = [root, *root.children(recursive=True)]
                    sizes = [one.memory_full_info() for one in family]
                    # A lone process must not gain by sharing libraries with the one beside it.
                    size = sum(one.pss for one in sizes) if len(sizes) > 1 else sizes[0].rss
                    peak = max(peak, size)
                # Looking is slow with hundreds of processes, and must not take their cores.
                spent = time.perf_counter() - start
                looked = time.perf_counter() + max(0.05, min(30 * spent, 5 + 2 * spent))
        seconds = time.perf_counter() - began
        if process.returncode:
            sys.exit(f"smilenet {words} exited with {process.returncode}")
        output.seek(0)
        return Cost(seconds, peak / 2**20, output.read())


def run(scenario: str | dict, *words: object, **options: object) -> Cost:
    with tempfile.NamedTemporaryFile("w", suffix=".yaml") as file:
        json.dump(scenario, file)
        file.flush()
        name = scenario if isinstance(scenario, str) else file.name
        return measure("run", name, "--json", *words, **options)


def beside(new: Cost, old: Cost) -> str:
    time_, memory = new.seconds / old.seconds, new.megabytes / old.megabytes
    return f"{new}; {RELEASE} {old}; time x{time_:.2f}, memory x{memory:.2f}"
