"""`survey` on large random formulas, as whole processes on one core. Every model is checked.

Ours is the median over `--repeats` formulas, and the rivals run on the first `--rival-formulas`.
In the first row, where the ratio of times is wanted, they get `--limit` like ours. In the other
rows they get `--patience` times our median.
"""

import math
import os
import shutil
import tempfile
from argparse import Namespace

from checked import (
    Outcome,
    count_solved,
    faults,
    median_seconds,
    print_faults,
    program,
    run_checked,
    why_unsolved,
)
from measuring import arguments, formula_file, print_head, print_machine, print_row, rounded

Size = tuple[int, int, float]  # k, n and the density

FIRST = (3, 10**5, 4.2)
LARGE = (3, 10**6, 4.2)
WIDER = [(4, 50_000, 9.6), (5, 30_000, 19.5), (7, 10_000, 72)]
DENSER = [(3, 10**5, 4.25), (4, 50_000, 9.75), (5, 30_000, 20.1)]

# The authors' program leaves its model, among other files, in the working folder. This script
# prints that model as an answer. Its arguments are the program, a folder and the formula.
AUTHORS_SCRIPT = (
    'cd "$1" && "$0" -%1 -t0 -s1 -l"$2" >&2 && echo s SATISFIABLE && cat solution.tmp.lst'
)


def rivals_for(size: Size, given: Namespace, folder: str) -> dict[str, str]:
    probsat = {"`probsat`": "walksat:rule=probsat"}
    if size == FIRST:
        path = os.path.abspath(shutil.which(given.authors) or given.authors)
        authors = program("sh", "-c", AUTHORS_SCRIPT, path, folder, "{file}")
        return probsat | {"the authors' program": authors}
    if size in WIDER:
        yalsat = program(given.yalsat, "{file}", "{seed}")
        cadical = program(given.cadical, "--seed={seed}", "{file}")
        return probsat | {"YalSAT": yalsat, "CaDiCaL": cadical}
    return {}


def time_text(outcomes: list[Outcome], unit: str = "") -> str:
    seconds, solved = median_seconds(outcomes), count_solved(outcomes)
    text = why_unsolved(outcomes)
    if seconds < math.inf:
        text = rounded(seconds, 2) + unit
    if 0 < solved < len(outcomes):
        text += f" ({solved} of {len(outcomes)} solved)"
    return text


def rivals_cell(outcomes: dict[str, list[Outcome]], own_seconds: float) -> str:
    all_timed_out = not any(count_solved(own) or faults(own) for own in outcomes.values())
    if all_timed_out:
        return "no model"
    texts = []
    for rival, own in outcomes.items():
        text = f"{rival} {time_text(own, ' s')}"
        seconds = median_seconds(own)
        if seconds < math.inf:
            text += f" ({rounded(seconds / own_seconds, 2)}×)"
        texts.append(text)
    return "; ".join(texts)


def bytes_per_literal(outcomes: list[Outcome], size: Size) -> str:
    peaks = [outcome.megabytes for outcome in outcomes if outcome.megabytes]
    if not peaks:  # the harness cannot see the memory of a very short run
        return "–"
    literals = math.prod(size)
    return f"{max(peaks) * 2**20 / literals:.0f}"


def as_written(n: int) -> str:
    return {10**5: "10^5", 10**6: "10^6"}.get(n, f"{n:,}")


def measure(size: Size, given: Namespace, folder: str) -> None:
    """Prints one row of the table."""
    files = [formula_file(folder, *size, seed) for seed in range(1, given.repeats + 1)]
    ours = run_checked(files, {"survey": "walksat:rule=survey"}, given.limit)
    print_faults(ours)
    own = ours["survey"]
    own_seconds = median_seconds(own)

    rivals, comparison = rivals_for(size, given, folder), "not run"
    if rivals and own_seconds < math.inf:
        limit = given.limit if size == FIRST else given.patience * own_seconds
        theirs = run_checked(files[: given.rival_formulas], rivals, limit)
        print_faults(theirs)
        comparison = rivals_cell(theirs, own_seconds)

    k, n, density = size
    memory = bytes_per_literal(own, size)
    print_row([k, as_written(n), str(density), time_text(own), memory, comparison])


def main() -> None:
    parser = arguments(__doc__, "authors", "yalsat", "cadical")
    parser.add_argument("--rival-formulas", type=int, default=5)
    parser.add_argument("--patience", type=float, default=20)
    parser.add_argument("--limit", type=float, default=600, help="seconds per run")
    given = parser.parse_args()
    print_machine()
    print_head("k", "n", "r", "Seconds", "Bytes per literal", "Rivals")
    for size in (FIRST, LARGE, *WIDER, *DENSER):
        with tempfile.TemporaryDirectory() as folder:
            measure(size, given, folder)


if __name__ == "__main__":
    main()
