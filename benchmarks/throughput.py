"""Reading beside `wc -w`, generating beside CNFgen, and sampling on two threads beside one."""

import os
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from measuring import (
    FORMULA_A,
    FORMULA_B,
    WALKSAT,
    arguments,
    formula_file,
    medians,
    print_head,
    print_machine,
    print_row,
    run,
    seconds_of,
)

from walksat_plugin import random_kcnf, read_dimacs, sample_runs

Action = Callable[[], object]


def compare(title: str, ours: Action, rival_name: str, rival: Action, repeats: int) -> None:
    turns = {"ours": partial(seconds_of, ours), "rival": partial(seconds_of, rival)}
    seconds = medians(turns, repeats)
    ratio = seconds["rival"] / seconds["ours"]
    print_row([title, seconds["ours"], rival_name, seconds["rival"], f"{ratio:.2f}×"])


def main() -> None:
    given = arguments(__doc__, "cnfgen", repeats=9).parse_args()
    os.environ["LC_ALL"] = "C"
    print_machine()
    print_head("task", "seconds", "against", "seconds", "ratio")
    with tempfile.TemporaryDirectory() as folder:
        for name, sizes in {"A": FORMULA_A, "B": FORMULA_B}.items():
            file = formula_file(folder, *sizes)
            counting = partial(run, "wc", "-w", file)
            reading = partial(read_dimacs, file)
            compare(f"read_dimacs of {name}", reading, "wc -w", counting, given.repeats)
        output = Path(folder, "generated.cnf")
        sizes = "-k", 3, "-n", 10**5, "-r", 4.2, "--model", "distinct"
        ours = partial(run, WALKSAT, "generate", *sizes, "-o", output)
        theirs = partial(run, given.cnfgen, "-o", output, "randkcnf", 3, 10**5, 420_000)
        compare("walksat generate, whole process", ours, "CNFgen", theirs, given.repeats)
    formula = random_kcnf(3, 250, 4.2, model="distinct")
    sampling = partial(sample_runs, formula, 2000, rule="probsat", max_flips=10**4)
    two, one = partial(sampling, threads=2), partial(sampling, threads=1)
    compare("sample_runs, two threads", two, "one thread", one, given.repeats)


if __name__ == "__main__":
    main()
