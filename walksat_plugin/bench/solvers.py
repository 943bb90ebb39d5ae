"""The kinds of solver that the harness can run."""

from __future__ import annotations

import os
import re
import shlex
import shutil
import sys
import sysconfig
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from walksat_plugin._native.clauses import Values, packed, to_values
from walksat_plugin._native.status import StopFlag
from walksat_plugin.formula import Formula, from_store, store_of
from walksat_plugin.options import DEFAULTS, Options
from walksat_plugin.pysat_access import pysat_solvers
from walksat_plugin.rivals import run_rival
from walksat_plugin.solver.session import solve_completely
from walksat_plugin.walk import Walk

PLACEHOLDERS = ("{file}", "{seed}", "{result}")

_NEEDS_SEARCH = Formula([[1, 2], [1, -2], [-1, 2], [-1, -2]])


@cache
def _native_command() -> str:
    """This installation's, whether or not it is on the PATH."""
    for_user = sysconfig.get_path("scripts", sysconfig.get_preferred_scheme("user"))
    folders = [sysconfig.get_path("scripts"), os.path.dirname(sys.executable), for_user]
    if found := shutil.which("walksat", path=os.pathsep.join(folders)) or shutil.which("walksat"):
        return found
    raise ValueError("process timing needs the walksat command, which is not installed")


def _flag(name: str, value: object) -> str:
    if isinstance(value, bool):
        return f"--{name}" if value else f"--no-{name}"
    return f"--{name}={value}"


class Claim(NamedTuple):
    """An in-process solver's answer. Search timing leaves out fetching its model."""

    status: bool | None
    model: Callable[[], Values]
    flips: int | None = None
    conflicts: int | None = None
    helper_seconds: float = 0  # of CPU time, in another process


def _own_copy(formula: Formula) -> Formula:
    """Our solvers could share the formula, but the others have to take theirs in."""
    return from_store(store_of(formula).copy(), formula.variables)


# An in-process solver has three steps: `convert` is not timed, `load` and `solve` are.
# Its `text` is its definition, without any name that it was given.


class OwnWalk(NamedTuple):
    name: str
    text: str
    options: Options
    fallback: str | None = None

    def _limited(self, seconds: float) -> Options:
        """It keeps its own time, so that it can report its flips."""
        if self.fallback:  # the walk must leave time for it
            return self.options
        own = self.options.time_limit
        return self.options.updated({"time_limit": seconds if own is None else min(seconds, own)})

    def as_program(self, seconds: float) -> Program:
        given = self._limited(seconds).given() | (
            {"fallback": self.fallback} if self.fallback else {}
        )
        words = (_flag(name.replace("_", "-"), value) for name, value in given.items())
        return Program(self.name, (_native_command(), "solve", "{file}", "{seed}", *words))

    def convert(self, formula: Formula) -> Formula:
        if self.fallback:  # starts its helper's Python, which is not timed
            solve_completely(_NEEDS_SEARCH, DEFAULTS, self.fallback, StopFlag())
        return formula

    def load(self, formula: Formula) -> Formula:
        return _own_copy(formula)

    def solve(self, formula: Formula, seed: int, seconds: float) -> Claim:
        options = self._limited(seconds).updated({"seed": seed})
        if self.fallback:
            session = solve_completely(formula, options, self.fallback, StopFlag())
            model, helper = session.model.values if session.model else b"", session.fallback
            conflicts, spent = (
                (helper.statistics()["conflicts"], helper.seconds) if helper else (0, 0)
            )
            return Claim(session.status, lambda: model, session.flips, conflicts, spent)
        walk = Walk(store_of(formula), formula.variables, options)
        report = walk.run()
        values = walk.assignment.values if walk.assignment else b""
        return Claim(report.status, lambda: values, flips=report.flips)


class SimpleRival(NamedTuple):
    name: str
    text: str
    algorithm: str
    tries: int

    def convert(self, formula: Formula) -> Formula:
        return formula

    def load(self, formula: Formula) -> Formula:
        return _own_copy(formula)

    def solve(self, formula: Formula, seed: int, seconds: float) -> Claim:
        model = run_rival(self.algorithm, formula, seed, self.tries)
        return Claim(True if model else None, lambda: model.values if model else b"")


class PysatSolver(NamedTuple):
    name: str
    text: str

    def convert(self, formula: Formula) -> tuple[list[list[int]], int]:
        return list(formula), store_of(formula).highest_variable

    def load(self, converted: tuple[list[list[int]], int]) -> tuple[Any, int]:
        solver = pysat_solvers().Solver(name=self.text)
        add_clause = solver.solver.add_clause
        for clause in converted[0]:
            add_clause(clause)
        return solver, converted[1]

    def solve(self, loaded: tuple[Any, int], seed: int, seconds: float) -> Claim:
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

    def command(self, file: str, seed: int, result: str) -> list[str]:
        values = dict(zip(PLACEHOLDERS, (file, str(seed), result), strict=True))
        return [re.sub(r"{\w+}", lambda m: values.get(m[0], m[0]), word) for word in self.words]

    def uses(self, placeholder: str) -> bool:
        return any(placeholder in word for word in self.words)


InProcess = OwnWalk | SimpleRival | PysatSolver
Solver = InProcess | Program


def definition(solver: Solver) -> str:
    """As `--solver` would take it."""
    if isinstance(solver, Program):
        return f"{solver.name}={shlex.join(solver.words)}"
    return solver.text if solver.name == solver.text else f"{solver.name}={solver.text}"
