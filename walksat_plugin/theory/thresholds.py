"""Locating the density at which an algorithm stops finishing in linear time.

A trial is one endless sequence of random clauses. Bisection finds how long a prefix of it the
algorithm still solves. The trials' median is the estimate, and their order gives its interval.
"""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from walksat_plugin._base import quantities
from walksat_plugin._base.extensible import Extensible
from walksat_plugin._base.files import Path
from walksat_plugin.bench import harness
from walksat_plugin.bench.instances import RandomInstance, number_list
from walksat_plugin.bench.reproducing import recorded
from walksat_plugin.bench.runner import Execution, Runner, checking_arguments, open_runner
from walksat_plugin.bench.running.task import Task
from walksat_plugin.bench.solvers import definition
from walksat_plugin.generate.recipe import Recipe, derived_seed
from walksat_plugin.theory import contestants
from walksat_plugin.theory import trials as shared
from walksat_plugin.theory.contestants import NARROWEST_FOR_FIX, Contestant
from walksat_plugin.theory.paper import WIDEST

_FEWEST_TRIALS = 6  # fewer cannot give a 95% interval for a median
_BISECTIONS = 9


class _Threshold(NamedTuple):
    solver: str
    k: int
    n: int
    trials: int
    density: float
    low: float  # a 95% interval, for this n and this budget
    high: float
    rho: float  # density·k/2^k
    rho_low: float
    rho_high: float


class Threshold(Extensible, _Threshold):
    """The density that one solver reaches, for one k and n."""

    algorithm: str = "paper"  # a rival's name, or a walk's rule
    max_flips: int | None = None  # a walk's budget
    tries: int | None = None  # a rival's budget


@dataclass
class _Trial:
    solver: Contestant
    recipe: Recipe  # its m is the end of the range that is searched
    solved: int  # the bisection's lower end, in clauses
    failed: int  # its upper end

    def probe(self) -> Task:
        recipe = self.recipe._replace(m=(self.solved + self.failed) // 2)
        instance = RandomInstance(recipe, recipe.m / recipe.n)
        return Task(instance, self.solver, recipe.seed, shared.LIMITS)

    def narrow(self, is_solved: bool) -> None:
        middle = (self.solved + self.failed) // 2
        if is_solved:
            self.solved = middle
        else:
            self.failed = middle


def _trials(solver: Contestant, k: int, n: int, count: int, seed: int, jobs: int) -> list[_Trial]:
    most = math.ceil(n * contestants.out_of_reach(solver, k))
    shared.check_memory(k, n, most, jobs)
    seeds = (derived_seed("threshold", k, n, seed, number) for number in range(count))
    return [_Trial(solver, Recipe.checked(k, n, None, most, s, "paper"), 0, most) for s in seeds]


def _cells(
    solvers: list[Contestant], ks: list[int], ns: list[int]
) -> list[tuple[Contestant, int, int]]:
    cells = []
    for solver in solvers:
        is_fix = contestants.algorithm_of(solver) == "fix"
        widths = [k for k in ks if k >= NARROWEST_FOR_FIX or not is_fix]
        sizes = ns or [contestants.default_size(solver)]
        cells += [(solver, k, n) for k in widths for n in sizes]
    if solvers and ks and not cells:
        raise ValueError(f"fix needs k of at least {NARROWEST_FOR_FIX}")
    return cells


def _bisect(runner: Runner, trials: list[_Trial], jobs: int) -> None:
    """Narrows each trial. One that never fails, as on a tiny formula, gets twice the range."""
    while trials:
        for _ in range(_BISECTIONS):
            results = shared.measure(runner, [trial.probe() for trial in trials])
            for trial, result in zip(trials, results, strict=True):
                trial.narrow(result.status == "sat")
        trials = [trial for trial in trials if trial.failed == trial.recipe.m]
        for trial in trials:
            trial.failed *= 2
            trial.recipe = trial.recipe._replace(m=trial.failed)
            shared.check_memory(trial.recipe.k, trial.recipe.n, trial.recipe.m, jobs)


def _locate(name: str, trials: list[_Trial]) -> Threshold:
    from scipy.stats import binom

    solver = trials[0].solver
    k, n = trials[0].recipe.k, trials[0].recipe.n
    ranked = sorted(trials, key=lambda trial: trial.solved)
    beyond = max(0, int(binom.ppf(0.025, len(ranked), 0.5)) - 1)  # trials left outside on each side
    median = statistics.median((trial.solved + trial.failed) / 2 for trial in ranked)
    low = ranked[beyond].solved
    high = ranked[-1 - beyond].failed
    densities = [m / n for m in (median, low, high)]
    rhos = [r * k / 2**k for r in densities]
    about = {"algorithm": contestants.algorithm_of(solver), **contestants.budget_of(solver)}
    return Threshold(name, k, n, len(trials), *densities, *rhos, **about)


def threshold(
    k: Any = "3,4,5",
    n: Any = None,
    *,
    solvers: Iterable[str] = ("walksat",),
    trials: int = 6,
    budget: float = 10,
    seed: int = 0,
    jobs: int | None = None,
    db: Path | None = None,
    progress: bool = False,
) -> list[Threshold]:
    """The density up to which each solver succeeds in linear time: a row for each solver, k and n.

    `k` and `n` take a number, a list, or text such as "3:7". `n` defaults to 100,000 for walks and
    20,000 for rivals. A solver is a walk with any options, such as "walksat:rule=probsat", a rival
    such as "scb", or "all". Unless its definition says otherwise, a walk has `budget`·n·2^k/k flips
    and a rival 200 tries. Fix gets no rows below k = 5.
    """
    with checking_arguments():
        ks = [quantities.whole("k", value, 2, WIDEST // 10) for value in number_list("k", k)]
        ns = []
        if n is not None:
            ns = [quantities.whole("n", value, 1) for value in number_list("n", n)]
        chosen = contestants.parse(solvers)
        trials = quantities.whole("trials", trials, _FEWEST_TRIALS, shared.MOST_TRIALS)
        budget = quantities.positive("budget", budget, 1e9)
        seed = harness.checked_seed(seed)
        jobs = shared.checked_jobs(jobs)
        groups = []
        for solver, width, size in _cells(chosen, ks, ns):
            limited = contestants.within_budget(solver, width, size, budget)
            groups.append((solver.name, _trials(limited, width, size, trials, seed, jobs)))
    all_trials = [trial for _, group in groups for trial in group]
    flags: list[tuple[str, object]] = [("-k", ks), ("-n", ns or None)]
    flags += [("--solver", definition(solver)) for solver in chosen]
    flags += [("--trials", trials), ("--budget", budget), ("--seed", seed)]
    command = recorded(harness.command_line("threshold", flags), chosen)
    total_runs = len(all_trials) * _BISECTIONS
    limited_solvers = list(dict.fromkeys(trial.solver for trial in all_trials))
    execution = Execution(jobs, db, None, progress)
    with open_runner(execution, shared.LIMITS, limited_solvers, command, total_runs) as runner:
        _bisect(runner, all_trials, jobs)
    return [_locate(name, group) for name, group in groups]
