"""The kinds of solver that the harness can run."""

from __future__ import annotations

import re
import shlex
from contextlib import suppress
from typing import Any, NamedTuple

from walksat_plugin._base.pysat_access import pysat_solvers
from walksat_plugin._native.clauses import Values, packed, to_values
from walksat_plugin._native.status import StopFlag
from walksat_plugin.assignment import Assignment
from walksat_plugin.bench.in_process import Reply, own_copy
from walksat_plugin.bench.installation import own_command
from walksat_plugin.bench.rivals import run_rival
from walksat_plugin.bench.user_code import Packed
from walksat_plugin.bench.user_solvers import CodeOptions, UserClass, UserFunction
from walksat_plugin.formula import Formula, clauses_of
from walksat_plugin.options import DEFAULTS, Options
from walksat_plugin.solver.session import solve_completely
from walksat_plugin.walk import Walk

PLACEHOLDERS = ("{file}", "{seed}", "{result}", "{proof}", "{name}")

_NEEDS_SEARCH = Formula([[1, 2], [1, -2], [-1, 2], [-1, -2]])
_REHEARSAL_FLIPS = 300


def _flag(name: str, value: object) -> str:
    if value is True:
        return f"--{name}"
    if value is False:
        return f"--no-{name}"
    return f"--{name}={value}"


def _values(model: Assignment | None) -> Values:
    return model.values if model else b""


def start_helper(fallback: str) -> None:
    """Returns when the fallback's process is ready: no walk can decide this formula."""
    solve_completely(_NEEDS_SEARCH, DEFAULTS.with_max_flips(0), fallback, StopFlag())


class OwnWalk(NamedTuple):
    name: str
    text: str
    options: Options
    fallback: str | None = None
    code: Packed | None = None  # the rule, if it is a user's function
    code_options: CodeOptions = ()

    def _options(self, changes: dict[str, Any]) -> Options:
        options = self.options.updated(changes)
        if not self.code:
            return options
        return options.updated({"rule": self.code.unpack(), **dict(self.code_options)})

    @property
    def shares_a_core(self) -> bool:
        """Whether the walk and its fallback are held to one core, to be fair to other solvers."""
        return self.fallback is not None and self.options.threads == 1

    def _time_limit(self, seconds: float) -> dict[str, float]:
        """The option that stops the walk in time. If it were killed, its flips would be unknown."""
        if self.fallback:  # the walk must leave time for the fallback
            return {}
        if self.options.time_limit is not None:
            seconds = min(seconds, self.options.time_limit)
        return {"time_limit": seconds}

    def as_program(self, seconds: float) -> Program:
        given = self.options.given() | self._time_limit(seconds)
        if self.fallback:
            given |= {"fallback": self.fallback}
        words = (_flag(name.replace("_", "-"), value) for name, value in given.items())
        return Program(self.name, (own_command(), "solve", "{file}", "{seed}", *words))

    def prepare_rehearsal(self, easy: Formula) -> tuple[Formula, Options]:
        if self.fallback and not self.options.limits_the_walk:  # a limit would prevent the race
            return easy, self._options({})
        return easy, self._options({"max_flips": _REHEARSAL_FLIPS})

    def prepare(self, formula: Formula, seed: int, seconds: float) -> tuple[Formula, Options]:
        return formula, self._options(self._time_limit(seconds) | {"seed": seed})

    def load(self, prepared: tuple[Formula, Options]) -> tuple[Formula, Options]:
        formula, options = prepared
        return own_copy(formula), options

    def solve(self, loaded: tuple[Formula, Options]) -> Reply:
        formula, options = loaded
        if self.fallback:
            session = solve_completely(formula, options, self.fallback, StopFlag())
            helper = session.fallback
            if helper:
                conflicts = helper.statistics()["conflicts"]
                spent = helper.seconds
            else:
                conflicts = spent = 0
            # The reply keeps the session, so the helper's memory can still be measured.
            return Reply(
                session.status, lambda: _values(session.model), session.flips, conflicts, spent
            )
        walk = Walk(clauses_of(formula), formula.variables, options)
        report = walk.run()
        return Reply(report.status, lambda: _values(walk.assignment), flips=report.flips)


class SimpleRival(NamedTuple):
    name: str
    text: str
    algorithm: str
    tries: int

    def prepare_rehearsal(self, easy: Formula) -> tuple[Formula, int, int]:
        return easy, 0, 1

    def prepare(self, formula: Formula, seed: int, seconds: float) -> tuple[Formula, int, int]:
        return formula, seed, self.tries

    def load(self, prepared: tuple[Formula, int, int]) -> tuple[Formula, int, int]:
        formula, seed, tries = prepared
        return own_copy(formula), seed, tries

    def solve(self, loaded: tuple[Formula, int, int]) -> Reply:
        model = run_rival(self.algorithm, *loaded)
        return Reply(True if model else None, lambda: _values(model))


class PysatSolver(NamedTuple):
    name: str
    text: str

    def prepare_rehearsal(self, easy: Formula) -> tuple[list[list[int]], int]:
        return list(easy), easy.variables

    def prepare(self, formula: Formula, seed: int, seconds: float) -> tuple[list[list[int]], int]:
        return list(formula), clauses_of(formula).highest_variable

    def load(self, prepared: tuple[list[list[int]], int]) -> tuple[Any, int]:
        clauses, variables = prepared
        solver = pysat_solvers().Solver(name=self.text)
        add_clause = solver.solver.add_clause
        for clause in clauses:
            add_clause(clause)
        return solver, variables

    def solve(self, loaded: tuple[Any, int]) -> Reply:
        solver, variables = loaded
        status = solver.solve()
        conflicts = None
        with suppress(NotImplementedError):
            conflicts = solver.accum_stats()["conflicts"]
        return Reply(
            status, lambda: to_values(packed(solver.get_model()), variables), None, conflicts
        )


class Program(NamedTuple):
    name: str
    words: tuple[str, ...]
    written: tuple[str, ...] = ()  # the files in its command that it is known to write
    typed: str = ""  # the command as its user gave it, with its quotes

    def command(self, **values: str) -> list[str]:
        return [re.sub(r"{(\w+)}", lambda m: values.get(m[1], m[0]), word) for word in self.words]

    def uses(self, placeholder: str) -> bool:
        return any(placeholder in word for word in self.words)


InProcess = OwnWalk | SimpleRival | PysatSolver | UserFunction | UserClass
Solver = InProcess | Program


def code_of(solver: Solver) -> Packed | None:
    """The user's Python code that the solver runs, if there is any."""
    if isinstance(solver, OwnWalk | UserFunction | UserClass):
        return solver.code
    return None


def definition(solver: Solver) -> str:
    """The solver's definition, as `--solver` would take it."""
    if isinstance(solver, Program):
        return f"{solver.name}={shlex.join(solver.words)}"
    if solver.name == solver.text:
        return solver.text
    return f"{solver.name}={solver.text}"
