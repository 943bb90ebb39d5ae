"""Walks in the core: a whole solve, a bare race, or a sample of many runs."""

from __future__ import annotations

from array import array
from collections.abc import Callable
from typing import Any, NamedTuple

from walksat_plugin._native._core import ffi, lib
from walksat_plugin._native.clauses import BYTES, COUNTS, Clauses
from walksat_plugin._native.polling import run_slice
from walksat_plugin._native.propagator import Propagator
from walksat_plugin._native.status import checked, owned
from walksat_plugin._native.table import Settings

RUNNING: int = lib.WS_RUNNING
SOLVED: int = lib.WS_SOLVED
REFUTED: int = lib.WS_REFUTED
GAVE_UP: int = lib.WS_GAVE_UP
TIMED_OUT: int = lib.WS_TIMED_OUT
STOPPED: int = lib.WS_STOPPED

REASONS = {
    status: ffi.string(lib.ws_reason(status)).decode()
    for status in (SOLVED, REFUTED, GAVE_UP, TIMED_OUT, STOPPED)
}

_PROGRESS = ffi.typeof("ws_progress *")


class Position(NamedTuple):
    """Where the leading walker stands."""

    seed: int
    flips: int
    total_flips: int
    restarts: int
    values: bytes | None
    best_values: bytes | None
    best_unsatisfied: int
    setup_seconds: float
    walk_seconds: float
    strategy: str | None


class _Walking:
    """Each method that walks returns RUNNING, or the status with which the walk has ended."""

    __slots__ = ("_handle", "_kept", "_settings")
    _handle: Any
    _kept: tuple[object, ...]  # what the core points to, which must outlive the handle
    _settings: Settings
    _fill_progress: Any
    _count_flips: Any

    def _ended(self, status: int) -> int:
        """Raises what a rule's function has raised."""
        if self._settings.chooser:
            self._settings.chooser.raise_error()
        return checked(status)

    def flips(self) -> int:
        return self._count_flips(self._handle)  # type: ignore[no-any-return]

    def position(self) -> Position:
        at = ffi.new(_PROGRESS)
        self._fill_progress(self._handle, at)
        return Position(
            at.seed,
            at.flips,
            at.total_flips,
            at.restarts,
            ffi.buffer(at.values, at.variables + 1)[:] if at.values else None,
            ffi.buffer(at.best_values, at.variables + 1)[:] if at.best_values else None,
            at.best_unsatisfied,
            at.setup_seconds,
            at.walk_seconds,
            ffi.string(at.strategy).decode() if at.strategy else None,
        )

    def close(self) -> None:
        """Frees the memory now, even if a traceback keeps this object."""
        ffi.release(self._handle)


class Solve(_Walking):
    __slots__ = ()
    _fill_progress = lib.ws_solve_progress
    _count_flips = lib.ws_solve_flips

    def __init__(self, clauses: Clauses, settings: Settings, propagator: Propagator | None) -> None:
        self._kept, self._settings = (clauses, propagator), settings
        lent = propagator and propagator.handle_for(clauses, settings.pointer.assumption_count)
        handle = lib.ws_solve_new(clauses.handle, settings.pointer, lent or ffi.NULL)
        self._handle = owned(handle, lib.ws_solve_free)

    def run(self, seconds: float, is_over: Callable[[], bool] | None = None) -> int:
        return self._ended(run_slice(lib.ws_solve_run, self._handle, seconds, is_over))


class Race(_Walking):
    """The walk alone, for traces. Propagation must not refute the formula."""

    __slots__ = ()
    _fill_progress = lib.ws_race_progress
    _count_flips = lib.ws_race_flips

    def __init__(self, clauses: Clauses, settings: Settings) -> None:
        self._kept, self._settings = (clauses,), settings
        handle = lib.ws_race_new(clauses.handle, settings.pointer)
        self._handle = owned(handle, lib.ws_race_free)

    def begin(self) -> int:
        return checked(lib.ws_race_begin(self._handle))

    def run(self, seconds: float) -> int:
        return self._ended(lib.ws_race_run(self._handle, seconds))

    def log(self, flips: int) -> tuple[int, array[int]]:
        """Walks on, and returns each flip's clause and position, one after the other."""
        choices = array("I", [0, 0]) * flips
        before = self.flips()
        status = self._ended(lib.ws_race_log(self._handle, ffi.from_buffer(COUNTS, choices), flips))
        return status, choices[: 2 * (self.flips() - before)]

    def advance(self, flips: int) -> int:
        return self._ended(lib.ws_race_log(self._handle, ffi.NULL, flips))

    def unsatisfied(self) -> int:
        return lib.ws_race_unsatisfied(self._handle)  # type: ignore[no-any-return]


class Tracer:
    """Makes the walk of a race that has begun, and counts unsatisfied clauses after each flip."""

    def __init__(self, race: Race) -> None:
        self._race = race
        self._handle = owned(lib.ws_tracer_new(race._handle), lib.ws_tracer_free)

    def unsatisfied(self) -> int:
        return lib.ws_tracer_unsatisfied(self._handle)  # type: ignore[no-any-return]

    def run(self, flips: int, seconds: float) -> tuple[int, array[int]]:
        """Returns the status, and a count for each flip that it has made."""
        counts = array("I", [0]) * flips
        before = self._race.flips()
        status = lib.ws_tracer_run(self._handle, ffi.from_buffer(COUNTS, counts), flips, seconds)
        return self._race._ended(status), counts[: self._race.flips() - before]


class Sampler(_Walking):
    """Fills `lengths` and `outcomes`, where 1 is a checked model. Unfinished runs keep -1 flips.

    Its position is that of the shortest success. `models` is a matrix with a row for each run.
    """

    _fill_progress = lib.ws_sampler_progress

    def __init__(self, clauses: Clauses, settings: Settings, runs: int, models: Any = None) -> None:
        self.lengths = array("q", [-1]) * runs
        self.outcomes = bytearray(runs)
        buffers = ffi.from_buffer("int64_t[]", self.lengths), ffi.from_buffer(BYTES, self.outcomes)
        rows, width = ffi.NULL, 0
        if models is not None:
            rows, width = ffi.from_buffer(BYTES, models), models.shape[1]
        self._kept, self._settings = (clauses, buffers, rows), settings
        handle = lib.ws_sampler_new(clauses.handle, settings.pointer, runs, *buffers, rows, width)
        self._handle = owned(handle, lib.ws_sampler_free)

    def run(self, seconds: float) -> int:
        return self._ended(run_slice(lib.ws_sampler_run, self._handle, seconds))

    def finished(self) -> int:
        return lib.ws_sampler_finished(self._handle)  # type: ignore[no-any-return]
