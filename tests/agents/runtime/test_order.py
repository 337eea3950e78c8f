"""Small asyncio programs give the same events on a cell's loop as on the standard library's."""

import asyncio
import random
import selectors
from contextlib import suppress
from itertools import count

import pytest

from agents.policy import Policy
from agents.runtime.agenda import Agenda
from agents.runtime.cell import Cell, hosting
from agents.runtime.life import life_seed
from agents.runtime.repeatable import Future, Task
from wire.messages.radio import Alarm, Ring, Start
from wire.messages.setup import Brief, Constants

# Seconds in a slot. Its multiples are exact in binary, so that ties are ties on both loops.
SLOT = 0.25
BRIEF = Brief("1", 1, Constants(1, 1.0, slot_seconds=SLOT), "program", {})


class RealLoop(asyncio.SelectorEventLoop):
    """asyncio's own, with a clock that jumps where the loop would wait.

    It fixes only what asyncio leaves to chance: the order of sets, and of timers that tie.
    """

    def __init__(self):
        super().__init__(selector := selectors.SelectSelector())
        self._now, self._ties, self._clock_resolution = 0.0, count(), 1e-4
        self.agenda = Agenda(SLOT, 1, life_seed(BRIEF, 0))
        self.set_task_factory(lambda loop, coro, **options: Task(coro, loop=loop, **options))
        selector.select = self._jump

    def _jump(self, timeout):
        self._now += SLOT * round(timeout / SLOT)
        return []

    def time(self):
        return self._now

    def call_at(self, when, *call, **options):
        return super().call_at(when + 1e-9 * next(self._ties), *call, **options)

    def create_future(self):
        return Future(loop=self)


class Program:
    """It draws each step as it goes, so one difference in order changes all that follows."""

    def __init__(self, seed):
        self.draw, self.events, self.names = random.Random(seed), [], count()
        self.steps = [getattr(self, name) for name in sorted(dir(self)) if name.startswith("do_")]

    async def main(self):
        self.tasks, self.is_over = [], False
        self.event, self.queue = asyncio.Event(), asyncio.Queue(1)
        self.lock, self.semaphore = asyncio.Lock(), asyncio.Semaphore(2)
        self.condition, self.barrier = asyncio.Condition(), asyncio.Barrier(2)
        for _ in range(3):
            await self.do_spawn(0)
        await asyncio.sleep(20)
        self.is_over = True

    def note(self, *what):
        if not self.is_over:
            self.events.append((asyncio.get_running_loop().time(), *what))

    def seconds(self):
        return SLOT * self.draw.choice((0, 1, 1, 2, 3, 5))

    async def body(self, depth):
        name = next(self.names)
        try:
            for _ in range(self.draw.randint(1, 4) if depth < 4 else 0):
                step = self.draw.choice(self.steps)
                self.note(name, step.__name__)
                with suppress(TimeoutError):
                    async with asyncio.timeout(4):
                        self.note(name, await step(depth + 1))
        except asyncio.CancelledError:
            self.note(name, "canceled")
            raise
        return name

    async def failing(self):
        await asyncio.sleep(self.seconds())
        raise LookupError

    def started(self, depth):
        return asyncio.create_task(self.body(depth))

    async def do_sleep(self, depth):
        await asyncio.sleep(self.seconds())

    async def do_spawn(self, depth):
        self.tasks.append(self.started(depth))

    async def do_cancel(self, depth):
        return self.draw.choice(self.tasks).cancel()

    async def do_timeout(self, depth):
        async with asyncio.timeout(self.seconds()) as timeout:
            if self.draw.random() < 0.3:
                timeout.reschedule(timeout.when() + self.seconds())
            return await self.body(depth)

    async def do_wait_for(self, depth):
        return await asyncio.wait_for(self.body(depth), self.seconds())

    async def do_gather(self, depth):
        bodies = self.body(depth), self.failing(), self.body(depth)
        return [*map(repr, await asyncio.gather(*bodies, return_exceptions=True))]

    async def do_wait(self, depth):
        tasks = [self.started(depth), self.started(depth)]
        when = self.draw.choice((asyncio.FIRST_COMPLETED, asyncio.ALL_COMPLETED))
        done, _ = await asyncio.wait(tasks, timeout=self.seconds(), return_when=when)
        return [task in done for task in tasks]

    async def do_as_completed(self, depth):
        return [await one for one in asyncio.as_completed([self.body(depth), self.body(depth)])]

    async def do_group(self, depth):
        try:
            async with asyncio.TaskGroup() as group:
                group.create_task(self.body(depth))
                group.create_task(self.body(depth))
                if self.draw.random() < 0.5:
                    group.create_task(self.failing())
        except* LookupError:
            self.note("the group failed")

    async def do_shield(self, depth):
        return await asyncio.shield(self.started(depth))

    async def do_callbacks(self, depth):
        loop, name = asyncio.get_running_loop(), next(self.names)
        handles = [
            loop.call_later(self.seconds(), self.note, name, "later"),
            loop.call_at(loop.time() + self.seconds() - SLOT, self.note, name, "at"),
            loop.call_soon(self.note, name, "soon"),
        ]
        self.draw.choice(handles).cancel()

    async def do_event(self, depth):
        if self.draw.random() < 0.5:
            return await self.event.wait()
        self.event.set()
        return self.event.clear()

    async def do_queue(self, depth):
        if self.draw.random() < 0.5:
            return await self.queue.get()
        return await self.queue.put(next(self.names))

    async def do_lock(self, depth):
        async with self.draw.choice((self.lock, self.semaphore)):
            await asyncio.sleep(self.seconds())

    async def do_condition(self, depth):
        async with self.condition:
            if self.draw.random() < 0.5:
                return await self.condition.wait()
            return self.condition.notify_all()

    async def do_barrier(self, depth):
        return await self.barrier.wait()

    async def do_generator(self, depth):
        async def numbers():
            try:
                yield await asyncio.sleep(self.seconds())
            finally:
                await asyncio.sleep(SLOT)
                self.note("the generator is closed")

        async for _ in numbers():
            break


def on_the_real_loop(program):
    with asyncio.Runner(loop_factory=RealLoop) as runner:
        runner.run(program.main())
    return program.events


def in_a_cell(program):
    class Runs(Policy):
        async def run(self):
            await program.main()

    cell, alarm = Cell(BRIEF, [Runs]), None
    with hosting([cell]):
        step = cell.answer(Start(0, ()))
        while not program.is_over:
            alarm = next((one for one in step.effects if isinstance(one, Alarm)), alarm)
            step = cell.answer(Ring(alarm.slot))
    return program.events


# A task that is canceled before it starts leaves the coroutines that it was given.
@pytest.mark.filterwarnings("ignore:coroutine .* was never awaited")
@pytest.mark.parametrize("first", range(0, 600, 200))
def test_drawn_programs_give_the_same_events_at_the_same_times(first):
    kinds = set()
    for seed in range(first, first + 200):
        expected = on_the_real_loop(Program(seed))
        assert in_a_cell(Program(seed)) == expected, f"seed {seed}"
        kinds.update(event[-1] for event in expected if isinstance(event[-1], str))
    assert kinds > {"canceled", "the group failed", "the generator is closed", "later"}
    assert kinds > {step.__name__ for step in Program(0).steps}
