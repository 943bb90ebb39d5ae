"""A fallback against its solver alone, from clause lists to the answer, in a fresh process each."""

import math
import multiprocessing
import statistics
from pathlib import Path

import measuring
from pysat.solvers import Solver

from walksat_plugin import Walksat, random_kcnf, read_dimacs


def timed_solve(name, clauses, behind_walk, sender):
    def solve():
        if behind_walk:
            return Walksat(clauses, fallback=name).solve()
        return Solver(name=name, bootstrap_with=clauses).solve()

    sender.send(measuring.seconds_of(solve))


def seconds(name, clauses, behind_walk, limit):
    """The helper's start is included. Only a process can be stopped at the limit."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=timed_solve, args=(name, clauses, behind_walk, sender))
    process.start()
    taken = receiver.recv() if receiver.poll(limit) else math.inf
    process.kill()
    process.join()
    return taken


def families(structured):
    yield "k=3, n=500, r=3.9", [random_kcnf(3, 500, 3.9, seed=seed) for seed in range(12)]
    yield "k=3, n=220, r=4.3", [random_kcnf(3, 220, 4.3, seed=seed) for seed in range(12)]
    yield "structured", map(read_dimacs, sorted(Path(structured).glob("*.cnf*")))


def print_totals(family, pairs):
    """The times are of the formulas that were solved both ways."""
    solved = [f"{sum(p[way] < math.inf for p in pairs)}/{len(pairs)}" for way in (0, 1)]
    alone, behind = (sum(p[way] for p in pairs if max(p) < math.inf) for way in (0, 1))
    measuring.print_row([family, *solved, alone, behind, f"{behind / alone:.2f}×"])


def main():
    parser = measuring.arguments(__doc__, "structured", repeats=3)
    parser.add_argument("--solver", default="cadical195")
    parser.add_argument("--limit", type=float, default=3)
    options = parser.parse_args()
    measuring.print_machine()
    measuring.print_head("Formulas", "Solved alone", "As fallback", "Seconds", "Seconds", "Ratio")
    everything = []
    for family, formulas in families(options.structured):
        pairs = []
        for clauses in map(list, formulas):
            rounds = []
            while len(rounds) < options.repeats and [math.inf] * 2 not in rounds:
                ways = (False, True)
                rounds.append([seconds(options.solver, clauses, b, options.limit) for b in ways])
            pairs.append(list(map(statistics.median, zip(*rounds, strict=True))))
        print_totals(family, pairs)
        everything += pairs
    print_totals("all", everything)


if __name__ == "__main__":
    main()
