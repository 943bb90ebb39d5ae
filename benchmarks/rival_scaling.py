"""How the time of `scb` and `fix` grows with n, beside a UnitClause pass that is plainly linear.

UnitClause meets the same cache misses, so a ratio that stays level means near-linear time."""

import sys
import time
from functools import partial

from measuring import arguments, medians, print_head, print_machine, print_row

from walksat_plugin import Formula, random_kcnf
from walksat_plugin.rivals import run_rival

SIZES = (10**4, 10**5, 10**6)
# Dense enough for backtracking and matching to have work, yet within both solvers' reach.
CASES = (("scb", 3, 2.5), ("scb", 5, 6.0), ("fix", 5, 2.0), ("fix", 7, 5.0))


def seconds_of_success(name: str, formula: Formula) -> float:
    """A pass that fails stops early, and would look too quick."""
    for seed in range(100):
        began = time.perf_counter()
        if run_rival(name, formula, seed, 1) is not None:
            return time.perf_counter() - began
    sys.exit(f"{name} solved none of its 100 tries.")


if __name__ == "__main__":
    repeats = arguments(__doc__).parse_args().repeats
    print_machine()
    print_head("Solver", "k", "r", *(f"n = {n:,}" for n in SIZES))
    for name, k, density in CASES:
        cells = []
        for n in SIZES:
            formula = random_kcnf(k, n, density, seed=1, model="distinct")
            passes = {s: partial(seconds_of_success, s, formula) for s in (name, "unit-clause")}
            own, linear = medians(passes, repeats).values()
            cells.append(f"{1000 * own:.1f} ms, {own / linear:.2f}×")
        print_row([f"`{name}`", k, density, *cells])
