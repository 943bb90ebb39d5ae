"""The solvers that the harness can run, from their definitions on the command line."""

from __future__ import annotations

import hashlib
import os
import re
import shlex
import shutil
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from walksat_plugin import quantities
from walksat_plugin._native.clauses import Values, packed, to_values
from walksat_plugin._version import __version__
from walksat_plugin.bench.records import SolverRecord
from walksat_plugin.formula import Formula, from_store, store_of
from walksat_plugin.options import DEFAULTS, Options
from walksat_plugin.pysat_access import pysat_names, pysat_solvers
from walksat_plugin.rivals import RIVALS, run_rival
from walksat_plugin.walk import Walk

DEFAULT_SOLVERS = ("walksat", "minisat22", "cadical195")


class Claim(NamedTuple):
    """An in-process solver's answer. Fetching its model is not timed."""

    status: bool | None
    model: Callable[[], Values]
    flips: int | None = None
    conflicts: int | None = None


def _own_copy(formula: Formula) -> Formula:
    """Our solvers could share the formula, but the others have to take theirs in."""
    return from_store(store_of(formula).copy(), formula.variables)


# An in-process solver has three steps: `convert` is not timed, `load` and `solve` are.


class OwnWalk(NamedTuple):
    name: str
    options: Options

    def convert(self, formula: Formula) -> Formula:
        return formula

    def load(self, formula: Formula) -> Formula:
        return _own_copy(formula)

    def solve(self, formula: Formula, seed: int, seconds: float) -> Claim:
        own_limit = self.options.time_limit
        limit = seconds if own_limit is None else min(seconds, own_limit)
        options = self.options.updated({"seed": seed, "time_limit": limit})
        walk = Walk(store_of(formula), formula.variables, options)
        report = walk.run()
        values = walk.assignment.values if walk.assignment else b""
        return Claim(report.status, lambda: values, flips=report.flips)


class SimpleRival(NamedTuple):
    name: str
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

    def convert(self, formula: Formula) -> tuple[list[list[int]], int]:
        return list(formula), store_of(formula).highest_variable

    def load(self, converted: tuple[list[list[int]], int]) -> tuple[Any, int]:
        solver = pysat_solvers().Solver(name=self.name)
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

    def command(self, file: str, seed: int) -> list[str]:
        return [word.replace("{seed}", str(seed)).replace("{file}", file) for word in self.words]

    @property
    def reads_standard_input(self) -> bool:
        return not any("{file}" in word for word in self.words)


InProcess = OwnWalk | SimpleRival | PysatSolver
Solver = InProcess | Program


def _settings(text: str) -> dict[str, str]:
    pairs = [item.partition("=") for item in text.split(",") if item]
    settings = {name.strip().replace("-", "_"): value.strip() for name, _, value in pairs}
    if not all(settings.values()) or len(settings) < len(pairs):
        raise ValueError(f"options are written NAME=VALUE,NAME=VALUE, each once, not {text!r}")
    if "seed" in settings:
        raise ValueError("the harness gives each run its seed: use --seed and --runs")
    return settings


def _program(name: str, command: str) -> Program:
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise ValueError(f"cannot split the command of {name!r}: {error}") from None
    if not name or not words:
        raise ValueError("a program is given as 'NAME=COMMAND {file} {seed}'")
    return Program(name, (os.path.expanduser(words[0]), *words[1:]))


def parse_solver(text: str) -> Solver:
    head, _, rest = text.partition(":")
    if head == "walksat":
        return OwnWalk(text, DEFAULTS.updated(_settings(rest)))
    if head in RIVALS:
        settings = _settings(rest)
        tries = quantities.whole("tries", settings.pop("tries", 1), 1)
        if settings:
            raise ValueError(f"the only option of {head} is tries")
        return SimpleRival(text, head, tries)
    if "=" in text and not (rest and head.lower() in pysat_names()):
        name, _, command = text.partition("=")
        return _program(name.strip(), command)
    if name := pysat_names().get(text.lower(), ""):
        return PysatSolver(name)
    valid = ", ".join(["walksat[:OPTION=VALUE,...]", *RIVALS, *sorted(set(pysat_names().values()))])
    raise ValueError(f"unknown solver {text!r}; choose from {valid}, or 'NAME=COMMAND {{file}}'")


def parse_solvers(texts: Iterable[str]) -> list[Solver]:
    solvers = list(map(parse_solver, [texts] if isinstance(texts, str) else texts))
    names = [solver.name for solver in solvers]
    if not names:
        raise ValueError("give at least one solver")
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"the solver {name!r} is given twice")
        if re.search("[\ud800-\udfff]", name):
            raise ValueError(f"the solver's name {name!r} is not valid text")
    return solvers


def definition(solver: Solver) -> str:
    return (
        f"{solver.name}={shlex.join(solver.words)}" if isinstance(solver, Program) else solver.name
    )


@cache
def _digest(path: str, size: int, changed: int) -> bytes:
    """The size and time only keep the cache fresh."""
    digest = hashlib.sha256()
    with open(path, "rb") as file:
        while chunk := file.read(1 << 20):
            digest.update(chunk)
    return digest.digest()


def _program_version(program: Program) -> str:
    """A digest of the executable, and of its first argument if that is a file, such as a script."""
    if not (executable := shutil.which(program.words[0])):
        raise ValueError(f"cannot find a program {program.words[0]!r} to run for {program.name!r}")
    paths = [executable, *filter(os.path.isfile, program.words[1:2])]
    digests = (_digest(p, os.stat(p).st_size, os.stat(p).st_mtime_ns) for p in paths)
    return "sha256:" + "+".join(digest.hex()[:16] for digest in digests)


def identify(solver: Solver) -> SolverRecord:
    """As it is installed on this machine."""
    if isinstance(solver, Program):
        version = _program_version(solver)
    elif isinstance(solver, PysatSolver):
        pysat_solvers()  # once, before any child is forked
        version = f"python-sat {import_module('pysat').__version__}"
    else:
        version = f"walksat_plugin {__version__}"
    return SolverRecord(solver.name, definition(solver), version)
