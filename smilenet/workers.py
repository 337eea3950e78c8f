"""Processes that do jobs for this one, and end when it does. It needs no thread here, so that a
worker can be forked at any time.
"""

import gc
import json
import logging
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from multiprocessing import Pipe, get_context
from multiprocessing.connection import Connection
from typing import Any

import cloudpickle

from coordinator.running.children import command_for
from wire import lifeline

Task = Callable[[Any], Any]


def count_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return cores or 1


def pack(task: Task, classes: Iterable[type]) -> bytes | None:
    """For a new interpreter. None if only a fork can have the policies that it holds as classes."""
    with suppress(Exception):
        if all(one.__module__ == "__main__" for one in classes):
            return bytes(cloudpickle.dumps(task))
    return None


class Worker:
    """Answers each job that is sent to `pipe`. A packed task runs in a new interpreter.

    A fork starts at once, but may deadlock if the caller has threads, as a notebook does.
    """

    def __init__(self, task: Task | bytes, **environment: str) -> None:
        self.pipe, theirs = Pipe()
        held, self._keeper = os.pipe()
        self._process: Any
        with theirs, open(held):
            if isinstance(task, bytes):
                ends = held, theirs.fileno()
                self._process = subprocess.Popen(
                    command_for(__name__, *ends),
                    stdin=subprocess.DEVNULL,
                    pass_fds=ends,
                    start_new_session=True,
                    env={**os.environ, **environment},
                )
                with suppress(OSError):
                    self.pipe.send((sys.path, task))
            else:
                arguments = task, theirs, held, self._keeper
                self._process = get_context("fork").Process(target=_forked, args=arguments)
                self._process.start()

    def close(self) -> int:
        """End it, whatever it is doing. Returns its exit status, or minus its signal's number."""
        process = self._process
        process.kill()
        self.pipe.close()
        os.close(self._keeper)
        if isinstance(process, subprocess.Popen):
            return process.wait()
        process.join()
        return int(process.exitcode)


def _forked(task: Task, pipe: Connection, held: int, keeper: int) -> None:
    os.close(keeper)
    # Else a collection here could run the caller's finalizers, and delete its temporary files.
    gc.freeze()
    _serve(task, pipe, held)


def main() -> None:
    held, descriptor = json.loads(sys.argv[1])
    pipe = Connection(descriptor)
    with suppress(EOFError):
        sys.path[:], task = pipe.recv()
        _serve(pickle.loads(task), pipe, held)


def _serve(task: Task, pipe: Connection, held: int) -> None:
    # Ctrl-C is for the caller, whose end is then the workers' too.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    # The caller reports lost cells itself.
    logging.getLogger("smilenet").disabled = True
    lifeline.hold(held)
    with suppress(EOFError, OSError):
        while job := pipe.recv():
            pipe.send(task(job))
