"""Signals and the progress line of `walksat solve`. Importing rich would double its start-up."""

from __future__ import annotations

import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter

from walksat_plugin._base.signals import ENDING_SIGNALS
from walksat_plugin._native.status import StopFlag

_PROGRESS_SECONDS = 0.25
_ERASE_LINE = "\r\x1b[K"


class Signals:
    """While in use, a signal that would end the process sets the flag `stop` instead.

    If `raises_interrupt` is true, the next such signal also raises `KeyboardInterrupt`.
    """

    def __init__(self) -> None:
        self.stop = StopFlag()
        self.raises_interrupt = False

    def _handle(self, *_: object) -> None:
        self.stop.set()
        if self.raises_interrupt:
            self.raises_interrupt = False
            raise KeyboardInterrupt

    @contextmanager
    def interrupting(self) -> Iterator[None]:
        """Raises `KeyboardInterrupt` at a signal within the block, or at once if one has come."""
        self.raises_interrupt = True
        try:
            if self.stop:
                raise KeyboardInterrupt
            yield
        finally:
            self.raises_interrupt = False

    def __enter__(self) -> Signals:
        self._previous_handlers = {}
        for number in ENDING_SIGNALS:
            # The other signals may be ignored on purpose, as by nohup, and then stay ignored.
            is_always_caught = number in (signal.SIGINT, signal.SIGTERM)
            if is_always_caught or signal.getsignal(number) != signal.SIG_IGN:
                self._previous_handlers[number] = signal.signal(number, self._handle)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._previous_handlers.items():
            signal.signal(number, handler)


@contextmanager
def progress_line(unit: str) -> Iterator[Callable[[int], None] | None]:
    """Yields a function that shows a count on standard error, or None if that is no terminal."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    began = last_shown = perf_counter()

    def show(count: int) -> None:
        nonlocal last_shown
        now = perf_counter()
        if now - last_shown >= _PROGRESS_SECONDS:
            last_shown = now
            print(
                f"\rc {count:,} {unit} in {now - began:.0f} s", end="", file=sys.stderr, flush=True
            )

    try:
        yield show
    finally:
        if last_shown > began:
            print(_ERASE_LINE, end="", file=sys.stderr, flush=True)
