"""What a live solver object holds, and how it gets from one answer to the next."""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Iterable
from copy import copy
from functools import partial
from time import perf_counter, process_time
from typing import Any

from walksat_plugin._native.clauses import Clauses, packed
from walksat_plugin._native.propagator import Propagator
from walksat_plugin._native.search import Solve
from walksat_plugin._native.status import StopFlag
from walksat_plugin._native.table import Watches
from walksat_plugin.assignment import Assignment, read_literals
from walksat_plugin.formula import Formula, add_clauses, clauses_of, formula_sharing
from walksat_plugin.options import Options
from walksat_plugin.solver.callers import is_inside_pysat_tool
from walksat_plugin.solver.fallback import COUNTERS, Fallback, Query, expect_fallback
from walksat_plugin.solver.fallback.pacing import Pacing
from walksat_plugin.solver.fallback.phases import Phases
from walksat_plugin.solver.fallback.race import FallbackRace
from walksat_plugin.walk import Report, Walk

_NO_CLAUSES = Clauses()
_NOT_PICKLED = ("propagator", "fallback", "pacing", "watches", "fallback_phases", "last_race")


class Session:
    """Only `stop` may be used by another thread. The class's values are those of a new session.

    A signal's handler may raise an exception after any step, so the order of steps matters.
    `has_new_clauses` and `is_shared` become True before the clauses change. A solve clears `status`
    first, and sets it only once the model or core is in place.
    """

    clauses = _NO_CLAUSES
    is_shared = True  # with a Formula, so the clauses are copied before they grow
    declared_variables = 0
    has_new_clauses = False  # since the status was last brought up to date

    phases: dict[int, int] | None = None
    user_phases: dict[int, int] | None = None  # those of `set_phases`, which a fallback gets too
    warm_start = False
    fitted_start: object = None  # an `init` that had an entry for each variable
    budgets: dict[str, int] | None = None
    walks = 0  # so far; each takes the next seed of the stream

    deadline = math.inf  # a value of `perf_counter`, at which every solve ends
    on_slice: Callable[[Solve], None] | None = None

    has_tried = False
    has_warned = False
    expects_interrupts = False  # some call has passed `expect_interrupt`
    status: bool | None = None
    report: Report | None = None
    model: Assignment | None = None
    assignment: Assignment | None = None
    best: Assignment | None = None
    core: list[int] | None = None

    flips = restarts = walk_answers = fallback_answers = 0
    fallback: Fallback | None = None
    pacing: Pacing | None = None
    fallback_phases: Phases | None = None
    last_race: tuple[Options, dict[str, Any]] | None = None  # with the parameters of its report
    watches: Watches | None = None

    def __init__(self) -> None:
        self.propagator = Propagator()
        self.stop = StopFlag()

    def __getstate__(self) -> dict[str, Any]:
        """Stored pickles hold these names. What is left out is rebuilt on demand."""
        self.is_shared = True
        state = vars(self) | {"clauses": formula_sharing(self.clauses), "stop": bool(self.stop)}
        # A copy must not share the phases, which change in place.
        state |= {name: copy(state[name]) for name in ("phases", "user_phases") if name in state}
        return {k: v for k, v in state.items() if k not in _NOT_PICKLED}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Session.__init__(self)
        self.stop.set(state.pop("stop"))
        if "wishes" in state:  # its name up to 0.3.0
            state["user_phases"] = state.pop("wishes")
        vars(self).update(state, clauses=clauses_of(state["clauses"]))

    @property
    def variables(self) -> int:
        return max(self.declared_variables, self.clauses.highest_variable)

    def _own_clauses(self) -> Clauses:
        if self.is_shared:
            self.clauses = self.clauses.copy() if self.clauses else Clauses()
            self.is_shared = False
        self.has_new_clauses = True
        return self.clauses

    def add_clause(self, clause: Iterable[int]) -> None:
        literals = packed(clause)
        self._own_clauses().add_uniform(literals, len(literals), 1)

    def add_formula(self, formula: Formula | list[Any]) -> None:
        if isinstance(formula, Formula) and not self.clauses:
            self.is_shared = self.has_new_clauses = True
            self.clauses = clauses_of(formula)
            variables = formula.variables
        else:
            variables = add_clauses(self._own_clauses(), formula)
        self.declared_variables = max(self.declared_variables, variables)

    def declare(self, name: str, literals: Iterable[int]) -> array[int]:
        """Checks the argument of that name, and counts its variables as seen."""
        checked = read_literals(name, literals)
        if checked:
            self.declared_variables = max(self.declared_variables, max(checked), -min(checked))
        return checked

    def set_phases(self, literals: Iterable[int], are_the_users: bool) -> None:
        phases = {abs(x): x for x in self.declare("literals", literals)}
        self.phases = self.phases or {}
        self.phases.update(phases)
        if are_the_users:
            self.fallback_phases = None
            self.user_phases = self.user_phases or {}
            self.user_phases.update(phases)

    def is_refuted(self) -> bool:
        return bool(self.propagator.refutes(self.clauses))

    def current_status(self) -> bool | None:
        """As in MiniSat, a clause that propagation refutes turns the status to False."""
        if self.has_new_clauses and self.is_refuted():
            self.status = False
        self.has_new_clauses = False
        return self.status

    @property
    def was_interrupted(self) -> bool:
        return self.report is not None and self.report.reason == "interrupt"

    def cpu_seconds(self) -> float:
        return process_time() + (self.fallback.seconds if self.fallback else 0)

    def statistics(self, has_fallback: bool) -> dict[str, int]:
        counts = dict.fromkeys(COUNTERS, 0) | (self.fallback.statistics() if self.fallback else {})
        counts["restarts"] += self.restarts
        counts["flips"] = self.flips
        if has_fallback:
            counts |= {"walk_answers": self.walk_answers, "fallback_answers": self.fallback_answers}
        return counts

    def drop_fallback(self) -> None:
        fallback = self.fallback
        self.fallback = self.pacing = None
        if fallback:
            fallback.close()

    def budget(self) -> int:
        return min(self.budgets.values()) if self.budgets else 0

    def set_budget(self, name: str, flips: int) -> None:
        if flips:
            self.budgets = (self.budgets or {}) | {name: flips}
        else:  # as in MiniSat, lifting one budget lifts both
            self.budgets = None

    def _flips_within(self, budget: int, options: Options, has_fallback: bool) -> float | None:
        if not budget:
            return options.max_flips
        if options.max_flips is not None:
            return min(budget, options.max_flips)
        if has_fallback and options.time_limit is None:  # the fallback should not wait for long
            return min(budget, options.settings.brief_flips(self.clauses))
        return budget

    def _plan(
        self, options: Options, assumptions: array[int], limit: float | None, stop: StopFlag
    ) -> Walk:
        if limit is not options.max_flips:
            options = options.with_max_flips(limit)
        has_fitted_before = options.init is self.fitted_start
        walk = Walk(self.clauses, self.variables, options, stop, has_grown=has_fitted_before)
        self.fitted_start = options.init
        if self.walks:
            walk.skip_seeds(self.walks)
        if self.phases:
            walk.start_from(array("i", self.phases.values()))
        if self.warm_start and self.assignment is not None:
            self.watches = self.watches or Watches()
            walk.resume(self.assignment.all_values(), self.watches)
        if assumptions:
            walk.assume(assumptions)
        return walk

    def solve(
        self,
        options: Options,
        fallback: str | None,
        assumptions: Iterable[int],
        budget: int,
        heeds_interrupts: bool = True,
    ) -> bool | None:
        fixed = self.declare("assumptions", assumptions)
        last_core = None if self.has_new_clauses else self.core
        self.status = self.report = self.model = self.best = self.core = None
        self.has_new_clauses, self.has_tried = False, True
        stop = self.stop if heeds_interrupts else StopFlag()
        deadline = self.deadline
        if options.total_time_limit is not None:
            deadline = min(deadline, perf_counter() + options.total_time_limit)
        if fallback is None:
            limit = self._flips_within(budget, options, has_fallback=False)
            self._walk(self._plan(options, fixed, limit, stop), deadline)
            return self.status

        self.fallback = self.fallback or Fallback(fallback)
        query = self._query(options, fixed, budget, stop, deadline)
        if budget or options.limits_the_walk:
            limit = self._flips_within(budget, options, has_fallback=True)
            walk = self._plan(options, fixed, limit, stop)
            self._solve_together(walk, self.fallback, query, is_race=False)
        elif not self._answer_at_once(options, self.fallback, query):
            walk = self._plan(options, fixed, math.inf, stop)
            self.last_race = options, walk.parameters
            self._solve_together(walk, self.fallback, query, is_race=True)
        # RC2 trims a core by assuming it again, and fails if it then gets none. That would happen
        # when the core came from propagation, and the fallback now refutes the clauses alone.
        is_refuted_without_core = self.status is False and not self.core
        if is_refuted_without_core and last_core and set(last_core) <= set(fixed):
            self.core = last_core
        return self.status

    def _walk(self, walk: Walk, deadline: float, is_over: Callable[[], bool] | None = None) -> bool:
        """Returns whether it found the answer."""
        if deadline < math.inf:
            walk.end_within(deadline - perf_counter())
        try:
            walk.run(self.propagator, self.on_slice, is_over)
        finally:
            self._record(walk)
        return self.status is not None

    def _record(self, walk: Walk) -> None:
        report = walk.report
        if report is None:
            return
        if walk.assignment is not None:
            self.assignment, self.best = walk.assignment, walk.best
            self.walks += walk.options.threads
        self.flips += report.total_flips
        self.restarts += report.restarts
        if report.status is not None:
            self.walk_answers += 1
        if report.status:
            self.model = walk.assignment
        elif report.status is False:
            self.core = self.propagator.core()
        self.report, self.status = report, report.status

    def _query(
        self,
        options: Options,
        assumptions: array[int],
        budget: int,
        stop: StopFlag,
        deadline: float,
    ) -> Query:
        if self.fallback_phases is None or self.fallback_phases.init is not options.init:
            self.fallback_phases = Phases(options.init, self.user_phases or {})
        phases = partial(self.fallback_phases.up_to, self.variables)
        return Query(self.clauses, phases, assumptions.tolist(), budget, stop, deadline)

    def _answer_at_once(self, options: Options, fallback: Fallback, query: Query) -> bool:
        """In a long run of quick calls, even planning a walk would cost more than the answer."""
        if not fallback.is_quick or not self.last_race or self.last_race[0] is not options:
            return False
        status = fallback.search_at_once(query)
        if status is None:
            return False
        report = Report(status, "fallback", options.rule, self.last_race[1], options.seed)
        self._take_answer(fallback, query, report)
        return True

    def _take_answer(self, fallback: Fallback, query: Query, report: Report) -> None:
        if report.status:
            self.model = fallback.checked_model(self.clauses, self.variables, query.assumptions)
            self.assignment = self.model
        else:
            self.core = fallback.literals.tolist()
        self.report, self.status = report, report.status
        self.fallback_answers += 1

    def _solve_together(self, walk: Walk, fallback: Fallback, query: Query, is_race: bool) -> None:
        race = FallbackRace(fallback, query)

        def walking(is_over: Callable[[], bool] | None) -> bool:
            has_answer = self._walk(walk, query.deadline, is_over)
            # RC2 can take ten times as long on the cores of propagation as on CaDiCaL's.
            could_get_better_core = self.core and is_race and fallback.is_incremental
            if could_get_better_core and is_inside_pysat_tool():
                self.status = self.core = self.report = None
                self.walk_answers -= 1
                return False
            return has_answer

        self.pacing = self.pacing or Pacing()
        fallback.abandon()  # an exception may have cut the last call's `finally` short
        try:
            status = race.side_by_side(walking, self.pacing) if is_race else race.in_turn(walking)
        finally:
            fallback.abandon()
        self.report = self.report or walk.unwalked()
        if status is not None:
            report = self.report._replace(status=status, reason="fallback")
            self._take_answer(fallback, query, report)
        elif self.status is None and query.stop:
            self.report = self.report._replace(reason="interrupt")
        elif self.status is None and perf_counter() >= query.deadline:
            self.report = self.report._replace(reason="time limit")


def open_session(formula: Formula, fallback: str | None, stop: StopFlag) -> Session:
    """For the command and the harness, which need no solver object."""
    if fallback is not None:
        expect_fallback()
    session = Session()
    session.stop = stop
    session.add_formula(formula)
    return session


def solve_completely(formula: Formula, options: Options, fallback: str, stop: StopFlag) -> Session:
    session = open_session(formula, fallback, stop)
    session.solve(options, fallback, (), 0)
    return session
