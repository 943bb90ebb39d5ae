"""CPU time to a model on hard random formulas: the rule `levels` beside `probsat` and its peers.

Whole processes take turns in the harness, which checks every model. On each formula, a solver's
time is that of all its runs over the models that they found. A cell says how many times sooner
`levels` finds a model: as a geometric mean over the formulas, and then in their total time.
"""

import itertools
import statistics
import sys
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from checked import program
from measuring import (
    WALKSAT,
    arguments,
    print_head,
    print_machine,
    print_row,
    solvable_formulas,
)

from walksat_plugin.bench import run_bench

# k, n, r and the number of formulas. The defaults were fitted on none of these sizes.
PARTS = {
    "threshold": [(5, 130, 21.117, 30), (7, 60, 87.79, 30)],
    "below": [(5, 220, 20.6, 30), (7, 90, 83, 30)],
    "widths": [(3, 800, 4.25, 30), (3, 2500, 4.2, 30), (4, 220, 9.93, 30), (6, 80, 43.37, 30)],
    "tenfold": [
        (3, 25_000, 4.15, 5),
        (4, 2200, 9.45, 5),
        (5, 1300, 19.4, 5),
        (6, 800, 38, 5),
        (7, 600, 72, 5),
    ],
}
CHOOSING_FLIPS = 10**7
PEERS = {
    "probsat": ("probSAT", "-a {file} {seed}"),
    "yalsat": ("YalSAT", "{file} {seed}"),
    "ubcsat": (
        "UBCSAT sparrow",
        "-alg sparrow -v sat11 -i {file} -seed {seed} -r satcomp -cutoff max",
    ),
}


def ours(path: str, rule: str, vector: str) -> str:
    options = "--rule", rule, "--seed", "{seed}", "--max-flips", "inf"
    return program("env", f"WALKSAT_VECTOR={vector}", path, "{file}", *options)


def per_model(rows: Iterable[Mapping[str, Any]], column: str) -> np.ndarray:
    """For each formula. One without a model counts as having had one, in the solver's favour."""
    spent, models = defaultdict(float), defaultdict(int)
    for row in rows:
        spent[row["instance"]] += row[column] or 0
        models[row["instance"]] += row["status"] == "sat"
    return np.array([spent[name] / max(1, models[name]) for name in sorted(spent)])


def gain(theirs: np.ndarray, own: np.ndarray) -> str:
    """The interval is for the geometric mean, at 95%."""
    logs = np.log(theirs / own)
    margin = 1.96 * logs.std() / np.sqrt(max(1, len(logs) - 1))
    low, mean, high = np.exp(logs.mean() + np.array([-margin, 0, margin]))
    return f"{mean:.1f}× ({low:.1f} to {high:.1f}), {theirs.sum() / own.sum():.1f}×"


def cells(rows: list[dict[str, Any]], solvers: Iterable[str]) -> list[object]:
    by_solver = {name: [row for row in rows if row["solver"] == name] for name in solvers}
    seconds = {name: per_model(own, "cpu_seconds") for name, own in by_solver.items()}
    flips = per_model(by_solver["probsat"], "flips") / per_model(by_solver["levels"], "flips")
    own = seconds.pop("levels")
    unsolved = [sum(row["status"] != "sat" for row in runs) for runs in by_solver.values()]
    return [
        f"{1000 * statistics.geometric_mean(own):.0f}",
        f"{statistics.geometric_mean(flips):.1f}×",
        *(gain(theirs, own) for theirs in seconds.values()),
        ", ".join(map(str, unsolved)),
    ]


def main() -> None:
    parser = arguments(__doc__, repeats=8)
    parser.add_argument("--baseline", default=WALKSAT, help="the `walksat` that runs `probsat`")
    for peer in PEERS:
        parser.add_argument(f"--{peer}", metavar="PATH")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--limit", type=float, default=10, help="seconds per run")
    parser.add_argument(
        "--vector", default="avx2", help="WALKSAT_VECTOR for `levels` and `probsat`"
    )
    parser.add_argument("--jobs", type=int, default=1)
    given = parser.parse_args()
    solvers = {
        "levels": ours(WALKSAT, "levels", given.vector),
        "probsat": ours(given.baseline, "probsat", given.vector),
    }
    for peer, (name, words) in PEERS.items():
        if path := getattr(given, peer):
            solvers[name] = f"{program(path)} {words}"
    conditions = {"runs": given.repeats, "time_limit": given.limit, "jobs": given.jobs}
    print_machine()
    print(f"The timed programs have WALKSAT_VECTOR={given.vector}.\n")
    print_head("k", "n", "r", "Formulas", "ms", "Fewer flips", *list(solvers)[1:], "Unsolved runs")
    for k, n, density, count in itertools.chain(*(PARTS[part] for part in given.parts)):
        formulas = itertools.islice(solvable_formulas(k, n, density, CHOOSING_FLIPS), count)
        rows = list(
            run_bench(list(formulas), solvers=solvers, timing="process", **conditions).rows()
        )
        for row in rows:
            if row["status"] not in ("sat", "timeout"):
                sys.exit(f"{row['solver']}: {row['status']} ({row['detail']})")
        print_row([k, f"{n:,}", str(density), count, *cells(rows, solvers)])


if __name__ == "__main__":
    main()
