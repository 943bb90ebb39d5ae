"""Milliseconds to a printed model, as whole processes: `probsat` beside probSAT and YalSAT.

Each formula is run with many seeds, the programs taking turns. A run that fails ranks last.
"""

import math
import statistics
import tempfile
from pathlib import Path

import walkers
from measuring import WALKSAT, arguments, formula_file, print_head, print_machine, print_row, run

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


def measure(commands, file: Path, flips: int, seeds: int) -> dict[str, list[float]]:
    times = {name: [] for name in commands}
    for seed in range(1, seeds + 1):
        for name, command in commands.items():
            done = run(*command(file, seed, flips))
            is_solved = "s SATISFIABLE" in done.output and "\nv " in done.output
            times[name].append(done.seconds if is_solved else math.inf)
    return times


def main() -> None:
    parser = arguments(__doc__, "probsat", "yalsat", repeats=31)
    parser.add_argument("--corpus", type=Path, help="a folder with SATLIB's uf250 and lran files")
    given = parser.parse_args()
    contestants = {
        "walksat": lambda f, seed, n: (WALKSAT, f, seed, "--rule", "probsat", "--max-flips", n),
        "probSAT": lambda f, seed, n: (given.probsat, "-a", "--maxflips", n, "--runs", 1, f, seed),
        "YalSAT": lambda f, seed, n: (given.yalsat, f, seed, n),
    }
    print_machine()
    print("Geometric means, over a family's formulas, of the median over the seeds.\n")
    print_head("family", "solved", *contestants, "ratio")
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
            times = {solver: [result[solver] for result in results] for solver in contestants}
            solved = [sum(t < math.inf for own in runs for t in own) for runs in times.values()]
            means = [
                1000 * statistics.geometric_mean(map(statistics.median, runs))
                for runs in times.values()
            ]
            counts = f"{', '.join(map(str, solved))} of {len(files) * given.repeats}"
            print_row([name, counts, *means, f"{min(means[1:]) / means[0]:.2f}×"])


if __name__ == "__main__":
    main()
