"""Hands log lines to rules, wherever the lines come from."""

import traceback
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager

from coordinator.rules.catalog import BUILT_IN
from coordinator.rules.history import History
from coordinator.rules.rule import End, Line, Rule, Violation
from wire.errors import InputError


class RuleError(InputError):
    """A rule raised an exception: it is a user's and has a bug, or a line is not as it expects."""


class Panel:
    def __init__(self, history: History, rules: Mapping[str, type[Rule]]) -> None:
        self.history, self._instant = history, (0, 0)
        with self._blaming():
            self.rules = {name: rule(history) for name, rule in rules.items()}
        self._handlers: dict[str, list[Callable[[Line], None]]] = defaultdict(list)
        for reader in (history, *self.rules.values()):
            for key in dir(type(reader)):
                if key.startswith("on_"):
                    self._handlers[key[3:]].append(getattr(reader, key))
        overriding = (r for r in self.rules.values() if type(r).after_instant != Rule.after_instant)
        self._after_instant = [rule.after_instant for rule in overriding]

    @property
    def slot(self) -> int:
        """Of the last line."""
        return self._instant[0]

    def feed(self, lines: Iterable[Line]) -> None:
        """They come in the order of time, and end where a mini-slot does."""
        handlers = self._handlers
        for line in lines:
            try:
                if self._instant != (instant := (line["slot"], line["minislot"])):
                    self._close_instant()
                    self._instant = instant
                    self.history.move_to(instant[0])
                for handle in handlers.get(line["event"], ()):
                    handle(line)
            except Exception as error:
                where = f"cell {line.get('cell')}'s `{line['event']}` at slot {line['slot']}"
                raise _blame(error, where) from None
        self._close_instant()

    def end(
        self,
        slot: int,
        channels: Mapping[str, int | None],
        used: Mapping[str, set[int]],
        colliding: Collection[tuple[str, str]],
        is_calm: bool,
    ) -> End:
        history = self.history
        history.move_to(slot - 1)
        on = {cell: channel for cell, channel in channels.items() if not history.is_off(cell)}
        return End(
            slot=slot,
            channels=on,
            neighbors={cell: history.neighbors(cell) & on.keys() for cell in on},
            means={cell: history.means(cell) for cell in on},
            used={cell: used[cell] for cell in on},
            colliding=[pair for pair in colliding if not any(map(history.is_off, pair))],
            is_calm=is_calm,
        )

    def foresee(self, end: End) -> dict[str, Violation]:
        """The first violation that each rule would add, were this the end. None is kept."""
        found = {}
        for name, rule in self.rules.items():
            before = rule.broken, rule.violations
            rule.broken, rule.violations = 0, []
            with self._blaming():
                rule.at_end(end)
            if rule.violations:
                found[name] = rule.violations[0]
            rule.broken, rule.violations = before
        return found

    def finish(self, end: End | None) -> None:
        with self._blaming():
            for rule in self.rules.values():
                if end:
                    rule.at_end(end)
                rule.finish()

    def _close_instant(self) -> None:
        for close in self._after_instant:
            close(self._instant[0])

    @contextmanager
    def _blaming(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            raise _blame(error, "the run") from None


def _blame(error: Exception, subject: str) -> RuleError:
    ours = {rule.__module__ for rule in (*BUILT_IN, Rule, History, Panel)}
    for frame, number in traceback.walk_tb(error.__traceback__):
        if frame.f_globals.get("__name__") not in ours and "self" in frame.f_locals:
            rule = frame.f_locals["self"]
            if isinstance(rule, Rule):
                place = f"{frame.f_code.co_filename}:{number}: the rule {type(rule).__name__}"
                return RuleError(f"{place} raised {type(error).__name__}: {error}, on {subject}")
    return RuleError(f"{subject} does not fit the lines before it ({error!r})")
