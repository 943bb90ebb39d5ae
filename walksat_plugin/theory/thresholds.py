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

from walksat_plugin import quantities
from walksat_plugin.bench import harness
from walksat_plugin.bench.definitions import parse_solver
from walksat_plugin.bench.instances import RandomInstance, instance_seed, number_list
from walksat_plugin.bench.runner import Place, checking_arguments, open_runner
from walksat_plugin.bench.running.task import Task
from walksat_plugin.bench.solvers import Solver
from walksat_plugin.files import Path
from walksat_plugin.generate import Recipe
from walksat_plugin.rivals import RIVALS
from walksat_plugin.theory import trials as shared
from walksat_plugin.theory.paper import WIDEST

ALGORITHMS = ("walksat", *RIVALS)

# UnitClause and ShortestClause succeed with a probability that falls to 0 at their thresholds.
RIVAL_TRIES = 200
_FEWEST_TRIALS = 6  # fewer cannot give a 95% interval for a median
_BISECTIONS = 9
_WALK_VARIABLES, _RIVAL_VARIABLES = 100_000, 20_000


class Threshold(NamedTuple):
    solver: str
    k: int
    n: int
    trials: int
    density: float
    low: float  # a 95% interval, for this n and this budget
    high: float
    rho: float
    rho_low: float
    rho_high: float


@dataclass
class _Trial:
    solver: Solver
    recipe: Recipe
    solved: int  # clauses
    failed: int

    def probe(self) -> Task:
        recipe = self.recipe._replace(m=(self.solved + self.failed) // 2)
        instance = RandomInstance(recipe, recipe.m / recipe.n)
        return Task(instance, self.solver, recipe.seed, shared.LIMITS)

    def narrow(self, is_solved: bool) -> None:
        middle = (self.solved + self.failed) // 2
        self.solved, self.failed = (middle, self.failed) if is_solved else (self.solved, middle)


def _solver(name: str, k: int, n: int, budget: float) -> Solver:
    if name == "walksat":
        return parse_solver(f"walksat:max_flips={math.ceil(budget * n * 2**k / k)}")
    return parse_solver(name if name == "pure-literal" else f"{name}:tries={RIVAL_TRIES}")


def _trials(solver: Solver, k: int, n: int, count: int, seed: int, jobs: int) -> list[_Trial]:
    # Above ρ = 3 no algorithm here succeeds, and above 2^k·ln 2 there is nothing to find.
    most = math.ceil(n * min(math.log(2), 3 / k) * 2**k)
    shared.check_memory(k, n, most, jobs)
    seeds = (instance_seed("threshold", k, n, seed, number) for number in range(count))
    return [_Trial(solver, Recipe.checked(k, n, None, most, s, "paper"), 0, most) for s in seeds]


def _locate(name: str, trials: list[_Trial]) -> Threshold:
    from scipy.stats import binom

    k, n = trials[0].recipe[:2]
    ranked = sorted(trials, key=lambda trial: trial.solved)
    beyond = max(0, int(binom.ppf(0.025, len(ranked), 0.5)) - 1)  # trials left outside on each side
    middle = statistics.median((trial.solved + trial.failed) / 2 for trial in ranked)
    densities = [m / n for m in (middle, ranked[beyond].solved, ranked[-1 - beyond].failed)]
    return Threshold(name, k, n, len(trials), *densities, *(r * k / 2**k for r in densities))


def threshold(
    k: Any = "3,4,5",
    n: int | None = None,
    *,
    solvers: Iterable[str] = ("walksat",),
    trials: int = 6,
    budget: float = 10,
    seed: int = 0,
    jobs: int | None = None,
    db: Path | None = None,
    progress: bool = False,
) -> list[Threshold]:
    """A row for each solver and k. For the walk, "linear" means at most `budget`·n·2^k/k flips.

    The solvers are walksat, pure-literal, unit-clause and shortest-clause. `n` defaults to 100,000
    for the walk and 20,000 for the others.
    """
    with checking_arguments():
        ks = [quantities.whole("k", value, 2, WIDEST // 10) for value in number_list("k", k)]
        given = [solvers] if isinstance(solvers, str) else solvers
        names = list(dict.fromkeys(quantities.one_of("solver", name, ALGORITHMS) for name in given))
        n = None if n is None else quantities.whole("n", n, 1)
        sizes = {
            name: n or (_WALK_VARIABLES if name == "walksat" else _RIVAL_VARIABLES)
            for name in names
        }
        trials = quantities.whole("trials", trials, _FEWEST_TRIALS, shared.MOST_TRIALS)
        budget = quantities.positive("budget", budget, 1e9)
        seed, jobs = harness.checked_seed(seed), shared.checked_jobs(jobs)
        groups = [
            (name, _trials(_solver(name, width, size, budget), width, size, trials, seed, jobs))
            for name, size in sizes.items()
            for width in ks
        ]
    everyone = [trial for _, group in groups for trial in group]
    flags: list[tuple[str, object]] = [
        ("-k", ks),
        ("-n", n),
        *(("--solver", name) for name in names),
    ]
    flags += [("--trials", trials), ("--budget", budget), ("--seed", seed)]
    command, total = harness.command_line("threshold", flags), len(everyone) * _BISECTIONS
    contestants = list(dict.fromkeys(trial.solver for trial in everyone))
    place = Place(jobs, db, None, progress)
    with open_runner(place, shared.LIMITS, contestants, command, total) as runner:
        for _ in range(_BISECTIONS):
            results = shared.measure(runner, [trial.probe() for trial in everyone])
            for trial, result in zip(everyone, results, strict=True):
                trial.narrow(result.status == "sat")
    return [_locate(name, group) for name, group in groups]
