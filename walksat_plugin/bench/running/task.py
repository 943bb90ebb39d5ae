"""One run to be made, and what can make it."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, Protocol

from walksat_plugin.bench.instances import Instance
from walksat_plugin.bench.records import Limits, Run, SolverRecord
from walksat_plugin.bench.solvers import Program, Solver


class Task(NamedTuple):
    instance: Instance
    solver: Solver
    seed: int
    limits: Limits
    timing: str = "search"
    checker: Program | None = None  # checks the proof of an UNSAT answer

    @property
    def wants_proof(self) -> bool:
        return bool(
            self.checker and isinstance(self.solver, Program) and self.solver.uses("{proof}")
        )


class Outcome(NamedTuple):
    run: Run
    written: list[str]  # the files of a program's command that changed during the run
    evidence: str = ""  # what confirms an UNSAT answer


class Backend(Protocol):
    def identify(self, solver: Solver, timing: str) -> SolverRecord: ...

    def run(self, tasks: Iterable[Task]) -> Iterator[tuple[Task, Outcome]]:
        """Yields each task with its outcome, as it finishes."""

    def close(self) -> None: ...
