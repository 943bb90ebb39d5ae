"""The methods of a PySAT solver. Their mutable defaults are PySAT's own, and are never changed."""

from __future__ import annotations

import copy
import operator
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import wraps
from typing import Any, Concatenate, NoReturn, ParamSpec, TypeVar

from walksat_plugin._native.clauses import packed
from walksat_plugin.assignment import read_literals
from walksat_plugin.errors import GaveUp
from walksat_plugin.formula import FormulaLike, as_solvers_see
from walksat_plugin.options import DEFAULTS, takes_options
from walksat_plugin.solver import callers
from walksat_plugin.solver.fallback import checked_name, expect_fallback
from walksat_plugin.solver.giving_up import explanation
from walksat_plugin.solver.session import Session
from walksat_plugin.walk import Report

_P = ParamSpec("_P")
_R = TypeVar("_R")
_Self = TypeVar("_Self", bound="Walksat")

_BUSY = "this solver is in use by another call; until that ends, only interrupt() is allowed"


def _exclusive(
    method: Callable[Concatenate[Walksat, _P], _R],
) -> Callable[Concatenate[Walksat, _P], _R]:
    """The core runs without the GIL, so a second caller must be turned away."""

    @wraps(method)
    def guarded(self: Walksat, /, *arguments: _P.args, **keywords: _P.kwargs) -> _R:
        call = object()
        try:
            try:
                self._calls.add(call)
                if len(self._calls) > 1:
                    raise RuntimeError(_BUSY)
                return method(self, *arguments, **keywords)
            finally:
                self._calls.discard(call)
        finally:  # once more, in case a signal's handler has raised an exception just then
            self._calls.discard(call)

    return guarded


def _budget(flips: int) -> int:
    if operator.index(flips) < -1:
        raise ValueError(f"a budget must be positive, or 0 or -1 for none, not {flips}")
    return min(max(0, operator.index(flips)), 2**63 - 1)


class Walksat:
    """Walksat with the interface of `pysat.solvers.Minisat22`. By default, the paper's algorithm.

    A walk can find a model but cannot prove that there is none. When it gives up, `solve` raises
    `GaveUp` and `solve_limited` returns None, unless `fallback` names a complete PySAT solver.
    After `delete`, methods do nothing and return None. Assumptions and phases are literals, or
    `{variable: bool}`.

    `bootstrap_with` gives the first clauses. `use_timer` makes `time` and `time_accum` count. With
    `warm_start`, each solve begins where the last one ended. `incr` and `with_proof` are refused.
    """

    @takes_options
    def __init__(
        self,
        bootstrap_with: FormulaLike | None = None,
        use_timer: bool = False,
        incr: bool = False,
        with_proof: bool = False,
        warm_start: bool = False,
        *,
        fallback: str | None = None,
        **options: Any,
    ) -> None:
        if incr:
            raise NotImplementedError(
                "incr is a mode of Glucose; Walksat is incremental without it"
            )
        if with_proof:
            self.get_proof()
        self._options = DEFAULTS.updated(options)
        self._options.refuse_clashes(fallback=fallback, use_timer=use_timer, warm_start=warm_start)
        self._fallback = None if fallback is None else checked_name(fallback)
        self._calls: set[object] = set()  # a token for each call that is under way
        if fallback is not None:
            expect_fallback()
        self._open(bootstrap_with, use_timer, warm_start)

    def _open(self, formula: FormulaLike | None, use_timer: bool, warm_start: bool) -> None:
        session = Session()
        if formula is not None:
            session.add_formula(formula if type(formula) is list else as_solvers_see(formula))
        session.warm_start = warm_start
        self._use_timer = use_timer
        self._call_seconds = self._total_seconds = 0.0
        self._session: Session | None = session

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.delete()

    @_exclusive
    def __getstate__(self) -> dict[str, Any]:
        state = vars(self) | {"_session": copy.copy(self._session)}
        del state["_calls"]
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _calls=set())

    @_exclusive
    def new(
        self,
        bootstrap_with: FormulaLike | None = None,
        use_timer: bool = False,
        warm_start: bool = False,
    ) -> None:
        """Starts afresh after `delete`, with the same options."""
        if not self._session:
            self._open(bootstrap_with, use_timer, warm_start)

    @_exclusive
    def delete(self) -> None:
        """Frees the clauses and any fallback. A `with` block ends by calling it."""
        if self._session:
            self._session.drop_fallback()
        self._session = None

    @_exclusive
    def configure(self, parameters: Mapping[str, Any]) -> None:
        """Changes options or `fallback`. None restores a default; a seed restarts its stream."""
        changes = dict(parameters)
        fallback = changes.pop("fallback", self._fallback)
        if fallback is not None:
            fallback = checked_name(fallback)
        options = self._options.updated(changes)
        options.refuse_clashes(fallback=parameters.get("fallback"))
        self._options = options
        if self._session and "seed" in changes:
            self._session.walks = 0
        if self._session and fallback != self._fallback:
            self._session.drop_fallback()
        self._fallback = fallback

    # Clauses

    @_exclusive
    def add_clause(self, clause: Iterable[int], no_return: bool = True) -> bool | None:
        """Adds one clause. With `no_return=False`, False means that propagation refutes it all."""
        if not self._session:
            return None
        self._session.add_clause(clause)
        if no_return:
            return None
        return not self._session.is_refuted()

    @_exclusive
    def append_formula(self, formula: FormulaLike, no_return: bool = True) -> bool | None:
        """Adds all the clauses or, if one is refused, none."""
        if not self._session:
            return None
        clauses = formula if type(formula) is list else as_solvers_see(formula)
        self._session.add_formula(clauses)
        if no_return or not clauses:
            return None
        return not self._session.is_refuted()

    @_exclusive
    def nof_vars(self) -> int | None:
        """The highest variable that has been seen or declared."""
        return self._session.variables if self._session else None

    @_exclusive
    def nof_clauses(self) -> int | None:
        """The number of clauses added: nothing is simplified away."""
        return len(self._session.clauses) if self._session else None

    # Solving

    def _timed(self, action: Callable[..., _R], *arguments: Any) -> _R:
        session = self._session
        if not self._use_timer or not session:
            return action(*arguments)
        began = session.cpu_seconds()
        try:
            return action(*arguments)
        finally:
            self._call_seconds = session.cpu_seconds() - began
            self._total_seconds += self._call_seconds

    @_exclusive
    def solve(self, assumptions: Iterable[int] = []) -> bool | None:
        """True with a checked model, False if refuted. Raises `GaveUp` if neither."""
        session = self._session
        if not session:
            return None
        status = self._timed(session.solve, self._options, self._fallback, assumptions, 0)
        if status is None:
            raise GaveUp(self._advice(session))
        return status

    @_exclusive
    def solve_limited(
        self, assumptions: Iterable[int] = [], expect_interrupt: bool = False
    ) -> bool | None:
        """Like `solve`, but keeps to the budgets, and returns None on giving up.

        Any solve can be interrupted, whatever `expect_interrupt` says. PySAT's tools take an
        unforeseen None for a proof, so to them giving up without a budget raises `GaveUp`.
        """
        session = self._session
        if not session:
            return None
        budget, options = session.budget(), self._options
        session.expects_interrupts |= bool(expect_interrupt)
        # RC2 passes `expect_interrupt` only to its main calls. It cannot take None from the others,
        # so they run to their end even after an interrupt.
        must_finish = (
            session.expects_interrupts
            and not (expect_interrupt or budget)
            and options.has_end
            and callers.is_inside_pysat_tool()
        )
        status = self._timed(
            session.solve, options, self._fallback, assumptions, budget, not must_finish
        )
        if status is None and not budget:
            self._explain_none(session, expect_interrupt)
        return status

    def _advice(self, session: Session) -> str:
        assert session.report is not None
        return explanation(session.report, session.clauses, has_fallback=self._fallback is not None)

    def _explain_none(self, session: Session, expects_interrupt: bool) -> None:
        """Raises or warns where the caller may not expect None, since MiniSat would answer."""
        if session.was_interrupted and expects_interrupt:
            return
        if callers.is_inside_pysat_tool():
            raise GaveUp(self._advice(session))
        has_limit = self._options.given().keys() & {"max_flips", "time_limit", "total_time_limit"}
        if not (has_limit or session.was_interrupted or session.has_warned):
            session.has_warned = True
            text = (
                f"solve_limited() returns None, which does not mean UNSAT: {self._advice(session)}"
            )
            warnings.warn(text, RuntimeWarning, stacklevel=callers.level_of_user())

    def enum_models(
        self, assumptions: Iterable[int] = [], projection: Iterable[int] = []
    ) -> Iterator[list[int]]:
        """Yields and blocks each model. Raises `GaveUp` if it cannot tell whether more exist."""
        assumptions = read_literals("assumptions", assumptions).tolist()
        projection = packed(projection, "projection").tolist()
        if min(projection, default=1) < 1 or len(set(projection)) < len(projection):
            raise ValueError("a projection must hold distinct positive variables")
        while self.solve(assumptions):
            assert self._session and self._session.model
            found = self._session.model
            model = found.literals()
            if not projection:
                self.add_clause(found.blocking_clause())
            elif max(projection) > len(model):
                raise ValueError("the projection holds a variable outside the model")
            else:
                model = [model[variable - 1] for variable in projection]
                self.add_clause([-literal for literal in model])
            yield model

    @_exclusive
    def propagate(
        self, assumptions: Iterable[int] = [], phase_saving: int = 0
    ) -> tuple[bool, list[int]] | None:
        """Whether unit propagation finds no conflict, and the literals that it assigns."""
        session = self._session
        if not session:
            return None
        fixed = session.declare("assumptions", assumptions)
        refuted = self._timed(session.propagator.refutes, session.clauses, fixed)
        implied = session.propagator.implied()
        if phase_saving:
            session.set_phases(implied, are_the_users=False)
        return not refuted, implied

    @_exclusive
    def set_phases(self, literals: Iterable[int] = []) -> None:
        """Sets these variables' start values for all later walks, and the fallback's phases."""
        if self._session:
            self._session.set_phases(literals, are_the_users=True)

    @_exclusive
    def start_mode(self, warm: bool = False) -> None:
        """A warm start continues from the last assignment."""
        if self._session:
            self._session.warm_start = warm

    @_exclusive
    def conf_budget(self, budget: int) -> None:
        """Flips for each later `solve_limited`; 0 or -1 lifts both budgets."""
        if self._session:
            self._session.set_budget("conflicts", _budget(budget))

    @_exclusive
    def prop_budget(self, budget: int) -> None:
        """Like `conf_budget`. The smaller of the two holds."""
        if self._session:
            self._session.set_budget("propagations", _budget(budget))

    def interrupt(self) -> None:
        """Ends the solve under way, and every later one until `clear_interrupt`."""
        if session := self._session:
            session.stop.set()

    def clear_interrupt(self) -> None:
        """Lets later solves run again."""
        if session := self._session:
            session.stop.set(False)

    # Results

    @_exclusive
    def get_status(self) -> bool | None:
        """The last solve's answer: True, False, or None if there is none."""
        return self._session.current_status() if self._session else None

    @_exclusive
    def get_model(self) -> list[int] | None:
        """After a solve that answered True, a literal for each variable; otherwise None."""
        if self._session and self._session.current_status() and self._session.model:
            return self._session.model.literals()
        return None

    @_exclusive
    def get_core(self) -> list[int] | None:
        """Assumptions that suffice for the last refutation.

        Raises `GaveUp` after giving up. After an interrupt it is None, as with MiniSat.
        """
        session = self._session
        if not session:
            return None
        if session.current_status() is None and session.has_tried and not session.was_interrupted:
            raise GaveUp("there is no core: the last solve ended without an answer")
        return list(session.core) if session.core else None

    @_exclusive
    def get_assignment(self) -> list[int] | None:
        """Where the last walk stands, whether or not that is a model."""
        if self._session and self._session.assignment:
            return self._session.assignment.literals()
        return None

    @_exclusive
    def get_best(self) -> tuple[list[int], int] | None:
        """The last walk's best assignment and its unsatisfied clauses, if the rule keeps them."""
        session = self._session
        if session and session.best and session.report:
            return session.best.literals(), session.report.best_unsatisfied or 0
        return None

    @_exclusive
    def get_report(self) -> Report | None:
        """How the last solve ended, with the rule, parameters and seed that it used."""
        return self._session.report if self._session else None

    @_exclusive
    def accum_stats(self) -> dict[str, int] | None:
        """PySAT's keys and `flips`; with a fallback also `walk_answers` and `fallback_answers`."""
        return self._session.statistics(self._fallback is not None) if self._session else None

    def time(self) -> float | None:
        """The CPU seconds of the last solve or propagation, if `use_timer` is set."""
        return self._call_seconds if self._session else None

    def time_accum(self) -> float | None:
        """The CPU seconds of all of them, if `use_timer` is set."""
        return self._total_seconds if self._session else None

    # What has no meaning for a walk

    def supports_atmost(self) -> bool:
        """False: it takes clauses only."""
        return False

    def add_atmost(
        self, lits: Iterable[int], k: int, weights: Iterable[int] = [], no_return: bool = True
    ) -> NoReturn:
        """Raises `NotImplementedError`."""
        raise NotImplementedError("Walksat takes clauses only: encode the bound with pysat.card")

    def add_xor_clause(self, lits: Iterable[int], value: bool = True) -> NoReturn:
        """Raises `NotImplementedError`."""
        raise NotImplementedError("Walksat takes clauses only: encode the XOR as clauses")

    def dec_budget(self, budget: int) -> NoReturn:
        """Raises `NotImplementedError`."""
        raise NotImplementedError("a walk makes no decisions: conf_budget limits its flips")

    def get_proof(self) -> NoReturn:
        """Raises `NotImplementedError`."""
        raise NotImplementedError("a walk derives no clauses, so there is no proof to log")

    def get_activities(self, variables: Iterable[int] = []) -> NoReturn:
        """Raises `NotImplementedError`."""
        raise NotImplementedError("a walk keeps no variable activities")

    def set_activities(self, activities: Mapping[int, float] = {}) -> NoReturn:
        """Raises `NotImplementedError`."""
        raise NotImplementedError("a walk keeps no variable activities: see set_phases")
