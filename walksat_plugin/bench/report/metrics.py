"""What solvers can be compared by, and how each measure is spoken of."""

from __future__ import annotations

import math
from typing import NamedTuple

from walksat_plugin.bench.records import Run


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

    def cost(self, run: Run) -> float:
        """Infinite for an unsolved run."""
        return (self.of(run) or 0) if run.is_solved else math.inf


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
