"""Median seconds to a model for `probsat`, beside the probSAT and YalSAT programs.

Each formula is run with many seeds. A run that reaches the flip limit ranks last. Two clocks are
shown: the whole process, and the search, which is the process less the same program's median
process on the same file with a limit of one flip. Ours is read from `--json` instead, set-up
included, because Python's start varies by more than a short search takes.
"""

import math
import statistics
import tempfile
from functools import partial
from pathlib import Path

import walkers
from measuring import arguments, formula_file, print_head, print_machine, print_row

from walksat_plugin import read_dimacs, write_dimacs

# k, n, the density at or just below the threshold, and the flip limit
THRESHOLD_FAMILIES = [(3, 2000, 4.22, 10**8), (5, 130, 21.117, 4 * 10**7), (7, 60, 87.79, 10**7)]
CORPUS_FAMILIES = {"uf250": "uf250*/*.cnf", "f600": "lran/f600.cnf", "f1000": "lran/f1000.cnf"}
FORMULAS_A_FAMILY = 4


def satisfiable_files(folder: str, k: int, n: int, density: float, flips: int, given) -> list[Path]:
    """The first formulas that the probSAT program solves, so the choice does not favour ours."""
    files, seed = [], 0
    while len(files) < FORMULAS_A_FAMILY:
        file = formula_file(folder, k, n, density, seed := seed + 1)
        if walkers.probsat(given.probsat, file, 10**6, flips // 8).solved:
            files.append(file)
    return files


def measure(contestants, file: Path, flips: int, seeds: int) -> dict[str, tuple[float, float, int]]:
    """By solver: median search seconds, median process seconds, and runs solved."""
    idle = {name: [] for name in contestants}
    runs = {name: [] for name in contestants}
    for seed in range(1, seeds + 1):
        for name, walker in contestants.items():
            runs[name].append(walker(file, seed, flips))
            if name != "probsat":
                idle[name].append(walker(file, seed, 1).process_seconds)
    results = {}
    for name, own in runs.items():
        process = statistics.median(run.process_seconds if run.solved else math.inf for run in own)
        if name == "probsat":
            search = statistics.median(
                r.own_seconds + r.setup_seconds if r.solved else math.inf for r in own
            )
        else:
            search = max(1e-6, process - statistics.median(idle[name]))
        results[name] = search, process, sum(run.solved for run in own)
    return results


def main() -> None:
    parser = arguments(__doc__, "probsat", "yalsat", repeats=31)
    parser.add_argument("--corpus", type=Path, help="a folder with SATLIB's uf250 and lran files")
    given = parser.parse_args()
    contestants = {
        "probsat": partial(walkers.ours, "probsat"),
        "probSAT": partial(walkers.probsat, given.probsat),
        "YalSAT": partial(walkers.yalsat, given.yalsat),
    }
    print_machine()
    print(
        "Milliseconds: geometric means, over a family's formulas, of the median over the seeds.\n"
    )
    print_head("family", "solved", *contestants, "search ratio", *contestants, "process ratio")
    with tempfile.TemporaryDirectory() as folder:
        families = {}
        for name, pattern in CORPUS_FAMILIES.items() if given.corpus else ():
            # Rewritten, as the peers refuse SATLIB's "%".
            originals = sorted(given.corpus.glob(pattern))
            families[name] = [Path(folder, file.name) for file in originals], 10**8
            for original, copy in zip(originals, families[name][0], strict=True):
                write_dimacs(read_dimacs(original), copy)
        for k, n, density, flips in THRESHOLD_FAMILIES:
            families[f"k={k}, n={n}, r={density}"] = (
                satisfiable_files(folder, k, n, density, flips, given),
                flips,
            )
        for name, (files, flips) in families.items():
            results = [measure(contestants, file, flips, given.repeats) for file in files]
            solved = ", ".join(str(sum(r[solver][2] for r in results)) for solver in contestants)
            cells = [name, f"{solved} of {len(files) * given.repeats}"]
            for clock in (0, 1):
                means = [
                    1000 * statistics.geometric_mean(r[s][clock] for r in results)
                    for s in contestants
                ]
                cells += [*(f"{mean:.1f}" for mean in means), f"{min(means[1:]) / means[0]:.2f}×"]
            print_row(cells)


if __name__ == "__main__":
    main()
