"""A second solver of the fallback's kind, in this process, for long runs of quick calls.

Such a call takes a few microseconds, and a request to a helper process many times as long. Nothing
can end a search in this process, so each has a small budget, and harder calls go to the helper.
"""

from __future__ import annotations

from importlib import import_module

from walksat_plugin._base.pysat_access import pysat_solvers
from walksat_plugin._native.clauses import Clauses

_MINISATS = ("minisat22", "minisat-gh", "glucose3", "glucose4", "glucose42")
_CADICALS = ("cadical153", "cadical195", "cadical300")
# These keep to a budget, and can search without PySAT's handler of Ctrl-C, which would ruin them.
NAMES = (*_MINISATS, *_CADICALS)

_MOST_CONFLICTS = 1000
_MOST_NEW_CLAUSES = 1000  # in one call


class Twin:
    """After an exception in any method its state is unknown, and it must be dropped."""

    def __init__(self, name: str) -> None:
        self._owner = pysat_solvers().Solver(name=name)  # it frees the solver when it goes
        self._solver = self._owner.solver
        self._search_cadical = None
        if name in _CADICALS:
            self._search_cadical = getattr(import_module("pysolvers"), f"{name}_solve_lim")
        self._loaded = 0
        self._phases: list[int] = []

    def catch_up(self, clauses: Clauses) -> bool:
        """Takes in some of the clauses that it lacks. Returns whether it now has them all."""
        count = len(clauses)
        end = min(count, self._loaded + _MOST_NEW_CLAUSES)
        for index in range(self._loaded, end):
            self._solver.add_clause(clauses.clause(index))
        self._loaded = end
        return end == count

    def solve(self, assumptions: list[int], phases: list[int]) -> tuple[bool | None, list[int]]:
        """The status, which is None if the budget has run out, and the model or core."""
        solver = self._solver
        if phases is not self._phases:
            solver.set_phases(phases)
            self._phases = phases
        solver.conf_budget(_MOST_CONFLICTS)
        if self._search_cadical is None:
            solver.solve_limited(assumptions, expect_interrupt=True)
        else:
            # PySAT's own method sets that handler whenever it runs in the main thread.
            is_main_thread = False
            outcome = self._search_cadical(solver.cadical, assumptions, is_main_thread)
            solver.status = outcome > 0 if outcome else None
            solver.prev_assumps = assumptions
        if solver.status:
            return True, solver.get_model()
        if solver.status is False and assumptions:
            return False, solver.get_core() or []
        return solver.status, []

    def statistics(self) -> dict[str, int]:
        return dict(self._solver.accum_stats())
