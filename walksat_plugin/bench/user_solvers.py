"""Solvers that are a user's Python function or class."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from walksat_plugin._base import quantities
from walksat_plugin._native.clauses import Values, to_values
from walksat_plugin.assignment import read_assignment
from walksat_plugin.bench.claims import REHEARSAL, Claim, own_copy
from walksat_plugin.bench.user_code import Packed
from walksat_plugin.errors import GaveUp, WrongModel
from walksat_plugin.formula import Formula, clauses_of

_REHEARSAL_SECONDS = 0.1


class Answer(NamedTuple):
    """What a solver that is a function returns, if it counts its flips."""

    model: Any  # an assignment; False if there is none, or None if it does not know
    flips: int | None = None


def _claimed_values(model: Any, formula: Formula) -> Values:
    try:
        literals = read_assignment(model, formula.variables)
        return to_values(literals, clauses_of(formula).highest_variable)
    except ValueError as error:
        raise WrongModel(f"its model is no assignment: {error}") from None


def _count(name: str, value: Any) -> int | None:
    return None if value is None else quantities.whole(name, value, 0)


class UserFunction(NamedTuple):
    """`function(formula, seed, time_limit)`."""

    name: str
    text: str
    code: Packed

    def rehearse(self) -> Claim:
        return self.solve(self.load(self.prepare(REHEARSAL, 0, _REHEARSAL_SECONDS)))

    def prepare(self, formula: Formula, seed: int, seconds: float) -> tuple[Any, ...]:
        return self.code.unpack(), formula, seed, seconds

    def load(self, prepared: tuple[Any, ...]) -> tuple[Any, ...]:
        return prepared[0], own_copy(prepared[1]), *prepared[2:]

    def solve(self, loaded: tuple[Any, ...]) -> Claim:
        function, formula, *rest = loaded
        try:
            answer = function(formula, *rest)
        except GaveUp:
            answer = None
        model, flips = (answer.model, answer.flips) if hasattr(answer, "flips") else (answer, None)
        if model is None or model is False:
            return Claim(model, bytes, _count("flips", flips))
        if isinstance(model, str | bytes) or not hasattr(model, "__iter__"):
            raise TypeError(f"a solver must return a model, False or None, not {model!r}")
        model = list(model) if isinstance(model, Iterator) else model  # its work is on the clock
        return Claim(True, lambda: _claimed_values(model, formula), _count("flips", flips))


class UserClass(NamedTuple):
    """It has PySAT's `add_clause`, `solve` and `get_model`."""

    name: str
    text: str
    code: Packed
    takes_seed: bool

    def rehearse(self) -> Claim:
        return self.solve(self.load(self.prepare(REHEARSAL, 0, _REHEARSAL_SECONDS)))

    def prepare(self, formula: Formula, seed: int, seconds: float) -> tuple[Any, ...]:
        return self.code.unpack(), {"seed": seed} if self.takes_seed else {}, list(formula), formula

    def load(self, prepared: tuple[Any, ...]) -> tuple[Any, Formula]:
        make, keywords, clauses, formula = prepared
        solver = make(**keywords)
        add_clause = solver.add_clause
        for clause in clauses:
            add_clause(clause[:])  # it may change them, and a quick run is repeated
        return solver, formula

    def solve(self, loaded: tuple[Any, Formula]) -> Claim:
        solver, formula = loaded
        status = None
        counts: dict[str, Any] = {}
        with suppress(GaveUp):
            status = solver.solve()
        if status not in (True, False, None):
            raise TypeError(f"solve() must return True, False or None, not {status!r}")
        with suppress(NotImplementedError):
            counts = getattr(solver, "accum_stats", dict)() or {}
        flips, conflicts = (_count(name, counts.get(name)) for name in ("flips", "conflicts"))
        return Claim(status, lambda: _claimed_values(solver.get_model(), formula), flips, conflicts)
