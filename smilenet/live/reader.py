"""Reads a live run's folder for its page, in a process of its own.

In the coordinator's process, the reader and the run would wait for each other's turn at the
interpreter each time that either touched a file. With a thousand logs, that stalls both.
"""

import asyncio
import json
import os
import sys
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from coordinator.running.children import command_for
from smilenet.page.contents import Contents
from smilenet.page.markup import page, to_json
from smilenet.reading.folder import Run
from wire import lifeline

Question = Literal["page", "history", "present", "about"]


class ReadingError(Exception):
    """The folder could not be read. The message is for the user."""


class Reader:
    """The server's end. The process starts with the first question, and again if it has died."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._turn = folder, asyncio.Lock()
        self._process: asyncio.subprocess.Process | None = None
        self._lifeline, self._keeper = os.pipe()

    async def ask(self, question: Question, *arguments: Any) -> bytes:
        async with self._turn:
            try:
                is_good, answer = await self._exchange(json.dumps([question, *arguments]))
            except (OSError, ValueError, EOFError):
                await self._end()
                raise ReadingError("the process that reads it has failed") from None
        if not is_good:
            raise ReadingError(answer.decode())
        return answer

    async def close(self) -> None:
        await self._end()
        os.close(self._keeper)
        os.close(self._lifeline)

    async def _exchange(self, line: str) -> tuple[bool, bytes]:
        process = self._process = self._process or await asyncio.create_subprocess_exec(
            *command_for(__name__, self._lifeline, str(self._folder)),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            pass_fds=[self._lifeline],
            start_new_session=True,
        )
        assert process.stdin and process.stdout
        process.stdin.write(f"{line}\n".encode())
        is_good, size = json.loads(await process.stdout.readline())
        return is_good, await process.stdout.readexactly(size)

    async def _end(self) -> None:
        process, self._process = self._process, None
        if process:
            if process.returncode is None:
                process.kill()
            await process.wait()


class _Answers:
    def __init__(self, folder: Path) -> None:
        self._folder, self._history = folder, ("", "")

    @cached_property
    def _contents(self) -> Contents:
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


def main() -> None:
    held, folder = json.loads(sys.argv[1])
    lifeline.hold(held)
    # The run comes first.
    os.nice(5)
    answers, output = _Answers(Path(folder)), os.fdopen(os.dup(1), "wb")
    # A solver may print.
    os.dup2(2, 1)
    for line in sys.stdin:
        question, *arguments = json.loads(line)
        try:
            is_good, text = True, getattr(answers, question)(*arguments)
        except Exception as error:
            is_good, text = False, f"{type(error).__name__}: {error}"
        answer = text.encode(errors="replace")
        output.write(json.dumps([is_good, len(answer)]).encode() + b"\n" + answer)
        output.flush()
