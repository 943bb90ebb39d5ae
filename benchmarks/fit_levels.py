"""Fits the parameters of the rule `levels` for each clause width, through the harness.

It is an evolution strategy. Each generation draws candidates around its centre, runs them all on
the same fresh formulas, and moves towards those with the least geometric mean of flips. Only flips
count, so the result does not depend on the machine.
"""

import argparse
import itertools
import math
from collections.abc import Iterator

import numpy as np
from measuring import print_head, print_row
from numpy.typing import NDArray

from walksat_plugin import Formula, random_kcnf, sample_runs
from walksat_plugin.bench import run_bench

Point = NDArray[np.float64]

# For each k, three pairs of n and r: small at the threshold, just below it, and large. The figures
# of levels.py come from other sizes.
SIZES = {
    3: [(600, 4.25), (1500, 4.2), (8000, 4.12)],
    4: [(180, 9.9), (450, 9.65), (2500, 9.3)],
    5: [(100, 21.117), (200, 20.4), (800, 19)],
    6: [(65, 43.37), (120, 41), (400, 37)],
    7: [(48, 87.79), (80, 82), (250, 70)],
}
NAMES = "break_power", "break_offset", "make_rate", "second_rate", "undo_factor"
FIRST_GUESSES = {
    3: (6.3, 0.6, 0.6, 0.1, 0.045),
    4: (20, 6, 1, 0.1, 0.05),
    5: (30, 10, 1.1, 0.12, 0.04),
    6: (31, 12, 1.3, 0.125, 0.03),
    7: (32, 15, 1.6, 0.13, 0.018),
}
FIRST_SPREAD = 0.12, 0.5, 0.3, 0.3, 0.7
CANDIDATES, PARENTS, FORMULAS_A_SIZE = 20, 7, 7
MAX_FLIPS = 10**6  # a run that fails counts as three times this
FIRST_SEED = 10**6  # of the formulas; no other benchmark has such seeds


def point_of(parameters: tuple[float, ...]) -> Point:
    """The first coordinate says how greedy the rule is, and the others hardly change that."""
    power, offset, make, second, undo = parameters
    slope = power / (offset + 1)
    return np.log([slope, offset, make / slope, second / slope, undo])


def parameters_at(point: Point, counts_levels: bool) -> tuple[float, ...]:
    slope, offset, make, second, undo = np.exp(point)
    if not counts_levels:
        make = second = 0
    return slope * (offset + 1), offset, make * slope, second * slope, undo


def solvable_formulas(k: int, n: int, density: float) -> Iterator[Formula]:
    """`probsat` chooses them, so that the choice favours no candidate."""
    for seed in itertools.count(FIRST_SEED):
        formula = random_kcnf(k, n, density, seed=seed, model="distinct")
        if sample_runs(formula, 1, rule="probsat", max_flips=2 * MAX_FLIPS).success.all():
            yield formula


def costs(candidates: list[tuple[float, ...]], formulas: list[Formula], jobs: int) -> list[float]:
    solvers = {}
    for number, parameters in enumerate(candidates):
        options = [f"{name}={value:.4g}" for name, value in zip(NAMES, parameters, strict=True)]
        solvers[str(number)] = f"walksat:rule=levels,max_flips={MAX_FLIPS},{','.join(options)}"
    sums = [0.0] * len(candidates)
    for row in run_bench(formulas, solvers=solvers, time_limit=600, jobs=jobs).rows():
        flips = row["flips"] if row["status"] == "sat" else 3 * MAX_FLIPS
        sums[int(row["solver"])] += math.log(1 + flips)
    return sums


def fit(k: int, counts_levels: bool, generations: int, jobs: int) -> tuple[float, ...]:
    chance = np.random.default_rng(k)
    sources = [solvable_formulas(k, n, density) for n, density in SIZES[k]]
    weights = np.log(PARENTS + 0.5) - np.log(np.arange(1, PARENTS + 1))
    weights /= weights.sum()
    centres, covariance = [point_of(FIRST_GUESSES[k])], np.diag(FIRST_SPREAD) ** 2
    for _ in range(generations):
        formulas = [next(source) for source in sources for _ in range(FORMULAS_A_SIZE)]
        half = chance.multivariate_normal(np.zeros(len(NAMES)), covariance, CANDIDATES // 2)
        steps = np.concatenate([half, -half])
        candidates = [parameters_at(centres[-1] + step, counts_levels) for step in steps]
        best = steps[np.argsort(costs(candidates, formulas, jobs))[:PARENTS]]
        centres.append(centres[-1] + weights @ best)
        covariance = 0.85 * covariance + 0.15 * (best.T * weights) @ best
    late = centres[2 * generations // 3 :]  # their mean has less noise than the last
    return parameters_at(np.mean(late, axis=0), counts_levels)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-k", type=int, nargs="+", choices=SIZES, default=list(SIZES))
    parser.add_argument("--only-breaks", action="store_true", help="keep both rates at 0")
    parser.add_argument("--generations", type=int, default=18)
    parser.add_argument("--jobs", type=int, default=1)
    given = parser.parse_args()
    print_head("k", *NAMES)
    for k in given.k:
        print_row([k, *fit(k, not given.only_breaks, given.generations, given.jobs)])


if __name__ == "__main__":
    main()
