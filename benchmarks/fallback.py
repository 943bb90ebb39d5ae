"""`auto` with a fallback, against each of the two alone and against Kissat; and in incremental use.

Each solve is from clause lists to the answer, in a fresh process, so it pays for starting a helper.
Its answer is checked after the clock has stopped. A wrong answer or a crash ends the script.
"""

import itertools
import math
import multiprocessing
import random
import statistics
import sys
import time
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from families import colouring
from measuring import arguments, check_model, medians, print_head, print_machine, print_row
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF
from pysat.solvers import Solver

from walksat_plugin import Formula, Walksat, random_kcnf, read_dimacs, register

SATISFIABLE = [
    (3, 1000, 4.1),
    (3, 50_000, 3),
    (4, 300, 9.2),
    (5, 150, 19),
    (6, 90, 39),
    (7, 65, 78),
]
UNSATISFIABLE = [(3, 220, 4.6), (4, 75, 10.8), (5, 45, 23), (6, 32, 48), (7, 26, 96)]

Check = Callable[[], None]  # ends the process if an answer is wrong
Task = Callable[[], Check]  # does the work that is timed, and returns the check of its answer


class Times(NamedTuple):
    walk: float
    fallback: float
    pair: float
    kissat: float

    @property
    def better_alone(self) -> float:
        return min(self.walk, self.fallback)


def allowance(seconds_alone: float) -> float:
    """How long the pair may take, if the better of its two solvers takes this long alone."""
    return 1.3 * seconds_alone + 0.1


def seconds(name: str, task: Task, limit: float) -> float:
    """The task runs in a process of its own, since only a process can be stopped at the limit."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)

    def work() -> None:
        began = time.perf_counter()
        check = task()
        sender.send(time.perf_counter() - began)
        check()
        sender.send("checked")

    process = context.Process(target=work)
    process.start()
    sender.close()  # so that the child's death shows as the end of the pipe
    try:
        if not receiver.poll(limit):
            return math.inf
        taken = receiver.recv()
        receiver.recv()
        return taken
    except EOFError:
        sys.exit(f"{name} crashed or gave a wrong answer.")
    finally:
        process.kill()
        process.join()


def random_formulas(sizes: list[tuple[int, int, float]]) -> list[Formula]:
    return [random_kcnf(*size, seed=seed) for size in sizes for seed in (1, 2)]


def families(structured: str) -> Iterator[tuple[str, Iterable[Formula], bool]]:
    """Each family's name, its formulas, and whether they have models."""
    yield "random, dense", random_formulas(SATISFIABLE), True
    yield "random, no model", random_formulas(UNSATISFIABLE), False
    yield "structured", map(read_dimacs, sorted(Path(structured).glob("*.cnf*"))), True


def solve_once(make_solver: Callable[[], Any], formula: Formula, has_model: bool) -> Check:
    solver = make_solver()
    answer = solver.solve()

    def check() -> None:
        if answer != has_model:
            sys.exit(f"The answer for {formula} should be {has_model}, but is {answer}.")
        if has_model:
            check_model(formula, solver.get_model())

    return check


def times_of(formula: Formula, has_model: bool, given: Namespace) -> Times:
    clauses = list(formula)
    makers = {
        "walk": partial(Walksat, clauses, rule="auto", max_flips=math.inf),
        "fallback": partial(Solver, name=given.solver, bootstrap_with=clauses),
        "pair": partial(Walksat, clauses, rule="auto", fallback=given.solver),
        "kissat": partial(Solver, name="kissat", bootstrap_with=clauses),
    }
    limits = dict.fromkeys(makers, given.limit)
    limits["pair"] = allowance(given.limit)
    times: dict[str, list[float]] = {name: [] for name in makers}
    for _ in range(given.repeats):
        for name, make_solver in makers.items():
            missed_at_first = times[name] == [math.inf]
            if not missed_at_first:
                task = partial(solve_once, make_solver, formula, has_model)
                times[name].append(seconds(name, task, limits[name]))
    return Times(**{name: statistics.median(own) for name, own in times.items()})


def print_totals(family: str, rows: list[Times], limit: float) -> None:
    solved = [sum(each < limit for each in column) for column in zip(*rows, strict=True)]
    solved_alone = [row for row in rows if row.better_alone < limit]
    within = sum(row.pair <= allowance(row.better_alone) for row in solved_alone)
    worst = max(solved_alone, key=lambda row: row.pair - allowance(row.better_alone))
    furthest = f"{worst.pair:.2f} s for {worst.better_alone:.2f}"
    print_row([family, len(rows), *solved, f"{within}/{len(solved_alone)}", furthest])


def compare_single_calls(given: Namespace) -> None:
    titles = "auto", given.solver, "both", "kissat", "within 1.3× + 0.1 s", "furthest from that"
    print_head("solved", "of", *titles)
    everything = []
    for family, formulas, has_model in families(given.structured):
        rows = [times_of(formula, has_model, given) for formula in formulas]
        print_totals(family, rows, given.limit)
        everything += rows
    print_totals("all", everything, given.limit)


def refute_assumptions(count: int, name: str) -> Check:
    """Each switch is a new variable that turns on a contradiction in a colouring problem."""
    clauses = list(colouring(2000))  # it has 8,000 variables and 14,000 clauses
    switches = range(8001, 8001 + count)
    for number, switch in enumerate(switches, 1):
        x, y = 2 * number, 2 * number + 1
        clauses += [[-switch, *pair] for pair in itertools.product((x, -x), (y, -y))]
    solver = Solver(name=name, bootstrap_with=clauses)
    answers = [solver.solve([switch]) for switch in switches]

    def check() -> None:
        if any(answer is not False for answer in answers):
            sys.exit("A contradiction was not refuted.")

    return check


def solve_maxsat(n: int, name: str) -> Check:
    chance, problem = random.Random(0), WCNF()
    hard = random_kcnf(3, n, 2.5, model="distinct")
    problem.extend(list(hard))
    for variable in range(1, n + 1):
        problem.append([chance.choice((variable, -variable))], weight=chance.randint(1, 4))
    model = RC2(problem, solver=name).compute()
    return partial(check_model, hard, model)


def compare_many_calls(given: Namespace) -> None:
    rules = "paper", "probsat", "saps", "survey", "auto"

    def with_walk(job: Callable[[str], Check], rule: str) -> Check:
        register(rule=rule, fallback=given.solver)
        return job("walksat")

    print_head("seconds", given.solver, *rules)
    jobs = {f"{n:,} refuted assumptions": partial(refute_assumptions, n) for n in (400, 2000)}
    jobs |= {f"RC2, {n} variables": partial(solve_maxsat, n) for n in (100, 150)}
    for title, job in jobs.items():
        tasks = {given.solver: partial(job, given.solver)}
        tasks |= {rule: partial(with_walk, job, rule) for rule in rules}
        turns = {name: partial(seconds, name, task, 60) for name, task in tasks.items()}
        print_row([title, *medians(turns, 3).values()])


def list_models(make_solver: Callable[[], Any], count: int) -> Check:
    solver = make_solver()
    models = list(itertools.islice(solver.enum_models(), count))

    def check() -> None:
        if len(set(map(tuple, models))) < count:
            sys.exit("Models are missing or repeated.")

    return check


def change_and_solve(make_solver: Callable[[], Any], count: int) -> Check:
    """Each step assumes three literals, and each hundredth also adds a clause."""
    solver, chance, answers = make_solver(), random.Random(0), []
    variables = range(1, solver.nof_vars() + 1)
    for step in range(count):
        literals = [chance.choice((v, -v)) for v in chance.sample(variables, 3)]
        if step % 100 == 0:
            solver.add_clause([*literals, solver.nof_vars() + 1])
        answers.append(solver.solve(literals) and bool(solver.get_model()))

    def check() -> None:
        if not any(answers):
            sys.exit("No call found a model.")

    return check


def compare_small_changes(given: Namespace) -> None:
    names = "minisat22", given.solver
    print_head("seconds", *(title for name in names for title in (name, "the pair", "ratio")))
    pairs = [[2 * i + 1, 2 * i + 2] for i in range(11)]
    jobs = {
        "10^5 models, 22 variables": (list_models, pairs, 10**5),
        "10^5 models, 50 variables": (list_models, random_kcnf(3, 50, 2.5), 10**5),
        "10^5 models, 300 variables": (list_models, random_kcnf(3, 300, 2.5), 10**5),
        "10^5 changes, 100 variables": (change_and_solve, colouring(25), 10**5),
        "10^4 changes, 2,000 variables": (change_and_solve, colouring(500), 10**4),
        "10^3 changes, 40,000 variables": (change_and_solve, colouring(10_000), 10**3),
    }
    for title, (job, formula, count) in jobs.items():
        cells: list[object] = [title]
        for name in names:
            makers = {
                "alone": partial(Solver, name=name, bootstrap_with=list(formula)),
                "pair": partial(Walksat, list(formula), rule="auto", fallback=name),
            }
            turns = {
                kind: partial(seconds, kind, partial(job, make, count), 120)
                for kind, make in makers.items()
            }
            times = medians(turns, given.repeats)
            cells += [*times.values(), times["pair"] / times["alone"]]
        print_row(cells)


def main() -> None:
    parts = {
        "calls": compare_many_calls,
        "changes": compare_small_changes,
        "single": compare_single_calls,
    }
    parser = arguments(__doc__, "structured", repeats=3)
    parser.add_argument("--solver", default="cadical195")
    parser.add_argument("--limit", type=float, default=3)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    given = parser.parse_args()
    warnings.simplefilter("ignore")
    print_machine()
    for part in given.parts:
        parts[part](given)
        print()


if __name__ == "__main__":
    main()
