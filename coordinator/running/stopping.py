"""Ctrl-C, SIGTERM and stuck policies, turned into an orderly end of the run."""

import ctypes
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from agents.runtime.cell import Stuck, raise_stuck
from wire.messages.session import Ending
from wire.transport.deadline_clock import DeadlineClock


class StopRequest:
    """Set by a signal, and looked at by whichever loop drives the run."""

    def __init__(self) -> None:
        self.ending: Ending | None = None
        self._number: int | None = None
        self._raises = False

    def on_signal(self, number: int, _: object) -> None:
        cause = "Ctrl-C" if number == signal.SIGINT else signal.Signals(number).name
        self.ending = self.ending or Ending("interrupted", f"stopped by {cause}")
        self._number = self._number or number
        if self._raises:
            raise KeyboardInterrupt

    @contextmanager
    def at_once(self) -> Iterator[None]:
        """For work that has no loop to look, and nothing to wind up. It gets KeyboardInterrupt."""
        try:
            self._raises = True
            if self.ending:
                raise KeyboardInterrupt
            yield
        finally:
            self._raises = False

    def pass_on(self) -> None:
        """Gives the signal to the handler that it had before, which usually ends the program."""
        if self._number:
            signal.raise_signal(self._number)


@contextmanager
def stop_on_signals(passes_on: bool = False) -> Iterator[StopRequest]:
    """If it `passes_on`, a signal takes its usual course after the block."""
    request = StopRequest()
    numbers = [signal.SIGINT, signal.SIGTERM] if _on_main_thread() else []
    if numbers and signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:
        numbers.append(signal.SIGHUP)
    before = {number: signal.signal(number, request.on_signal) for number in numbers}
    try:
        yield request
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        if passes_on:
            request.pass_on()


class Watchdog:
    """Raises `Stuck` inside a policy that runs in this thread and does not come back.

    The caller sets `busy` to something new for each turn of a policy, and to None in between.
    """

    def __init__(self, timeout: float, stop: StopRequest) -> None:
        self.busy: object = None
        self._raised_in: object = None
        self._timeout, self._stop = timeout, stop
        self._thread, self._by_signal = threading.get_ident(), _on_main_thread()
        self._done = threading.Event()

    @contextmanager
    def watching(self) -> Iterator[None]:
        before = signal.signal(signal.SIGUSR2, self._raise) if self._by_signal else None
        watcher = threading.Thread(target=self._watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            self._done.set()
            watcher.join()
            if self._by_signal:
                signal.signal(signal.SIGUSR2, before)

    def _watch(self) -> None:
        now = DeadlineClock()
        turn, since = None, now()
        while not self._done.wait(0.2):
            if self.busy is None or self.busy is not turn or self._is_debugged():
                turn, since = self.busy, now()
            elif self._stop.ending or 0 < self._timeout < now() - since:
                if self._by_signal:
                    # Unlike an asynchronous exception, a signal also ends a sleep.
                    signal.pthread_kill(self._thread, signal.SIGUSR2)
                else:
                    thread, error = ctypes.c_ulong(self._thread), ctypes.py_object(Stuck)
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, error)

    def _is_debugged(self) -> bool:
        frame = sys._current_frames().get(self._thread)
        while frame and frame.f_globals.get("__name__") != "bdb":
            frame = frame.f_back
        return frame is not None

    def _raise(self, _: int, frame: FrameType | None) -> None:
        if self.busy is not None:
            again, self._raised_in = self._raised_in is self.busy, self.busy
            raise_stuck(frame, insist=again)


def _on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
