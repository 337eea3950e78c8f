import os
import resource
import subprocess
import sys
from pathlib import Path

import pytest
from rigs import write

KERNEL = """
from typing import NamedTuple
import numpy as np
from physics.compiled import compiled, part

class NAME(NamedTuple):
    sums: np.ndarray

@part
def add(job):
    job.sums[0] += NUMBER

def main():
    compiled(add)(job := NAME(np.zeros(1, int)))
    print(job.sums[0])
"""


@pytest.mark.slow
def test_the_cache_of_an_older_kernel_is_neither_used_nor_in_the_way():
    env = os.environ | {"NUMBA_CACHE_DIR": "cache"}
    for name, number in (("Old", "1"), ("New", "2")):
        write("mine.py", KERNEL.replace("NAME", name).replace("NUMBER", number))
        words = [sys.executable, "-B", "-c", "import mine; mine.main()"]
        assert subprocess.check_output(words, env=env, text=True) == f"{number}\n"


def add_one(**options):
    write("mine.py", KERNEL.replace("NAME", "Job").replace("NUMBER", "1"))
    words = [sys.executable, "-B", "-c", "import mine; mine.main()"]
    env = os.environ | {"NUMBA_CACHE_DIR": "cache"}
    assert subprocess.check_output(words, env=env, text=True, **options) == "1\n"
    return {path: path.stat().st_size for path in Path("cache").rglob("*.nb?")}


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [".nbi", ".nbc"])
def test_a_cache_that_was_cut_short_is_made_anew(suffix):
    whole = add_one()
    (path,) = (path for path in whole if path.suffix == suffix)
    os.truncate(path, whole[path] // 2)
    assert add_one()[path] > whole[path] // 2


@pytest.mark.slow
def test_a_full_disk_costs_only_the_cache():
    stored = add_one(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)))
    assert not any(path.suffix == ".nbc" for path in stored)
    assert any(path.suffix == ".nbc" for path in add_one())
