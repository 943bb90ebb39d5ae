"""One attempt at a formula: limits, slices, and the check of the model."""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Iterator, Sequence
from time import perf_counter
from typing import Any, NamedTuple

from walksat_plugin._native import search as native
from walksat_plugin._native.clauses import Clauses, Values
from walksat_plugin._native.propagator import Propagator
from walksat_plugin._native.search import Search, Settings, StopFlag
from walksat_plugin.assignment import Assignment
from walksat_plugin.errors import WrongModel
from walksat_plugin.options import Options

# Between slices Python sees signals, the clock and its progress callback.
SLICE_SECONDS = 0.02
_LOGGED_FLIPS = 1 << 12

_REASONS = {
    native.SOLVED: "model",
    native.GAVE_UP: "flip limit",
    native.RUNNING: "time limit",
    native.STOPPED: "interrupt",
}


def check_model(clauses: Clauses, values: Values, assumptions: Sequence[int] = ()) -> None:
    """Assumed variables past the end of `values` are in no clause, and are set afterwards."""
    is_kept = all(values[abs(x)] == (x > 0) for x in assumptions if abs(x) < len(values))
    if not is_kept or clauses.first_unsatisfied(values) is not None:
        raise WrongModel


class Report(NamedTuple):
    """How a solve ended, and all that is needed to repeat its walk."""

    status: bool | None
    reason: str  # "model", "propagation", "fallback", "flip limit", "time limit" or "interrupt"
    rule: str
    parameters: dict[str, Any]
    seed: int  # of the walker that won or came closest; gives its walk on one thread
    flips: int = 0  # of that walker
    total_flips: int = 0
    restarts: int = 0
    best_unsatisfied: int | None = None
    setup_seconds: float = 0.0
    walk_seconds: float = 0.0

    def advice(self, spell: Callable[[str, object], str]) -> str:
        """Why the walk gave up and how to go on; `spell` writes an option as its user would."""
        text = f"gave up after {self.total_flips} flips ({self.reason})"
        if self.reason == "flip limit":
            text += f"; go on with {spell('max_flips', math.inf)} or {spell('time_limit', 60)}"
        if self.rule in ("paper", "schoening") and self.reason != "interrupt":
            text += f"; this rule stalls on dense formulas, so try {spell('rule', 'probsat')}"
        return text


class Walk:
    """Options, resolved for one formula. Set the start, then call `run` once."""

    def __init__(
        self, clauses: Clauses, variables: int, options: Options, stop: StopFlag | None = None
    ) -> None:
        self.clauses, self.variables, self.options = clauses, variables, options
        self._stop = stop
        rule, init, limit, restart = options.rule, options.init, options.max_flips, options.restart
        if limit is None:
            limit = max(10**7, 100 * len(clauses)) if options.time_limit is None else math.inf
        if restart is None:
            restart = max(1, 3 * variables) if rule == "schoening" else math.inf
        self._start = init if isinstance(init, str) else "true" if rule == "paper" else "random"
        max_flips = native.NO_LIMIT if limit == math.inf else int(limit)
        self.settings = Settings(rule, self._start, options.seed, max_flips, options.threads, stop)
        self.time_limit = math.inf if options.time_limit is None else options.time_limit

        weights = options.rule_parameters(clauses)
        if weights:
            self.settings.set_weights(*(weights.get(name, 0) for name in ("noise", "cb", "eps")))
        if restart < math.inf:
            self.settings.set_restart(int(restart), at_random=rule == "schoening")
        self.parameters: dict[str, Any] = {
            **weights,
            "init": self._start,
            "restart": restart,
            "max_flips": limit,
            "time_limit": self.time_limit,
            "threads": options.threads,
        }
        self._phases: Sequence[int] = ()
        self._resumed: Values = b""
        self._assumptions: array[int] | None = None
        self._first_walk = 0
        if isinstance(init, array):
            self.start_from(init)

        self.report: Report | None = None
        self.assignment: Assignment | None = None
        self.best: Assignment | None = None

    def start_from(self, literals: array[int]) -> None:
        """Later literals override earlier ones, and those of earlier calls."""
        self._phases = phases = array("i", self._phases) + literals
        self.settings.set_phases(phases)
        self.parameters["init"] = "assignment"

    def resume(self, values: Values) -> None:
        self._resumed = values
        self.settings.set_resume(values)
        self.parameters["init"] = "assignment"

    def assume(self, literals: array[int]) -> None:
        self._assumptions = literals
        self.settings.set_assumptions(literals)

    def skip_seeds(self, walks: int) -> None:
        self._first_walk = walks
        self.settings.set_first_walk(walks)

    def _covering(self, values: Values) -> Assignment:
        """Variables in no clause keep their start values."""
        if len(values) > self.variables:
            return Assignment(values, self.variables)
        resumed = enumerate(self._resumed[len(values) :], len(values))
        exceptions = [*self._phases, *(v if true else -v for v, true in resumed)]
        exceptions += self._assumptions or ()
        return Assignment(values, self.variables, self._start != "false", exceptions)

    def unwalked(self, status: bool | None, reason: str, setup_seconds: float = 0.0) -> Report:
        seed = native.walk_seed(self.options.seed, self._first_walk)
        rule = self.options.rule
        return Report(status, reason, rule, self.parameters, seed, setup_seconds=setup_seconds)

    def run(self, propagator: Propagator, on_slice: Callable[[int], None] | None = None) -> Report:
        """After Ctrl-C too, `report` and `assignment` say where the walk stood."""
        began = perf_counter()
        refuted = propagator.refutes(self.clauses, self._assumptions, self._stop)
        if refuted is not False or self._stop:
            verdict, reason = (False, "propagation") if refuted else (None, "interrupt")
            self.report = self.unwalked(verdict, reason, perf_counter() - began)
            return self.report
        search = Search(self.clauses, self.settings)
        try:
            status = search.prepare()
            now = prepared = perf_counter()
            deadline = began + self.time_limit
            try:
                while status == native.RUNNING:
                    status = search.run(min(SLICE_SECONDS, deadline - now))
                    now = perf_counter()
                    if on_slice:
                        on_slice(search.flips())
                    if now >= deadline:
                        break
            except KeyboardInterrupt:
                self._conclude(search, native.STOPPED, began, prepared)
                raise
            return self._conclude(search, status, began, prepared)
        finally:
            search.close()

    def logged_choices(self) -> Iterator[tuple[int, int]]:
        """In place of `run`: the clause index and position of each flip that `run` would make."""
        if Propagator().refutes(self.clauses, self._assumptions):
            return
        search = Search(self.clauses, self.settings)
        status = search.prepare()
        while status == native.RUNNING:
            status, choices = search.log(_LOGGED_FLIPS)
            yield from zip(choices[::2], choices[1::2], strict=True)

    def _conclude(self, search: Search, status: int, began: float, prepared: float) -> Report:
        at = search.position()
        if at.values is None:
            self.report = self.unwalked(None, _REASONS[status], prepared - began)
            return self.report
        if status == native.SOLVED:
            check_model(self.clauses, at.values, self._assumptions or ())
        self.assignment = self._covering(at.values)
        if at.best_values is not None:
            self.best = self._covering(at.best_values)
        self.report = Report(
            status == native.SOLVED or None,
            _REASONS[status],
            self.options.rule,
            self.parameters,
            at.seed,
            at.flips,
            at.total_flips,
            at.restarts,
            None if self.best is None else at.best_unsatisfied,
            prepared - began,
            perf_counter() - prepared,
        )
        return self.report
