"""Progress and tables on the terminal. Users' text is never read as markup."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from time import monotonic

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

# Without a terminal, progress is a line this often.
_LINE_SECONDS = 10

Report = Callable[[str, int, int], None]


def _lines() -> Report:
    due = monotonic() + _LINE_SECONDS / 2

    def report(label: str, done: int, total: int) -> None:
        nonlocal due
        if monotonic() > due:
            due = monotonic() + _LINE_SECONDS
            print(f"{label}: {done:,} of {total:,}" if total else label, file=sys.stderr, flush=True)

    return report


@contextmanager
def progress() -> Iterator[Report]:
    """Yield a function of (label, done, total) that shows them on standard error."""
    if not sys.stderr.isatty():
        yield _lines()
        return
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False, refresh_per_second=2
    ) as bar:
        task = bar.add_task("starting", total=None)
        # A finished task would stop the clock, and more stages may follow.
        yield lambda label, done, total: bar.update(task, description=label, completed=done, total=total + 0.5)


def show(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    table = Table(*header, box=None, pad_edge=False)
    for row in rows:
        table.add_row(*(Text(str(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 250, highlight=False).print(table)
