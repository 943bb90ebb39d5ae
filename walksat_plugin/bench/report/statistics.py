"""Scores and paired comparisons. An unsolved run is censored: its time counts as infinite."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from walksat_plugin.bench.records import OUTCOMES, Results, Run, grouped

VIRTUAL_BEST = "virtual best"
RESAMPLES = 1000

Floats = NDArray[np.float64]


class Estimate(NamedTuple):
    """With a 95% bootstrap interval over instances; None for a single instance."""

    value: float
    low: float | None
    high: float | None


class Score(NamedTuple):
    solver: str
    runs: int
    outcomes: dict[str, int]  # over all of the solver's runs, whether compared or not
    solved: int
    solved_share: Estimate
    par2: Estimate
    median_seconds: Estimate  # infinite if more than half are unsolved


class Duel(NamedTuple):
    solver: str
    rival: str
    wins: int
    losses: int
    ties: int
    lead: Estimate  # (wins - losses) / runs


class Summary(NamedTuple):
    scores: list[Score]
    virtual_best: Score | None
    duels: list[Duel]
    left_out: int  # runs on an instance and seed that some solver lacks
    is_paired: bool  # False if the solvers have no run in common, and each is scored on its own


def time_of(run: Run) -> float:
    return run.result.seconds if run.is_solved else np.inf


def median(times: Iterable[float]) -> float:
    """The lower one, so that it is always the time of a real run."""
    return float(np.quantile(np.fromiter(times, float), 0.5, method="lower"))


def paired_runs(results: Results) -> dict[str, list[Run]]:
    """For each solver, in one order, its runs on the instances and seeds that all have."""
    cases = grouped(results.runs, lambda run: (run.instance.hash, run.seed))
    complete = [runs for _, runs in sorted(cases.items()) if len(runs) == len(results.solvers)]
    by_solver = grouped(itertools.chain.from_iterable(complete), lambda run: run.solver.name)
    return {solver.name: by_solver.get(solver.name, []) for solver in results.solvers}


class _Bootstrap:
    """Resamples whole instances, since runs on one instance are not independent."""

    def __init__(self, runs: Sequence[Run]) -> None:
        hashes, self._instance_of = np.unique([r.instance.hash for r in runs], return_inverse=True)
        self._instances = len(hashes)

    def _estimate(self, statistic: Callable[[NDArray[np.int64]], float]) -> Estimate:
        """`statistic` takes a weight for each run."""
        value, count = statistic(np.ones_like(self._instance_of)), self._instances
        if count < 2:
            return Estimate(value, None, None)
        random = np.random.default_rng(0)
        draws = (
            np.bincount(random.integers(count, size=count), minlength=count)
            for _ in range(RESAMPLES)
        )
        values = [statistic(draw[self._instance_of]) for draw in draws]
        low, high = np.quantile(values, [0.025, 0.975], method="inverted_cdf")
        return Estimate(value, float(low), float(high))

    def mean(self, values: Floats) -> Estimate:
        return self._estimate(lambda weights: float(values @ weights / weights.sum()))

    def median(self, values: Floats) -> Estimate:
        order = np.argsort(values)

        def weighted(weights: NDArray[np.int64]) -> float:
            totals = np.cumsum(weights[order])
            return float(values[order[np.searchsorted(totals, totals[-1] / 2)]])

        return self._estimate(weighted)


def _score(name: str, runs: Sequence[Run], all_runs: Sequence[Run], limit: float) -> Score:
    times, bootstrap = np.array(list(map(time_of, runs))), _Bootstrap(runs)
    solved, counts = np.isfinite(times), Counter(run.result.status for run in all_runs)
    return Score(
        name,
        len(runs),
        {outcome: counts[outcome] for outcome in OUTCOMES},
        int(solved.sum()),
        bootstrap.mean(solved.astype(float)),
        bootstrap.mean(np.where(solved, times, 2 * limit)),
        bootstrap.median(times),
    )


def _duel(own: Sequence[Run], others: Sequence[Run]) -> Duel:
    mine, theirs = (np.array(list(map(time_of, runs))) for runs in (own, others))
    wins, losses = mine < theirs, mine > theirs
    counts = int(wins.sum()), int(losses.sum()), int((mine == theirs).sum())
    lead = _Bootstrap(own).mean(wins.astype(float) - losses)
    return Duel(own[0].solver.name, others[0].solver.name, *counts, lead)


def summarise(results: Results) -> Summary:
    """Solvers are compared only on the runs that all of them have."""
    results = results.censored()
    limit, by_solver = results.limits.seconds, grouped(results.runs, lambda run: run.solver.name)
    paired = paired_runs(results)
    is_paired = all(paired.values())
    scores = [_score(s, runs or by_solver[s], by_solver[s], limit) for s, runs in paired.items()]
    if len(scores) < 2 or not is_paired:
        return Summary(scores, None, [], 0, is_paired)
    best = [min(case, key=time_of) for case in zip(*paired.values(), strict=True)]
    duels = list(itertools.starmap(_duel, itertools.combinations(paired.values(), 2)))
    left_out = len(results.runs) - len(best) * len(scores)
    virtual = _score(VIRTUAL_BEST, best, [run for run in best if run.is_solved], limit)
    return Summary(scores, virtual, duels, left_out, is_paired)
