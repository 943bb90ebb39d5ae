"""The PySAT solver that takes over when a walk gives up."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from walksat_plugin._native.clauses import Clauses, packed, to_values
from walksat_plugin._native.search import StopFlag
from walksat_plugin.assignment import Assignment
from walksat_plugin.formula import from_store
from walksat_plugin.walk import SLICE_SECONDS, check_model

COUNTERS = ("restarts", "conflicts", "decisions", "propagations")

# CaDiCaL cannot be interrupted, so it runs for this many conflicts at a time.
_SLICE_CONFLICTS = 1000


def pysat_names() -> dict[str, str]:
    """Each alias of each usable PySAT solver, with that solver's fullest alias."""
    from importlib.util import find_spec

    from pysat.solvers import SolverNames

    unusable = {"walksat"} | (set() if find_spec("pycryptosat") else {"cryptosat"})
    return {
        alias: name if name in aliases else aliases[-1]
        for name, aliases in vars(SolverNames).items()
        if isinstance(aliases, tuple) and name not in unusable
        for alias in aliases
    }


def checked_name(name: object) -> str:
    names = {k: v for k, v in pysat_names().items() if not v.startswith("kissat")}
    if not isinstance(name, str) or name.lower() not in names:
        valid = ", ".join(sorted(set(names.values())))
        raise ValueError(f"fallback must name an incremental PySAT solver ({valid}), not {name!r}")
    return names[name.lower()]


def _supports(method: Callable[..., object], *arguments: object) -> bool:
    try:
        method(*arguments)
    except NotImplementedError:
        return False
    return True


class Fallback:
    """Is handed each clause once, and only when it is needed."""

    def __init__(self, name: str) -> None:
        from pysat.solvers import Solver

        self._solver = Solver(name=name)
        self._loaded = 0
        self._is_interruptible = _supports(self._solver.clear_interrupt)
        self._has_budgets = _supports(self._solver.conf_budget, -1)
        self.core: list[int] = []

    def interrupt(self) -> None:
        if self._is_interruptible:
            self._solver.interrupt()

    def statistics(self) -> dict[str, int]:
        with suppress(NotImplementedError):
            counts = self._solver.accum_stats()
            return {name: counts[name] for name in COUNTERS}
        return {}

    def load(self, clauses: Clauses, phases: Assignment | None) -> None:
        formula = from_store(clauses)
        unseen = map(formula.__getitem__, range(self._loaded, len(formula)))
        for clause in unseen if self._loaded else formula:
            self._solver.add_clause(clause)
            self._loaded += 1
        if phases is not None:
            _supports(self._solver.set_phases, phases.literals())

    def _search(
        self, assumptions: list[int], conflicts: int, is_stopped: Callable[[], bool]
    ) -> Any:
        solver = self._solver
        if not self._has_budgets:
            return solver.solve(assumptions)
        # Never solve(): after an interrupt, MiniSat's answers False.
        if self._is_interruptible:
            solver.clear_interrupt()
            solver.conf_budget(conflicts or -1)
            return None if is_stopped() else solver.solve_limited(assumptions, True)
        status, left = None, conflicts or math.inf
        while status is None and left > 0 and not is_stopped():
            solver.conf_budget(min(_SLICE_CONFLICTS, left))
            status = solver.solve_limited(assumptions)
            left -= _SLICE_CONFLICTS
        return status

    def solve(self, assumptions: list[int], conflicts: int, stop: StopFlag) -> bool | None:
        """0 conflicts is no limit.

        The search has a thread of its own. On the main thread PySAT would answer Ctrl-C with a
        longjmp, which ruins the solver and makes the next Ctrl-C abort the process.
        """
        from concurrent.futures import ThreadPoolExecutor, wait

        abandoned = StopFlag()
        with ThreadPoolExecutor(1) as thread:
            try:
                search = thread.submit(
                    self._search, assumptions, conflicts, lambda: bool(stop or abandoned)
                )
                while not wait([search], SLICE_SECONDS).done:  # an endless wait can miss a signal
                    pass
            except BaseException:
                abandoned.set()
                self.interrupt()
                raise
        status: bool | None = search.result()
        self.core = (self._solver.get_core() or []) if status is False and assumptions else []
        return status

    def checked_model(self, clauses: Clauses, variables: int, assumptions: list[int]) -> Assignment:
        values = to_values(packed(self._solver.get_model()), variables).replace(b"\2", b"\1")
        check_model(clauses, values, assumptions)
        return Assignment(values, variables)
