"""Planning a benchmark."""

from __future__ import annotations

import itertools
import math
import os
import shlex
from collections.abc import Iterable, Sequence
from typing import Any

from walksat_plugin._base import iterables, quantities
from walksat_plugin._base.files import Path
from walksat_plugin.bench import instances as sources
from walksat_plugin.bench.deciding import satisfiable_instances
from walksat_plugin.bench.definitions import DEFAULT_SOLVERS, doubts, parse_checker, parse_solvers
from walksat_plugin.bench.folders import Collection, named_sources
from walksat_plugin.bench.records import OUTCOMES, TIMINGS, Limits, Results
from walksat_plugin.bench.runner import Execution, checking_arguments, open_runner, warn
from walksat_plugin.bench.running.task import Task
from walksat_plugin.bench.solvers import Program, Solver, definition
from walksat_plugin.bench.store.store import open_store
from walksat_plugin.generate.models import THRESHOLD, is_planted, split_model, usual_density
from walksat_plugin.generate.satisfiable import DECISION_SECONDS, checked_limit

# For k=3 the paper's walk stops being linear between 2.6 and 2.7.
DEFAULT_GRID = {"k": "3", "n": "50000", "r": "1,2,2.5,3,3.5"}
MOST_RUNS = 10**7
MOST_JOBS = 4096
_MOST_SEED = 2**62  # SQLite's integers are signed


def checked_seed(seed: Any) -> int:
    return quantities.whole("seed", seed, 0, _MOST_SEED)


def command_line(name: str, flags: Iterable[tuple[str, object]], paths: Sequence[str] = ()) -> str:
    """The command `walksat NAME ...` as text. Flags that are None or False are left out."""
    words = ["walksat", name]
    for flag, value in flags:
        if value is None or value is False:
            continue
        if value is True:
            words.append(flag)
        elif isinstance(value, list):
            words += [flag, ",".join(map(str, value))]
        else:
            words += [flag, str(value)]
    if paths:
        words += ["--", *paths]
    return shlex.join(words)


def _last_conditions(db: Path | None) -> tuple[Limits, str] | None:
    if db is None or not os.path.exists(db):
        return None
    with open_store(db, writes=False) as store:
        return store.last_conditions()


def _limits(time_limit: Any, memory_limit: Any, inherited: Limits) -> Limits:
    seconds, megabytes = inherited
    if time_limit is not None:
        seconds = quantities.positive("time_limit", quantities.in_seconds(time_limit), 1e9)
    if memory_limit in ("inf", math.inf):
        megabytes = None
    elif memory_limit is not None:
        megabytes = quantities.positive("memory_limit", quantities.in_megabytes(memory_limit), 1e12)
    return Limits(seconds, megabytes)


def _timing(wanted: str | None, solvers: Sequence[Solver]) -> str:
    programs = [solver.name for solver in solvers if isinstance(solver, Program)]
    if wanted is None:
        return "process" if programs else "search"
    if quantities.one_of("timing", wanted, TIMINGS) == "search" and programs:
        warn(
            f"a program can only be timed as a process, so search timing is unfair to"
            f" {', '.join(map(repr, programs))}; --timing process times all solvers alike"
        )
    return wanted


def _warn_of_commands(solvers: Sequence[Solver], checker: Program | None, is_stored: bool) -> None:
    programs = [solver for solver in solvers if isinstance(solver, Program)]
    for program in programs:
        for doubt in doubts(program, is_stored):
            warn(doubt)
    if checker is None:
        return
    for doubt in doubts(checker, is_stored=False):
        warn(doubt)
    if not any(program.uses("{proof}") for program in programs):
        warn("no proof will be checked, since no program's command has {proof}")


def _grid_values(given: dict[str, Any], model: str) -> dict[str, list[str]]:
    if "r" in given and "m" in given:
        raise ValueError("give either the densities r or the numbers of clauses m")
    axes = DEFAULT_GRID | {"r": usual_density(model) or DEFAULT_GRID["r"]} | given
    if "m" in given:
        del axes["r"]
    values = {}
    for name, axis in axes.items():
        if name == "r":
            values[name] = sources.number_list(name, axis, word=THRESHOLD)
        else:
            values[name] = sources.number_list(name, axis)
    return values


def run_bench(
    paths: Any = (),
    *,
    k: Any = None,
    n: Any = None,
    r: Any = None,
    model: str = "paper",
    instances: int = 3,
    solvers: Any = DEFAULT_SOLVERS,
    runs: int = 1,
    seed: int = 0,
    time_limit: float | str | None = None,
    memory_limit: float | str | None = None,
    timing: str | None = None,
    redo: str | Iterable[str] = (),
    jobs: int = 1,
    db: Path | None = None,
    scheduler: str | None = None,
    relaxed: bool = False,
    progress: bool = False,
    check_proof: str | None = None,
    m: Any = None,
    satisfiable: bool = False,
    decision_limit: float | str = DECISION_SECONDS,
) -> Results:
    """Runs every solver on every instance, as `walksat bench` does, and returns the whole store.

    `paths` has files, folders, or formulas as `Formula` or PySAT's `CNF`. `solvers` has
    definitions, functions, classes or rules. Either may be a mapping from names to those.
    `k`, `n` and `r` take a number, a list, or text such as "2:4.4:0.2"; `r` may be
    "threshold", or `m` may take its place. `satisfiable` keeps only random formulas with a model,
    which a complete solver has `decision_limit` seconds each to decide. Run i has the seed
    `seed + i`. `time_limit` is in seconds and `memory_limit` in MB, or they are text such as "5m"
    and "4G". They and `timing`, "search" or "process", default to those of the store. A new one
    has 10 s, or 1 s for the default grid. Stored runs with an outcome in `redo` are made again.
    `check_proof` is a command such as "drat-trim {file} {proof}", for programs that take {proof}.
    """
    given = named_sources(paths)
    files = [source for _, source in given if isinstance(source, str)]
    axes = {
        name: value for name, value in {"k": k, "n": n, "r": r, "m": m}.items() if value is not None
    }
    is_default_grid = not given and not axes
    default_limits = Limits(1.0 if is_default_grid else 10.0)
    inherited, stored_timing = _last_conditions(db) or (default_limits, None)
    if timing is None:
        timing = stored_timing
    with checking_arguments():
        limits = _limits(time_limit, memory_limit, inherited)
        contestants = parse_solvers(solvers)
        timing = _timing(timing, contestants)
        checker = None if check_proof is None else parse_checker(check_proof)
        listed = ",".join(iterables.texts("redo", redo))
        again = [quantities.one_of("redo", word, OUTCOMES) for word in listed.split(",") if word]
        count = quantities.whole("instances", instances, 1, sources.MOST_INSTANCES)
        runs = quantities.whole("runs", runs, 1, MOST_RUNS)
        seed = checked_seed(seed)
        execution = Execution(quantities.whole("jobs", jobs, 1, MOST_JOBS), db, scheduler, progress)
        split_model(model)
        decision_seconds = checked_limit(decision_limit)
        flags: list[tuple[str, object]] = []
        generated = None
        if axes or not given:
            values = _grid_values(axes, model)
            generated = sources.Grid(values, model, count, seed)
            flags += [(f"-{name}", numbers) for name, numbers in values.items()]
            flags += [("--model", model), ("--instances", count), ("--satisfiable", satisfiable)]
            if satisfiable:
                flags.append(("--decision-limit", decision_seconds))
        if satisfiable and given:
            raise ValueError("--satisfiable is for random formulas; for files, use --only sat")

    _warn_of_commands(contestants, checker, is_stored=db is not None)
    found = Collection(given, relaxed, warn)
    total = (len(found.instances) + len(generated or ())) * runs * len(contestants)
    if total == 0:
        raise ValueError("no instances")
    if total > MOST_RUNS:
        raise ValueError(f"the plan has more than {MOST_RUNS} runs")
    flags += [("--solver", definition(solver)) for solver in contestants]
    flags += [("--runs", runs), ("--seed", seed), ("--time-limit", limits.seconds)]
    flags += [("--memory-limit", limits.megabytes), ("--timing", timing)]
    flags += [("--jobs", execution.jobs), ("--relaxed", relaxed), ("--check-proof", check_proof)]
    command = command_line("bench", flags, files)
    in_memory = len(given) - len(files)
    if in_memory:
        command += f"  # and formulas that were given in Python: {in_memory}"
    grid_to_sift = None
    if satisfiable and not is_planted(model.lower()):  # a planted formula always has a model
        grid_to_sift = generated
    total += len(grid_to_sift or ())  # the progress bar counts each formula that is kept
    with open_runner(execution, limits, contestants, command, total, timing, checker) as runner:
        runner.store.note_files((instance.name for instance in found.instances), found.left_out)
        chosen: Iterable[sources.Instance] = itertools.chain(found.instances, generated or ())
        if grid_to_sift:
            chosen = satisfiable_instances(runner, grid_to_sift, decision_seconds, execution.jobs)
        # Solvers take turns, so that a slow minute of the machine falls on all of them.
        tasks = (
            Task(instance, solver, seed + run, limits, timing, checker)
            for instance in chosen
            for run in range(runs)
            for solver in contestants
        )
        runner.complete(tasks, again)
        results = runner.store.results()
    return results._replace(made=runner.made, reused=max(0, len(results.runs) - runner.made))
