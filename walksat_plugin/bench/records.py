"""What the harness records. The store's tables have these fields as their columns."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from types import MappingProxyType
from typing import NamedTuple, TypeVar

from walksat_plugin.bench.extensible import Extensible

OUTCOMES = ("sat", "unsat", "unknown", "timeout", "memout", "crash", "wrong")
SOLVED = ("sat", "unsat")
TIMINGS = ("search", "process")

_Item = TypeVar("_Item")
_Key = TypeVar("_Key", bound=Hashable)


def grouped(items: Iterable[_Item], key: Callable[[_Item], _Key]) -> dict[_Key, list[_Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


class Limits(NamedTuple):
    seconds: float
    megabytes: float | None = None

    def __str__(self) -> str:
        memory = "no memory limit" if self.megabytes is None else f"{self.megabytes:g} MB"
        return f"{self.seconds:g} s and {memory}"

    def lifts(self, earlier: Limits, status: str) -> bool:
        """Whether a run that ended so under the earlier limits would get further under these."""
        if status == "memout" and earlier.megabytes is not None:
            return self.megabytes is None or self.megabytes > earlier.megabytes
        return status == "timeout" and self.seconds > earlier.seconds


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


class _SolverRecord(NamedTuple):
    name: str  # in a store, its label
    definition: str
    version: str


class SolverRecord(Extensible, _SolverRecord):
    timing: str = "search"

    @property
    def recipe(self) -> str:
        """The definition without the name that it gives."""
        name, _, rest = self.definition.partition("=")
        is_option = ":" in name and not self.version.startswith("sha256:")
        return rest if rest and not is_option else self.definition

    def is_same_as(self, other: SolverRecord) -> bool:
        return (self.recipe, self.version, self.timing) == (
            other.recipe,
            other.version,
            other.timing,
        )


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


class _Run(NamedTuple):
    instance: InstanceRecord
    solver: SolverRecord
    seed: int
    machine: str
    result: Measurement


class Run(Extensible, _Run):
    limits: Limits | None = None  # None: those of its Results
    launch_seconds: float | None = None  # of a program that does nothing; under process timing
    output: str = ""  # the end of an answer that was not understood

    @property
    def is_solved(self) -> bool:
        return self.result.status in SOLVED


class _Results(NamedTuple):
    limits: Limits  # under which the runs can be ranked together
    solvers: list[SolverRecord]
    runs: list[Run]
    commands: list[str]


class Results(Extensible, _Results):
    """A whole store. Solvers are in the order in which they were first given."""

    left_out_files: Mapping[str, str] = MappingProxyType({})  # the reason for each path

    def censored(self) -> Results:
        """With each run as it would have ended under the time limit that all are ranked by."""
        limit = self.limits.seconds

        def cut(run: Run) -> Run:
            result = run.result
            if result.seconds <= limit or result.status in ("timeout", "wrong"):
                return run
            if (run.limits or self.limits).seconds <= limit and not run.is_solved:
                return run
            return run._replace(result=Measurement("timeout", limit))

        return self._replace(runs=list(map(cut, self.runs)))
