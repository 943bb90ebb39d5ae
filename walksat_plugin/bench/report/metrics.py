"""What solvers can be compared by, and how each measure is spoken of."""

from __future__ import annotations

from typing import NamedTuple

from walksat_plugin._base import quantities
from walksat_plugin.bench.records import Measurement, Results, Run, SolverRecord


class Metric(NamedTuple):
    """A solver `verb`s 2 times `better` than another."""

    field: str  # of a Measurement
    noun: str
    axis: str
    verb: str = "is"
    better: str = "faster"
    worse: str = "slower"
    alike: str = "about as fast"
    is_count: bool = False

    def of(self, run: Run) -> float | None:
        return getattr(run.result, self.field)  # type: ignore[no-any-return]


def _count(noun: str) -> Metric:
    return Metric(
        field=noun,
        noun=noun,
        axis=noun,
        verb="takes",
        better=f"fewer {noun}",
        worse=f"more {noun}",
        alike=f"about as many {noun}",
        is_count=True,
    )


METRICS = {
    "seconds": Metric("seconds", "time", "seconds"),
    "flips": _count("flips"),
    "conflicts": _count("conflicts"),
    "cpu": Metric("cpu_seconds", "CPU time", "CPU seconds"),
    "solve": Metric("solve_seconds", "solving time", "seconds, without loading"),
}


def _own_flip_limit(solver: SolverRecord) -> float | None:
    options = solver._parsed.options
    if "max_flips" not in options or "fallback" in options:
        return None
    limit = quantities.whole_or_infinite("max_flips", options["max_flips"])
    if not isinstance(limit, int):  # it is infinite
        return None
    return max(1, limit)


def flip_limit(results: Results) -> float | None:
    """The lowest flip limit that ended a run. It counts for all solvers, since nobody knows what
    that run would have done after it."""
    limits = {solver.name: _own_flip_limit(solver) for solver in results.solvers}
    reached = []
    for run in results.runs:
        limit = limits[run.solver.name]
        flips = max(1, run.result.flips or 0)
        if limit and run.result.status == "unknown" and flips >= limit:
            reached.append(limit)
    return min(reached, default=None)


def cut_at(results: Results, flips: float) -> Results:
    """The results, with each run as it would have ended under this flip limit."""

    def cut(run: Run) -> Run:
        if (run.result.flips or 0) <= flips or run.result.status == "wrong":
            return run
        return run._replace(result=Measurement("unknown", run.result.seconds, flips=int(flips)))

    return results._replace(runs=list(map(cut, results.runs)))
