"""The ways in which `walksat solve` searches: once, with a fallback, many runs, or many models."""

from __future__ import annotations

from collections.abc import Callable
from time import perf_counter
from typing import Any, NamedTuple

from walksat_plugin._native.status import StopFlag
from walksat_plugin.assignment import Assignment
from walksat_plugin.cli.answer import Listing, Solution
from walksat_plugin.cli.progress import Progress
from walksat_plugin.cli.runs import summarise_runs
from walksat_plugin.formula import Formula, clauses_of
from walksat_plugin.options import Options
from walksat_plugin.walk import Report, Walk

_STOPPED = -1  # what `Walk.sample` gives as the flips of a run that was stopped


class Job(NamedTuple):
    formula: Formula
    options: Options
    stop: StopFlag
    progress: Progress
    parse_seconds: float

    def solution(self, report: Report, **facts: Any) -> Solution:
        return Solution(report, self.formula, self.parse_seconds, **facts)


def solve_once(job: Job) -> Solution:
    walk = Walk(clauses_of(job.formula), job.formula.variables, job.options, job.stop)
    report = walk.run(on_slice=job.progress.note_walk)
    if report.status:
        return job.solution(report, model=walk.assignment)
    return job.solution(report, best=walk.best)


def solve_with_fallback(job: Job, fallback: str) -> Solution:
    from walksat_plugin.solver.session import open_session

    began = perf_counter()
    session = open_session(job.formula, fallback, job.stop)
    session.on_slice = job.progress.note_walk
    session.solve(job.options, fallback, (), 0)
    assert session.report is not None
    seconds = perf_counter() - began - session.report.setup_seconds
    report = session.report._replace(walk_seconds=seconds)
    best = session.best if report.status is None else None
    return job.solution(report, model=session.model, best=best, has_fallback=True)


def solve_many_times(job: Job, runs: int) -> Solution:
    began = perf_counter()
    options = job.options
    walk = Walk(clauses_of(job.formula), job.formula.variables, options, job.stop)
    sampled = walk.sample(runs, job.progress.note_runs)
    if sampled is None:  # unit propagation refutes the formula, which a single solve will report
        return solve_once(job._replace(stop=StopFlag()))
    flips, success = sampled
    # After a signal, only an unbroken prefix is a fair sample: runs under way tend to be long.
    finished = flips.index(_STOPPED) if _STOPPED in flips else runs
    report = walk.report
    if report is None:
        is_cut_short = any(count < walk.parameters["max_flips"] for count in flips)
        if job.stop:
            reason = "interrupt"
        elif is_cut_short:
            reason = "time limit"
        else:
            reason = "flip limit"
        report = Report(None, reason, options.rule, walk.parameters, options.seed, max(0, flips[0]))
    report = report._replace(
        parameters=walk.parameters,
        total_flips=sum(count for count in flips if count > 0),
        walk_seconds=perf_counter() - began - report.setup_seconds,
    )
    summary = summarise_runs(flips[:finished], success[:finished])
    return job.solution(report, model=walk.assignment, runs=summary)


def list_models(
    job: Job, wanted: float, fallback: str | None, take: Callable[[Assignment], None]
) -> Solution:
    """Hands each model to `take`, and then excludes it by a clause.

    The report is that of the last search, with the flips and seconds of all.
    """
    from walksat_plugin.solver.session import open_session

    began = perf_counter()
    options = job.options
    session = open_session(job.formula, fallback, job.stop)
    session.on_slice = job.progress.note_walk
    if options.total_time_limit is not None:
        session.deadline = began + options.total_time_limit
    count = 0
    setup_seconds = 0.0
    while True:
        session.solve(options, fallback, (), 0)
        last = session.report
        assert last is not None
        setup_seconds += last.setup_seconds
        if session.model is None:
            break
        count += 1
        take(session.model)
        job.progress.note_models(count, session.flips)
        session.add_clause(session.model.blocking_clause())
        # An easy solve may find its model before it looks at the clock.
        if count == wanted or perf_counter() >= session.deadline:
            break
    if last.status and session.is_refuted():
        last = last._replace(status=False, reason="propagation")
    elif last.status and count < wanted:
        last = last._replace(status=None, reason="time limit")
    report = last._replace(
        seed=options.seed,
        flips=session.flips,
        total_flips=session.flips,
        restarts=session.restarts,
        setup_seconds=setup_seconds,
        walk_seconds=perf_counter() - began - setup_seconds,
    )
    facts = {"has_fallback": fallback is not None, "listing": Listing(count, last)}
    if not count:
        return job.solution(report, best=session.best if last.status is None else None, **facts)
    return job.solution(report._replace(status=True, best_unsatisfied=None, strategy=None), **facts)
