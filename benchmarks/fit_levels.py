"""Fits the parameters of the rule `levels` for each clause width, through the harness.

It is an evolution strategy. Each generation draws candidates around its centre, runs them all on
the same fresh formulas, and moves towards those that need the fewest flips. Only flips count, so
the result does not depend on the machine. For k = 3 and 4 the defaults come from `--only-breaks`,
since there the other counts cost more time than they save.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from measuring import print_head, print_row, solvable_formulas
from numpy.typing import NDArray

from walksat_plugin import Formula, Walksat
from walksat_plugin.bench import run_bench

Point = NDArray[np.float64]


class Fit(NamedTuple):
    sizes: list[tuple[int, float]]  # n and r; the figures of levels.py come from other sizes
    first_guess: tuple[float, ...]
    max_flips: int = 10**6  # a run that fails counts as twice this
    # Formulas that `probsat` solves within these flips are left out. The hardest formulas take
    # most of the time, and for long clauses they want other values than the easy ones do.
    too_easy: int = 0


NAMES = "break_power", "break_offset", "make_rate", "second_rate", "undo_factor"
FITS = {
    "3-small": Fit([(400, 4.26), (1200, 4.22)], (5.5, 0.5, 0.3, 0.05, 0.05)),
    "3-large": Fit([(3000, 4.2), (10000, 4.13)], (5.5, 0.5, 0.3, 0.05, 0.06), 3 * 10**6),
    "4-small": Fit([(150, 9.93), (250, 9.8)], (22, 4.5, 1, 0.1, 0.02)),
    "4-large": Fit([(500, 9.65), (2500, 9.3)], (23.5, 4.5, 1, 0.1, 0.02)),
    "5-small": Fit([(100, 21.117), (112, 21.117)], (42, 14, 1.7, 0.085, 0.015), too_easy=10**5),
    "5-large": Fit([(250, 20.3), (800, 19.2)], (36, 10, 1.8, 0.18, 0.02)),
    "6-small": Fit([(65, 43.37), (90, 42.5)], (31, 12, 1.4, 0.15, 0.025)),
    "6-large": Fit([(130, 41), (400, 37.5)], (22, 8, 1.6, 0.18, 0.04)),
    "7-small": Fit([(48, 87.79), (52, 87.79)], (25, 7, 2.1, 0.14, 0.002), too_easy=10**5),
    "7-large": Fit([(85, 82), (250, 72)], (30, 14, 1.3, 0.155, 0.09)),
}
FIRST_SPREAD = 0.1, 0.5, 0.25, 0.25, 0.6
CANDIDATES, PARENTS, FORMULAS_A_SIZE = 20, 7, 12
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


def formulas_for(k: int, n: int, density: float, too_easy: int, flips: int) -> Iterator[Formula]:
    for formula in solvable_formulas(k, n, density, flips, FIRST_SEED):
        if not Walksat(formula, rule="probsat", max_flips=too_easy).solve_limited():
            yield formula


def costs(
    candidates: list[tuple[float, ...]], formulas: list[Formula], max_flips: int, jobs: int
) -> Point:
    """Each candidate's shares of the flips on a formula, summed. So all formulas weigh the same."""
    solvers = {}
    for number, parameters in enumerate(candidates):
        options = [f"{name}={value:.4g}" for name, value in zip(NAMES, parameters, strict=True)]
        solvers[str(number)] = f"walksat:rule=levels,max_flips={max_flips},{','.join(options)}"
    flips = defaultdict(lambda: np.zeros(len(candidates)))
    for row in run_bench(formulas, solvers=solvers, time_limit=600, jobs=jobs).rows():
        needed = row["flips"] if row["status"] == "sat" else 2 * max_flips
        flips[row["instance"]][int(row["solver"])] = needed
    return np.sum([own / own.sum() for own in flips.values()], axis=0)


def fit(name: str, counts_levels: bool, generations: int, jobs: int) -> tuple[float, ...]:
    k, (sizes, first_guess, max_flips, too_easy) = int(name[0]), FITS[name]
    chance = np.random.default_rng(k)
    sources = [formulas_for(k, n, density, too_easy, 2 * max_flips) for n, density in sizes]
    weights = np.log(PARENTS + 0.5) - np.log(np.arange(1, PARENTS + 1))
    weights /= weights.sum()
    centres, covariance = [point_of(first_guess)], np.diag(FIRST_SPREAD) ** 2
    for _ in range(generations):
        formulas = [next(source) for source in sources for _ in range(FORMULAS_A_SIZE)]
        half = chance.multivariate_normal(np.zeros(len(NAMES)), covariance, CANDIDATES // 2)
        steps = np.concatenate([half, -half])
        candidates = [parameters_at(centres[-1] + step, counts_levels) for step in steps]
        best = steps[np.argsort(costs(candidates, formulas, max_flips, jobs))[:PARENTS]]
        centres.append(centres[-1] + weights @ best)
        covariance = 0.85 * covariance + 0.15 * (best.T * weights) @ best
    late = centres[2 * generations // 3 :]  # their mean has less noise than the last
    return parameters_at(np.mean(late, axis=0), counts_levels)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fits", nargs="+", choices=FITS, default=list(FITS))
    parser.add_argument("--only-breaks", action="store_true", help="keep both rates at 0")
    parser.add_argument("--generations", type=int, default=12)
    parser.add_argument("--jobs", type=int, default=1)
    given = parser.parse_args()
    print_head("Fit", *NAMES)
    for name in given.fits:
        print_row([name, *fit(name, not given.only_breaks, given.generations, given.jobs)])


if __name__ == "__main__":
    main()
