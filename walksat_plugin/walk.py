"""One attempt at a formula. The core does it; this is its start, its slices and its report."""

from __future__ import annotations

import random
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from time import perf_counter
from typing import Any, NamedTuple

from walksat_plugin._base.extensible import Extensible
from walksat_plugin._native import search as native
from walksat_plugin._native.clauses import Clauses, Values
from walksat_plugin._native.propagator import Propagator
from walksat_plugin._native.search import Race, Sampler, Solve, Tracer
from walksat_plugin._native.status import StopFlag
from walksat_plugin._native.table import Settings, Watches, walk_seed
from walksat_plugin.assignment import (
    CHANCES,
    Assignment,
    as_literals,
    check_length,
)
from walksat_plugin.formula import formula_sharing
from walksat_plugin.function_rules import RuleFunction
from walksat_plugin.options import Options

# Between slices Python sees signals, the clock and its progress callback.
SLICE_SECONDS = 0.02
# In a race, slices start short and grow, so a fallback's answer waits a tenth of the time at most.
_FIRST_RACING_SLICE = 0.0005
_LOGGED_FLIPS = 1 << 12
_FLIPS_PER_SLICE = 1 << 16

_ANSWERS = {native.SOLVED: True, native.REFUTED: False}


class _Report(NamedTuple):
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


class Report(Extensible, _Report):
    """How a solve ended, and all that is needed to repeat its walk."""

    strategy: str | None = None  # under "auto": the rule that found the model, or came closest


class Walk:
    """Options, resolved for one formula. Set the start, then call `run` once."""

    def __init__(
        self,
        clauses: Clauses,
        variables: int,
        options: Options,
        stop: StopFlag | None = None,
        has_grown: bool = False,
    ) -> None:
        """`has_grown` says that `init` fitted the formula before it gained variables."""
        self.clauses, self.variables, self.options = clauses, variables, options
        self._state_seconds = 0.0  # that building a function's state has taken
        if options.function:
            self.settings = self._settings_with(options.function, stop)
            self.parameters = options.function.reported() | self.settings.reported()
        else:
            self.settings = options.settings.completed(clauses, variables, stop)
            self.parameters = self.settings.reported()
        self._rest = self.parameters["init"] != "false"
        self._phases: Sequence[int] = ()
        self._resumed: Values = b""
        self._assumptions: array[int] | None = None
        self._chances: Sequence[float] = ()
        start = options.init
        if isinstance(start, array):
            if not has_grown:
                check_length("init", start, variables)
            if start.typecode == CHANCES:
                self._chances = start
                self.parameters["init"] = "probabilities"
                self.settings.set_chances(start)
            else:
                self.start_from(as_literals(start))

        self.report: Report | None = None
        self.assignment: Assignment | None = None
        self.best: Assignment | None = None

    def _settings_with(self, function: RuleFunction, stop: StopFlag | None) -> Settings:
        complete = partial(self.options.settings.completed, self.clauses, self.variables, stop)
        if not function.has_state:
            return complete(function.bound(None))
        began = perf_counter()
        # A solver's clauses may grow, and the state may keep the formula.
        formula = formula_sharing(self.clauses.copy(), self.variables)
        # The first state is built here, since compiling needs its types and is not to be timed.
        state = function.new_state(formula)
        self._state_seconds = perf_counter() - began
        return complete(function.bound(state), lambda: function.bound(function.new_state(formula)))

    def start_from(self, literals: array[int]) -> None:
        """Later literals override earlier ones, and those of earlier calls."""
        phases = array("i", self._phases) + literals
        self._phases = phases
        self.settings.set_phases(phases)
        self.parameters["init"] = "assignment"

    def resume(self, values: Values, watches: Watches) -> None:
        self._resumed = values
        self.settings.set_resume(values, watches)
        self.parameters["init"] = "assignment"

    def assume(self, literals: array[int]) -> None:
        self._assumptions = literals
        self.settings.set_assumptions(literals)

    def skip_seeds(self, walks: int) -> None:
        self.settings.set_first_walk(walks)

    def _covering(self, values: Values, seed: int) -> Assignment:
        """The walk's values, with the start values of the declared variables beyond them."""
        if len(values) > self.variables:
            return Assignment(values, self.variables)
        resumed = enumerate(self._resumed[len(values) :], len(values))
        draw = random.Random(seed).random
        chances = enumerate(self._chances[len(values) - 1 :], len(values))
        exceptions = [v if draw() < chance else -v for v, chance in chances]
        exceptions += [*self._phases, *(v if true else -v for v, true in resumed)]
        exceptions += self._assumptions or ()
        return Assignment(values, self.variables, self._rest, exceptions)

    def end_within(self, seconds: float) -> None:
        """Lowers the total time limit to what is left of it when the walk begins."""
        self.settings.set_options({"total_time_limit": max(0, seconds)})

    def unwalked(self) -> Report:
        """The report of a call that a fallback has answered before this walk began."""
        return Report(None, "interrupt", self.options.rule, self.parameters, self.options.seed)

    def run(
        self,
        propagator: Propagator | None = None,
        on_slice: Callable[[Solve], None] | None = None,
        is_over: Callable[[], bool] | None = None,
    ) -> Report:
        """After Ctrl-C too, `report` and `assignment` say where the walk stood.

        `is_over` is asked often, also from within the core, and ends the walk by returning True.
        """
        if is_over:
            self.settings.poll_on_any_thread()
        if self._state_seconds:
            self.settings.spend(self._state_seconds)
        solve = Solve(self.clauses, self.settings, propagator)
        seconds = _FIRST_RACING_SLICE if is_over else SLICE_SECONDS
        try:
            while (status := solve.run(seconds, is_over)) == native.RUNNING:
                if on_slice:
                    on_slice(solve)
                if is_over and is_over():
                    status = native.STOPPED
                    break
                seconds = min(1.1 * seconds, SLICE_SECONDS)
        except KeyboardInterrupt:
            self._conclude(solve, native.STOPPED)
            raise
        else:
            return self._conclude(solve, status)
        finally:
            solve.close()

    def sample(
        self, runs: int, on_slice: Callable[[int], None] | None = None, models: Any = None
    ) -> tuple[array[int], bytearray] | None:
        """In place of `run`: the flips and success of each run, with -1 flips if it was stopped.

        None if propagation refutes the formula. Otherwise `report` and `assignment` are those of
        the shortest success, if there is one. Each success fills its row of the matrix `models`.
        """
        if self.options.total_time_limit is not None:
            raise ValueError("total_time_limit does not go with many runs; time_limit bounds each")
        sampler = Sampler(self.clauses, self.settings, runs, models)
        try:
            while (status := sampler.run(SLICE_SECONDS)) == native.RUNNING:
                if on_slice:
                    on_slice(sampler.finished())
            if 1 in sampler.outcomes:
                self._conclude(sampler, native.SOLVED)
        finally:
            sampler.close()
        walked = self.clauses.highest_variable
        if models is not None and walked < self.variables:
            for run in range(
                runs
            ):  # the core fills only the columns of the variables that it walks
                rest = self._covering(bytes(walked + 1), walk_seed(self.options.seed, run))
                models[run, walked:] = memoryview(rest.all_values())[walked + 1 :]
        if status == native.REFUTED:
            return None
        return sampler.lengths, sampler.outcomes

    def logged_choices(self) -> Iterator[tuple[int, int]]:
        """In place of `run`: the clause index and position of each flip that `run` would make."""
        if Propagator().refutes(self.clauses, self._assumptions):
            return
        race = Race(self.clauses, self.settings)
        status = race.begin()
        while status == native.RUNNING:
            status, choices = race.log(_LOGGED_FLIPS)
            yield from zip(choices[::2], choices[1::2], strict=True)

    def traced_counts(self) -> Iterator[array[int]]:
        """In place of `run`: the unsatisfied clauses at the start and after each flip, in pieces.

        It must be one walk, on a formula that propagation does not refute.
        """
        deadline = perf_counter() + self.settings.seconds - self._state_seconds
        race = Race(self.clauses, self.settings)
        status = race.begin()
        tracer = Tracer(race)
        yield array("I", [tracer.unsatisfied()])
        while status == native.RUNNING and perf_counter() < deadline:
            seconds = min(SLICE_SECONDS, deadline - perf_counter())
            status, counts = tracer.run(_FLIPS_PER_SLICE, seconds)
            yield counts

    def unsatisfied_counts(self, stops: Iterable[int]) -> Iterator[tuple[int, int]]:
        """In place of `run`: flips and unsatisfied clauses at these rising numbers of flips.

        The last pair is where the walk ends. It walks even if propagation refutes the formula.
        """
        race = Race(self.clauses, self.settings)
        status = race.begin()
        for stop in stops:
            while status == native.RUNNING and race.flips() < stop:
                status = race.advance(min(stop - race.flips(), _FLIPS_PER_SLICE))
            count = race.unsatisfied()
            yield race.flips(), count
            if status != native.RUNNING or not count:
                return

    def _conclude(self, solve: Solve | Sampler, status: int) -> Report:
        at = solve.position()
        if at.values is not None:
            self.assignment = self._covering(at.values, at.seed)
        if at.best_values is not None:
            self.best = self._covering(at.best_values, at.seed)
        self.report = Report(
            _ANSWERS.get(status),
            native.REASONS[status],
            self.options.rule,
            self.parameters,
            at.seed,
            at.flips,
            at.total_flips,
            at.restarts,
            None if self.best is None else at.best_unsatisfied,
            at.setup_seconds + self._state_seconds,
            at.walk_seconds,
            strategy=at.strategy,
        )
        return self.report
