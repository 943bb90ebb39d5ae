"""Planning a benchmark."""

from __future__ import annotations

import itertools
import math
import shlex
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from walksat_plugin._base import iterables, quantities
from walksat_plugin._base.files import Path
from walksat_plugin.bench import instances as sources
from walksat_plugin.bench.definitions import DEFAULT_SOLVERS, doubts, parse_checker, parse_solvers
from walksat_plugin.bench.folders import Collection, named_sources
from walksat_plugin.bench.random_plan import RandomPlan
from walksat_plugin.bench.records import OUTCOMES, TIMINGS, Limits, Results
from walksat_plugin.bench.reproducing import recorded
from walksat_plugin.bench.runner import Execution, checking_arguments, open_runner, warn
from walksat_plugin.bench.running.task import Task
from walksat_plugin.bench.solvers import Program, Solver, code_of, definition
from walksat_plugin.bench.stored_plan import Case, StoredPlan
from walksat_plugin.generate.models import split_model
from walksat_plugin.generate.satisfiable import DECISION_SECONDS, checked_limit

_INSTANCES = 3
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


def _refuse_unused(changed: dict[str, bool]) -> None:
    for flag, is_changed in changed.items():
        if is_changed:
            raise ValueError(
                f"{flag} would change nothing: it is for new formulas, and --stored takes the"
                " store's as they are"
            )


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


def _warn_of_code(solvers: Sequence[Solver]) -> None:
    for solver in solvers:
        code = code_of(solver)
        if code and code.is_from_memory and not code.is_copy:
            warn(
                f"the module of {solver.name!r} holds something that cannot be copied, so runs"
                " import it from its file; they will not see values that you have set in it since"
            )


def run_bench(
    paths: Any = (),
    *,
    k: Any = None,
    n: Any = None,
    r: Any = None,
    model: str = "paper",
    instances: int = _INSTANCES,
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
    rho: Any = None,
    stored: bool = False,
) -> Results:
    """Runs every solver on every instance, as `walksat bench` does, and returns the whole store.

    `paths` has files, folders, or formulas as `Formula` or PySAT's `CNF`. `solvers` has
    definitions, functions, classes or rules. Either may be a mapping from names to those.
    `k`, `n` and `r` take a number, a list, or text such as "2:4.4:0.2"; `r` may be
    "threshold". In its place may stand `m`, or `rho` for r·k/2^k. `satisfiable` keeps only random
    formulas with a model, which a complete solver has `decision_limit` seconds each to decide.
    `stored` takes all formulas of the store `db`, and by default its built-in solvers. Run i has
    the seed `seed + i`. `time_limit` is in seconds and `memory_limit` in MB, or they are text such
    as "5m" and "4G". They and `timing`, "search" or "process", default to those of the store. A new
    one has 10 s, or 1 s for the default grid. Stored runs with an outcome in `redo` are made again.
    `check_proof` is a command such as "drat-trim {file} {proof}", for programs that take {proof}.
    """
    given = named_sources(paths)
    files = [source for _, source in given if isinstance(source, str)]
    axes = {"k": k, "n": n, "r": r, "rho": rho, "m": m}
    axes = {name: value for name, value in axes.items() if value is not None}
    is_default_grid = not (given or axes or stored)
    held = StoredPlan(db, is_needed=stored)
    default_limits = Limits(1.0 if is_default_grid else 10.0)
    inherited, stored_timing = held.conditions or (default_limits, None)
    if timing is None:
        timing = stored_timing
    if stored and solvers is DEFAULT_SOLVERS:
        solvers = held.definitions()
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
        drawn = None
        if axes or is_default_grid:
            drawn = RandomPlan(axes, model, count, seed, decision_seconds if satisfiable else None)
        elif stored:
            changed = {"--model": model != "paper", "--instances": count != _INSTANCES}
            changed |= {"--satisfiable": satisfiable, "--seed": seed != 0 and not given}
            _refuse_unused(changed)
        if satisfiable and given:
            raise ValueError("--satisfiable is for random formulas; for files, use --only sat")

    _warn_of_commands(contestants, checker, is_stored=db is not None)
    _warn_of_code(contestants)
    found = Collection(given, relaxed, warn)
    if drawn and is_default_grid:
        held.warn_unless_within(drawn.grid)
    old_cases = list(held.cases(found.instances, runs)) if stored else []
    old_keys = {instance.key for instance, _ in old_cases}
    formulas = len(found.instances) + len(drawn.grid if drawn else ())
    total = (len(old_cases) + formulas * runs) * len(contestants)
    if total == 0:
        raise ValueError("no instances")
    if total > MOST_RUNS:
        raise ValueError(f"the plan has more than {MOST_RUNS} runs")
    flags = [*(drawn.flags if drawn else ()), ("--stored", stored)]
    flags += [("--solver", definition(solver)) for solver in contestants]
    flags += [("--runs", runs), ("--seed", seed), ("--time-limit", limits.seconds)]
    flags += [("--memory-limit", limits.megabytes), ("--timing", timing)]
    flags += [("--jobs", execution.jobs), ("--relaxed", relaxed), ("--check-proof", check_proof)]
    command = recorded(command_line("bench", flags, files), contestants, len(given) - len(files))
    total += drawn.decisions if drawn else 0
    with open_runner(execution, limits, contestants, command, total, timing, checker) as runner:
        runner.store.note_files((instance.name for instance in found.instances), found.left_out)
        generated = drawn.instances(runner, execution.jobs) if drawn else ()

        def new_cases() -> Iterator[Case]:
            for instance in itertools.chain(found.instances, generated):
                if instance.key in old_keys:
                    runner.advance(runs * len(contestants))
                else:
                    yield from ((instance, seed + run) for run in range(runs))

        # Solvers take turns, so that a slow minute of the machine falls on all of them.
        tasks = (
            Task(instance, solver, run_seed, limits, timing, checker)
            for instance, run_seed in itertools.chain(old_cases, new_cases())
            for solver in contestants
        )
        runner.complete(tasks, again)
        results = runner.store.results()
    return results._replace(made=runner.made, reused=max(0, len(results.runs) - runner.made))
