"""Whole processes, run and timed by our own harness, which checks every model."""

import math
import shlex
import statistics
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from walksat_plugin.bench import run_bench


class Outcome(NamedTuple):
    """How one run ended. Its status is "sat" only if its model satisfies the formula."""

    file: Path
    status: str
    seconds: float
    megabytes: float | None
    detail: str


def program(*words: object) -> str:
    """A command in the form that the harness takes. It fills in words such as {file} and {seed}."""
    return shlex.join(map(str, words))


def run_checked(
    files: Sequence[Path], solvers: Mapping[str, str], limit: float, seeds: int = 1, seed: int = 1
) -> dict[str, list[Outcome]]:
    """Runs each solver on each file with `seeds` seeds, from `seed` on. The solvers take turns."""
    results = run_bench(
        files, solvers=solvers, time_limit=limit, runs=seeds, seed=seed, timing="process"
    )
    outcomes: dict[str, list[Outcome]] = {name: [] for name in solvers}
    for run in results.runs:
        result, file = run.result, Path(run.instance.name)
        outcome = Outcome(file, result.status, result.seconds, result.peak_megabytes, result.detail)
        outcomes[run.solver.name].append(outcome)
    return outcomes


def describe(solver: str, outcome: Outcome) -> str:
    text = f"{solver} on {outcome.file.name}: {outcome.status}"
    if outcome.detail:
        text += f" ({outcome.detail})"
    return text


def faults(outcomes: Sequence[Outcome]) -> list[Outcome]:
    """The runs that ended early without a model, such as by a crash or with a wrong one."""
    return [outcome for outcome in outcomes if outcome.status not in ("sat", "timeout")]


def print_faults(outcomes: Mapping[str, Sequence[Outcome]]) -> None:
    """Prints to standard error, so that the table on standard output stays whole."""
    for solver, own in outcomes.items():
        for fault in faults(own):
            print(describe(solver, fault), file=sys.stderr)


def count_solved(outcomes: Sequence[Outcome]) -> int:
    return sum(outcome.status == "sat" for outcome in outcomes)


def median_seconds(outcomes: Sequence[Outcome]) -> float:
    """A timeout counts as infinite. One fault makes the whole median infinite, so that it shows."""
    if faults(outcomes):
        return math.inf
    times = [outcome.seconds for outcome in outcomes if outcome.status == "sat"]
    timeouts = [math.inf] * (len(outcomes) - len(times))
    return statistics.median(times + timeouts)


def why_unsolved(outcomes: Sequence[Outcome]) -> str:
    """What a table shows in place of a time: the kinds of fault, or a dash for timeouts."""
    statuses = sorted({fault.status for fault in faults(outcomes)})
    if not statuses:
        return "–"
    return ", ".join(statuses)
