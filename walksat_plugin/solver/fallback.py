"""The PySAT solver that takes over when a walk gives up."""

from __future__ import annotations

import weakref
from array import array
from collections import Counter
from time import perf_counter
from typing import TYPE_CHECKING, Any

from walksat_plugin._native.clauses import Clauses, to_values
from walksat_plugin._native.status import StopFlag
from walksat_plugin.assignment import Assignment
from walksat_plugin.pysat_access import pysat_names
from walksat_plugin.walk import check_model

if TYPE_CHECKING:
    from walksat_plugin.solver.helper import Helper

COUNTERS = ("restarts", "conflicts", "decisions", "propagations")

# PySAT lets Lingeling eliminate variables, and it aborts when a later call names one of them.
_SOLVES_ONCE = ("lingeling",)


def checked_name(name: object) -> str:
    names = {k: v for k, v in pysat_names().items() if not v.startswith("kissat")}
    if not isinstance(name, str) or name.lower() not in names:
        valid = ", ".join(sorted(set(names.values())))
        raise ValueError(f"fallback must name an incremental PySAT solver ({valid}), not {name!r}")
    return names[name.lower()]


def expect_fallback() -> None:
    from walksat_plugin.solver.helper import warm_up

    warm_up()


class Fallback:
    """Searches just as its solver would alone. It is handed each clause once, when it is needed."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._helper: Helper | None = None
        self._loaded = 0
        self._phases: list[int] = []
        self._counts: Counter[str] = Counter()
        self._earlier_counts: Counter[str] = Counter()  # of solvers that have been replaced
        self.seconds = 0.0  # of CPU time
        self.literals = array("i")  # the last model or core

    def statistics(self) -> dict[str, int]:
        return {name: self._earlier_counts[name] + self._counts[name] for name in COUNTERS}

    def _catch_up(self, clauses: Clauses, phases: list[int]) -> list[tuple[Any, ...]]:
        """The calls that give the helper a solver with these clauses and phases."""
        from walksat_plugin.solver.helper import take_helper

        calls: list[tuple[Any, ...]] = []
        is_new = self._helper is None or not self._helper.is_ready()
        if is_new:
            self._helper = take_helper()
            weakref.finalize(self, self._helper.release).atexit = False
        if is_new or self._name in _SOLVES_ONCE:
            self._earlier_counts += self._counts
            self._loaded, self._phases, self._counts = 0, [], Counter()
            calls.append(("open", self._name))
        starts: Any = clauses.starts()[self._loaded :]
        literals = clauses.literals()[starts[0] :].tobytes()
        if isinstance(starts, memoryview):
            starts = array("I", starts.tobytes())
        calls.append(("load", literals, starts, phases if phases != self._phases else []))
        self._loaded, self._phases = len(clauses), phases
        return calls

    def _ask(
        self, clauses: Clauses, phases: list[int], query: tuple[Any, ...], stop: StopFlag
    ) -> bool | None:
        began = perf_counter()
        try:
            calls = [*self._catch_up(clauses, phases), query]
            assert self._helper is not None
            reply = self._helper.ask(calls, stop.__bool__)
        except BaseException:
            if self._helper is not None:  # it may lack clauses that count as loaded
                self._helper.end()
            raise
        if reply is None:
            self.seconds += perf_counter() - began
            return None
        (status, self.literals, counts), seconds = reply
        self._counts = Counter(counts)
        self.seconds += seconds
        return status  # type: ignore[no-any-return]

    def solve(
        self,
        clauses: Clauses,
        phases: list[int],
        assumptions: list[int],
        conflicts: int,
        stop: StopFlag,
    ) -> bool | None:
        """0 conflicts is no limit."""
        query = "solve", assumptions, min(conflicts, 2**31 - 1)
        status = self._ask(clauses, phases, query, stop)
        while status is None and not conflicts and not stop:  # an earlier interrupt came late
            status = self._ask(clauses, phases, query, stop)
        return status

    def checked_model(self, clauses: Clauses, variables: int, assumptions: list[int]) -> Assignment:
        values = to_values(self.literals, variables).replace(b"\2", b"\1")
        check_model(clauses, values, assumptions)
        return Assignment(values, variables)
