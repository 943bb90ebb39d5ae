"""What the harness records. The store's tables have these fields as their columns."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from functools import cache
from importlib import import_module
from types import MappingProxyType
from typing import Any, NamedTuple, TypeVar

from walksat_plugin._base.extensible import Extensible
from walksat_plugin._base.pysat_access import pysat_names
from walksat_plugin.bench.rivals import ONE_PASS
from walksat_plugin.bench.stored_solvers import ParsedSolver, parse_stored
from walksat_plugin.generate.models import is_planted
from walksat_plugin.options import DEFAULTS

OUTCOMES = ("sat", "unsat", "unknown", "timeout", "memout", "crash", "wrong")
SOLVED = ("sat", "unsat")
METRICS = ("seconds", "flips", "conflicts", "cpu", "solve")
TIMINGS = ("search", "process")
UNSEEDED = ", without a seed"  # ends the version of a class that takes none
WHILE_LOADING = "while loading"  # the detail of a run that a limit ended before it could search

_Item = TypeVar("_Item")
_Key = TypeVar("_Key", bound=Hashable)


def grouped(items: Iterable[_Item], key: Callable[[_Item], _Key]) -> dict[_Key, list[_Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def shortest_names(folders: Iterable[str]) -> dict[str, str]:
    """A name for each folder: as few of its path's last parts as tell it from the others."""
    parts = {folder: [p for p in folder.split("/") if p not in ("", ".")] for folder in folders}
    names: dict[str, str] = {}
    for length in range(1, max(map(len, parts.values()), default=0) + 1):
        ends = {folder: "/".join(own[-length:]) for folder, own in parts.items()}
        counts = Counter(ends.values())
        for folder, end in ends.items():
            if end and counts[end] == 1:
                names.setdefault(folder, end)
    return {folder: names.get(folder, folder) for folder in parts}


class Limits(NamedTuple):
    """What a run may use."""

    seconds: float
    megabytes: float | None = None

    def __str__(self) -> str:
        memory = "no memory limit" if self.megabytes is None else f"{self.megabytes:g} MB"
        return f"{self.seconds:g} s and {memory}"

    def for_ranking(self, runs: Iterable[Run]) -> Limits:
        """Nobody knows what a run would have done after its timeout, so the earliest one counts."""
        facts = {(run.result.status, (run.limits or self).seconds) for run in runs}
        highest = max([self.seconds, *(seconds for _, seconds in facts)])
        timeouts = (seconds for status, seconds in facts if status == "timeout")
        return self._replace(seconds=min(timeouts, default=highest))

    def lifts(self, earlier: Limits, status: str) -> bool:
        """Whether a run that ended so under the earlier limits would get further under these."""
        if status == "memout" and earlier.megabytes is not None:
            return self.megabytes is None or self.megabytes > earlier.megabytes
        return status == "timeout" and self.seconds > earlier.seconds


class InstanceRecord(NamedTuple):
    """A formula, as a store knows it."""

    hash: str  # GBD's
    name: str
    family: str  # a file's folder, or a generated formula's cell of the grid
    variables: int
    clauses: int
    # Of a generated formula, which has n = variables:
    k: int | None = None
    density: float | None = None
    model: str | None = None
    seed: int | None = None


class _SolverRecord(NamedTuple):
    name: str  # in a store, its label
    definition: str
    version: str


class SolverRecord(Extensible, _SolverRecord):
    """A solver, as a store knows it."""

    timing: str = "search"

    @property
    def _parsed(self) -> ParsedSolver:
        return parse_stored(self.definition, self.version)

    @property
    def unnamed_definition(self) -> str:
        """The definition without the name that it gives."""
        return self._parsed.unnamed_definition

    @property
    def takes_seed(self) -> bool:
        parsed = self._parsed
        if parsed.kind == "program":
            return "{seed}" in parsed.unnamed_definition
        if parsed.kind == "pysat" or parsed.algorithm in ONE_PASS:
            return False
        return not self.version.endswith(UNSEEDED)

    @property
    def is_papers_walk(self) -> bool:
        """Whether it is Figure 1: its options are limits, or say what the defaults are anyway."""
        if self._parsed.kind != "walk":
            return False
        try:
            options = DEFAULTS.updated(dict(self._parsed.options))
        except (TypeError, ValueError):  # a fallback, or a rule that is a user's function
            return False
        return options.is_figure_1

    @property
    def unsat_source(self) -> str:
        """What gives its UNSAT answers. Other options or another name make no second opinion."""
        parsed = self._parsed
        if parsed.kind == "program":
            return self.version
        if parsed.kind == "python":
            return parsed.algorithm
        fallback = parsed.options.get("fallback")
        if fallback:
            return pysat_names().get(fallback.lower(), fallback)
        return parsed.unnamed_definition

    def is_same_as(self, other: SolverRecord) -> bool:
        return (
            self.unnamed_definition == other.unnamed_definition
            and self.version == other.version
            and self.timing == other.timing
        )


class Measurement(NamedTuple):
    """How a run ended, and what it cost."""

    status: str  # "sat", "unsat", "unknown", "timeout", "memout", "crash" or "wrong"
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
    """One solver's run on one instance with one seed."""

    limits: Limits | None = None  # None: those of its Results
    launch_seconds: float | None = None  # of a program that does nothing; under process timing
    output: str = ""  # the end of an answer that was not understood, or a traceback
    proof_checked: bool = False  # a checker has accepted or rejected its proof
    timed_by: str = ""  # the harness's version; empty for those that timed runs in a cold process

    @property
    def is_solved(self) -> bool:
        return self.result.status in SOLVED


def known_statuses(results: Results) -> dict[str, str]:
    """Maps the hash of each formula whose status is known to "sat" or "unsat"."""
    known = {run.instance.hash: "unsat" for run in results.runs if run.result.status == "unsat"}
    for run in results.runs:
        instance = run.instance
        has_model = (
            run.result.status == "sat"
            or is_planted(instance.model)
            or instance.hash in results.kept_for_a_model
        )
        if has_model:
            known[instance.hash] = "sat"
    return known


def refutations(runs: Iterable[Run], known: Mapping[str, str]) -> dict[str, str]:
    """What confirms the UNSAT answers to each formula that has any, by its hash."""
    unsat = (run for run in runs if run.result.status == "unsat")
    source_of = cache(lambda solver: solver.unsat_source)
    confirmations = {}
    for formula, own in grouped(unsat, lambda run: run.instance.hash).items():
        sources = {source_of(run.solver) for run in own}
        second_opinion = "a second solver" if len(sources) > 1 else ""
        confirmations[formula] = known.get(formula) or second_opinion
    return confirmations


class _Results(NamedTuple):
    limits: Limits  # under which the runs can be ranked together
    solvers: list[SolverRecord]
    runs: list[Run]
    commands: list[str]


class Results(Extensible, _Results):
    """A whole store. Solvers are in the order in which they were first given."""

    left_out_files: Mapping[str, str] = MappingProxyType({})  # the reason for each path
    metric: str = "seconds"  # that a report compares solvers by
    # What confirms each formula's UNSAT answers, by its hash: "unit propagation", "a second
    # solver", "a proof", or "" if nothing does.
    refutations: Mapping[str, str] = MappingProxyType({})
    made: int = 0  # the runs that this benchmark made
    reused: int = 0  # and those that it found in the store
    omissions: tuple[str, ...] = ()  # in words, what `select` has left out
    kept_for_a_model: frozenset[str] = frozenset()  # the hashes that `satisfiable` has chosen
    undecided: Mapping[str, float] = MappingProxyType({})  # what it left out, and after what time
    focus: str | None = None  # the solver that `select` has made the verdict's subject

    def rows(self) -> Iterator[dict[str, Any]]:
        """Each run, flat, with the columns of the CSV export."""
        for run in self.runs:
            instance = run.instance._asdict()
            limits = run.limits or self.limits
            confirmed_by = ""
            if run.result.status == "unsat":
                confirmed_by = self.refutations.get(run.instance.hash, "")
            yield {
                "instance": instance.pop("name"),
                "solver": run.solver.name,
                "seed": run.seed,
                **run.result._asdict(),
                "instance_seed": instance.pop("seed"),
                **instance,
                "solver_version": run.solver.version,
                "time_limit": limits.seconds,
                "memory_limit": limits.megabytes,
                "machine": run.machine,
                "timing": run.solver.timing,
                "launch_seconds": run.launch_seconds,
                "output": run.output,
                "confirmed_by": confirmed_by,
            }

    def to_frame(self) -> Any:
        """The rows as a pandas DataFrame."""
        try:
            pandas = import_module("pandas")
        except ImportError:
            raise ImportError("to_frame needs pandas: pip install pandas") from None
        return pandas.DataFrame(self.rows())

    def __repr__(self) -> str:
        instances = len({run.instance.hash for run in self.runs})
        sizes = f"{len(self.runs)} runs of {len(self.solvers)} solvers on {instances} instances"
        return f"<Results: {sizes}, under {self.limits}>"

    def _repr_html_(self) -> str | None:
        if not self.runs:
            return None  # a notebook then shows the plain text
        # Reports are built on these records, so their module is imported only now.
        page = import_module("walksat_plugin.bench.report.outputs.page")
        return str(page.notebook_view(self))

    def censored(self) -> Results:
        """With each run as it would have ended under the time limit that all are ranked by."""
        limit = self.limits.seconds

        def cut(run: Run) -> Run:
            result = run.result
            if result.seconds <= limit or result.status in ("timeout", "wrong"):
                return run
            had_more_time = (run.limits or self.limits).seconds > limit
            if not had_more_time and not run.is_solved:
                return run
            timeout = Measurement("timeout", limit)
            if result.load_seconds is not None:
                loading = min(result.load_seconds, limit)
                timeout = timeout._replace(load_seconds=loading, solve_seconds=limit - loading)
            return run._replace(result=timeout)

        return self._replace(runs=list(map(cut, self.runs)))
