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
from walksat_plugin.bench.claims import REHEARSAL, Claim, own_copy
from walksat_plugin.bench.installation import own_command
from walksat_plugin.bench.rivals import run_rival
from walksat_plugin.bench.user_code import Packed
from walksat_plugin.bench.user_solvers import UserClass, UserFunction
from walksat_plugin.formula import Formula, clauses_of
from walksat_plugin.options import DEFAULTS, Options
from walksat_plugin.solver.session import solve_completely
from walksat_plugin.walk import Walk

PLACEHOLDERS = ("{file}", "{seed}", "{result}", "{proof}", "{name}")

_NEEDS_SEARCH = Formula([[1, 2], [1, -2], [-1, 2], [-1, -2]])
_REHEARSAL_CLAUSES = list(REHEARSAL)
_BRIEF = {"max_flips": 100}


def _flag(name: str, value: object) -> str:
    if isinstance(value, bool):
        return f"--{name}" if value else f"--no-{name}"
    return f"--{name}={value}"


def _values(model: Assignment | None) -> Values:
    return model.values if model else b""


class OwnWalk(NamedTuple):
    name: str
    text: str
    options: Options
    fallback: str | None = None
    code: Packed | None = None  # of a rule that is a function

    def _options(self, changes: dict[str, Any]) -> Options:
        return self.options.updated(changes | ({"rule": self.code.unpack()} if self.code else {}))

    @property
    def shares_a_core(self) -> bool:
        """With its fallback, or the pair would have two against its rivals' one."""
        return self.fallback is not None and self.options.threads == 1

    def _time_limit(self, seconds: float) -> dict[str, float]:
        """It keeps its own time, so that it can report its flips."""
        if self.fallback:  # the walk must leave time for it
            return {}
        own = self.options.time_limit
        return {"time_limit": seconds if own is None else min(seconds, own)}

    def as_program(self, seconds: float) -> Program:
        given = self.options.given() | self._time_limit(seconds)
        given |= {"fallback": self.fallback} if self.fallback else {}
        words = (_flag(name.replace("_", "-"), value) for name, value in given.items())
        return Program(self.name, (own_command(), "solve", "{file}", "{seed}", *words))

    def rehearse(self) -> Claim:
        if self.fallback:  # also starts its helper's Python
            solve_completely(_NEEDS_SEARCH, DEFAULTS.updated(_BRIEF), self.fallback, StopFlag())
        return self.solve(self.load((REHEARSAL, self._options(_BRIEF))))

    def prepare(self, formula: Formula, seed: int, seconds: float) -> tuple[Formula, Options]:
        return formula, self._options(self._time_limit(seconds) | {"seed": seed})

    def load(self, prepared: tuple[Formula, Options]) -> tuple[Formula, Options]:
        return own_copy(prepared[0]), prepared[1]

    def solve(self, loaded: tuple[Formula, Options]) -> Claim:
        formula, options = loaded
        if self.fallback:
            session = solve_completely(formula, options, self.fallback, StopFlag())
            helper = session.fallback
            conflicts, spent = (
                (helper.statistics()["conflicts"], helper.seconds) if helper else (0, 0)
            )
            # The claim keeps the session, so the helper's memory can still be measured.
            return Claim(
                session.status, lambda: _values(session.model), session.flips, conflicts, spent
            )
        walk = Walk(clauses_of(formula), formula.variables, options)
        report = walk.run()
        return Claim(report.status, lambda: _values(walk.assignment), flips=report.flips)


class SimpleRival(NamedTuple):
    name: str
    text: str
    algorithm: str
    tries: int

    def rehearse(self) -> Claim:
        return self._replace(tries=1).solve(self.load((REHEARSAL, 0)))

    def prepare(self, formula: Formula, seed: int, seconds: float) -> tuple[Formula, int]:
        return formula, seed

    def load(self, prepared: tuple[Formula, int]) -> tuple[Formula, int]:
        return own_copy(prepared[0]), prepared[1]

    def solve(self, loaded: tuple[Formula, int]) -> Claim:
        model = run_rival(self.algorithm, *loaded, self.tries)
        return Claim(True if model else None, lambda: _values(model))


class PysatSolver(NamedTuple):
    name: str
    text: str

    def rehearse(self) -> Claim:
        return self.solve(self.load((_REHEARSAL_CLAUSES, REHEARSAL.variables)))

    def prepare(self, formula: Formula, seed: int, seconds: float) -> tuple[list[list[int]], int]:
        return list(formula), clauses_of(formula).highest_variable

    def load(self, prepared: tuple[list[list[int]], int]) -> tuple[Any, int]:
        solver = pysat_solvers().Solver(name=self.text)
        add_clause = solver.solver.add_clause
        for clause in prepared[0]:
            add_clause(clause)
        return solver, prepared[1]

    def solve(self, loaded: tuple[Any, int]) -> Claim:
        solver, variables = loaded
        status, conflicts = solver.solve(), None
        with suppress(NotImplementedError):
            conflicts = solver.accum_stats()["conflicts"]
        return Claim(
            status, lambda: to_values(packed(solver.get_model()), variables), None, conflicts
        )


class Program(NamedTuple):
    name: str
    words: tuple[str, ...]
    written: tuple[str, ...] = ()  # the files among them that it is known to write
    typed: str = ""  # the command as its user gave it, with its quotes

    def command(self, **values: str) -> list[str]:
        return [re.sub(r"{(\w+)}", lambda m: values.get(m[1], m[0]), word) for word in self.words]

    def uses(self, placeholder: str) -> bool:
        return any(placeholder in word for word in self.words)


InProcess = OwnWalk | SimpleRival | PysatSolver | UserFunction | UserClass
Solver = InProcess | Program


def code_of(solver: Solver) -> Packed | None:
    """The user's code in it."""
    return solver.code if isinstance(solver, OwnWalk | UserFunction | UserClass) else None


def definition(solver: Solver) -> str:
    """As `--solver` would take it."""
    if isinstance(solver, Program):
        return f"{solver.name}={shlex.join(solver.words)}"
    return solver.text if solver.name == solver.text else f"{solver.name}={solver.text}"
