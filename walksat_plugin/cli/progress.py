"""How `walksat solve` shows its progress. Importing rich would double its start-up."""

from __future__ import annotations

import sys
import threading
from time import perf_counter
from typing import IO, Any

from walksat_plugin._base.streams import write_all
from walksat_plugin._native.search import Solve

_TERMINAL_SECONDS = 0.25
_ERASE_LINE = "\r\x1b[K"
_LOG_SECONDS = 1.0
_LOOK_SECONDS = 0.1  # at least, between two looks at a walk
_LOOK_SHARE = 0.02  # of the time, at most; a look at a large simplified formula is costly


class Progress:
    """Shows nothing. Use any kind in a `with` block."""

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def note_formula(self) -> None:
        """The formula has been read."""

    def note_walk(self, solve: Solve) -> None:
        """A slice of a walk is over."""

    def note_runs(self, finished: int) -> None:
        """A slice of many runs is over."""

    def note_models(self, count: int, flips: int) -> None:
        """A listing has found one more model, and has made so many flips in all."""


class TerminalLine(Progress):
    """One line on standard error that is written over, as the native program shows it."""

    def __init__(self) -> None:
        self._began = self._last_shown = perf_counter()

    def __exit__(self, *_: object) -> None:
        if self._last_shown > self._began:
            print(_ERASE_LINE, end="", file=sys.stderr, flush=True)

    def _show(self, count: int, unit: str) -> None:
        now = perf_counter()
        if now - self._last_shown >= _TERMINAL_SECONDS:
            self._last_shown = now
            text = f"\rc {count:,} {unit} in {now - self._began:.0f} s"
            print(text, end="", file=sys.stderr, flush=True)

    def note_formula(self) -> None:
        self._began = self._last_shown = perf_counter()

    def note_walk(self, solve: Solve) -> None:
        self._show(solve.flips(), "flips")

    def note_runs(self, finished: int) -> None:
        self._show(finished, "runs")


class Log(Progress):
    """A line each second. A thread prints it, since reading and a fallback have no slices."""

    def __init__(self, stream: IO[Any], rule: str) -> None:
        self._stream = stream
        self._rule = rule
        self._state = "reading"
        self._models = ""
        self._earlier_flips = 0
        self._next_look = 0.0
        self._is_over = threading.Event()
        self._printer = threading.Thread(target=self._print_lines, daemon=True)

    def __enter__(self) -> Progress:
        self._printer.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._is_over.set()
        self._printer.join()

    def _print_lines(self) -> None:
        began = perf_counter()
        while not self._is_over.wait(_LOG_SECONDS):
            line = f"c progress: {perf_counter() - began:.0f} s, {self._models}{self._state}\n"
            try:
                write_all(self._stream, line.encode())
                self._stream.flush()
            except OSError:  # the answer will meet the same fault, and report it
                return

    def note_formula(self) -> None:
        self._state = "0 flips"

    def note_walk(self, solve: Solve) -> None:
        began = perf_counter()
        if began < self._next_look:
            return
        at = solve.position()
        facts = [f"{self._earlier_flips + at.total_flips} flips"]
        if at.best_values is not None:
            facts.append(f"best unsatisfied {at.best_unsatisfied}")
        facts.append(f"strategy {at.strategy or self._rule}")
        self._state = ", ".join(facts)
        self._next_look = began + max(_LOOK_SECONDS, (perf_counter() - began) / _LOOK_SHARE)

    def note_runs(self, finished: int) -> None:
        self._state = f"{finished} runs finished"

    def note_models(self, count: int, flips: int) -> None:
        self._models = f"{count} models, "
        self._earlier_flips = flips
        self._state = f"{flips} flips"
