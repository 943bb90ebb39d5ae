"""Milliseconds to a printed model, as whole processes: `probsat` beside probSAT and YalSAT.

Each formula is run with many seeds, and every model is checked. A cell is the geometric mean, over
a family's formulas, of the median over the seeds. A run that misses the limit ranks last.
"""

import itertools
import math
import statistics
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

from checked import (
    Outcome,
    count_solved,
    describe,
    median_seconds,
    print_faults,
    program,
    run_checked,
    why_unsolved,
)
from measuring import arguments, formula_file, print_head, print_machine, print_row, rounded

# k, n, a density at or just below the threshold, and the flips that probSAT gets to solve a formula
THRESHOLD_FAMILIES = [
    (3, 2000, 4.22, 12_500_000),
    (5, 130, 21.117, 5_000_000),
    (7, 60, 87.79, 1_250_000),
]
CORPUS_FAMILIES = {"uf250": "uf250*/*.cnf", "f600": "lran/f600.cnf", "f1000": "lran/f1000.cnf"}
FORMULAS_A_FAMILY = 4
CHOOSING_SEED = 10**6  # no timed run has this seed, so probSAT's luck here does not help it there
CHOOSING_SECONDS = 600  # so long that only the flip limit decides, and every machine chooses alike


def probsat_solves(probsat: str, file: Path, flips: int) -> bool:
    command = program(probsat, "-a", "--maxflips", flips, "--runs", 1, "{file}", "{seed}")
    with warnings.catch_warnings():
        # probSAT prints no status when it gives up, and the harness would warn of that.
        warnings.simplefilter("ignore")
        outcomes = run_checked([file], {"probSAT": command}, CHOOSING_SECONDS, seed=CHOOSING_SEED)
    [outcome] = outcomes["probSAT"]
    if outcome.status not in ("sat", "unknown"):
        sys.exit(describe("probSAT", outcome))
    return outcome.status == "sat"


def families(probsat: str, corpus: Path | None, folder: str) -> Iterator[tuple[str, list[Path]]]:
    if corpus:
        for name, pattern in CORPUS_FAMILIES.items():
            yield name, sorted(corpus.glob(pattern))
    for k, n, density, flips in THRESHOLD_FAMILIES:
        # The probSAT program chooses the formulas, so that the choice does not favour ours.
        candidates = (formula_file(folder, k, n, density, seed) for seed in itertools.count(1))
        solvable = (file for file in candidates if probsat_solves(probsat, file, flips))
        files = list(itertools.islice(solvable, FORMULAS_A_FAMILY))
        yield f"k = {k}, n = {n:,}, r = {density}", files


def mean_of_medians(outcomes: list[Outcome]) -> float:
    by_file: dict[Path, list[Outcome]] = {}
    for outcome in outcomes:
        by_file.setdefault(outcome.file, []).append(outcome)
    return statistics.geometric_mean(map(median_seconds, by_file.values()))


def cells(outcomes: dict[str, list[Outcome]]) -> Iterator[str]:
    """Each solver's milliseconds, and then the time of the faster peer over ours."""
    means = {solver: mean_of_medians(own) for solver, own in outcomes.items()}
    for solver, seconds in means.items():
        if seconds < math.inf:
            yield rounded(1000 * seconds, 3)
        else:
            yield why_unsolved(outcomes[solver])
    ours, *peers = means.values()
    if math.inf in (ours, min(peers)):
        yield "–"
    else:
        yield f"{min(peers) / ours:.1f}×"


def main() -> None:
    parser = arguments(__doc__, "probsat", "yalsat", repeats=31)
    parser.add_argument("--corpus", type=Path, help="a folder with SATLIB's uf250 and lran files")
    parser.add_argument("--limit", type=float, default=60, help="seconds per run")
    given = parser.parse_args()
    solvers = {
        "walksat": "walksat:rule=probsat",
        "probSAT": program(given.probsat, "-a", "{file}", "{seed}"),
        "YalSAT": program(given.yalsat, "{file}", "{seed}"),
    }
    print_machine()
    print_head("Family", *solvers, "Against the faster")
    everything: dict[str, list[Outcome]] = {solver: [] for solver in solvers}
    with tempfile.TemporaryDirectory() as folder:
        for family, files in families(given.probsat, given.corpus, folder):
            if not files:
                sys.exit(f"{given.corpus} has no {CORPUS_FAMILIES[family]}")
            outcomes = run_checked(files, solvers, given.limit, seeds=given.repeats)
            print_row([family, *cells(outcomes)])
            print_faults(outcomes)
            for solver, own in outcomes.items():
                everything[solver] += own
    counts = (f"{solver} {count_solved(own)} of {len(own)}" for solver, own in everything.items())
    print(f"\nRuns with a checked model: {', '.join(counts)}.")


if __name__ == "__main__":
    main()
