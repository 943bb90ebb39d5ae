"""The example of docs/own-algorithms.md: its studies, its plots, and a check against UBCSAT.

The code and the commands are taken from that page, so the figures are those of what it shows.
"""

import argparse
import os
import re
import shlex
import subprocess
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from measuring import WALKSAT, print_head, print_machine, print_row, run
from scipy.stats import ks_2samp

from walksat_plugin import Formula, Walksat, random_kcnf, sample_runs, write_dimacs

PAGE = (Path(__file__).parents[1] / "docs/own-algorithms.md").read_text("utf-8")
TENURES = 2, 4, 10
FORMULAS, RUNS, MOST_FLIPS = 20, 400, 100_000


def run_the_pages_code() -> dict[str, Any]:
    """Writes idea.py and the plot of trajectories, and returns the names that the code defines."""
    blocks = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    Path("idea.py").write_text("\n\n".join(b for b in blocks if b.startswith("# idea.py")))
    names = {"formula": random_kcnf(k=3, n=500, density=4)}
    for block in blocks:
        exec(block, names)
    return names


def run_the_pages_studies() -> None:
    for command in re.findall(r"(?m)^walksat bench .*", re.sub(r"\\\n +", "", PAGE)):
        print(f"{command}\n", flush=True)
        subprocess.run([WALKSAT, *shlex.split(command)[1:]], check=True)


def satisfiable_formulas() -> list[Formula]:
    formulas, seed = [], 0
    while len(formulas) < FORMULAS:
        seed += 1
        formula = random_kcnf(3, 200, 4.2, model="distinct", seed=seed)
        if Walksat(formula, rule="probsat", max_flips=10**7).solve_limited():
            formulas.append(formula)
    return formulas


def ubcsats_lengths(program: str, formula: Formula, tenure: int, seed: int) -> list[int]:
    write_dimacs(formula, "formula.cnf")
    flags = f"-alg walksat-tabu -tabu {tenure} -i formula.cnf -runs {RUNS} -cutoff {MOST_FLIPS}"
    flags += f" -seed {seed} -r stats null -r out stdout steps"
    lines = run(program, *flags.split()).output.splitlines()
    return [int(line) for line in lines if line.strip().isdigit()]


def compare(ours: list[Any], theirs: list[Any]) -> list[str]:
    """The ratio of the run lengths, as a geometric mean with its 95% interval, and a test."""
    ours, theirs = np.log(ours), np.log(theirs)
    variance = (ours.var(axis=1, ddof=1) + theirs.var(axis=1, ddof=1)).mean() / ours.size
    ratio, low, high = np.exp((ours - theirs).mean() + 1.96 * variance**0.5 * np.array([0, -1, 1]))
    differing = sum(ks_2samp(*pair).pvalue < 0.05 for pair in zip(ours, theirs, strict=True))
    return [f"{ratio:.2f} ({low:.2f} to {high:.2f})", f"{differing} of {len(ours)}"]


def against_ubcsat(program: str, tabu: Any) -> None:
    """The last row has the wrong tenure on purpose, to show that the check can fail."""
    formulas = list(enumerate(satisfiable_formulas(), 1))
    print_head("our tenure", "UBCSAT's", "our flips / UBCSAT's", "formulas that differ at 5%")
    for our_tenure, their_tenure in [*zip(TENURES, TENURES, strict=True), (9, 10)]:
        options = {"rule": tabu, "tenure": our_tenure, "max_flips": MOST_FLIPS}
        ours = [sample_runs(f, RUNS, seed=seed, **options).flips for seed, f in formulas]
        theirs = [ubcsats_lengths(program, f, their_tenure, seed) for seed, f in formulas]
        print_row([our_tenure, their_tenure, *compare(ours, theirs)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ubcsat", required=True, metavar="PATH", type=os.path.abspath)
    parser.add_argument("folder", help="an existing folder for idea.py and the plots")
    given = parser.parse_args()
    os.chdir(given.folder)
    warnings.filterwarnings("ignore", "ks_2samp")  # SciPy says when it takes the asymptotic test
    print_machine()
    names = run_the_pages_code()
    run_the_pages_studies()
    against_ubcsat(given.ubcsat, names["tabu"])


if __name__ == "__main__":
    main()
