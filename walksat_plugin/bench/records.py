"""What the harness records. The store's tables have these fields as their columns."""

from __future__ import annotations

from typing import NamedTuple

OUTCOMES = ("sat", "unsat", "unknown", "timeout", "memout", "crash", "wrong")
SOLVED = ("sat", "unsat")


class Limits(NamedTuple):
    seconds: float
    megabytes: float | None = None

    def __str__(self) -> str:
        memory = "no memory limit" if self.megabytes is None else f"{self.megabytes:g} MB"
        return f"{self.seconds:g} s and {memory}"


class InstanceRecord(NamedTuple):
    hash: str  # GBD's
    name: str
    family: str  # a file's folder, or a generated formula's cell of the grid
    variables: int
    clauses: int
    # Of a generated formula, which has n = variables and m = clauses:
    k: int | None = None
    density: float | None = None
    model: str | None = None
    seed: int | None = None


class SolverRecord(NamedTuple):
    name: str
    definition: str
    version: str


class Measurement(NamedTuple):
    status: str
    seconds: float  # the ranked wall time
    load_seconds: float | None = None
    solve_seconds: float | None = None
    cpu_seconds: float | None = None
    peak_megabytes: float | None = None
    flips: int | None = None
    conflicts: int | None = None
    detail: str = ""


class Run(NamedTuple):
    instance: InstanceRecord
    solver: SolverRecord
    seed: int
    machine: str
    result: Measurement

    @property
    def is_solved(self) -> bool:
        return self.result.status in SOLVED


class Results(NamedTuple):
    """A whole store. Solvers are in the order in which they were first given."""

    limits: Limits
    solvers: list[SolverRecord]
    runs: list[Run]
    commands: list[str]
