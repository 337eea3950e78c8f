"""What the live page is shown: the run's folder as it grows, and the medium's latest glance.

Nothing here is told to the run, and nothing is kept for any one browser. The folder is read only
while some page asks.
"""

import asyncio
import json
from collections.abc import Awaitable, Callable
from typing import Any

from coordinator.record.recorder import Recorder
from coordinator.running.controls import Controls
from coordinator.scenario.interventions import why_fixed
from smilenet.live.reader import Reader
from wire.errors import InputError

# How long the picture of the air waits for the logs to be read.
_PATIENCE = 0.3


class _Shared:
    """All who ask while the work is under way get its one result."""

    def __init__(self, work: Callable[[], Awaitable[bytes]]) -> None:
        self._work = work
        self._result: asyncio.Future[bytes] | None = None

    def __call__(self) -> asyncio.Future[bytes]:
        if not self._result or self._result.done():
            self._result = asyncio.ensure_future(self._work())
        return self._result


class View:
    def __init__(self, recorder: Recorder, controls: Controls) -> None:
        assert recorder.folder
        self._recorder, self._controls = recorder, controls
        reader = self.reader = Reader(recorder.folder.path)
        self.page = _Shared(lambda: reader.ask("page"))
        self.history = _Shared(lambda: reader.ask("history"))
        self._catching_up = _Shared(self._catch_up)
        self._present = b"{}"

    async def now(self) -> dict[str, Any]:
        for done in (await asyncio.wait([self._catching_up()], timeout=_PATIENCE))[0]:
            done.result()
        recorder, glance = self._recorder, self._recorder.glance
        scenario, slot = recorder.scenario, glance.slot if glance else 0
        return {
            **json.loads(self._present),
            "slot": slot,
            "order": glance and glance.order,
            "pace": self._controls.pace,
            "sending": glance.sending if glance else (),
            "held": self._held(),
            "stable": recorder.scorer.yardstick.stable,
            "hasEventAhead": any(change.slot > slot for change in scenario.timeline.changes[-1:]),
            "whyFixed": why_fixed(scenario),
        }

    async def about(self, number: str) -> bytes:
        """Cells count from 0."""
        stable = self._recorder.scorer.yardstick.stable
        if not (number.isdecimal() and len(number) < 9 and int(number) < len(stable)):
            raise InputError(f"there is no cell number {number[:20]!r}")
        return await self.reader.ask("about", int(number), stable)

    def _held(self) -> list[int]:
        glance, held = self._recorder.glance, self._recorder.scorer.earnings.held
        return [*map(held, glance.committed, glance.sending)] if glance else []

    async def _catch_up(self) -> bytes:
        self._present = await self.reader.ask("present", self._held())
        return self._present
