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


class Signals:
    """While in use, ending signals raise `stop`, and `KeyboardInterrupt` too if `breaks`."""

    def __init__(self) -> None:
        self.stop = StopFlag()
        self.breaks = False

    def _handle(self, *_: object) -> None:
        self.stop.set()
        if self.breaks:
            self.breaks = False
            raise KeyboardInterrupt

    def __enter__(self) -> Signals:
        always = (
            signal.SIGINT,
            signal.SIGTERM,
        )  # the others may be ignored on purpose, as by nohup
        caught = (n for n in ENDING_SIGNALS if n in always or signal.getsignal(n) != signal.SIG_IGN)
        self._before = {number: signal.signal(number, self._handle) for number in caught}
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._before.items():
            signal.signal(number, handler)


@contextmanager
def progress_line(unit: str) -> Iterator[Callable[[int], None] | None]:
    """A function that shows a count on a terminal's standard error."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    began = shown = perf_counter()

    def show(count: int) -> None:
        nonlocal shown
        if (now := perf_counter()) - shown >= _PROGRESS_SECONDS:
            shown = now
            print(
                f"\rc {count:,} {unit} in {now - began:.0f} s", end="", file=sys.stderr, flush=True
            )

    try:
        yield show
    finally:
        if shown > began:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
