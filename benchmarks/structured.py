"""`auto` and the rules that compare gains, on a folder of satisfiable structured formulas.

times:  seconds to a checked model, as whole processes on one core; the median over the seeds
steps:  each rule's steps per second, as a multiple of its peer's
"""

import math
import os
import re
import statistics
import tempfile
import time
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path

import walkers
from checked import median_seconds, print_faults, program, run_checked, why_unsolved
from measuring import arguments, medians, print_head, print_machine, print_row, run, seconds_of

from walksat_plugin import read_dimacs, sample_runs, write_dimacs

# It takes a rule, a file, the number of walks and the steps of each, and returns steps per second.
Rate = Callable[[str, Path, int, int], float]

LEAST_SECONDS = 0.15  # of walking for one measurement, since the peers' clocks are coarse


def name_of(file: Path) -> str:
    return file.name.partition(".cnf")[0]


def in_bold(texts: list[str], best: str) -> list[str]:
    return [f"**{text}**" if text == best else text for text in texts]


def print_totals(columns: list[list[float]], limit: float) -> None:
    counts, scores = [], []
    for times in columns:
        solved = [seconds for seconds in times if seconds < math.inf]
        penalty = 2 * limit * (len(times) - len(solved))
        counts.append(str(len(solved)))
        scores.append(f"{(sum(solved) + penalty) / len(times):.2f}")
    print_row(["**Solved**", *in_bold(counts, max(counts, key=int))])
    print_row(["**PAR-2**", *in_bold(scores, min(scores, key=float))])


def compare_times(given: Namespace, files: list[Path]) -> None:
    solvers = {
        "`auto`": "walksat:rule=auto",
        "YalSAT": program(given.yalsat, "{file}", "{seed}"),
        "TaSSAT": program(given.tassat, "{file}", "{seed}"),
        "CaDiCaL": program(given.cadical, "--seed={seed}", "{file}"),
    }
    columns: dict[str, list[float]] = {solver: [] for solver in solvers}
    print_head("Formula", *solvers)
    for file in files:
        outcomes = run_checked([file], solvers, given.limit, seeds=given.repeats)
        cells = []
        for solver, own in outcomes.items():
            seconds = median_seconds(own)
            columns[solver].append(seconds)
            if seconds < math.inf:
                cells.append(f"{seconds:.3f}")
            else:
                cells.append(why_unsolved(own))
        print_row([name_of(file), *cells])
        print_faults(outcomes)
    print_totals(list(columns.values()), given.limit)


def own_rate(rule: str, file: Path, runs: int, steps: int) -> float:
    formula = read_dimacs(file)
    began = time.perf_counter()
    flips = sample_runs(formula, runs, rule=rule, max_flips=steps).flips.sum()
    return flips / (time.perf_counter() - began)


def ubcsat_rate(ubcsat: str, rule: str, file: Path, runs: int, steps: int) -> float:
    output = run(*walkers.ubcsat_command(ubcsat, rule, file, 1, steps), "-runs", runs).output
    # The output ends with three numbers for each run: whether it found a model, steps and seconds.
    numbers = list(map(float, output.split()[-3 * runs :]))
    return sum(numbers[1::3]) / sum(numbers[2::3])


def tassat_rate(tassat: str, _rule: str, file: Path, runs: int, steps: int) -> float:
    total_flips = total_seconds = 0.0
    for seed in range(min(runs, 10)):
        output = run(tassat, "-v", "-n", file, seed, steps).output
        reports = re.findall(r"c (\d+) flips, ([\d.]+) thousand flips per second", output)
        flips, thousands_per_second = map(float, reports[-1])
        total_flips += flips
        total_seconds += flips / (1000 * thousands_per_second)
    return total_flips / total_seconds


def ratio_of_rates(rule: str, peer_rate: Rate, file: Path, steps: int) -> float:
    one_walk = partial(sample_runs, read_dimacs(file), 1, rule=rule, max_flips=steps)
    runs = math.ceil(LEAST_SECONDS / seconds_of(one_walk))
    plan = rule, file, runs, steps
    rates = medians({"own": partial(own_rate, *plan), "peer": partial(peer_rate, *plan)}, 3)
    return rates["own"] / rates["peer"]


def compare_steps(given: Namespace, files: list[Path]) -> None:
    peers = [
        ("adaptnovelty+", "UBCSAT", partial(ubcsat_rate, given.ubcsat)),
        ("saps", "UBCSAT", partial(ubcsat_rate, given.ubcsat)),
        ("tassat", "TaSSAT", partial(tassat_rate, given.tassat)),
    ]
    print_head("Rule", "Peer", "Geometric mean", "Least", "Greatest", "Files below 1.3×")
    with tempfile.TemporaryDirectory() as folder:
        # The peers read neither compressed files nor SATLIB's closing "%".
        copies = [Path(folder, f"{name_of(file)}.cnf") for file in files]
        for file, copy in zip(files, copies, strict=True):
            write_dimacs(read_dimacs(file), copy)
        for rule, peer, peer_rate in peers:
            ratios = [ratio_of_rates(rule, peer_rate, copy, given.steps) for copy in copies]
            mean = statistics.geometric_mean(ratios)
            spread = f"{min(ratios):.2f}×", f"{max(ratios):.1f}×"
            slow_files = sum(ratio < 1.3 for ratio in ratios)
            print_row([f"`{rule}`", peer, f"{mean:.1f}×", *spread, slow_files])


def main() -> None:
    parts = {"times": compare_times, "steps": compare_steps}
    parser = arguments(__doc__, "yalsat", "tassat", "cadical", "ubcsat", "folder")
    parser.add_argument("--limit", type=float, default=3, help="seconds per run")
    parser.add_argument("--steps", type=int, default=100_000)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    given = parser.parse_args()
    files = sorted(Path(given.folder).glob("*.cnf*"))
    if not files:
        parser.error(f"{given.folder} has no .cnf file")
    os.environ["WALKSAT_SETUP_THREADS"] = "1"  # one core, like the peers
    print_machine()
    for part in given.parts:
        parts[part](given, files)
        print()


if __name__ == "__main__":
    main()
