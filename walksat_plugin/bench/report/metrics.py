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
    words = "takes", f"fewer {noun}", f"more {noun}", f"about as many {noun}"
    return Metric(noun, noun, noun, *words, is_count=True)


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
    return max(1, limit) if isinstance(limit, int) else None


def flip_limit(results: Results) -> float | None:
    """Nobody knows what a run would have done after its limit, so the lowest that ended a run
    counts for all."""
    limits = {solver.name: _own_flip_limit(solver) for solver in results.solvers}
    reached = [
        limit
        for run in results.runs
        if (limit := limits[run.solver.name]) and run.result.status == "unknown"
        if max(1, run.result.flips or 0) >= limit
    ]
    return min(reached, default=None)


def cut_at(results: Results, flips: float) -> Results:
    """With each run as it would have ended under this flip limit."""

    def cut(run: Run) -> Run:
        if (run.result.flips or 0) <= flips or run.result.status == "wrong":
            return run
        return run._replace(result=Measurement("unknown", run.result.seconds, flips=int(flips)))

    return results._replace(runs=list(map(cut, results.runs)))
