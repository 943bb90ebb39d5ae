"""The progress bar, shown only on a terminal."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn


@contextmanager
def progress_bar(title: str, total: int, wanted: bool) -> Iterator[Callable[[int], None]]:
    """Gives a function that moves the bar on by some steps."""
    console = Console(stderr=True)
    columns = *Progress.get_default_columns()[:2], MofNCompleteColumn(), TimeElapsedColumn()
    is_shown = wanted and console.is_terminal
    # Redrawn seldom, as it shares the machine with the runs.
    bar = Progress(*columns, console=console, transient=True, refresh_per_second=2)
    task = bar.add_task(title, total=total)
    try:
        if is_shown:
            bar.start()
        yield lambda steps: bar.advance(task, steps)
    finally:
        if is_shown:
            bar.stop()
