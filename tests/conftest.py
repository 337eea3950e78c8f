import os
import signal
import subprocess

import pytest
from hypothesis import settings
from rigs import COMMAND

from medium.access.usage import Usage

# Tests start hundreds of processes, and each would compile the source anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A shell starts a background job with Ctrl-C ignored, and commands would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def sent(monkeypatch):
    """Each cell, channel, first slot and end of all that is sent."""
    spans, count = [], Usage.count

    def spy(self, stretch, now):
        if now > (first := max(stretch.segment_began, self._taken_at)):
            spans.append((stretch.cell, stretch.channel, first, now))
        count(self, stretch, now)

    monkeypatch.setattr(Usage, "count", spy)
    return spans


@pytest.fixture
def start():
    """Starts the command in the background, and ends whatever is still running afterwards."""
    started = []

    def launch(*arguments):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        started.append(subprocess.Popen([*COMMAND, *map(str, arguments)], text=True, **pipes))
        return started[-1]

    yield launch
    for process in started:
        process.kill()
        process.communicate()
