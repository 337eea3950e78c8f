"""How commands talk: results on standard output, and all else on standard error."""

import json
import logging
import os
import sys
import textwrap
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from functools import wraps
from typing import TYPE_CHECKING, Any, NoReturn, TextIO

import typer

from wire.names import figure, listing, printable

if TYPE_CHECKING:
    from coordinator.rules.rule import Rule

_MOST_VIOLATIONS = 10
FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
_EXIT_STATUS = {"complete": 0, "failed": FAILED, "interrupted": INTERRUPTED}


def say(text: str) -> None:
    # A closed terminal must not stop a run from being wound up.
    with suppress(OSError):
        width = terminal_width(sys.stderr) if text.startswith("warning") else None
        print(_wrap(text, 2, width), file=sys.stderr, flush=True)


def stop(status: int, *problems: str) -> NoReturn:
    for problem in problems:
        say(f"error: {problem}")
    raise typer.Exit(status)


def conclude(status: str, cause: str | None) -> int:
    """Say why a run ended early, if it did. Returns the exit status that it asks for."""
    sys.stdout.flush()
    if cause:
        say(f"{'error' if status == 'failed' else status}: {cause}")
    return _EXIT_STATUS[status]


def finish(status: str, cause: str | None) -> NoReturn:
    raise typer.Exit(conclude(status, cause))


class _Outliving:
    """A stream whose reader may leave, as `head` does. The command goes on to its own status."""

    def __init__(self, stream: TextIO | None) -> None:
        # Python has no stream where the shell closed the descriptor.
        self._stream = stream or open(os.devnull, "w", errors="replace")  # noqa: SIM115
        self.is_closed = False

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._until_closed():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._until_closed():
            self._stream.flush()

    @contextmanager
    def _until_closed(self) -> Iterator[None]:
        try:
            yield
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
            self.is_closed = True


def reader_has_gone() -> bool:
    """For commands that do nothing but print, and could go on for ever."""
    return getattr(sys.stdout, "is_closed", False)


class _Saying(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


@contextmanager
def _telling_of_long_steps() -> Iterator[None]:
    logger, handler = logging.getLogger("smilenet"), _Saying()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.setLevel(level)
        logger.removeHandler(handler)


def plainly(command: Callable[..., None]) -> Callable[..., None]:
    """Show errors that are meant for the user without a traceback."""

    @wraps(command)
    def guarded(**options: object) -> None:
        from wire.errors import InputError

        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="backslashreplace")
        out: Any = _Outliving(sys.stdout)
        err: Any = _Outliving(sys.stderr)
        with redirect_stdout(out), redirect_stderr(err), _telling_of_long_steps():
            try:
                try:
                    command(**options)
                finally:
                    out.flush()
            except InputError as error:
                stop(BAD_INPUT, *error.problems)
            except OSError as error:
                stop(
                    FAILED, f"{error.filename}: {error.strerror}" if error.filename else str(error)
                )
            except KeyboardInterrupt:
                raise typer.Exit(INTERRUPTED) from None

    return guarded


def show(text: str, title: str = "", indent: int = 10) -> None:
    """A line of results. On a terminal it is broken between words, so that numbers stay whole."""
    line = f"{title:<{indent - 1}} {text}" if title else text
    print(_wrap(line, indent if title else 2, terminal_width()))


def _wrap(text: str, indent: int, width: int | None) -> str:
    text = printable(text)
    if not width:
        return text
    return textwrap.fill(
        text, width, subsequent_indent=" " * indent, break_long_words=False, break_on_hyphens=False
    )


def terminal_width(stream: TextIO | None = None) -> int | None:
    """None for a file or a pipe, whose lines stay whole for the programs that read them."""
    stream = stream or sys.stdout
    if not stream.isatty():
        return None
    stated = os.environ.get("COLUMNS", "")
    with suppress(OSError):
        return (
            (stated.isdecimal() and int(stated)) or os.get_terminal_size(stream.fileno())[0] or 80
        )
    return 80


def show_rules(rules: "Mapping[str, Rule]", as_json: bool) -> NoReturn:
    """Show what checks found, and exit with 1 if they found anything."""
    if as_json:
        found = {
            name: {
                "checked": rule.checked,
                "broken": rule.broken,
                "violations": [violation._asdict() for violation in rule.violations],
                "notes": rule.notes,
            }
            for name, rule in rules.items()
        }
        print(json.dumps(found, indent=2))
    else:
        for name, rule in rules.items():
            _show_rule(name, rule)
    raise typer.Exit(FAILED if any(rule.broken for rule in rules.values()) else 0)


def _show_rule(name: str, rule: "Rule") -> None:
    verdict = f"FAILED {rule.broken:,} times" if rule.broken else "ok" if rule.checked else "-"
    count = f" ({rule.checked or 'no'} {rule.unit} to check)" if rule.unit else ""
    print(printable(f"{name:<14} {verdict}{count}"))
    shown = sorted(rule.violations)[:_MOST_VIOLATIONS]
    for text in (*(f"slot {v.slot:,}: {v.text}" for v in shown), *rule.notes):
        show(f"  {text}")


def echo_log(log: str) -> None:
    from wire.log.journal import readable

    # A closed terminal must not end the run.
    with suppress(OSError):
        for line in log.splitlines():
            sys.stdout.write(readable(json.loads(line)) + "\n")
            sys.stdout.flush()


@contextmanager
def progress(total: int, unit: str) -> Iterator[Callable[..., None]]:
    """A bar on a terminal, and a plain line every few seconds elsewhere. Each may add a detail."""
    if not sys.stderr.isatty():
        said_at, said = time.monotonic(), -1

        def say_progress(done: int, detail: str = "") -> None:
            nonlocal said_at, said
            if time.monotonic() - said_at > 3 and done != said:
                said_at, said = time.monotonic(), done
                say(f"{done:,} of {total:,} {unit} ({done / total:.0%}) {detail}".strip())

        yield say_progress
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    count = f"{{task.completed:,}} of {total:,} {unit}"
    console = Console(stderr=True)
    columns = (
        BarColumn(),
        count,
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
    )
    # The bar would be drawn over a debugger's prompt if it refreshed by itself.
    with Progress(*columns, console=console, transient=True, auto_refresh=False) as bar:
        task = bar.add_task("", total=total)
        yield lambda done, detail="": bar.update(
            task, completed=done, description=printable(detail), refresh=True
        )


def best_plan(facts: Mapping[str, Any]) -> str:
    """From a summary, or from what `inspect` found."""
    total, mean = f"sum {figure(facts['best_sum_rate'])}", facts["best_geometric_mean"]
    exact = "exact among plans that do not hop" if facts.get("hopping") else "exact"
    proof = exact if facts["best_is_exact"] else "the best found, and a better one may exist"
    return f"{total if mean is None else f'geometric mean {figure(mean)}, {total}'}; {proof}"


def show_readings(files: Iterable[Mapping[str, Any]]) -> None:
    """How each data file was read."""
    for file in files:
        packing = f" ({', '.join(file['packing'])})" if file["packing"] else ""
        columns = "; ".join(f"{role}: {title}" for role, title in file["columns"].items())
        used = f", with the columns {columns}" if columns else ""
        show(f"{file['file']}{packing} as {file['format']}{used}", "read")
        by_unit: dict[str, list[str]] = {}
        for title, unit in file["units"].items():
            by_unit.setdefault(unit, []).append(title)
        if by_unit:
            show(
                "; ".join(f"{listing(each)} in {unit}" for unit, each in by_unit.items()), "  units"
            )
        if file["left_out"]:
            show(listing(file["left_out"], 40), "  unused")
