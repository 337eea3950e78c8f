"""What a policy does wrong in asyncio, and how it is told."""

import asyncio
import socket
import subprocess
import threading

import pytest
from rigs import command, constant, write

import smilenet


def failure(script, **keys):
    class Scripted(smilenet.Policy):
        async def run(self):
            await script(self.radio)

    result = smilenet.run(constant([[1, 2]], [], Scripted, **keys))
    assert result.status == "failed"
    return result.cause


def test_a_second_request_raises_and_names_the_first():
    async def holds(radio):
        await radio.transmit(2, None)

    async def script(radio):
        await asyncio.gather(holds(radio), radio.listen(5))

    line = holds.__code__.co_firstlineno + 1
    assert f"one radio, and transmit(2) at test_failures.py:{line} is still open" in failure(script)


@pytest.mark.parametrize(
    ("value", "cause"), [({1}, "a set is not plain data"), ("x" * 70_000, "at most 65,536 bytes")]
)
def test_storage_takes_only_so_much_plain_data(value, cause):
    async def script(radio):
        radio.storage["it"] = value

    assert cause in failure(script)


@pytest.mark.parametrize("how", ["task", "group", "callback", "bare task", "gather", "wait"])
def test_an_exception_anywhere_fails_the_cell_with_its_line(how):
    def divide():
        return 1 / 0

    async def later():
        await asyncio.sleep(1)
        divide()

    async def script(radio):
        if how == "task":
            radio.kept = asyncio.create_task(later())
        elif how == "bare task":
            asyncio.Task(later())
        elif how == "gather":
            radio.kept = asyncio.gather(later(), asyncio.sleep(5))
        elif how == "wait":
            await asyncio.wait(
                [asyncio.create_task(later()), asyncio.create_task(asyncio.sleep(5))]
            )
        elif how == "callback":
            asyncio.get_running_loop().call_later(1, divide)
        else:
            async with asyncio.TaskGroup() as group:
                group.create_task(later())
        await radio.listen()

    cause = failure(script)
    assert "raised ZeroDivisionError" in cause and "return 1 / 0" in cause


@pytest.mark.parametrize("how", [(), ("--in-process",)])
def test_a_task_that_swallows_every_exception_still_lets_the_command_end(how):
    text = """
        import asyncio, smilenet
        class Swallows(smilenet.Policy):
            async def run(self):
                while True:
                    try:
                        await asyncio.sleep(1)
                    except:
                        pass
    """
    policy = write("p.py", text) + ":Swallows"
    assert (
        "complete" in command("run", "paper-3x5", "--slots", 500, "--policy", policy, *how).stdout
    )


def test_a_task_that_never_lets_time_pass_hangs_at_its_line():
    async def script(radio):
        while True:
            await asyncio.sleep(0)

    assert "its policy hangs (" in failure(script, timeouts={"policy": 0.2})


@pytest.mark.parametrize(
    ("escape", "deed"),
    [
        (lambda: asyncio.to_thread(int), "start a thread"),
        (lambda: threading.Thread(target=int).start(), "start a thread"),
        (lambda: asyncio.open_connection("127.0.0.1", 9), "open a socket"),
        (socket.socket, "open a socket"),
        (lambda: asyncio.create_subprocess_exec("true"), "start a process"),
        (lambda: subprocess.run(["true"]), "start a process"),
    ],
)
def test_what_would_escape_the_seed_is_refused(escape, deed):
    async def script(radio):
        await escape()

    assert f"a policy may not {deed}, since that would escape the seed" in failure(script)


def test_a_refusal_reads_the_same_in_a_process_of_its_own():
    text = """
        import asyncio, smilenet
        class Escapes(smilenet.Policy):
            async def run(self):
                await asyncio.get_running_loop().run_in_executor(None, int)
    """
    scenario = constant([[1]], [], write("p.py", text) + ":Escapes")
    causes = {smilenet.run(scenario, in_process=how).cause for how in (True, False)}
    assert len(causes) == 1 and "may not start a thread" in causes.pop()
