"""`auto` against the best single rule, on large easy formulas. Times include set-up."""

import math
import os
import time
from collections.abc import Iterator
from functools import partial
from itertools import count

from families import colouring, two_plus_p
from measuring import (
    arguments,
    check_model,
    medians,
    print_head,
    print_machine,
    print_row,
    seconds_of,
)

from walksat_plugin import Formula, Walksat, random_kcnf

RULES = ("auto", "paper", "skc", "probsat", "levels", "adaptnovelty+")
FAMILIES = {
    "colouring": (colouring, 50_000),
    "2+p, p = 0.6, r = 1.6": (two_plus_p, 100_000),
    "2+p, p = 0.6, r = 2.1": (partial(two_plus_p, density=2.1), 100_000),
    "power law, beta = 3, r = 2.5": (
        partial(random_kcnf, 3, density=2.5, model="power-law"),
        100_000,
    ),
    "k = 3, r = 3.8": (partial(random_kcnf, 3, density=3.8, model="distinct"), 100_000),
}


def seconds(formula: Formula, rule: str, limit: float, seeds: Iterator[int]) -> float:
    solver = Walksat(formula, rule=rule, time_limit=limit, seed=next(seeds))
    began = time.perf_counter()
    if not solver.solve_limited():
        return math.inf
    taken = time.perf_counter() - began
    check_model(formula, solver.get_model())
    return taken


def median_times(formula: Formula, repeats: int) -> dict[str, float]:
    # A rule that is much slower than `auto` cannot be the best, so it is stopped early.
    limits = dict.fromkeys(RULES, 1.5 * seconds(formula, "auto", 60, count()))
    limits["auto"] = 60
    turns = {rule: partial(seconds, formula, rule, limits[rule], count()) for rule in RULES}
    return medians(turns, repeats)


def compare_with_the_best(repeats: int) -> None:
    print_head("formula", "n", "clauses", *RULES, "auto over the best")
    for name, (make, size) in FAMILIES.items():
        for n in (size, 10 * size):
            formula = make(n)
            times = median_times(formula, repeats)
            over_the_best = times["auto"] / min(times.values())
            print_row([name, f"{n:,}", f"{len(formula):,}", *times.values(), over_the_best])


def compare_sizes(repeats: int) -> None:
    print_head("rule", "seconds at n = 15,000", "at 150,000", "ratio")
    formulas = [random_kcnf(3, n, 2, model="distinct") for n in (15_000, 150_000)]
    for rule in ("probsat", "saps", "tassat"):
        turns = {repr(f): partial(seconds_of, Walksat(f, rule=rule).solve) for f in formulas}
        small, large = medians(turns, 3 * repeats).values()
        print_row([rule, small, large, large / small])


def main() -> None:
    repeats = arguments(__doc__, repeats=5).parse_args().repeats
    os.environ["WALKSAT_SETUP_THREADS"] = "1"
    print_machine()
    compare_with_the_best(repeats)
    compare_sizes(repeats)


if __name__ == "__main__":
    main()
