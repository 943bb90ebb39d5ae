"""From file to answer on formulas A and B, as whole processes; then A at ten times its size.

The timed runs print no model. Afterwards each solver runs once more, with the same seed, and prints
a model that is checked. Peers that are not given are left out.
"""

import os
import statistics
import sys
import tempfile
from argparse import Namespace
from pathlib import Path
from typing import NamedTuple

import walkers
from checked import describe, program, run_checked
from measuring import (
    FORMULA_A,
    FORMULA_B,
    WALKSAT,
    Finished,
    arguments,
    formula_file,
    print_head,
    print_machine,
    print_row,
    run,
)

CHECKING_SECONDS = 3600  # the timed runs have no limit, so this one is only against a hang


class Contestant(NamedTuple):
    """Two commands that make the same search."""

    without_model: list[object]
    with_model: list[object]


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def ours(file: Path) -> dict[str, Contestant]:
    return {"walksat": Contestant([WALKSAT, file, "--no-model"], [WALKSAT, file])}


def peers(given: Namespace, file: Path) -> dict[str, Contestant]:
    minisat = [given.minisat, "-no-pre", "-verb=0", file]
    found = {"MiniSat": Contestant(minisat, [*minisat, "{result}"])}
    if given.cadical:
        cadical = [given.cadical, "-q"]
        found["CaDiCaL"] = Contestant([*cadical, "-n", file], [*cadical, file])
    if given.probsat:
        found["probSAT"] = Contestant([given.probsat, file, 1], [given.probsat, "-a", file, 1])
    if given.yalsat:
        found["YalSAT"] = Contestant([given.yalsat, "-n", file, 1], [given.yalsat, file, 1])
    if given.ubcsat:
        ubcsat = walkers.ubcsat_command(given.ubcsat, "crwalk", file, 1, "max")
        found["UBCSAT crwalk"] = Contestant(ubcsat, [*ubcsat, "-r", "satcomp"])
    return found


def timed_run(contestant: Contestant) -> Finished:
    done = run(*contestant.without_model)
    words = done.output.split()
    ubcsat_found_one = words[:1] == ["1"]  # its report begins with 1 for a model, and else with 0
    if not ("SATISFIABLE" in words or ubcsat_found_one):
        sys.exit(f"{contestant.without_model} found no model:\n{done.output[-2000:]}")
    return done


def compare(contestants: dict[str, Contestant], repeats: int) -> dict[str, Cost]:
    """The medians of runs in which the contestants take turns."""
    runs: dict[str, list[Finished]] = {name: [] for name in contestants}
    for _ in range(repeats):
        for name, contestant in contestants.items():
            runs[name].append(timed_run(contestant))
    costs = {}
    for name, own in runs.items():
        seconds = statistics.median(done.seconds for done in own)
        megabytes = statistics.median(done.megabytes for done in own)
        costs[name] = Cost(seconds, megabytes)
    return costs


def check_models(contestants: dict[str, Contestant], file: Path) -> None:
    solvers = {name: program(*each.with_model) for name, each in contestants.items()}
    for name, [outcome] in run_checked([file], solvers, CHECKING_SECONDS).items():
        if outcome.status != "sat":
            sys.exit(f"The figures above do not count. {describe(name, outcome)}")


def print_costs(formula: str, costs: dict[str, Cost]) -> None:
    own = costs["walksat"]
    for solver, cost in costs.items():
        time_ratio = f"{cost.seconds / own.seconds:.1f}×"
        memory_ratio = f"{own.megabytes / cost.megabytes:.0%}"
        print_row([formula, solver, cost.seconds, round(cost.megabytes), time_ratio, memory_ratio])


def print_growth(small: Cost, large: Cost) -> None:
    print(
        f"\nA at ten times the size: {large.seconds:.2f} s against {small.seconds:.2f} s"
        f" ({large.seconds / small.seconds:.1f}×), {large.megabytes:.0f} MB against"
        f" {small.megabytes:.0f} MB ({large.megabytes / small.megabytes:.1f}×)"
    )


def main() -> None:
    parser = arguments(__doc__, "minisat")
    for peer in ("cadical", "probsat", "yalsat", "ubcsat"):
        parser.add_argument(f"--{peer}", metavar="PATH")
    given = parser.parse_args()
    os.environ["WALKSAT_SETUP_THREADS"] = "1"  # one core, like the peers
    print_machine()
    print_head("formula", "solver", "seconds", "MB", "time / ours", "ours / memory")
    with tempfile.TemporaryDirectory() as folder:
        files = {"A": formula_file(folder, *FORMULA_A), "B": formula_file(folder, *FORMULA_B)}
        for name, file in files.items():
            print_costs(name, compare(ours(file) | peers(given, file), given.repeats))

        k, n, density = FORMULA_A
        large = formula_file(folder, k, 10 * n, density)
        sizes = {"small": ours(files["A"])["walksat"], "large": ours(large)["walksat"]}
        print_growth(**compare(sizes, given.repeats))

        # Checking comes last because it makes this process large, and the peak memory of a child
        # is never less than its parent's.
        for file in files.values():
            check_models(ours(file) | peers(given, file), file)
        check_models(ours(large), large)
    print("Every solver's model has been checked.")


if __name__ == "__main__":
    main()
