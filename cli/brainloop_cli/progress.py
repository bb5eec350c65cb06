"""A progress bar on standard error, which leaves standard output to results."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn


class Bar:
    def __init__(self, progress: Progress, text: str, total: float | None) -> None:
        self._progress = progress
        self._task = progress.add_task(text, total=total)

    def advance(self, amount: float) -> None:
        self._progress.advance(self._task, amount)

    def show(self, text: str, done: float, total: float) -> None:
        self._progress.update(self._task, description=text, completed=done, total=total)


@contextmanager
def progress_bar(text: str, total: float | None = None) -> Iterator[Bar]:
    console = Console(stderr=True)
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    with Progress(
        *columns, console=console, transient=True, redirect_stdout=False, disable=not console.is_terminal
    ) as progress:
        yield Bar(progress, text, total)
