"""What the benchmark scripts share: timing processes, taking turns, and printing tables."""

import argparse
import itertools
import math
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from walksat_plugin import Formula, Walksat, __version__, random_kcnf
from walksat_plugin._native import machine

WALKSAT = str(Path(sys.executable).with_name("walksat"))

FORMULA_A = (3, 10**6, 2.5)
FORMULA_B = (10, 10**6, 4.09)


class Finished(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def arguments(description: str | None, *peers: str, repeats: int = 5) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    for peer in peers:
        parser.add_argument(f"--{peer}", required=True, metavar="PATH")
    parser.add_argument("--repeats", type=int, default=repeats)
    return parser


def run(*command: object) -> Finished:
    """The wall time and peak memory of a command. Its peak is never less than this process's."""
    with tempfile.TemporaryFile() as output:
        began = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        text = output.read().decode(errors="replace")
    if process.returncode not in (0, 10, 20):
        sys.exit(f"{command} ended with {process.returncode}:\n{text[-2000:]}")
    return Finished(seconds, usage.ru_maxrss / 1024, text)


def seconds_of(action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def check_model(formula: Formula, model: Iterable[int]) -> None:
    """Ends the script if the model is wrong. Call it while no clock is running."""
    clause = formula.first_unsatisfied(model)
    if clause is not None:
        sys.exit(f"A model of {formula} is wrong: it leaves clause {clause + 1} unsatisfied.")


def medians(contestants: Mapping[str, Callable[[], float]], repeats: int) -> dict[str, float]:
    """Contestants take turns, so that a slow minute of the machine falls on all of them."""
    figures: dict[str, list[float]] = {name: [] for name in contestants}
    for _ in range(repeats):
        for name, measure in contestants.items():
            figures[name].append(measure())
    return {name: statistics.median(own) for name, own in figures.items()}


def formula_file(folder: str, k: int, n: int, density: float, seed: int = 1) -> Path:
    """Another process makes the formula, so that this one stays small."""
    path = Path(folder, f"k{k}-n{n}-r{density}-s{seed}.cnf")
    sizes = "-k", k, "-n", n, "-r", density
    run(WALKSAT, "generate", *sizes, "--model", "distinct", "--seed", seed, "-o", path)
    os.sync()  # or the kernel would write it out during the measurements
    return path


def solvable_formulas(
    k: int, n: int, density: float, flips: int, first_seed: int = 1, model: str = "distinct"
) -> Iterator[Formula]:
    """Those that `probsat` solves within these flips, with a seed that no timed run has."""
    for seed in itertools.count(first_seed):
        formula = random_kcnf(k, n, density, seed=seed, model=model)
        if Walksat(formula, rule="probsat", max_flips=flips, seed=10**6).solve_limited():
            yield formula


def processor_name() -> str:
    if sys.platform == "linux":
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.split(":")[1].strip()
    return platform.machine()


def print_machine() -> None:
    print(
        f"{processor_name()}, {machine.cores()} cores,"
        f" {machine.VECTOR_LEVELS[machine.vector_level()]}, Python {platform.python_version()},"
        f" walksat {__version__}\n"
    )


def rounded(value: float, digits: int) -> str:
    """With at least this many significant digits, and never with an exponent."""
    whole_digits = math.floor(math.log10(value)) + 1
    decimals = max(0, digits - whole_digits)
    return f"{value:,.{decimals}f}"


def cell_text(cell: object) -> str:
    if cell == math.inf:  # the time of a run that missed its limit
        return "–"
    if isinstance(cell, float):
        return f"{cell:.3g}"
    return str(cell)


def print_row(cells: Iterable[object]) -> None:
    print("| " + " | ".join(map(cell_text, cells)) + " |", flush=True)


def print_head(*titles: str) -> None:
    print_row(titles)
    print("|---" * len(titles) + "|")
