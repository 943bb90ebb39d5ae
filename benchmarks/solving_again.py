"""A small change and another solve, with a warm start."""

import random
import statistics
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from measuring import arguments, check_model, medians, print_head, print_machine, print_row
from pysat.solvers import Cadical195, Minisat22

from walksat_plugin import Formula, Walksat, random_kcnf

VARIABLES, CHANGES = 10**5, 40
RULES = ("paper", "skc", "probsat", "auto")


def mean_seconds(make: Callable[..., Any], clauses: list[list[int]], change: str) -> float:
    """Each change goes against the last model, so that there is work to do."""
    chance = random.Random(0)
    seconds, added = [], []
    with make(bootstrap_with=clauses) as solver:
        assert solver.solve()
        for _ in range(CHANGES):
            literals = [-x for x in chance.sample(solver.get_model(), 3)]
            assumptions = []
            began = time.perf_counter()
            if change == "add a clause":
                solver.add_clause(literals)
                added.append(literals)
            else:
                assumptions = literals
            assert solver.solve(assumptions)
            seconds.append(time.perf_counter() - began)
        # Only the last model is checked, since checks between the solves would disturb the caches.
        assumed = [[literal] for literal in assumptions]
        check_model(Formula(clauses + added + assumed), solver.get_model())
    return statistics.mean(seconds)


def main() -> None:
    given = arguments(__doc__, repeats=3).parse_args()
    print_machine()
    clauses = list(random_kcnf(3, VARIABLES, 2.5, model="distinct"))
    makers = {
        **{rule: partial(Walksat, warm_start=True, rule=rule) for rule in RULES},
        "paper, cold": Walksat,
        "Minisat22": Minisat22,
        "Cadical195": Cadical195,
    }
    print_head("milliseconds to", *makers)
    for change in ("add a clause", "assume three literals"):
        turns = {
            name: partial(mean_seconds, make, clauses, change) for name, make in makers.items()
        }
        seconds = medians(turns, given.repeats)
        minisat = seconds["Minisat22"]
        cells = [f"{1000 * each:.2f} ({minisat / each:.1f}×)" for each in seconds.values()]
        print_row([change, *cells])


if __name__ == "__main__":
    main()
