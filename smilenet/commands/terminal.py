"""How commands talk: results on standard output, and all else on standard error."""

import json
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import wraps
from typing import TYPE_CHECKING, NoReturn

import typer

from wire.names import printable

if TYPE_CHECKING:
    from smilenet.reading.checks.rule import Rule

_MOST_VIOLATIONS = 10
FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
_EXIT_STATUS = {"complete": 0, "failed": FAILED, "interrupted": INTERRUPTED}


def say(text: str) -> None:
    # A closed terminal must not stop a run from being wound up.
    with suppress(OSError):
        print(printable(text), file=sys.stderr, flush=True)


def stop(status: int, *problems: str) -> NoReturn:
    for problem in problems:
        say(f"error: {problem}")
    raise typer.Exit(status)


def finish(status: str, cause: str | None) -> NoReturn:
    """Exit as a run with this status asks for."""
    sys.stdout.flush()
    if cause:
        say(f"{'error' if status == 'failed' else status}: {cause}")
    raise typer.Exit(_EXIT_STATUS[status])


def plainly(command: Callable[..., None]) -> Callable[..., None]:
    """Show errors that are meant for the user without a traceback."""

    @wraps(command)
    def guarded(**options: object) -> None:
        from wire.errors import InputError

        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="backslashreplace")
        try:
            command(**options)
            sys.stdout.flush()
        except InputError as error:
            stop(BAD_INPUT, *error.problems)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except OSError as error:
            cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
            stop(FAILED, cause)
        except KeyboardInterrupt:
            raise typer.Exit(INTERRUPTED) from None

    return guarded


def show_table(header: Sequence[str], rows: Iterable[Sequence[object]], left: int = 1) -> None:
    """The first `left` columns are text, and the others numbers."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=None, pad_edge=False)
    for at, title in enumerate(header):
        justify = "left" if at < left else "right"
        table.add_column(Text(printable(title)), justify=justify, overflow="fold")  # type: ignore[arg-type]
    for row in rows:
        table.add_row(*(Text(printable(figure(value))) for value in row))
    Console(width=None if sys.stdout.isatty() else 1000).print(table)


def show_rules(rules: "Sequence[Rule]", as_json: bool) -> NoReturn:
    """Show what checks found, and exit with 1 if they found anything."""
    if as_json:
        found = {
            rule.name: {
                "checked": rule.checked,
                "broken": rule.broken,
                "violations": [violation._asdict() for violation in rule.violations],
                "notes": rule.notes,
            }
            for rule in rules
        }
        print(json.dumps(found, indent=2))
    for rule in () if as_json else rules:
        verdict = f"FAILED {rule.broken:,} times" if rule.broken else "ok" if rule.checked else "-"
        print(f"{rule.name:<14} {verdict} ({rule.checked or 'no'} {rule.unit} to check)")
        shown = sorted(rule.violations)[:_MOST_VIOLATIONS]
        for text in (*(f"slot {v.slot:,}: {v.text}" for v in shown), *rule.notes):
            print(printable(f"  {text}"))
    raise typer.Exit(FAILED if any(rule.broken for rule in rules) else 0)


def echo_log(log: str) -> None:
    from wire.journal import readable

    # A closed terminal must not end the run.
    with suppress(OSError):
        for line in log.splitlines():
            sys.stdout.write(readable(json.loads(line)) + "\n")
            sys.stdout.flush()


def figure(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e4 <= abs(value) < 1e15 else f"{value:.4g}"
    if isinstance(value, int) and not isinstance(value, bool):
        return f"{value:,}"
    return "-" if value is None else str(value)


@contextmanager
def progress(total: int, unit: str) -> Iterator[Callable[[int], None]]:
    """A bar on a terminal, and a plain line every few seconds elsewhere."""
    if not sys.stderr.isatty():
        said_at = time.monotonic()

        def say_progress(done: int) -> None:
            nonlocal said_at
            if time.monotonic() - said_at > 3:
                said_at = time.monotonic()
                say(f"{done:,} of {total:,} {unit} ({done / total:.0%})")

        yield say_progress
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    count = f"{{task.completed:,}} of {total:,} {unit}"
    console = Console(stderr=True)
    columns = BarColumn(), count, TimeElapsedColumn()
    # The bar would be drawn over a debugger's prompt if it refreshed by itself.
    with Progress(*columns, console=console, transient=True, auto_refresh=False) as bar:
        task = bar.add_task("", total=total)
        yield lambda done: bar.update(task, completed=done, refresh=True)
