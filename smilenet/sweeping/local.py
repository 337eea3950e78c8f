"""Runs jobs on this machine's cores, with no thread, so that a worker can be forked at any time."""

import gc
import json
import logging
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from multiprocessing import Pipe, get_context
from multiprocessing.connection import Connection, wait
from typing import Any

import cloudpickle

from coordinator.running.children import command_for
from smilenet.sweeping.jobs import CLASSES, Job, Outcome, failure, perform
from wire import lifeline

_TRIES = 3


class _Worker:
    """A fork starts at once, but may deadlock if the caller has threads, as a notebook does."""

    def __init__(self, held: int, keeper: int, classes: bytes | None) -> None:
        self.pipe, theirs = Pipe()
        with theirs:
            if classes is None or threading.active_count() == 1:
                fork = get_context("fork").Process(target=_forked, args=(theirs, held, keeper))
                fork.start()
                self._wait: Any = fork.join
            else:
                ends = held, theirs.fileno()
                words = command_for(__name__, *ends)
                self._wait = subprocess.Popen(words, pass_fds=ends, start_new_session=True).wait
                with suppress(OSError):
                    self.pipe.send((sys.path, classes))

    def close(self) -> None:
        self.pipe.close()
        self._wait()


def run_locally(jobs: Sequence[Job], workers: int | None) -> Generator[tuple[Job, Outcome]]:
    """A worker has one job at a time, so that its death costs no other."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    (held, keeper), classes = os.pipe(), _pack_classes(jobs)
    queue, idle = deque((job, 1) for job in jobs), list[_Worker]()
    running: dict[Any, tuple[_Worker, Job, int]] = {}
    try:
        while queue or running:
            while queue and len(running) < (workers or cores or 1):
                worker = idle.pop() if idle else _Worker(held, keeper, classes)
                running[worker.pipe] = (worker, *queue.popleft())
                # A death shows when its answer is awaited.
                with suppress(OSError):
                    worker.pipe.send(running[worker.pipe][1])
            for pipe in wait([*running]):
                worker, job, tries = running[pipe]
                try:
                    outcome = worker.pipe.recv()
                    idle.append(worker)
                except (EOFError, OSError):
                    worker.close()
                    outcome = tries == _TRIES and failure(
                        f"its worker died, {_TRIES} times in a row"
                    )
                del running[pipe]
                if outcome:
                    yield job, outcome
                else:
                    queue.append((job, tries + 1))
    finally:
        os.close(keeper)
        os.close(held)
        for worker in (*idle, *(entry[0] for entry in running.values())):
            worker.close()


def _pack_classes(jobs: Sequence[Job]) -> bytes | None:
    """The policies given as classes, for a new interpreter. None if only a fork will do."""
    used = {key: CLASSES[key] for job in jobs if (key := job.arm.policy_class)}
    with suppress(Exception):
        if all(one.__module__ == "__main__" for one in used.values()):
            return bytes(cloudpickle.dumps(used))
    return None


def _forked(pipe: Connection, held: int, keeper: int) -> None:
    os.close(keeper)
    # Else a collection here could run the caller's finalizers, and delete its temporary files.
    gc.freeze()
    _serve(pipe, held)


def main() -> None:
    held, descriptor = json.loads(sys.argv[1])
    pipe = Connection(descriptor)
    sys.path[:], classes = pipe.recv()
    CLASSES.update(pickle.loads(classes))
    _serve(pipe, held)


def _serve(pipe: Connection, held: int) -> None:
    # Ctrl-C is for the sweep, whose end is then the workers' too.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    # The sweep reports lost cells itself.
    logging.getLogger("smilenet").disabled = True
    lifeline.hold(held)
    with suppress(EOFError, OSError):
        while job := pipe.recv():
            try:
                outcome = perform(job)
            except Exception as error:
                outcome = failure(repr(error))
            pipe.send(outcome)
