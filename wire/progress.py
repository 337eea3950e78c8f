"""Tells of steps that take long, such as a search or a compilation.

It logs at the level INFO, which the commands show. A script sees it if it asks for that level.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_FIRST_WORD_S, _BETWEEN_WORDS_S = 2, 5
# Steps lie within each other, and only the innermost speaks.
_under_way: list[object] = []


@contextmanager
def long_step(what: str, share_done: Callable[[], float] | None = None) -> Iterator[None]:
    """`what` is such as "finding the best plan". A step that ends quickly says nothing."""
    logger = logging.getLogger("smilenet")
    if not logger.isEnabledFor(logging.INFO):
        yield
        return
    began, done = time.monotonic(), threading.Event()

    def speak() -> None:
        pause = _FIRST_WORD_S
        while not done.wait(pause):
            if _under_way[-1] is done:
                share = f", {share_done():.0%} done" if share_done else ""
                logger.info("%s (%.0f s so far%s)", what, time.monotonic() - began, share)
                pause = _BETWEEN_WORDS_S

    speaker = threading.Thread(target=speak, daemon=True)
    _under_way.append(done)
    speaker.start()
    try:
        yield
    finally:
        done.set()
        speaker.join()
        _under_way.remove(done)
