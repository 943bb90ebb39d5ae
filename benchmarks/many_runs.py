"""Million flips per second of CPU time in `sample_runs`, beside an earlier release and the peers.

many:   thousands of runs on small 3-CNF
few:    the cases in which kernels could lose: few runs, short runs and dense formulas

Our times are those of whole calls, with all starts and checks. UBCSAT makes as many runs in one
process. probSAT and YalSAT stop at a model, so each times one long walk on a formula of the same
size without one, which spares them all starts.
"""

import itertools
import json
import os
import statistics
import subprocess
import sys
import tempfile
from argparse import Namespace
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path
from typing import NamedTuple

import walkers
from flip_rates import rate
from measuring import (
    arguments,
    medians,
    print_head,
    print_machine,
    print_row,
    run,
    solvable_formulas,
)

from walksat_plugin import random_kcnf, sample_runs, write_dimacs

FORMULAS, MAX_FLIPS, LEAST_SECONDS, PEERS_FLIPS = 3, 5000, 0.1, 10**6
UBCSAT_ALGORITHMS = {"paper": "crwalk", "skc": "walksat"}

# It runs in each release's Python, so it uses only what they all have.
TIMER = """
import json, sys, time
from walksat_plugin import read_dimacs, sample_runs
for line in sys.stdin:
    file, runs, least_seconds, options = json.loads(line)
    formula = read_dimacs(file)
    sample_runs(formula, 1, **options)
    flips, seed, began = 0, 0, time.process_time()
    while time.process_time() - began < least_seconds:
        seed += 1
        flips += int(sample_runs(formula, runs, seed=seed, **options).flips.sum())
    print(flips / (time.process_time() - began) / 1e6, flush=True)
"""


class Case(NamedTuple):
    rule: str
    n: int
    density: float
    runs: int
    model: str = "distinct"


MANY = [
    Case("paper", 24, 4.2, 10_000),
    Case("paper", 75, 3.2, 10_000, "paper"),
    Case("paper", 150, 2.7, 10_000, "paper"),
    Case("paper", 240, 2.6, 10_000),
    Case("paper", 240, 4.2, 10_000),
    *(Case(rule, 24, 4.2, 10_000) for rule in ("skc", "probsat")),
    *(Case(rule, 48, 4.25, 10_000) for rule in ("skc", "probsat")),
    Case("probsat", 48, 4.25, 10_000, "paper"),
    Case("probsat", 125, 4.25, 2000),
    *(Case(rule, n, 4.2, 500) for n in (260, 600, 980) for rule in ("skc", "probsat")),
]
FEW = [
    Case(rule, n, density, runs)
    for rule in ("paper", "probsat")
    for n, density in ((30, 4), (110, 2), (110, 4.2), (300, 2.5), (300, 4.2), (800, 3), (60, 15))
    for runs in (1, 2, 4, 12, 40, 130, 300)
]


def start_timer(python: str, folder: str) -> AbstractContextManager[subprocess.Popen[str]]:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen([python, "-c", TIMER], cwd=folder, text=True, **pipes)


def our_rate(timer: subprocess.Popen[str], case: Case, file: Path) -> float:
    options = {"rule": case.rule, "max_flips": MAX_FLIPS}
    print(json.dumps([str(file), case.runs, LEAST_SECONDS, options]), file=timer.stdin, flush=True)
    return float(timer.stdout.readline())


def ubcsat_rate(program: str, case: Case, file: Path) -> float:
    command = walkers.ubcsat_command(program, UBCSAT_ALGORITHMS[case.rule], file, 1, MAX_FLIPS)
    finished = run(*command, "-runs", case.runs)
    flips = sum(map(int, finished.output.split()[1::3]))
    return flips / finished.seconds / 1e6


def files_for(case: Case, folder: str, count: int) -> list[Path]:
    """The formulas have a model, unless they are far too dense for that."""
    formulas = solvable_formulas(3, case.n, case.density, 10**6, model=case.model)
    if case.density > 5:
        formulas = (
            random_kcnf(3, case.n, case.density, seed=s, model=case.model) for s in range(count)
        )
    files = [Path(folder, f"{case.n}-{number}.cnf") for number in range(count)]
    for file, formula in zip(files, formulas, strict=False):
        write_dimacs(formula, file)
    return files


def file_without_a_model(case: Case, folder: str) -> Path:
    """As far as a long walk can tell."""
    formulas = (random_kcnf(3, case.n, 4.4, seed=s, model="distinct") for s in itertools.count())
    limit = 10 * PEERS_FLIPS
    formula = next(
        f for f in formulas if not sample_runs(f, 1, rule="probsat", max_flips=limit)[1][0]
    )
    write_dimacs(formula, Path(folder, "unsolved.cnf"))
    return Path(folder, "unsolved.cnf")


def mean_over(measure: Callable[[Path], float], files: list[Path]) -> float:
    return statistics.geometric_mean(map(measure, files))


def peers_of(case: Case, given: Namespace, files: list[Path], folder: str) -> dict[str, Callable]:
    if case.rule in UBCSAT_ALGORITHMS:
        measure = partial(ubcsat_rate, given.ubcsat, case)
        return {"UBCSAT": partial(mean_over, measure, files)} if given.ubcsat else {}
    walks = {"probSAT": (walkers.probsat, given.probsat), "YalSAT": (walkers.yalsat, given.yalsat)}
    return {
        name: partial(rate, partial(walk, path), file_without_a_model(case, folder), PEERS_FLIPS)
        for name, (walk, path) in walks.items()
        if path
    }


def many(given: Namespace, timers: dict[str, subprocess.Popen[str]], folder: str) -> None:
    print_head("Rule", "n", "r", "Runs", "Ours", "Over the baseline", "Over the peers")
    for case in MANY:
        files = files_for(case, folder, FORMULAS)
        turns = {
            name: partial(mean_over, partial(our_rate, timer, case), files)
            for name, timer in timers.items()
        }
        rates = medians(turns | peers_of(case, given, files, folder), given.repeats)
        own, baseline = rates.pop("ours"), rates.pop("baseline")
        peers = ", ".join(f"{name} {own / theirs:.0f}×" for name, theirs in rates.items())
        density = f"{case.density}{' (repeats)' if case.model == 'paper' else ''}"
        print_row(
            [case.rule, case.n, density, f"{case.runs:,}", own, f"{own / baseline:.1f}×", peers]
        )


def few(given: Namespace, timers: dict[str, subprocess.Popen[str]], folder: str) -> None:
    ratios = {}
    for case in FEW:
        [file] = files_for(case, folder, 1)
        turns = {name: partial(our_rate, timer, case, file) for name, timer in timers.items()}
        rates = medians(turns, given.repeats)
        ratios[case] = rates["ours"] / rates["baseline"]
    print(
        f"Over the baseline in {len(FEW)} cases: {statistics.geometric_mean(ratios.values()):.2f}×"
    )
    for case in sorted(ratios, key=ratios.__getitem__)[:3]:
        print(f"Among the least: {ratios[case]:.2f}× for {case}")


def main() -> None:
    parts = {part.__name__: part for part in (many, few)}
    parser = arguments(__doc__, repeats=3)
    parser.add_argument(
        "--baseline", required=True, metavar="PYTHON", help="of the earlier release"
    )
    for peer in ("ubcsat", "probsat", "yalsat"):
        parser.add_argument(f"--{peer}", metavar="PATH")
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    given = parser.parse_args()
    print_machine()
    with (
        tempfile.TemporaryDirectory() as folder,
        start_timer(sys.executable, folder) as ours,
        start_timer(os.path.abspath(given.baseline), folder) as baseline,
    ):
        for part in given.parts:
            parts[part](given, {"ours": ours, "baseline": baseline}, folder)


if __name__ == "__main__":
    main()
