"""Prints results. Users' text is never read as markup."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NoReturn

import typer
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress
from rich.table import Table
from rich.text import Text

from ground_sim.files.writing import as_json

_QUIET_S = 2.0


def _console() -> Console:
    console = Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 200
    return console


def say(text: str) -> None:
    """Beside the result, on standard error."""
    print(text, file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"warning: {warning}")


def opening(title: str, status: str, message: str, facts: Sequence[tuple[str, str]] = ()) -> None:
    word = Text(status.replace("_", " ").upper(), "bold green" if status == "ok" else "bold red")
    _console().print(
        Text(title, "bold"), Text.assemble(word, f"  {message}"), sep="\n", soft_wrap=True
    )
    width = max((len(label) for label, _ in facts), default=0)
    for label, value in facts:
        print(f"  {label:{width}}  {value}")


def table(title: str, head: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    grid = Table(box=None)
    for name in head:
        grid.add_column(Text(name), overflow="fold")
    for row in rows:
        grid.add_row(*map(Text, row))
    _console().print(Text(f"\n{title}", "bold"), grid)


def finish(summary: Mapping[str, Any], json: bool, show: Callable[[], None]) -> NoReturn:
    if json:
        print(as_json(summary), end="")
    else:
        show()
    raise typer.Exit(0 if summary["status"] == "ok" else 1)


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    """On standard error. After Ctrl-C it says how to go on."""
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    bar = Progress(
        *columns, console=Console(stderr=True), redirect_stdout=False, refresh_per_second=4
    )
    task = bar.add_task("")

    def update(done: int, count: int) -> None:
        bar.update(task, completed=done, total=count)
        bar.start()

    try:
        yield update
    except KeyboardInterrupt:
        bar.stop()
        say("Interrupted. The finished cases are saved, and the same command resumes.")
        raise
    finally:
        if bar.live.is_started:
            bar.stop()


@contextmanager
def flight_progress(end_s: float) -> Iterator[Callable[[float], None]]:
    """On standard error, once a flight has taken a while: a line that is rewritten on a terminal,
    and elsewhere one for each tenth."""
    steps, ending = (100, "\r") if sys.stderr.isatty() else (10, "\n")
    due_s, shown = time.monotonic() + _QUIET_S, 0

    def update(share: float) -> None:
        nonlocal shown
        if int(steps * share) > shown and share < 1 and time.monotonic() > due_s:
            shown = int(steps * share)
            days = f"day {share * end_s / 86400:.1f} of {end_s / 86400:.1f}"
            print(f"Flown: {100 * share:.0f} %, {days}", end=ending, file=sys.stderr, flush=True)

    try:
        yield update
    finally:
        if shown and ending == "\r":
            print("\033[K", end="", file=sys.stderr)
