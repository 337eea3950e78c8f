"""Processes that do jobs for this one, and end when it does. It needs no thread here, so that a
worker can be forked at any time.
"""

import logging
import os
import pickle
import signal
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any

import cloudpickle

from wire.child import fork, spawn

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
        with theirs:
            if isinstance(task, bytes):
                self._child = spawn(_unpack_and_serve, pipe=theirs, environment=environment)
                # A death shows when an answer is awaited.
                with suppress(OSError):
                    self.pipe.send((sys.path, task))
            else:
                self._child = fork(_serve, theirs, task)

    def close(self) -> int:
        """End it, whatever it is doing. Returns its exit status, or minus its signal's number."""
        status = self._child.kill()
        self.pipe.close()
        return status


def _unpack_and_serve(pipe: Connection) -> None:
    with suppress(EOFError):
        sys.path[:], task = pipe.recv()
        _serve(pipe, pickle.loads(task))


def _serve(pipe: Connection, task: Task) -> None:
    # A fork has the caller's handlers. Ctrl-C is for the caller, whose end is then this one's too.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    # The caller reports lost cells itself.
    logging.getLogger("smilenet").disabled = True
    with suppress(EOFError, OSError):
        while job := pipe.recv():
            pipe.send(task(job))
