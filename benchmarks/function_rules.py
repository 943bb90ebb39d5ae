"""Million flips per second of SKC: built in, as a Python function, and compiled."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from measuring import arguments, medians, print_head, print_machine, print_row

from walksat_plugin import Formula, Walksat, compile_rule, random_kcnf

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.support.functions import skc

SIZES = [(3, 250, 4.8), (3, 10**4, 4.4), (3, 10**6, 4.2), (5, 500, 22), (7, 150, 90)]


def rate(formula: Formula, rule: str | Callable[..., int]) -> float:
    solver = Walksat(formula, rule=rule, time_limit=0.3 + len(formula) / 2e6)
    solver.solve_limited()
    report = solver.get_report()
    return report.flips / report.walk_seconds / 1e6


def main() -> None:
    given = arguments(__doc__, repeats=3).parse_args()
    rules = {"built in": "skc", "Python": skc, "compiled": compile_rule(skc)}
    print_machine()
    print_head("k", "n", *rules, "Python's share", "compiled share")
    for k, n, density in SIZES:
        formula = random_kcnf(k, n, density, model="distinct")
        turns = {name: partial(rate, formula, rule) for name, rule in rules.items()}
        built_in, *others = medians(turns, given.repeats).values()
        print_row([k, n, built_in, *others, *(f"1/{built_in / each:.1f}" for each in others)])


if __name__ == "__main__":
    main()
