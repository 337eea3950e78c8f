"""Takes memory addresses out of the order in which asyncio does things.

`TaskGroup`, `wait` and `as_completed` go through sets, whose order follows the hashes of their
members. By default those are addresses, which differ from one run to the next.
"""

import asyncio
import inspect
from collections.abc import Collection, Iterable
from typing import Any


class _Numbered:
    _loop: Any
    _hash = 0

    def __hash__(self) -> int:
        if not self._hash:
            self._hash = next(self._loop.agenda.hashes)
        return self._hash


class Future(_Numbered, asyncio.Future[Any]):
    pass


class Task(_Numbered, asyncio.Task[Any]):
    def __init__(self, coro: Any, *, loop: Any, **options: Any) -> None:
        self._agenda, self._hash = loop.agenda, next(loop.agenda.hashes)
        self._callbacks_given: list[Any] = []
        super().__init__(coro, loop=loop, **options)

    def add_done_callback(self, callback: Any, /, **options: Any) -> None:
        if getattr(callback, "__module__", None) == asyncio.tasks.__name__:
            self._callbacks_given.append(callback)
        super().add_done_callback(callback, **options)

    def joins(self) -> list[asyncio.Future[Any]]:
        """The futures by which `gather`, `wait` or `shield` wait for it, and may report on it."""
        closures = (inspect.getclosurevars(one).nonlocals for one in self._callbacks_given)
        return [names[name] for names in closures for name in ("outer", "waiter") if name in names]

    def get_loop(self) -> Any:
        """`all_tasks` goes by this, and must not show a cell the tasks of others."""
        return self._loop if self._loop.agenda is self._agenda else None


def _in_given_order(members: Iterable[Any] = ()) -> Collection[Any]:
    """`as_completed` starts coroutines in the order of a set, and we cannot change their hashes."""
    distinct = dict.fromkeys(members)
    return set(distinct) if all(map(asyncio.isfuture, distinct)) else distinct


# To other loops in the process this makes no difference, since they are promised no order.
vars(asyncio.tasks)["set"] = _in_given_order
