"""A live run from the command's side: its page is served while it runs, and after it."""

import time
from contextlib import ExitStack

from coordinator.record.recorder import Recorder
from coordinator.running.controls import Controls, followable_pace
from coordinator.running.stopping import StopRequest
from smilenet.live.listener import PageListener
from smilenet.live.server import serving
from smilenet.live.view import View
from smilenet.running import Driver
from wire.messages.session import Ending


class Live(ExitStack):
    """Leaving it closes the page."""

    def __init__(self, listener: PageListener, slots: int, pace: float | None) -> None:
        super().__init__()
        self.listener, self.controls = listener, Controls(pace or followable_pace(slots))
        self.enter_context(listener.socket)

    def around(self, drive: Driver) -> Driver:
        def served(recorder: Recorder, stop: StopRequest) -> Ending:
            self.enter_context(serving(self.listener, View(recorder, self.controls), self.controls))
            try:
                return drive(recorder, stop)
            finally:
                self.controls.close()

        return served

    def linger(self, stop: StopRequest) -> None:
        while not stop.ending:
            time.sleep(0.05)
