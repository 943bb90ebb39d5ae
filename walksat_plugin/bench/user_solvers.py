"""Solvers that are a user's Python function or class."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from walksat_plugin._base import quantities
from walksat_plugin._native.clauses import Values, to_values
from walksat_plugin.assignment import read_assignment
from walksat_plugin.bench.in_process import Reply, own_copy
from walksat_plugin.bench.user_code import Packed
from walksat_plugin.errors import GaveUp, WrongModel
from walksat_plugin.formula import Formula, clauses_of

CodeOptions = tuple[tuple[str, Any], ...]  # the name and value of each option that was given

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
    """A solver that is called as `function(formula, seed, time_limit)`."""

    name: str
    text: str
    code: Packed
    code_options: CodeOptions = ()

    def prepare_rehearsal(self, easy: Formula) -> tuple[Any, ...]:
        return self.prepare(easy, 0, _REHEARSAL_SECONDS)

    def prepare(self, formula: Formula, seed: int, seconds: float) -> tuple[Any, ...]:
        return partial(self.code.unpack(), **dict(self.code_options)), formula, seed, seconds

    def load(self, prepared: tuple[Any, ...]) -> tuple[Any, ...]:
        function, formula, seed, seconds = prepared
        return function, own_copy(formula), seed, seconds

    def solve(self, loaded: tuple[Any, ...]) -> Reply:
        function, formula, seed, seconds = loaded
        try:
            answer = function(formula, seed, seconds)
        except GaveUp:
            answer = None
        if hasattr(answer, "flips"):
            model, flips = answer.model, answer.flips
        else:
            model, flips = answer, None
        if model is None or model is False:
            return Reply(model, bytes, _count("flips", flips))
        if isinstance(model, str | bytes) or not hasattr(model, "__iter__"):
            raise TypeError(f"a solver must return a model, False or None, not {model!r}")
        if isinstance(model, Iterator):  # a generator must do its work while the clock runs
            model = list(model)
        return Reply(True, lambda: _claimed_values(model, formula), _count("flips", flips))


class UserClass(NamedTuple):
    """A solver that is a class with PySAT's `add_clause`, `solve` and `get_model`."""

    name: str
    text: str
    code: Packed
    takes_seed: bool
    code_options: CodeOptions = ()

    def prepare_rehearsal(self, easy: Formula) -> tuple[Any, ...]:
        return self.prepare(easy, 0, _REHEARSAL_SECONDS)

    def prepare(self, formula: Formula, seed: int, seconds: float) -> tuple[Any, ...]:
        keywords = dict(self.code_options)
        if self.takes_seed:
            keywords["seed"] = seed
        return self.code.unpack(), keywords, list(formula), formula

    def load(self, prepared: tuple[Any, ...]) -> tuple[Any, Formula]:
        make, keywords, clauses, formula = prepared
        solver = make(**keywords)
        add_clause = solver.add_clause
        for clause in clauses:
            add_clause(clause)
        return solver, formula

    def solve(self, loaded: tuple[Any, Formula]) -> Reply:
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
        return Reply(status, lambda: _claimed_values(solver.get_model(), formula), flips, conflicts)
