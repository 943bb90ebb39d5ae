"""Runs of a user's code. Each starts fresh, and imports and compiling are paid only once.

A worker becomes the *template* for one piece of code: it loads the code and rehearses it, and then
unpacks a new copy that it never calls. Each run is made in a fork of the template, which is killed
afterwards with all that the run has started.
"""

from __future__ import annotations

import gc
import os
import sys
import threading
import traceback
from contextlib import suppress
from functools import partial
from importlib import import_module
from time import monotonic
from typing import Any

import psutil

from walksat_plugin._base.files import printable, storable
from walksat_plugin._base.quantities import MAX_SEED
from walksat_plugin._functions.importing import users_modules_since
from walksat_plugin.bench.in_process import REHEARSAL
from walksat_plugin.bench.running import processes
from walksat_plugin.bench.running.monitor import Monitor
from walksat_plugin.bench.running.worker import (
    UNTIMED_SECONDS,
    Board,
    Facts,
    Order,
    Worker,
    rehearse,
    warm_up,
)
from walksat_plugin.bench.solvers import InProcess, OwnWalk, code_of, start_helper
from walksat_plugin.bench.user_code import Packed, forget_unpacked
from walksat_plugin.formula import Formula, clauses_of
from walksat_plugin.function_rules import CompiledRule
from walksat_plugin.generate import random_kcnf
from walksat_plugin.options import DEFAULTS
from walksat_plugin.solver.fallback.helper_pool import POOL

_REHEARSAL_SECONDS = 10
# A fork pays about a millisecond for the pages that it touches first. A rehearsal that is quicker
# than this is repeated in each fork, and takes most of that off the clock.
_QUICK_SECONDS = 0.01
_WARM_UPS = 3
_TRACEBACK_LENGTH = 8000
_MOST_TOUCHED_SIZE = 10**5  # in literals and variables; a longer run hides the cost of its pages
_BUILT_IN = [OwnWalk("", "", DEFAULTS.updated({"rule": rule})) for rule in ("skc", lambda *_: 0)]


class EditedMeanwhile(ValueError):
    pass


def _crash(error: BaseException, board: Board) -> Facts:
    if isinstance(error, MemoryError):
        raise error
    if board.began:
        board.ended = board.ended or monotonic()
    detail = f"{type(error).__name__}: {error}".splitlines()[0][:300]
    output = traceback.format_exc()[-_TRACEBACK_LENGTH:]
    return {"status": "crash", "detail": storable(detail), "traceback": storable(output)}


def _import_all(names: tuple[str, ...]) -> None:
    for name in names:
        with suppress(Exception, SystemExit):  # a run that needs it will show the error
            import_module(name)


def _keep_machine_code(old: dict[str, Any], new: dict[str, Any]) -> None:
    """Gives a module that has been imported again what Numba has compiled for its first copy."""
    for name in old.keys() & new.keys():
        if isinstance(old[name], CompiledRule) and isinstance(new[name], CompiledRule):
            new[name].choosers = old[name].choosers
        elif callable(old[name]) and type(old[name]).__module__.startswith("numba."):
            new[name] = old[name]


def _import_again(names: list[str]) -> None:
    """Undoes what a rehearsal has done to these modules."""
    old = {name: sys.modules.pop(name) for name in names}
    _import_all(tuple(names))
    for name in old.keys() & sys.modules.keys():
        _keep_machine_code(vars(old[name]), vars(sys.modules[name]))


def _check_unedited(code: Packed, modules: list[str]) -> None:
    from walksat_plugin.bench.fingerprint import file_digest

    expected = dict(code.files)
    for name in modules:
        path = os.path.realpath(getattr(sys.modules.get(name), "__file__", None) or "")
        if path in expected and file_digest(path) != expected[path]:
            raise EditedMeanwhile(
                f"{printable(path)} was edited during the benchmark; run the command again"
            )


def _touch_memory_for(formula: Formula) -> None:
    """Our own walks on another formula of this size pay for most of the pages that a run needs."""
    clauses = clauses_of(formula)
    if not 0 < clauses.size + clauses.highest_variable <= _MOST_TOUCHED_SIZE:
        return
    other = random_kcnf(3, clauses.highest_variable, m=clauses.size // 3 + 1, seed=MAX_SEED)
    for walk in _BUILT_IN:
        warm_up(walk, [walk.prepare_rehearsal(other)])


def _can_be_forked() -> bool:
    """A fork has none of the other threads, and would wait for them in vain."""
    trial = os.fork()  # which makes NumPy's library end its threads, until it needs them again
    if not trial:
        os._exit(0)
    os.waitpid(trial, 0)
    return psutil.Process().num_threads() == 1 and not processes.has_children()


class _Template:
    def __init__(self, worker: Worker, solver: InProcess, rehearses: bool) -> None:
        from walksat_plugin.bench.fingerprint import Fingerprint
        from walksat_plugin.bench.seeding import Generators, seed_python_and_numpy

        self._board = worker.board
        self._rehearsed = solver
        self._warm_ups: list[Any] = []  # each holds the rehearsed copy of the code
        self._starts_helper = False
        code = code_of(solver)
        assert code is not None
        gc.enable()  # the user's code may make reference cycles
        sys.path[:0] = code.folders
        sys.dont_write_bytecode = True  # cached bytecode would hide an edit within the same second
        earlier_modules = set(sys.modules)
        self._board.allowed_until = monotonic() + UNTIMED_SECONDS
        seed_python_and_numpy(0)  # what a module draws as it is imported is the same in each job
        code.unpack()
        _import_all(code.imports)
        if rehearses:
            is_repeatable = self._rehearse()
            self._board.allowed_until = monotonic() + UNTIMED_SECONDS
            used_modules = users_modules_since(earlier_modules)
            if is_repeatable and not used_modules:  # in which a warm-up would leave its traces
                self._warm_ups = [solver.prepare_rehearsal(REHEARSAL) for _ in range(_WARM_UPS)]
            _import_again(used_modules)
            forget_unpacked()
        fresh = code.unpack()
        modules = users_modules_since(earlier_modules)
        _check_unedited(code, modules)
        reachable = [fresh, *(sys.modules[name] for name in sorted(modules))]
        self._generators = Generators(Fingerprint(reachable).generators)
        gc.freeze()
        self._monitor = Monitor(worker.channel.fileno()) if _can_be_forked() else None
        self._board.allowed_until = 0.0

    def _rehearse(self) -> bool:
        """Takes late imports and compiling off the clock. Returns whether it is quick and clean."""
        solver, threads_before = self._rehearsed, threading.active_count()
        is_quick = False
        self._board.is_rehearsing = True
        with suppress(Exception, SystemExit):
            for _ in range(2):  # the first may compile
                began = monotonic()
                self._board.allowed_until = began + _REHEARSAL_SECONDS
                warm_up(solver, [solver.prepare_rehearsal(REHEARSAL)])
            is_quick = monotonic() - began < _QUICK_SECONDS
        # Threads cannot be ended. The supervisor starts anew and leaves the rehearsal out, unless
        # that would put Numba's compiling on the clock.
        if threading.active_count() > threads_before and "numba" not in sys.modules:
            os._exit(1)
        self._board.is_rehearsing = False
        had_children = processes.has_children()
        POOL.end_all()
        if processes.has_children():
            processes.kill_children()
            return False
        self._starts_helper = had_children
        return is_quick

    def _warm_up_and_seed(self, board: Board, seed: int) -> None:
        board.allowed_until = monotonic() + _REHEARSAL_SECONDS
        board.is_rehearsing = True
        with suppress(Exception, SystemExit):
            warm_up(self._rehearsed, self._warm_ups)
        board.is_rehearsing = False
        board.allowed_until = 0.0
        self._generators.seed(seed)  # again, since the warm-ups draw from them

    def _run(self, worker: Worker, order: Order) -> Facts:
        solver, formula, seed, _, process = order
        gc.enable()
        try:
            rehearse(_BUILT_IN[0], process)
            if isinstance(solver, OwnWalk) and solver.fallback:
                start_helper(solver.fallback)
            elif self._starts_helper:
                start_helper("minisat22")
            self._generators.seed(seed)
            _touch_memory_for(formula)
            last_step = partial(self._warm_up_and_seed, worker.board, seed)
            facts = worker.measure(order, last_step)
        except BaseException as error:
            return _crash(error, worker.board)
        return facts | {"can_go_on": False}

    def run(self, worker: Worker, order: Order) -> Facts:
        if self._monitor is None:  # so this worker makes just one run, and makes it itself
            return self._run(worker, order)
        ending = self._monitor.run(
            "fork", lambda fork: self._run(fork, order), order.limits, may_reuse=False
        )
        return {"ending": ending, "can_go_on": not ending.was_rehearsing}


_template: _Template | None = None  # of this worker


def run_users_code(order: Order, rehearses: bool, worker: Worker) -> Facts:
    """A request to a worker. If the run was made in a fork, the facts hold its "ending"."""
    global _template
    if _template is None:
        try:
            _template = _Template(worker, order.solver, rehearses)
        except EditedMeanwhile as error:
            return {"refusal": str(error)}
        except BaseException as error:
            return _crash(error, worker.board)
    return _template.run(worker, order)
