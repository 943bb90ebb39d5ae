"""Running each local-search program for a number of flips, and reading what it reports."""

import json
import re
from pathlib import Path
from typing import NamedTuple

from measuring import WALKSAT, run


class Walked(NamedTuple):
    flips: int
    own_seconds: float  # by the program's clock, which may count its set-up


def _number(pattern: str, text: str) -> float:
    match = re.search(pattern, text)
    if not match:
        raise ValueError(f"no {pattern!r} in:\n{text[-2000:]}")
    return float(match[1])


def ours(rule: str, file: Path, seed: int, flips: int) -> Walked:
    """The JSON report is used because it has times to the microsecond."""
    options = "--rule", rule, "--seed", seed, "--max-flips", flips
    done = run(WALKSAT, "solve", file, *options, "--json", "--no-model")
    facts = json.loads(done.output)
    return Walked(facts["flips"], facts["seconds"]["walk"])


def _all_true_file(formula: Path) -> Path:
    """A file from which UBCSAT reads the paper's start, in which every variable is true."""
    path = formula.with_suffix(".true")
    if not path.exists():
        with formula.open() as lines:
            header = next(line for line in lines if line.startswith("p"))
        variables = int(header.split()[2])
        with path.open("w") as file:
            file.writelines(f"{variable}\n" for variable in range(1, variables + 1))
    return path


def ubcsat_command(
    program: str, algorithm: str, file: Path, seed: int, flips: object
) -> list[object]:
    options = ["-alg", algorithm, "-i", file, "-seed", seed, "-cutoff", flips]
    if algorithm == "crwalk":  # UBCSAT's name for the paper's rule
        options += ["-varinitfile", _all_true_file(file)]
    report = "-rclean", "-r", "out", "stdout", "found,steps,time", "-r", "stats", "null"
    return [program, *options, *report]


def ubcsat(program: str, algorithm: str, file: Path, seed: int, flips: int) -> Walked:
    done = run(*ubcsat_command(program, algorithm, file, seed, flips))
    steps, seconds = done.output.split()[-2:]
    return Walked(int(steps), float(seconds))


def probsat(program: str, file: Path, seed: int, flips: int) -> Walked:
    done = run(program, "--maxflips", flips, "--runs", 1, file, seed)
    made = int(_number(r"numFlips\s*: (\d+)", done.output))
    seconds = _number(r"CPU Time\s*: ([\d.]+)", done.output)
    return Walked(made, seconds)


def yalsat(program: str, file: Path, seed: int, flips: int) -> Walked:
    done = run(program, "-v", "-n", file, seed, flips)
    made = int(_number(r"c (\d+) flips, ", done.output))
    seconds = _number(r"total process time of ([\d.]+)", done.output)
    return Walked(made, seconds)
