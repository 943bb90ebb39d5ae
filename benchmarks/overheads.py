"""What the Python layers cost: the solver object beside Minisat22, and a trace."""

from functools import partial

from measuring import (
    arguments,
    medians,
    print_head,
    print_machine,
    print_row,
    seconds_of,
)
from pysat.solvers import Minisat22

from walksat_plugin import Walksat, random_kcnf, theory

TINY_SOLVES = 5000


def solve_tiny(solver_class: type, clauses: list[list[int]]) -> None:
    for _ in range(TINY_SOLVES):
        with solver_class(bootstrap_with=clauses) as solver:
            solver.solve()


def load_seconds(solver_class: type, clauses: object) -> float:
    solver = solver_class()
    seconds = seconds_of(lambda: solver.append_formula(clauses))
    solver.delete()
    return seconds


def compare_tiny_solves(repeats: int) -> None:
    tiny = list(random_kcnf(3, 8, m=10, model="distinct"))
    turns = {
        "ours": partial(seconds_of, partial(solve_tiny, Walksat, tiny)),
        "theirs": partial(seconds_of, partial(solve_tiny, Minisat22, tiny)),
    }
    ours, theirs = (1e6 * seconds / TINY_SOLVES for seconds in medians(turns, repeats).values())
    times = f"{ours:.1f} µs", f"{theirs:.1f} µs"
    print_row(["create, load and solve 10 clauses", *times, f"{theirs / ours:.2f}×"])


def compare_loading(repeats: int) -> None:
    large = random_kcnf(3, 400_000, m=10**6, model="distinct")
    lists = list(large)
    matrix = large.literals.reshape(-1, 3).astype("int64")
    sources = {"lists": lists, "an int64 array": matrix, "a Formula": large}
    turns = {name: partial(load_seconds, Walksat, source) for name, source in sources.items()}
    turns["theirs"] = partial(load_seconds, Minisat22, lists)
    seconds = medians(turns, repeats)
    for name in sources:
        ours, theirs = seconds[name], seconds["theirs"]
        times = f"{1000 * ours:,.3f} ms", f"{1000 * theirs:,.3f} ms"
        print_row([f"load 10^6 clauses from {name}", *times, f"{theirs / ours:,.1f}×"])


def main() -> None:
    repeats = arguments(__doc__, repeats=9).parse_args().repeats
    print_machine()
    print_head("task", "Walksat", "Minisat22", "Minisat22 / Walksat")
    compare_tiny_solves(repeats)
    compare_loading(repeats)
    formula = random_kcnf(3, 400_000, 2.5)
    seconds = seconds_of(lambda: theory.trace(formula, max_flips=10**5))
    print(f"theory.trace, 10^5 steps on 10^6 clauses: {seconds:.1f} s")


if __name__ == "__main__":
    main()
