"""Choosing the satisfiable instances of a grid, before any run is timed."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from walksat_plugin.bench.definitions import parse_solver
from walksat_plugin.bench.instances import Grid, RandomInstance
from walksat_plugin.bench.records import Limits
from walksat_plugin.bench.runner import Runner, warn
from walksat_plugin.bench.running.task import Task
from walksat_plugin.generate import satisfiable

_LARGEST_BATCH = 64
_HAS_MODEL = {"sat": True, "unsat": False}


def _decide(runner: Runner, batch: list[RandomInstance], seconds: float) -> Iterator[bool | None]:
    """Yields whether each formula has a model, in any order, and stores the new decisions."""
    options = satisfiable.walk_options(batch[0].recipe, seconds)
    options["fallback"] = satisfiable.COMPLETE_SOLVER
    decider = parse_solver("walksat:" + ",".join(f"{k}={v}" for k, v in options.items()))
    tasks = []
    for instance in batch:
        if status := runner.store.decision(instance.key, seconds):
            yield _HAS_MODEL.get(status)
        else:
            tasks.append(Task(instance, decider, 0, Limits(seconds)))
    for task, (run, _, _) in runner.backend.run(tasks):
        status, detail = run.result.status, run.result.detail
        if status in ("crash", "wrong"):
            raise ValueError(f"could not decide {run.instance.name}: {detail}")
        runner.store.add_decision(task.instance.key, run, satisfiable.COMPLETE_SOLVER)
        yield _HAS_MODEL.get(status)


def _sift(
    runner: Runner, candidates: Iterator[RandomInstance], count: int, seconds: float, jobs: int
) -> list[RandomInstance]:
    """The first `count` candidates that have a model, in whatever order the decisions come."""
    kept: list[RandomInstance] = []
    first = next(candidates)
    sieve = satisfiable.Sieve(first.recipe, seconds)
    candidates = itertools.chain([first], candidates)
    while len(kept) < count:
        size = max(jobs, min(count - len(kept), _LARGEST_BATCH))
        batch = list(itertools.islice(candidates, size))
        for has_model in _decide(runner, batch, seconds):
            sieve.note(has_model)
        for instance in batch:
            status = runner.store.decision(instance.key, seconds)
            if status == "sat" and len(kept) < count:
                kept.append(instance)
                runner.advance(1)
            elif status == "unknown":
                warn(f"left out {instance.name}, which was not decided within {seconds:g} s")
    return kept


def satisfiable_instances(
    runner: Runner, grid: Grid, seconds: float, jobs: int
) -> list[RandomInstance]:
    # A sieve refuses a cell in which nearly no formula has a model. Find that out before any work.
    for cell in grid.cells():
        satisfiable.Sieve(next(cell).recipe, seconds)
    kept = []
    for cell in grid.cells():
        kept += _sift(runner, cell, grid.count, seconds, jobs)
    return kept
