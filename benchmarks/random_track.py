"""A scaled rerun of the SAT Competition's random track, on fresh formulas that nobody has filtered.

track:     `auto` against the track's solvers and Kissat, as whole processes, through the harness
planted:   what `auto` solves of planted formulas, by family, size and weights
threshold: the track's family at the threshold, with enough formulas to tell solvers apart
uniform:   what the search for a hidden assignment costs `auto` where there is none
"""

import itertools
import math
import os
import shlex
import statistics
import tempfile
import time
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from measuring import arguments, check_model, print_head, print_machine, print_row

from walksat_plugin import Formula, Walksat, random_kcnf
from walksat_plugin.bench import run_bench

PEERS = {
    "probsat": "-a {file} {seed}",
    "yalsat": "{file} {seed}",
    "dimetheus": "-formula {file} -seed {seed} -classifyInputDomain 10",
    "sparrow": "-a -l -k -r1 {file} {seed}",
    "kissat": "--seed={seed} {file}",
}

# Planted families have the track's sizes. Its huge formulas are 10 times as large as these, and
# those at the threshold 2 to 6 times as large as the ones below.
TRACK = {
    **{
        name: [{"model": name, "n": "200:400:20", "instances": 1}]
        for name in ("barthel", "qhid", "komb")
    },
    "fla2016": [{"model": "fla2016", "n": "350:600:50", "instances": 2}],
    "huge": [
        {"model": "distinct", "k": k, "n": n, "r": r, "instances": 1}
        for k, n, r in (
            (3, 100_000, "3.86:4.22:0.12"),
            (5, 25_000, "16:19.6:1.2"),
            (7, 5000, "55:73:6"),
        )
    ],
}
AT_THRESHOLD = [(3, 1000, 4.267), (5, 125, 21.117), (7, 60, 87.79)]  # k, n and r
THRESHOLD_FORMULAS = 50


def track_solvers(given: Namespace) -> dict[str, str]:
    solvers = {"auto": "walksat:rule=auto"}
    for name, words in PEERS.items():
        path = getattr(given, name)
        if path:
            solvers[name] = f"{shlex.quote(path)} {words}"
    return solvers


def threshold(given: Namespace) -> None:
    solvers = track_solvers(given)
    conditions = {"time_limit": given.limit, "jobs": given.jobs, "timing": "process"}
    print_head("k", "n", "formulas", *solvers, "only auto", "only a peer")
    for k, n, r in AT_THRESHOLD:
        grid = {"model": "distinct", "k": k, "n": n, "r": r, "instances": THRESHOLD_FORMULAS}
        solved: dict[str, set[str]] = {name: set() for name in solvers}
        for run in run_bench(**grid, **conditions, solvers=solvers, seed=given.seed).runs:
            if run.result.status == "sat":
                solved[run.solver.name].add(run.instance.hash)
        counts = [len(own) for own in solved.values()]
        ours, theirs = solved.pop("auto"), set().union(*solved.values())
        alone = len(ours - theirs), len(theirs - ours)
        print_row([k, n, THRESHOLD_FORMULAS, *counts, *alone])


def track(given: Namespace) -> None:
    solvers = track_solvers(given)
    names = list(solvers)
    conditions = {"time_limit": given.limit, "jobs": given.jobs, "timing": "process"}
    print_head("family", "formulas", *names)
    total: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for family, grids in TRACK.items():
            db = Path(given.stores or folder, f"{family}.db")
            # Each call returns the whole store, so the last one has all of the family's runs.
            for grid in grids:
                runs = run_bench(**grid, **conditions, solvers=solvers, seed=given.seed, db=db).runs
            faults = [run for run in runs if run.result.status in ("wrong", "crash")]
            if faults:
                print(f"{family}: {len(faults)} faulty runs, such as {faults[0]}")
            counts = Counter(run.solver.name for run in runs if run.result.status == "sat")
            counts["formulas"] = len(runs) // len(names)
            print_row([family, *(counts[name] for name in ["formulas", *names])])
            total += counts
    print_row(["all", *(total[name] for name in ["formulas", *names])])


def seconds_to_model(formula: Formula, limit: float, rule: str) -> float:
    began = time.perf_counter()
    solver = Walksat(formula, time_limit=limit, rule=rule)
    if not solver.solve_limited():
        return math.inf
    taken = time.perf_counter() - began
    check_model(formula, solver.get_model())
    return taken


def weight_grid(k: int, levels: tuple[float, ...]) -> Iterator[str]:
    for weights in itertools.product(levels, repeat=k):
        if max(weights) == 1:
            yield "planted:" + ",".join(f"p{t}={p}" for t, p in enumerate(weights, 1))


class PlantedSet(NamedTuple):
    title: str
    limit: float  # in seconds
    k: int
    sizes: Sequence[int]
    densities: Sequence[float | None]  # None stands for the model's usual density
    models: Sequence[str]
    formulas_of_each: int


def planted_sets() -> Iterator[PlantedSet]:
    for model in ("barthel", "qhid", "komb"):
        yield PlantedSet(model, 1, 3, range(200, 401, 20), [None], [model], 5)
    yield PlantedSet("fla2016", 5, 3, range(350, 601, 50), [None], ["fla2016"], 10)
    other_weights = list(weight_grid(3, (0.03, 0.15, 0.4, 1)))
    yield PlantedSet("other weights, r = 4.4 and 5", 2, 3, [500], [4.4, 5], other_weights, 1)
    for model in ("qhid", "fla2016", "komb"):
        yield PlantedSet(model, 2, 3, [5000], [None], [model], 10)
    yield PlantedSet("k = 4, r = 10.5", 2, 4, [400], [10.5], list(weight_grid(4, (0.1, 1))), 1)
    yield PlantedSet("k = 5, r = 22", 2, 5, [250], [22], list(weight_grid(5, (0.1, 1))), 1)
    balanced = f"planted:p1={(1 + 2 * 0.08) / 6},p2={(1 - 4 * 0.08) / 6},p3=0.08"
    yield PlantedSet("balanced line, r = 4.3", 2, 3, [2000], [4.3], [balanced], 3)
    yield PlantedSet("3r3x", 2, 3, [300], [None], ["3r3x"], 3)


def planted(given: Namespace) -> None:
    seeds = itertools.count(10**6 * (1 + given.seed))
    print_head("formulas", "n", "limit (s)", "solved", "median (ms)", "slowest solved (ms)")
    for title, limit, k, sizes, densities, models, count in planted_sets():
        milliseconds, unsolved = [], []
        for n, r, model, _ in itertools.product(sizes, densities, models, range(count)):
            formula = random_kcnf(k, n, r, seed=next(seeds), model=model)
            seconds = seconds_to_model(formula, limit, "auto")
            milliseconds.append(1000 * seconds)
            if seconds == math.inf:
                unsolved.append((n, r, model))
        solved = [each for each in milliseconds if each < math.inf]
        span = str(sizes[0])
        if len(sizes) > 1:
            span += f" to {sizes[-1]}"
        share = f"{len(solved)} of {len(milliseconds)}"
        median = statistics.median(milliseconds)
        print_row([title, span, limit, share, median, max(solved, default="–")])
        if given.unsolved:
            print(*unsolved)


def auto_over_levels(formula: Formula, repeats: int) -> float:
    """The ratio of their least times, when they take turns."""
    auto, levels = [], []
    for _ in range(repeats):
        auto.append(seconds_to_model(formula, 9, "auto"))
        levels.append(seconds_to_model(formula, 9, "levels"))
    return min(auto) / min(levels)


def uniform(given: Namespace) -> None:
    """`auto` makes the very walk of `levels`, with pauses. So their times compare directly."""
    print_head("k", "n", "r", "time of auto over levels: geometric mean", "greatest", "formulas")
    sets = [  # k, n, r, the formulas to try, and the seconds in which `levels` must solve one
        (3, 250, 4.26, 200, 0.02),
        (3, 1500, 4.22, 30, 0.3),
        (5, 125, 21.117, 30, 0.3),
        (7, 60, 87.79, 30, 0.3),
    ]
    for k, n, r, count, limit in sets:
        ratios = []
        for seed in range(given.seed, given.seed + count):
            formula = random_kcnf(k, n, r, seed=seed, model="distinct")
            is_solved_in_time = seconds_to_model(formula, limit, "levels") < math.inf
            if is_solved_in_time:
                ratios.append(auto_over_levels(formula, given.repeats))
        print_row([k, n, r, statistics.geometric_mean(ratios), max(ratios), len(ratios)])


def main() -> None:
    parts = {part.__name__: part for part in (track, threshold, planted, uniform)}
    parser = arguments(__doc__, repeats=3)
    for peer in PEERS:
        parser.add_argument(f"--{peer}", metavar="PATH")
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--limit", type=float, default=3, help="seconds per run of the track")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--stores", metavar="FOLDER", help="keep the track's runs here")
    parser.add_argument("--unsolved", action="store_true", help="list them")
    given = parser.parse_args()
    os.environ["WALKSAT_SETUP_THREADS"] = "1"
    print_machine()
    for part in given.parts:
        parts[part](given)


if __name__ == "__main__":
    main()
