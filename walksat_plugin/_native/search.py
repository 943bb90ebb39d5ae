"""Walks in the core: one search for a model, or a sample of many."""

from __future__ import annotations

from array import array
from typing import Any, NamedTuple

from walksat_plugin._native import machine
from walksat_plugin._native._core import ffi, lib
from walksat_plugin._native.clauses import BYTES, COUNTS, INTS, Clauses, Values
from walksat_plugin._native.status import checked, owned
from walksat_plugin.errors import WrongModel

NO_LIMIT = 2**64 - 1
MAX_THREADS = 1024
ENGINES = ("auto", "counters", "prefetch", "cached", "bits", "watch")

RUNNING: int = lib.WS_RUNNING
SOLVED: int = lib.WS_SOLVED
GAVE_UP: int = lib.WS_GAVE_UP
STOPPED: int = lib.WS_STOPPED

_RULES = {"skc": lib.WS_RULE_SKC, "probsat": lib.WS_RULE_PROBSAT}
_STARTS = {"false": lib.WS_START_FALSE, "true": lib.WS_START_TRUE, "random": lib.WS_START_RANDOM}
_SETTINGS = ffi.typeof("ws_settings *")
_PROGRESS = ffi.typeof("ws_progress *")
_FLAG = ffi.typeof("int *")

# Tests and benchmarks put `engine` and `watch_work` here to override the core's own choices.
forced: dict[str, int] = {}


def walk_seed(seed: int, walk: int) -> int:
    return lib.ws_walk_seed(seed, walk)  # type: ignore[no-any-return]


class StopFlag:
    """Any thread, or a signal handler, may raise it while the core runs."""

    __slots__ = ("pointer",)

    def __init__(self) -> None:
        self.pointer = ffi.new(_FLAG)

    def __bool__(self) -> bool:
        return bool(self.pointer[0])

    def set(self, raised: bool = True) -> None:
        lib.ws_set_flag(self.pointer, raised)


class Settings:
    """ws_settings, and the memory that it points to."""

    __slots__ = ("_kept", "pointer")

    def __init__(
        self, rule: str, start: str, seed: int, max_flips: int, threads: int, stop: StopFlag | None
    ) -> None:
        self.pointer = pointer = ffi.new(_SETTINGS)
        self._kept: list[object] = [stop]
        pointer.rule = _RULES.get(rule, lib.WS_RULE_UNIFORM)
        pointer.start = _STARTS[start]
        pointer.seed = seed
        pointer.max_flips = max_flips
        pointer.threads = threads
        pointer.setup_threads = machine.setup_threads()
        pointer.vector_level = machine.vector_level()
        if stop is not None:
            pointer.stop = stop.pointer
        for name, value in forced.items():
            setattr(pointer, name, value)

    def _keep(self, kind: Any, data: array[int] | Values) -> Any:
        self._kept.append(buffer := ffi.from_buffer(kind, data))
        return buffer

    def set_weights(self, noise: float, cb: float, eps: float) -> None:
        self.pointer.noise, self.pointer.cb, self.pointer.eps = noise, cb, eps

    def set_restart(self, flips: int, at_random: bool) -> None:
        self.pointer.restart, self.pointer.restart_at_random = flips, at_random

    def set_first_walk(self, number: int) -> None:
        self.pointer.first_walk = number

    def set_phases(self, literals: array[int]) -> None:
        self.pointer.phases, self.pointer.phase_count = self._keep(INTS, literals), len(literals)

    def set_resume(self, values: Values) -> None:
        self.pointer.resume = self._keep(BYTES, values)
        self.pointer.resume_variables = len(values) - 1

    def set_assumptions(self, literals: array[int]) -> None:
        """Unit propagation must have found no fault with them."""
        self.pointer.assumptions = self._keep(INTS, literals)
        self.pointer.assumption_count = len(literals)


class Position(NamedTuple):
    """Where the leading walker stands."""

    seed: int
    flips: int
    total_flips: int
    restarts: int
    values: bytes | None
    best_values: bytes | None
    best_unsatisfied: int
    engine: str


class Search:
    """Methods that walk return RUNNING, SOLVED, GAVE_UP or STOPPED."""

    __slots__ = ("_clauses", "_handle", "_settings")

    def __init__(self, clauses: Clauses, settings: Settings) -> None:
        self._clauses, self._settings = clauses, settings
        self._handle = owned(
            lib.ws_search_new(clauses.handle, settings.pointer), lib.ws_search_free
        )

    def prepare(self) -> int:
        return checked(lib.ws_search_prepare(self._handle)) or RUNNING

    def run(self, seconds: float) -> int:
        return checked(lib.ws_search_run(self._handle, seconds))

    def log(self, flips: int) -> tuple[int, array[int]]:
        """Walks on, and returns each flip's clause and position, one after the other."""
        choices, before = array("I", [0, 0]) * flips, self.flips()
        status = checked(lib.ws_search_log(self._handle, ffi.from_buffer(COUNTS, choices), flips))
        return status, choices[: 2 * (self.flips() - before)]

    def _progress(self) -> Any:
        lib.ws_search_progress(self._handle, progress := ffi.new(_PROGRESS))
        return progress

    def flips(self) -> int:
        return self._progress().total_flips  # type: ignore[no-any-return]

    def position(self) -> Position:
        at = self._progress()
        return Position(
            at.seed,
            at.flips,
            at.total_flips,
            at.restarts,
            ffi.buffer(at.values, at.variables + 1)[:] if at.values else None,
            ffi.buffer(at.best_values, at.variables + 1)[:] if at.best_values else None,
            at.best_unsatisfied,
            ENGINES[at.engine],
        )

    def is_consistent(self) -> bool:
        return lib.ws_search_is_consistent(self._handle)  # type: ignore[no-any-return]

    def close(self) -> None:
        """Frees the memory now, even if a traceback keeps this object."""
        ffi.release(self._handle)


class Sampler:
    """Fills `flips` and `outcomes`, where 1 is a checked model. Unfinished runs keep -1 flips."""

    def __init__(self, clauses: Clauses, settings: Settings, runs: int, seconds: float) -> None:
        self.flips, self.outcomes = array("q", [-1]) * runs, bytearray(runs)
        buffers = ffi.from_buffer("int64_t[]", self.flips), ffi.from_buffer(BYTES, self.outcomes)
        self._kept = clauses, settings, buffers
        handle = lib.ws_sampler_new(clauses.handle, settings.pointer, runs, seconds, *buffers)
        self._handle = owned(handle, lib.ws_sampler_free)

    def prepare(self) -> bool:
        """Like `run`, returns whether to go on."""
        return not checked(lib.ws_sampler_prepare(self._handle))

    def run(self, seconds: float) -> bool:
        if checked(lib.ws_sampler_run(self._handle, seconds)) == RUNNING:
            return True
        if lib.WS_WRONG_MODEL in self.outcomes:
            raise WrongModel
        return False

    def finished(self) -> int:
        return lib.ws_sampler_finished(self._handle)  # type: ignore[no-any-return]
