"""The theorem as an experiment: how often the walk ends within ⌈n/k⌉ iterations."""

from __future__ import annotations

import itertools
import math
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple

from walksat_plugin._base import quantities
from walksat_plugin._base.files import Path
from walksat_plugin._native.status import MAX_VARIABLE
from walksat_plugin.bench import harness
from walksat_plugin.bench.definitions import parse_solver
from walksat_plugin.bench.instances import density_at, number_list, random_instances
from walksat_plugin.bench.records import Measurement
from walksat_plugin.bench.runner import Execution, checking_arguments, open_runner
from walksat_plugin.bench.running.task import Task
from walksat_plugin.sampling import censored_quantile
from walksat_plugin.theory import trials as shared
from walksat_plugin.theory.paper import THETA_TIMES_K, WIDEST

# Walks go on for this many times ⌈n/k⌉ flips, to show by how much they miss the theorem's limit.
PATIENCE = 10


class Evidence(NamedTuple):
    """How the walks fared against the theorem, for one k, n and ρ."""

    k: int
    n: int
    rho: float
    density: float
    t_max: int  # ⌈n/k⌉
    trials: int
    successes: int
    success_rate: float
    low: float  # Wilson's 95% interval
    high: float
    median_time: int | None  # the stopping time T, in flips; None if the walk was cut off
    longest_time: int | None
    t_star: float  # the proof's T* = 0.38·n/k
    within_t_star: int  # trials with T ≤ T*


class _Cell(NamedTuple):
    k: int
    n: int
    rho: Fraction

    @property
    def density(self) -> Fraction:
        return density_at(self.k, self.rho)

    @property
    def t_max(self) -> int:
        return -(-self.n // self.k)


def _tasks(cell: _Cell, trials: int, seed: int) -> list[Task]:
    solver = parse_solver(f"walksat:max_flips={PATIENCE * cell.t_max}")
    formulas = islice(random_instances(cell.k, cell.n, cell.density, "paper", seed), trials)
    return [Task(each, solver, each.recipe.seed, shared.LIMITS) for each in formulas]


def _stopping_time(result: Measurement) -> float:
    """The flips to a model, or infinity if the walk found none."""
    if result.status != "sat":
        return math.inf
    return result.flips or 0


def _finite_or_none(time: float) -> int | None:
    return None if time == math.inf else int(time)


def _evidence(cell: _Cell, results: list[Measurement]) -> Evidence:
    from scipy.stats import binomtest

    times = sorted(map(_stopping_time, results))
    successes = sum(time < cell.t_max for time in times)  # T flips take T + 1 iterations
    interval = binomtest(successes, len(times)).proportion_ci(method="wilson")
    median, _ = censored_quantile([(time, False) for time in times], 0.5)
    t_star = THETA_TIMES_K * cell.n / cell.k
    return Evidence(
        cell.k,
        cell.n,
        float(cell.rho),
        float(cell.density),
        cell.t_max,
        len(times),
        successes,
        successes / len(times),
        float(interval.low),
        float(interval.high),
        _finite_or_none(median),
        _finite_or_none(times[-1]),
        t_star,
        sum(time <= t_star for time in times),
    )


def theorem(
    k: Any = "3,5,8,12,16",
    n: Any = 2000,
    rho: Any = "0.04,0.25,0.6",
    *,
    trials: int = 20,
    seed: int = 0,
    jobs: int | None = None,
    db: Path | None = None,
    progress: bool = False,
) -> list[Evidence]:
    """A row for each k, n and ρ = r·k/2^k, each trial on a fresh formula of the paper's model.

    The three take a number, a list, or text such as "3:16". `jobs` defaults to all cores.
    """
    with checking_arguments():
        ks = [quantities.whole("k", value, 1, WIDEST) for value in number_list("k", k)]
        ns = [quantities.whole("n", value, 1, MAX_VARIABLE) for value in number_list("n", n)]
        rhos = number_list("rho", rho)
        for value in rhos:
            quantities.positive("rho", value, WIDEST)
        trials = quantities.whole("trials", trials, 1, shared.MOST_TRIALS)
        seed = harness.checked_seed(seed)
        jobs = shared.checked_jobs(jobs)
        if len(ks) * len(ns) * len(rhos) * trials > harness.MOST_RUNS:
            raise ValueError(f"the plan has more than {harness.MOST_RUNS} runs")
        cells = list(itertools.starmap(_Cell, itertools.product(ks, ns, map(Fraction, rhos))))
        for cell in cells:
            shared.check_memory(cell.k, cell.n, math.ceil(cell.density * cell.n), jobs)
        tasks = [task for cell in cells for task in _tasks(cell, trials, seed)]
    flags = {"-k": ks, "-n": ns, "--rho": rhos, "--trials": trials, "--seed": seed}
    command = harness.command_line("theorem", flags.items())
    solvers = list(dict.fromkeys(task.solver for task in tasks))
    execution = Execution(jobs, db, None, progress)
    with open_runner(execution, shared.LIMITS, solvers, command, len(tasks)) as runner:
        results = shared.measure(runner, tasks)
    return [_evidence(cell, results[i * trials : (i + 1) * trials]) for i, cell in enumerate(cells)]
