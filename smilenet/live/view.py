"""What the live page is shown: the run's folder as it grows, and the medium's latest glance.

Nothing here is told to the run, and nothing is kept for any one browser. The folder is read only
while some page asks, in a thread of its own, which rests for three times as long as it worked.
"""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import cached_property
from queue import SimpleQueue
from threading import Thread
from typing import Any, TypeVar

from coordinator.record.recorder import Recorder
from coordinator.running.controls import Controls
from coordinator.scenario.interventions import why_fixed
from smilenet.page.contents import Contents
from smilenet.page.markup import page, to_json
from smilenet.reading.folder import Run
from wire.errors import InputError

Result = TypeVar("Result")

_REST = 3
# How long the picture of the air waits for the logs to be read.
_PATIENCE = 0.3


class _Shared:
    """A piece of work whose one result serves all who ask while it is fresh."""

    def __init__(self, work: Callable[[], Any], reader: "_Reader") -> None:
        self._work, self._reader = work, reader
        self._result: asyncio.Future[Any] | None = None
        self._stale_at = 0.0

    def __call__(self) -> "asyncio.Future[Any]":
        if not self._result or (self._result.done() and time.monotonic() > self._stale_at):
            self._result = self._reader.submit(self._timed)
        return asyncio.shield(self._result)

    def _timed(self) -> Any:
        began = time.monotonic()
        try:
            return self._work()
        finally:
            self._stale_at = time.monotonic() + _REST * (time.monotonic() - began)


class _Reader:
    """One worker. Unlike an executor's, it does not hold the command up when that exits."""

    def __init__(self) -> None:
        self._jobs = SimpleQueue[tuple[Callable[[], Any], Future[Any]]]()
        Thread(target=self._work, daemon=True).start()

    def submit(self, job: Callable[[], Result]) -> "asyncio.Future[Result]":
        result = Future[Result]()
        self._jobs.put((job, result))
        return asyncio.wrap_future(result)

    def _work(self) -> None:
        while True:
            job, result = self._jobs.get()
            if result.set_running_or_notify_cancel():
                try:
                    result.set_result(job())
                except Exception as error:
                    result.set_exception(error)


class View:
    def __init__(self, recorder: Recorder, controls: Controls) -> None:
        assert recorder.folder
        self._recorder, self._controls, self._run = recorder, controls, Run(recorder.folder.path)
        self._reader = _Reader()
        self._present: dict[str, Any] = {}
        self._catching_up = _Shared(self._catch_up, self._reader)
        self.page = _Shared(self._page, self._reader)
        self.history = _Shared(self._history, self._reader)
        self._written: tuple[str, bytes] = ("", b"")

    async def now(self) -> dict[str, Any]:
        for done in (await asyncio.wait([self._catching_up()], timeout=_PATIENCE))[0]:
            done.result()
        recorder, glance = self._recorder, self._recorder.glance
        scenario, slot = recorder.scenario, glance.slot if glance else 0
        return {
            **self._present,
            "slot": slot,
            "order": glance and glance.order,
            "pace": self._controls.pace,
            "sending": glance.sending if glance else (),
            "held": self._held(),
            "stable": recorder.scorer.stable,
            "hasEventAhead": any(change.slot > slot for change in scenario.timeline.changes[-1:]),
            "whyFixed": why_fixed(scenario),
        }

    async def about(self, number: str) -> dict[str, Any]:
        """Cells count from 0."""
        if not (number.isdecimal() and len(number) < 9 and int(number) < len(self._run.cells)):
            raise InputError(f"there is no cell number {number[:20]!r}")
        stable = self._recorder.scorer.stable
        return await self._reader.submit(lambda: self._contents.about(int(number), stable))

    @cached_property
    def _contents(self) -> Contents:
        return Contents(self._run)

    @cached_property
    def _setting(self) -> dict[str, Any]:
        return self._contents.setting()

    def _held(self) -> list[int]:
        """As the scorer has it, a cell that declares no channel holds the one that it uses."""
        glance, least = self._recorder.glance, int(self._run.shares)
        both = zip(glance.committed, glance.sending, strict=True) if glance else ()
        return [declared if declared >= least else used for declared, used in both]

    def _catch_up(self) -> None:
        contents = self._contents
        if not contents.is_over:
            contents.catch_up()
        self._present = contents.present(self._held()) | contents.progress()

    def _history(self) -> bytes:
        self._catch_up()
        contents = self._contents
        if self._written[0] != contents.version:
            self._written = contents.version, to_json(contents.history(contents.is_over)).encode()
        return self._written[1]

    def _page(self) -> bytes:
        return page(self._setting, None).encode()
