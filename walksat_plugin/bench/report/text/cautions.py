"""What undermines a report's verdict."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from walksat_plugin.bench.records import Run, grouped
from walksat_plugin.bench.report.comparison import ENDED_LOADING, resolution_of
from walksat_plugin.bench.report.horizons import horizon_of_run
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.wording import count, duration, listed

_BUSY_RATIO = 1.25  # of wall time to CPU time
_FEWEST_BUSY_SECONDS = 0.05  # in all, below which that ratio is noise
_COLD_SECONDS = 0.005  # a shorter run was noticeably slowed by a cold process


def wrong_answers(study: Study) -> list[str]:
    return [
        f"WRONG: {run.solver.name} on {run.instance.name}, seed {run.seed}: {run.result.detail}"
        for run in study.runs
        if run.result.status == "wrong"
    ]


def _failures(study: Study) -> Iterator[str]:
    for outcome, text in {"wrong": "gave wrong answers", "crash": "crashed on some runs"}.items():
        names = [score.solver for score in study.summary.scores if score.outcomes[outcome]]
        if names:
            yield f"{study.names(names)} {text}."


def _cannot_refute(runs: Sequence[Run], refutations: Mapping[str, str]) -> bool:
    """Whether the solver of these runs can show no more than unit propagation does."""
    solver = runs[0].solver._parsed
    if solver.kind in ("walk", "rival"):
        return "fallback" not in solver.options
    # Of a program or a solver in Python, we know only what its runs show.
    counts_flips = any(run.result.flips for run in runs)
    counts_conflicts = any(run.result.conflicts for run in runs)
    refuted = [run.instance.hash for run in runs if run.result.status == "unsat"]
    has_refuted_by_search = any(refutations[formula] != "unit propagation" for formula in refuted)
    return counts_flips and not counts_conflicts and not has_refuted_by_search


def _unconfirmed_unsat(study: Study) -> Iterator[str]:
    def is_unconfirmed(run: Run) -> bool:
        return run.result.status == "unsat" and not study.refutations[run.instance.hash]

    doubted = grouped(filter(is_unconfirmed, study.runs), lambda run: run.solver.name)
    if not doubted:
        return
    compared = study.comparison.compared
    par2 = {score.solver: score.par2.value for score in study.ranked}
    strict_par2 = dict(par2)  # with the unconfirmed answers counted as unsolved
    for name in doubted.keys() & compared:
        sample = compared[name]
        is_lost = list(map(is_unconfirmed, sample.runs))
        strict_par2[name] = float(np.where(is_lost, 2 * sample.limit, sample.penalised).mean())
    ranking_changes = any(
        par2[a] < par2[b] and strict_par2[a] >= strict_par2[b] for a in par2 for b in par2
    )
    number = sum(map(len, doubted.values()))
    verb = "is" if number == 1 else "are"
    text = f"{count(number, 'UNSAT answer')} of {study.names(doubted)} {verb} unconfirmed"
    if ranking_changes:
        text += ", and the ranking rests on that"
    yield f"{text}. Add a second complete solver, or --check-proof."


def _unsat_against_walks(study: Study) -> Iterator[str]:
    refutations = study.refutations
    failures = {
        name: {r.instance.hash for r in sample.runs if not r.is_solved} & refutations.keys()
        for name, sample in study.comparison.compared.items()
        if _cannot_refute(sample.runs, refutations)
    }
    formulas = set().union(*failures.values())
    if not formulas:
        return
    walks = study.names(name for name, own in failures.items() if own)
    verb = "counts" if len(formulas) == 1 else "count"
    text = (
        f"{len(formulas):,} of {count(study.formula_count, 'formula')}, found unsatisfiable,"
        f" {verb} against {walks}: a walk cannot show that."
    )
    if len(formulas) < study.formula_count:
        text += " Add --only sat to compare on the others."
    yield text


def _cut_off_loading(study: Study) -> Iterator[str]:
    samples = study.comparison.compared | study.comparison.apart
    runs = {name: int((own.endings == ENDED_LOADING).sum()) for name, own in samples.items()}
    if any(runs.values()):
        names = study.names(name for name in runs if runs[name])
        yield (
            f"{count(sum(runs.values()), 'run')} of {names} {ENDED_LOADING}, before any search,"
            " and scores count that as unsolved."
        )


def _left_out(study: Study) -> Iterator[str]:
    comparison, results = study.comparison, study.results
    yield from results.omissions
    for missing, scores in grouped(study.apart, lambda s: comparison.missing[s.solver]).items():
        lack = f"for lack of {missing:,} of the {len(comparison.cases):,} runs"
        names = study.names(score.solver for score in scores)
        verb = "is" if len(scores) == 1 else "are"
        yield f"{names} {verb} set apart and not ranked, {lack}."
    if results.focus and results.focus != study.subject:
        focus, subject = study.name(results.focus), study.name(study.subject)
        yield f"The verdict is about {subject}, since the focus, {focus}, lacks runs."
    extra = study.summary.left_out - sum(score.runs for score in study.apart)
    if extra:
        yield f"Scores leave out {count(extra, 'run')} that not every solver has made."
    if undecided := results.undecided:
        within = duration(min(undecided.values()))
        yield (
            f"--satisfiable left out {count(len(undecided), 'formula')} that nobody decided within"
            f" {within}. Any that have a model are likely to be hard ones."
        )
    if results.left_out_files:
        yield f"The folders held {count(len(results.left_out_files), 'file')} that took no part."


def _busy(runs: list[Run]) -> Iterator[str]:
    wall = cpu = 0.0
    for run in runs:
        if run.result.cpu_seconds is not None:
            seconds = max(0.0, run.result.seconds - (run.launch_seconds or 0))
            wall += seconds
            cpu += min(seconds, run.result.cpu_seconds)  # a run's threads count as one
    if cpu and wall > max(_FEWEST_BUSY_SECONDS, _BUSY_RATIO * cpu):
        ratio = f"Wall time was {wall / cpu:,.1f} times CPU time"
        yield f"{ratio}: the machine was busy, or a solver was waiting."


def _conditions(study: Study) -> Iterator[str]:
    results = study.results
    yield from _busy(results.runs)
    machines = {run.machine for run in results.runs}
    if len(machines) > 1:
        yield f"The runs come from {len(machines)} kinds of machine, whose times may differ."
    limits = {run.limits or results.limits for run in results.runs}
    highest = max(each.seconds for each in limits)
    if highest > results.limits.seconds:
        cutoff = duration(results.limits.seconds)
        yield f"Some runs had {duration(highest)}; those that took over {cutoff} count as timeouts."
    if len({each.megabytes for each in limits}) > 1:
        yield "The runs had different memory limits."


def _timing(study: Study) -> Iterator[str]:
    by_timing = grouped(study.results.solvers, lambda solver: solver.timing)
    if len(by_timing) > 1:
        names = study.names(solver.name for solver in by_timing["process"])
        yield f"Timings differ: only {names} paid for a process and for reading the file."
    resolutions = {name: resolution_of(own) for name, own in study.comparison.compared.items()}
    quick = [s.solver for s in study.ranked if s.median_seconds.value < 4 * resolutions[s.solver]]
    if quick and study.rivals:
        resolution = max(resolutions[name] for name in quick)
        near = f"near the timing's resolution of {duration(resolution)}"
        yield f"Most times of {study.names(quick)} are {near}."
    # Older releases timed the search in a cold process, and stored no `timed_by`.
    cold = (r for r in study.runs if r.limits and not r.timed_by and r.solver.timing == "search")
    slowed = sum(run.is_solved and run.result.seconds < _COLD_SECONDS for run in cold)
    if slowed:
        runs = count(slowed, "short run")
        yield f"An older release timed {runs} up to 0.5 ms too long; --redo sat times them again."


def _counts(study: Study) -> Iterator[str]:
    noun = study.words.noun
    with_fallback = [s.name for s in study.results.solvers if "fallback" in s._parsed.walk_options]
    if with_fallback:
        uncounted = "fallback" if study.metric == "flips" else "walk"
        names = study.names(with_fallback)
        yield f"{noun.capitalize()} leave out the work of the {uncounted} of {names}."
    seconds = study.results.limits.seconds
    limit = study.comparison.flip_limit or math.inf
    early: Counter[str] = Counter()
    clocks = set()
    for run in study.runs:
        horizon = horizon_of_run(run, study.words, seconds)
        if horizon.clock and horizon.reached < limit:
            early[run.solver.name] += 1
            clocks.add(horizon.clock)
    if early:
        yield (
            f"A time limit ended {count(early.total(), 'run')} of {study.names(early)}. Medians and"
            " ranks count those as unsolved, so they depend on the machine's speed; raise"
            f" {listed(sorted(clocks))}."
        )


def cautions(study: Study) -> list[str]:
    """The gravest come first."""
    found = [
        *_failures(study),
        *_unconfirmed_unsat(study),
        *_unsat_against_walks(study),
        *_cut_off_loading(study),
        *_left_out(study),
        *_conditions(study),
    ]
    if study.words.is_count:
        found += _counts(study)
    else:
        found += _timing(study)
    return found
