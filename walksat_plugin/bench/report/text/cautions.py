"""What undermines a report's verdict, and its small print."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from walksat_plugin.bench.records import Run, grouped
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.wording import at_most, count, duration, listed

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
        if names := [s.solver for s in study.summary.scores if s.outcomes[outcome]]:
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


def _unsatisfiable(study: Study) -> Iterator[str]:
    evidence = study.refutations
    compared, par2 = study.comparison.compared, {s.solver: s.par2.value for s in study.ranked}

    def is_unconfirmed(run: Run) -> bool:
        return run.result.status == "unsat" and not evidence[run.instance.hash]

    if doubted := grouped(filter(is_unconfirmed, study.runs), lambda run: run.solver.name):
        without = dict(par2)
        for name in doubted.keys() & compared:
            sample = compared[name]
            is_lost = list(map(is_unconfirmed, sample.runs))
            without[name] = float(np.where(is_lost, 2 * sample.limit, sample.penalised).mean())
        decide = any(par2[a] < par2[b] and without[a] >= without[b] for a in par2 for b in par2)
        number = sum(map(len, doubted.values()))
        answers = f"{count(number, 'UNSAT answer')} of {study.names(doubted)}"
        yield (
            f"{answers} {'is' if number == 1 else 'are'} unconfirmed"
            f"{', and the ranking rests on that' * decide}."
            " Add a second complete solver, or --check-proof."
        )
    failures = {
        name: {r.instance.hash for r in sample.runs if not r.is_solved} & evidence.keys()
        for name, sample in compared.items()
        if _cannot_refute(sample.runs, evidence)
    }
    if formulas := set().union(*failures.values()):
        walks = study.names(name for name, own in failures.items() if own)
        advice = " Add --only sat to compare on the others." * (len(formulas) < study.formula_count)
        yield (
            f"{len(formulas):,} of {count(study.formula_count, 'formula')}, found unsatisfiable,"
            f" count against {walks}: a walk cannot show that.{advice}"
        )


def _left_out(study: Study) -> Iterator[str]:
    comparison, results = study.comparison, study.results
    yield from results.omissions
    for missing, scores in grouped(study.apart, lambda s: comparison.missing[s.solver]).items():
        lack = f"for lack of {missing:,} of the {len(comparison.cases):,} runs"
        names = study.names(score.solver for score in scores)
        yield f"{names} {'are' if scores[1:] else 'is'} set apart and not ranked, {lack}."
    if extra := study.summary.left_out - sum(score.runs for score in study.apart):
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
    wall = working = 0.0
    for run in runs:
        if run.result.cpu_seconds is not None:
            seconds = max(0.0, run.result.seconds - (run.launch_seconds or 0))
            wall += seconds
            working += min(seconds, run.result.cpu_seconds)  # a run's threads count as one
    if wall > max(_FEWEST_BUSY_SECONDS, _BUSY_RATIO * working) and working:
        ratio = f"Wall time was {wall / working:,.1f} times CPU time"
        yield f"{ratio}: the machine was busy, or a solver was waiting."


def _conditions(study: Study) -> Iterator[str]:
    results = study.results
    yield from _busy(results.runs)
    if (machines := len({run.machine for run in results.runs})) > 1:
        yield f"The runs come from {machines} kinds of machine, whose times may differ."
    limits = {run.limits or results.limits for run in results.runs}
    if (higher := max(each.seconds for each in limits)) > results.limits.seconds:
        had, counts = duration(higher), duration(results.limits.seconds)
        yield f"Some runs had {had}; those that took over {counts} count as timeouts."
    if len({each.megabytes for each in limits}) > 1:
        yield "The runs had different memory limits."


def _timing(study: Study) -> Iterator[str]:
    by_timing = grouped(study.results.solvers, lambda solver: solver.timing)
    if len(by_timing) > 1:
        names = study.names(solver.name for solver in by_timing["process"])
        yield f"Timings differ: only {names} paid for a process and for reading the file."
    resolution = study.comparison.resolution
    quick = [s.solver for s in study.ranked if s.median_seconds.value < 4 * resolution]
    if quick and study.rivals:
        near = f"near the timing's resolution of {duration(resolution)}"
        yield f"Most times of {study.names(quick)} are {near}."
    stored = (r for r in study.runs if r.limits and not r.timed_by and r.solver.timing == "search")
    if cold := sum(run.is_solved and run.result.seconds < _COLD_SECONDS for run in stored):
        runs = count(cold, "short run")
        yield f"An older release timed {runs} up to 0.5 ms too long; --redo sat times them again."


def _counts(study: Study) -> Iterator[str]:
    noun = study.words.noun
    pairs = [s.name for s in study.results.solvers if "fallback" in s._parsed.options]
    if pairs:
        part = "fallback" if study.metric == "flips" else "walk"
        yield f"{noun.capitalize()} leave out the work of the {part} of {study.names(pairs)}."
    limit, measure = study.comparison.flip_limit, study.words.of
    timeouts = (run for run in study.runs if run.result.status == "timeout")
    if limit and (early := sum((measure(run) or 0) < limit for run in timeouts)):
        yield f"{count(early, 'run')} reached the time limit before the flip limit; raise it."


def cautions(study: Study) -> list[str]:
    """The gravest come first."""
    of_metric = _counts if study.words.is_count else _timing
    kinds = _failures, _unsatisfiable, _left_out, _conditions, of_metric
    return [sentence for kind in kinds for sentence in kind(study)]


def what_is_counted(study: Study) -> str:
    costs = (
        "Times are wall time. Search timing counts taking in the clauses and solving. Process"
        " timing runs from the file to the written answer; PySAT solvers are charged the launch of"
        " an empty program in place of Python's start."
    )
    if study.words.is_count:
        noun, comparison = study.words.noun, study.comparison
        which = (
            "the lowest flip limit that ended a run"
            if comparison.flip_limit
            else f"the most {noun} of any run"
        )
        costs = f"Costs are {noun}, and a run with none counts as one."
        costs += f" The limit is {which}, {comparison.limit:,}."
    elif study.metric == "cpu":
        costs = "Times are CPU time, of all threads and processes. The limit is on wall time."
    elif study.metric == "solve":
        costs = "Times are wall time without taking in the clauses. The limit is on the whole run."
    return (
        f"{costs} Every model is checked. An UNSAT answer is confirmed by unit propagation, a"
        " second solver or a proof. PAR-2 is the mean, with an unsolved run charged twice the"
        " limit. A ratio is the geometric mean over the runs that both solved. Brackets hold 95%"
        " intervals. Conclusions come from a sign test of who solves more and a t-test of the"
        " ratio, corrected for the number of pairs."
    )


def notes(study: Study) -> list[str]:
    summary, left_out = study.summary, study.results.left_out_files
    scores = [*summary.scores, *filter(None, [summary.virtual_best])]
    lines = [what_is_counted(study)] + [
        f"Intervals are withheld for {study.names(score.solver for score in own)}: {reason}."
        for reason, own in grouped(scores, lambda score: score.withheld).items()
        if reason
    ]
    mishaps = Counter(
        (study.name(run.solver.name), run.result.status, run.result.detail)
        for run in study.runs
        if run.result.detail and run.result.status != "wrong"
    )
    lines += at_most([f"{s}, {n} × {status}: {why}" for (s, status, why), n in mishaps.items()])
    lines += at_most([f"Left out {name}: undecided." for name in study.results.undecided])
    by_reason = grouped(left_out, left_out.__getitem__).items()
    return lines + at_most([f"Left out {listed(paths)}: {reason}." for reason, paths in by_reason])
