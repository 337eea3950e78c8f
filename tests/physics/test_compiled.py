import os
import subprocess
import sys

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
