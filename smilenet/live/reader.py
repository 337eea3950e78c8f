"""Reads a live run's folder for its page, in a process of its own.

In the coordinator's process, the reader and the run would wait for each other's turn at the
interpreter each time that either touched a file. With a thousand logs, that stalls both.
"""

import asyncio
import os
import pickle
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from smilenet.page.contents import Contents
from smilenet.page.markup import page, to_json
from smilenet.reading.folder import Run
from smilenet.workers import Worker

Question = Literal["page", "history", "present", "about"]


class ReadingError(Exception):
    """The folder could not be read. The message is for the user."""


class Reader:
    """The server's end. The process starts with the first question, and again if it has died."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._turn = folder, asyncio.Lock()
        self._worker: Worker | None = None

    async def ask(self, question: Question, *arguments: Any) -> bytes:
        async with self._turn:
            try:
                worker = self._worker = self._worker or Worker(pickle.dumps(_Answers(self._folder)))
                worker.pipe.send((question, *arguments))
                answer: bytes | ReadingError = await asyncio.to_thread(worker.pipe.recv)
            except (OSError, EOFError):
                self.close()
                raise ReadingError("the process that reads it has failed") from None
        if isinstance(answer, ReadingError):
            raise answer
        return answer

    def close(self) -> None:
        worker, self._worker = self._worker, None
        if worker:
            worker.close()


class _Answers:
    def __init__(self, folder: Path) -> None:
        self._folder, self._history = folder, ("", "")

    def __call__(self, job: tuple[Any, ...]) -> bytes | ReadingError:
        question, *arguments = job
        try:
            text: str = getattr(self, question)(*arguments)
        except Exception as error:
            return ReadingError(f"{type(error).__name__}: {error}")
        return text.encode(errors="replace")

    @cached_property
    def _contents(self) -> Contents:
        # The run comes first.
        os.nice(5)
        return Contents(Run(self._folder))

    @cached_property
    def _page(self) -> str:
        return page(self._contents.setting(), None)

    def page(self) -> str:
        return self._page

    def history(self) -> str:
        contents = self._caught_up()
        if self._history[0] != contents.version:
            self._history = contents.version, to_json(contents.history(contents.is_over))
        return self._history[1]

    def present(self, held: list[int]) -> str:
        contents = self._caught_up()
        return to_json(contents.present(held) | contents.progress())

    def about(self, cell: int, stable: list[int]) -> str:
        return to_json(self._contents.about(cell, stable))

    def _caught_up(self) -> Contents:
        if not self._contents.is_over:
            self._contents.catch_up()
        return self._contents
