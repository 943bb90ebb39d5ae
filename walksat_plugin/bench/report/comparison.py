"""Which runs can be compared, and their costs as arrays."""

from __future__ import annotations

import statistics
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from walksat_plugin.bench.records import SOLVED, Results, Run, grouped
from walksat_plugin.bench.report.intervals import Units
from walksat_plugin.bench.report.metrics import METRICS, Metric, cut_at, flip_limit

Case = tuple[str, int]  # an instance's hash, and a seed

# Two times are a tie if they differ by less than the absolute or the relative resolution.
_SEARCH_RESOLUTION = 2e-6
_PROCESS_RESOLUTION = 1e-3
_RELATIVE_RESOLUTION = 0.02

_SHORTEST_SECONDS = 1e-7


class Sample:
    """Some runs. A cost is in the metric, and infinite for an unsolved run."""

    def __init__(self, runs: Sequence[Run], metric: Metric, limit: float) -> None:
        self.runs = runs
        self.limit = limit
        self.solved = np.array([run.result.status in SOLVED for run in runs], bool)
        spent = np.array([getattr(run.result, metric.field) or 0 for run in runs], float)
        least_cost = 1 if metric.is_count else _SHORTEST_SECONDS  # 0 has no logarithm
        self.spent = np.maximum(spent, least_cost)
        self.costs = np.where(self.solved, self.spent, np.inf)
        self.penalised = np.where(self.solved, self.spent, 2 * limit)
        numbers: dict[str, int] = {}
        self.instances = np.array([numbers.setdefault(r.instance.hash, len(numbers)) for r in runs])
        self.is_random = runs[0].solver.takes_seed

    @cached_property
    def units(self) -> Units:
        return Units(self.instances, self.is_random)


def _common_cases(cases: list[frozenset[Case]]) -> frozenset[Case]:
    """The cases to compare on, given each solver's. A solver that lacks one will be set apart."""
    # A set of cases is ranked by the number of runs of the solvers that have just that set.
    ranked = sorted(Counter(cases).items(), key=lambda item: -item[1] * len(item[0]))
    most_run, *others = (candidate for candidate, _ in ranked)
    instances = {instance for instance, _ in most_run}
    candidates = [most_run]
    if len(instances) > 1:
        # A solver that alone has more seeds gives them up, since instances are the evidence.
        candidates += [other for other in others if {i for i, _ in other} == instances]
    for candidate in candidates:
        solvers_with_all = sum(candidate <= own for own in cases)
        if solvers_with_all > 1:
            return candidate
    return most_run


class Comparison:
    """`compared` has each solver's runs on the same cases, in one order; `apart` the others'."""

    def __init__(self, results: Results) -> None:
        self.metric = results.metric
        self.measure = METRICS[results.metric]
        results = results.censored()
        self.flip_limit = flip_limit(results) if self.metric == "flips" else None
        if self.flip_limit:
            results = cut_at(results, self.flip_limit)
        self.results = results
        self.limit = results.limits.seconds
        if self.measure.is_count:
            self.limit = self.flip_limit or max(
                [1, *(self.measure.of(run) or 0 for run in results.runs)]
            )
        elif self.metric == "cpu":  # with threads, CPU time can exceed the limit on wall time
            self.limit = max(
                [self.limit, *(r.result.cpu_seconds or 0 for r in results.runs if r.is_solved)]
            )
        self.runs_of = grouped(results.runs, lambda run: run.solver.name)
        by_case = {
            solver.name: {(run.instance.hash, run.seed): run for run in self.runs_of[solver.name]}
            for solver in results.solvers
            if solver.name in self.runs_of
        }
        common = _common_cases(list(map(frozenset, by_case.values())))
        self.cases = sorted(common)
        self.missing = {name: len(common.difference(own)) for name, own in by_case.items()}
        self.compared = {
            name: self.sample([own[case] for case in self.cases])
            for name, own in by_case.items()
            if not self.missing[name]
        }
        self.apart = {n: self.sample(self.runs_of[n]) for n in by_case if self.missing[n]}

    def sample(self, runs: Sequence[Run]) -> Sample:
        return Sample(runs, self.measure, self.limit)

    @cached_property
    def families(self) -> tuple[list[str], np.typing.NDArray[np.intp]]:
        """The families' names, and for each case the number of its family."""
        runs = next(iter(self.compared.values())).runs
        names, numbers = np.unique([run.instance.family for run in runs], return_inverse=True)
        return names.tolist(), numbers

    @cached_property
    def papers_walk(self) -> str | None:
        """The label of the paper's walk, if it is compared. If several are, the last one's."""
        walks = (s.name for s in reversed(self.results.solvers) if s.is_papers_walk)
        return next((name for name in walks if name in self.compared), None)

    @cached_property
    def resolution(self) -> float:
        if self.measure.is_count:
            return 0
        if all(solver.timing == "search" for solver in self.results.solvers):
            return _SEARCH_RESOLUTION
        launches = [run.launch_seconds for run in self.results.runs if run.launch_seconds]
        if not launches:
            return _PROCESS_RESOLUTION
        return statistics.median(launches) / 2

    def leads(self, own: Sample, other: Sample) -> np.typing.NDArray[np.int8]:
        """For each case 1 for a win, -1 for a loss, and 0 for a tie."""
        share = 0 if self.measure.is_count else _RELATIVE_RESOLUTION
        margin = np.maximum(self.resolution, share * np.minimum(own.spent, other.spent))
        wins = own.costs + margin < other.costs
        losses = other.costs + margin < own.costs
        return np.where(wins, 1, np.where(losses, -1, 0)).astype(np.int8)
