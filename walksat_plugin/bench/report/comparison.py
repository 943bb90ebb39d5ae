"""Which runs can be compared, and their costs as arrays."""

from __future__ import annotations

import copy
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from walksat_plugin.bench.records import SOLVED, WHILE_LOADING, Results, Run, grouped
from walksat_plugin.bench.report.horizons import Horizon, cut_at, flip_limit, horizon_of_run
from walksat_plugin.bench.report.intervals import Estimate, Floats, Units
from walksat_plugin.bench.report.metrics import METRICS, Metric

Case = tuple[str, int]  # an instance's hash, and a seed
Cases = NDArray[np.bool_]  # picks some of a comparison's cases

# Two times are a tie if they differ by less than the absolute or the relative resolution.
_SEARCH_RESOLUTION = 2e-6
_PROCESS_RESOLUTION = 1e-3
_RELATIVE_RESOLUTION = 0.02

_SHORTEST_SECONDS = 1e-7
ENDED_LOADING = "ended while loading"
_ENDINGS = {
    "unknown": "gave up",
    "memout": "ran out of memory",
    "crash": "crashed",
    "wrong": "answered wrongly",
}


def _ending(run: Run, seconds: float) -> str:
    """How an unsolved run ended, in words; empty if it searched until the time limit."""
    result = run.result
    loading = result.load_seconds or 0
    if result.status == "memout" and result.detail == WHILE_LOADING:
        return "ran out of memory while loading"
    if result.status == "timeout" and loading >= seconds:
        return ENDED_LOADING
    if result.status == "timeout" and 2 * loading > seconds:
        return "spent most of the limit loading"
    return _ENDINGS.get(result.status, "")


class Sample:
    """Some runs. A cost is in the metric, and infinite for an unsolved run."""

    def __init__(self, runs: Sequence[Run], metric: Metric, limit: float, seconds: float) -> None:
        """`limit` is in the metric, and `seconds` is the time limit."""
        self.runs = runs
        self.limit = limit
        self._metric = metric
        self._seconds = seconds
        self.solved = np.array([run.result.status in SOLVED for run in runs], bool)
        spent = np.array([getattr(run.result, metric.field) or 0 for run in runs], float)
        least_cost = 1 if metric.is_count else _SHORTEST_SECONDS  # 0 has no logarithm
        self.spent = np.maximum(spent, least_cost)
        numbers: dict[str, int] = {}
        self.instances = np.array([numbers.setdefault(r.instance.hash, len(numbers)) for r in runs])
        self.is_random = runs[0].solver.takes_seed

    @cached_property
    def units(self) -> Units:
        return Units(self.instances, self.is_random)

    @property
    def costs(self) -> Floats:
        return np.where(self.solved, self.spent, np.inf)

    @property
    def penalised(self) -> Floats:
        return np.where(self.solved, self.spent, 2 * self.limit)

    def par2(self) -> Estimate:
        return self.units.mean_cost(self.penalised, 2 * self.limit)

    @cached_property
    def endings(self) -> NDArray[np.object_]:
        return np.array([_ending(run, self._seconds) for run in self.runs], object)

    @cached_property
    def loading(self) -> Floats:
        """The part of each run's cost that went into loading, or NaN if that is not known."""
        if self._metric.field not in ("seconds", "cpu_seconds"):
            return np.full(len(self.runs), np.nan)
        loading = np.array([run.result.load_seconds for run in self.runs], float)
        # It is timed by the wall's clock. On a busy machine, only a share of that is CPU time.
        wall = np.array([run.result.seconds for run in self.runs], float)
        return np.asarray(loading * self.spent / np.maximum(wall, self.spent))

    def without_loading(self) -> Sample:
        rest = copy.copy(self)
        rest.spent = np.maximum(self.spent - np.nan_to_num(self.loading), _SHORTEST_SECONDS)
        return rest

    @cached_property
    def launches(self) -> Floats:
        """What a program that does nothing was timed at, for the runs under process timing."""
        return np.array([run.launch_seconds for run in self.runs if run.launch_seconds], float)

    def within(self, limit: float) -> Sample:
        """The same runs, with those that cost more than `limit` counted as unsolved."""
        if limit == math.inf:
            return self
        cut = copy.copy(self)
        # No limit changes these, so they are worked out once for all of this solver's pairs.
        cut.units = self.units
        cut.endings = self.endings
        cut.limit = limit
        cut.solved = self.solved & (self.spent <= limit)
        return cut


def resolution_of(*samples: Sample) -> float:
    """The least difference between these solvers' times that means something."""
    if all(sample.runs[0].solver.timing == "search" for sample in samples):
        return _SEARCH_RESOLUTION
    launches = np.concatenate([sample.launches for sample in samples])
    if not len(launches):
        return _PROCESS_RESOLUTION
    return float(np.median(launches)) / 2


class Pairing(NamedTuple):
    """Two solvers' runs on the same cases. No third solver changes its resolution or horizon."""

    own: Sample
    other: Sample
    resolution: float  # 0 for a count
    horizon: Horizon  # within which both samples are taken

    @property
    def units(self) -> Units:
        if self.own.is_random:
            return self.own.units
        return self.other.units

    @property
    def both_solved(self) -> NDArray[np.bool_]:
        return np.asarray(self.own.solved & self.other.solved)

    def leads(self) -> NDArray[np.int8]:
        """For each case 1 for a win, -1 for a loss, and 0 for a tie."""
        own, other = self.own, self.other
        share = _RELATIVE_RESOLUTION if self.resolution else 0
        margin = np.maximum(self.resolution, share * np.minimum(own.spent, other.spent))
        wins = own.costs + margin < other.costs
        losses = other.costs + margin < own.costs
        return np.where(wins, 1, np.where(losses, -1, 0)).astype(np.int8)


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
        results = self._uncut_results = results.censored()
        self.flip_limit = flip_limit(results.runs) if self.metric == "flips" else None
        if self.flip_limit:  # scores and ranks need one limit for all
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
        return Sample(runs, self.measure, self.limit, self.results.limits.seconds)

    @cached_property
    def families(self) -> tuple[list[str], NDArray[np.intp]]:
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
    def favoured(self) -> list[str]:
        """The solvers that the report is meant to be about. Their results have no say in it."""
        for name in (self.results.focus, self.papers_walk):
            if name and name in self.compared:
                return [name]
        return self.users_own

    @cached_property
    def users_own(self) -> list[str]:
        solvers = self.results.solvers
        return [s.name for s in solvers if s._parsed.is_users_own and s.name in self.compared]

    def cases_of(self, families: Iterable[str]) -> Cases:
        names, family_of = self.families
        chosen = set(families)
        return np.array([name in chosen for name in names])[family_of]

    @cached_property
    def uncut(self) -> dict[str, Sample]:
        """As `compared`, but without the flip limit that all scores share."""
        if not self.flip_limit:
            return self.compared
        runs = {(r.solver.name, r.instance.hash, r.seed): r for r in self._uncut_results.runs}
        most = max(1, *(run.result.flips or 0 for run in runs.values()))
        seconds = self.results.limits.seconds
        return {
            name: Sample([runs[(name, *case)] for case in self.cases], self.measure, most, seconds)
            for name in self.compared
        }

    @cached_property
    def _horizons(self) -> dict[str, Horizon]:
        seconds = self.results.limits.seconds
        return {
            name: min(horizon_of_run(run, self.measure, seconds) for run in sample.runs)
            for name, sample in self.uncut.items()
        }

    def horizon(self, *solvers: str) -> Horizon:
        """How far these solvers can be compared by a count. Times need no horizon."""
        if not self.measure.is_count:
            return Horizon()
        return min(self._horizons[name] for name in solvers)

    def pairing(self, solver: str, rival: str) -> Pairing:
        horizon = self.horizon(solver, rival)
        own, other = (self.uncut[name].within(horizon.reached) for name in (solver, rival))
        resolution = 0 if self.measure.is_count else resolution_of(own, other)
        return Pairing(own, other, resolution, horizon)
