"""How long a solve takes to end once it should, at moments all through its phases."""

import itertools
import math
import os
import signal
import subprocess
import tempfile
import threading
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from families import colouring
from measuring import WALKSAT, arguments, print_head, print_machine, print_row

from walksat_plugin import Formula, Walksat, random_kcnf, write_dimacs

NO_MODEL = [[a, 2 * b, 3 * c] for a, b, c in itertools.product((1, -1), repeat=3)]


def unsolvable_colouring() -> Formula:
    """The contradiction's variables get more clauses, so that they are not eliminated."""
    ties = [[sign * v, 10 + i] for v in (1, 2, 3) for sign in (1, -1) for i in range(v, 400, 7)]
    return Formula([*colouring(500_000), *NO_MODEL, *ties])


def hub(size: int = 500_000) -> Formula:
    """One variable is in every clause."""
    others = np.arange(2, size)
    blocks = []
    for hub_literal, sign in itertools.product((1, -1), repeat=2):
        blocks.append(np.column_stack([np.full_like(others, hub_literal), sign * others]))
    return Formula(np.concatenate(blocks))


CASES = {
    "colouring, simplify": (unsolvable_colouring, {"rule": "skc", "simplify": True}),
    "colouring, auto": (unsolvable_colouring, {"rule": "auto"}),
    "k = 3, r = 4.2, survey": (partial(random_kcnf, 3, 10**6, 4.2), {"rule": "survey"}),
    "k = 7, r = 72, auto": (partial(random_kcnf, 7, 50_000, 72), {"rule": "auto"}),
    "k = 3, r = 4.2, paper": (partial(random_kcnf, 3, 10**6, 4.2), {"rule": "paper"}),
    "hub, tassat": (hub, {"rule": "tassat"}),
    "hub, auto": (hub, {"rule": "auto"}),
}


def in_python(formula: Formula, options: dict[str, Any], how: str, delay: float) -> float:
    """The seconds from the stop, which comes after `delay`, to the end of the solve."""
    limit = delay if how == "time limit" else None
    solver = Walksat(formula, **options, max_flips=math.inf, time_limit=limit)
    actions = {
        "time limit": lambda: None,  # the solver stops by itself
        "interrupt()": solver.interrupt,
        "Ctrl-C": partial(os.kill, os.getpid(), signal.SIGINT),
    }
    timer = threading.Timer(delay, actions[how])
    began = time.perf_counter()
    with suppress(KeyboardInterrupt):
        timer.start()
        solver.solve_limited()
        timer.cancel()
    return time.perf_counter() - began - delay


def as_command(file: Path, options: dict[str, Any], front: str, delay: float) -> float:
    """The seconds from SIGTERM, which comes after `delay`, to the end of the process."""
    command = [WALKSAT, file, "--rule", options["rule"], "--max-flips", "inf", "--no-model"]
    if options.get("simplify"):
        command.append("--simplify")
    if front == "Python":
        command.append("--json")  # the native program hands this option over to Python
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as job:
        time.sleep(delay)
        began = time.perf_counter()
        job.terminate()
    return time.perf_counter() - began


def main() -> None:
    parser = arguments(__doc__, repeats=5)
    parser.add_argument("--longest", type=float, default=4, help="delay, in seconds")
    given = parser.parse_args()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    ways, fronts = ("time limit", "interrupt()", "Ctrl-C"), ("native", "Python")
    # The delays are spread evenly on a logarithmic scale, and dealt out to the table's columns.
    columns = len(ways) + len(fronts)
    all_delays = np.geomspace(0.1, given.longest, given.repeats * columns).tolist()
    delays = [all_delays[column::columns] for column in range(columns)]
    print_machine()
    print_head("slowest, in ms", "clauses", *ways, *(f"SIGTERM, {front}" for front in fronts))
    for name, (make, options) in CASES.items():
        with tempfile.TemporaryDirectory() as folder:
            formula, file = make(), Path(folder, "formula.cnf")
            write_dimacs(formula, file)
            stops = [partial(in_python, formula, options, how) for how in ways]
            stops += [partial(as_command, file, options, front) for front in fronts]
            slowest = (max(map(stop, own)) for stop, own in zip(stops, delays, strict=True))
            print_row([name, f"{len(formula):,}", *(round(1000 * each) for each in slowest)])


if __name__ == "__main__":
    main()
