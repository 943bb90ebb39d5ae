"""`auto` on the encodings in problems/, beside other solvers and our own single rules.

Each run is a whole process on one core, and its model is checked. A solver solves a formula if its
median run does.
"""

import math
import os
import tempfile
from argparse import Namespace
from collections.abc import Callable, Mapping
from itertools import chain
from pathlib import Path

from checked import median_seconds, print_faults, program, run_checked
from measuring import arguments, print_head, print_machine, print_row
from problems import held_out, tuning

from walksat_plugin import Formula, write_dimacs

HALVES = {"held-out": held_out.FAMILIES, "tuning": tuning.FAMILIES}
RULES = ("skc", "probsat", "levels", "adaptnovelty+", "saps", "tassat")
SINGLE_RULES = {f"`{rule}`": f"walksat:rule={rule}" for rule in RULES} | {
    "`tassat` as DDFW": "walksat:rule=tassat,first_share=0.125,own_share=0.001,base_share=0.25,"
    "random_donor=0.01"
}

Files = Mapping[str, list[Path]]  # by family
Solved = dict[str, set[Path]]  # by solver


def write_formulas(families: Mapping[Callable, list[tuple]], folder: str) -> Files:
    files: dict[str, list[Path]] = {}
    for encode, cases in families.items():
        for case in cases:
            path = Path(folder, "-".join(map(str, [encode.__name__, *case])) + ".cnf")
            write_dimacs(Formula(encode(*case)), path)
            files.setdefault(encode.__name__, []).append(path)
    os.sync()  # or the kernel would write them out during the measurements
    return files


def solved_by(solvers: Mapping[str, str], files: Files, given: Namespace) -> Solved:
    solved: Solved = {name: set() for name in solvers}
    for file in chain.from_iterable(files.values()):
        outcomes = run_checked([file], solvers, given.limit, seeds=given.repeats)
        print_faults(outcomes)
        for name, own in outcomes.items():
            if median_seconds(own) < math.inf:
                solved[name].add(file)
    return solved


def print_table(files: Files, solved: Solved) -> None:
    print_head("Family", "Formulas", *solved)
    for family, own in files.items():
        counts = [len(each.intersection(own)) for each in solved.values()]
        print_row([family.replace("_", " ").capitalize(), len(own), *counts])
    print_row(["All", sum(map(len, files.values())), *map(len, solved.values())])


def main() -> None:
    parser = arguments(__doc__, "tassat", "yalsat", "ubcsat", "cadical", repeats=3)
    parser.add_argument("--limit", type=float, default=2, help="seconds per run")
    parser.add_argument("--half", choices=HALVES, default="held-out")
    given = parser.parse_args()
    ddfw = "-alg ddfw -i {file} -seed {seed} -r satcomp -cutoff max"
    contestants = {
        "`auto`": "walksat:rule=auto",
        "TaSSAT": program(given.tassat, "{file}", "{seed}"),
        "YalSAT": program(given.yalsat, "{file}", "{seed}"),
        "DDFW": program(given.ubcsat, *ddfw.split()),
        "CaDiCaL": program(given.cadical, "--seed={seed}", "{file}"),
    }
    os.environ["WALKSAT_SETUP_THREADS"] = "1"  # one core, like the peers
    print_machine()
    with tempfile.TemporaryDirectory() as folder:
        files = write_formulas(HALVES[given.half], folder)
        solved = solved_by(contestants | SINGLE_RULES, files, given)
    by_any_rule = set().union(*(solved[name] for name in SINGLE_RULES))
    print_table(
        files, {name: solved[name] for name in contestants} | {"Any single rule": by_any_rule}
    )
    print()
    print_table(files, {name: solved[name] for name in SINGLE_RULES})
    shared = len(by_any_rule & solved["`auto`"])
    print(f"\n`auto` solves {shared} of the {len(by_any_rule)} that some single rule solves.")


if __name__ == "__main__":
    main()
