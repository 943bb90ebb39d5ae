"""A report's sentences: the verdict, what undermines it, and the small print."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from walksat_plugin.bench.records import SOLVED, grouped
from walksat_plugin.bench.report import wording
from walksat_plugin.bench.report.intervals import FEWEST_UNITS
from walksat_plugin.bench.report.statistics import Duel, family_cases, speedup
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.wording import count, listed

WHAT_IS_COUNTED = (
    "Times are wall time. Search timing counts taking in the clauses and solving. Process timing"
    " runs from the file to the written answer; PySAT solvers are charged the launch of an empty"
    " program in place of Python's start. Every model is checked, off the clock; UNSAT is only"
    " checked against the models found. PAR-2 is the mean, with an unsolved run charged twice the"
    " limit. A speed-up is a geometric mean, or a bound on it or on the median where runs were"
    " unsolved. Brackets hold 95% intervals."
)
_MOST_LISTED = 20
_MOST_SENTENCES = 4  # about the leader's rivals


def _most_solved(study: Study) -> str:
    most = max(score.solved for score in study.ranked)
    names = [score.solver for score in study.ranked if score.solved == most]
    instances = len({instance for instance, _ in study.comparison.cases})
    runs = count(study.ranked[0].runs, "run")
    work = f"{most:,} of {runs} on {count(instances, 'instance')}"
    limit = f"within {wording.cost(study.results.limits.seconds)} each"
    if len(study.ranked) == 1:
        return f"{names[0]} solved {work}, {limit}."
    if len(names) == len(study.ranked):
        return (
            f"{'Both' if len(names) == 2 else f'All {len(names)}'} solvers solved {work}, {limit}."
        )
    return f"{listed(names, 4)} solved most: {work}, {limit}."


def _where(study: Study, duel: Duel) -> str:
    own, other = (study.comparison.compared[name] for name in duel[:2])
    ratios = sorted(
        (estimate.value, wording.ratio(estimate._replace(low=None), bound), study.families[family])
        for family, cases in family_cases(own).items()
        for estimate, _, bound, _ in [speedup(own, other, cases)]
        if estimate
    )
    if len(ratios) < 2:
        return ""
    return "; from {1} on {2}".format(*ratios[0]) + " to {1} on {2}".format(*ratios[-1])


def _victory(study: Study, duel: Duel, subject: str) -> str:
    """`duel` is as its winner sees it."""
    if duel.speedup is None or duel.speedup.value <= 1 or duel.bound == "at most":
        tally = f"winning {count(duel.wins, 'run')} and losing {duel.losses:,}"
        return f"{subject} beats {duel.rival}, {tally}{_where(study, duel)}."
    ratio = wording.ratio(duel.speedup, duel.bound, in_words=True)
    claim = f"takes {ratio} fewer flips" if study.metric == "flips" else f"is {ratio} faster"
    how = " in the median" * (duel.average == "median")
    return f"{subject} {claim} than {duel.rival}{how}{_where(study, duel)}."


def _split(study: Study, duel: Duel) -> str:
    winners = duel.family_winners or {}
    parts = [
        f"{name} wins on {listed([study.families[family] for family in families])}"
        for name, families in grouped(winners, winners.__getitem__).items()
    ]
    return f"Neither {duel.solver} nor {duel.rival} wins overall, but {', and '.join(parts)}."


def _contests(study: Study) -> Iterator[str]:
    leader, *rivals = (score.solver for score in study.ranked)
    duels = [study.duel(leader, rival) for rival in rivals]
    decided = [duel for duel in duels if duel.winner or duel.family_winners]
    subject = leader
    for duel in decided[:_MOST_SENTENCES]:
        if duel.winner == leader:
            yield _victory(study, duel, subject)
        elif duel.winner:
            lead = f"{leader} has the best PAR-2, but {duel.rival}"
            yield _victory(study, study.duel(duel.rival, leader), lead)
        else:
            yield _split(study, duel)
        subject = "It" if duel.winner == leader else leader
    if beaten := [duel.rival for duel in decided[_MOST_SENTENCES:] if duel.winner == leader]:
        yield f"{subject} also beats {listed(beaten, 4)}."
    if close := [duel.rival for duel in duels if not (duel.winner or duel.family_winners)]:
        units = max(sample.units.count for sample in study.comparison.compared.values())
        is_too_few = 2 ** (1 - units) > 0.05 / len(study.summary.duels)
        why = "; there are too few instances or seeds to tell any apart" if is_too_few else ""
        yield f"Too close to call: {leader} against {listed(close, 4)}{why}."


def findings(study: Study) -> list[str]:
    return [_most_solved(study), *_contests(study)]


def _at_most(lines: list[str]) -> list[str]:
    more = len(lines) - _MOST_LISTED
    return lines[:_MOST_LISTED] + [f"... and {more} more"] * (more > 0)


def wrong_answers(study: Study) -> list[str]:
    return _at_most(
        [
            f"WRONG: {run.solver.name} on {run.instance.name}, seed {run.seed}: {run.result.detail}"
            for run in study.runs
            if run.result.status == "wrong"
        ]
    )


def _doubts(study: Study) -> Iterator[str]:
    results, comparison = study.results, study.comparison
    for outcome, text in {"wrong": "gave wrong answers", "crash": "crashed on some runs"}.items():
        if names := [s.solver for s in study.summary.scores if s.outcomes[outcome]]:
            yield f"{listed(names)} {text}."
    for score in study.apart[:_MOST_LISTED]:
        lack = f"{comparison.missing[score.solver]:,} of the {len(comparison.cases):,} runs"
        yield f"{score.solver} is set apart and not ranked: it lacks {lack}."
    if extra := study.summary.left_out - sum(score.runs for score in study.apart):
        yield f"Scores leave out {count(extra, 'run')} that not every solver has made."
    by_timing = grouped(results.solvers, lambda solver: solver.timing)
    if len(by_timing) > 1 and study.metric != "flips":
        names = [solver.name for solver in by_timing["process"]]
        yield f"Timings differ: only {listed(names)} paid for a process and for reading the file."
    if (machines := len({run.machine for run in results.runs})) > 1:
        yield f"The runs come from {machines} kinds of machine, whose times may differ."
    limits = {run.limits or results.limits for run in results.runs}
    if (higher := max(each.seconds for each in limits)) > results.limits.seconds:
        had, counts = wording.cost(higher), wording.cost(results.limits.seconds)
        yield f"Some runs had {had}; those that took over {counts} count as timeouts."
    if len({each.megabytes for each in limits}) > 1:
        yield "The runs had different memory limits."
    quick = (s.solver for s in study.ranked if s.median_seconds.value < 4 * comparison.resolution)
    if study.summary.duels and (names := list(quick)):
        resolution = wording.cost(comparison.resolution)
        yield f"Most times of {listed(names)} are near the timing's resolution of {resolution}."
    if results.left_out_files:
        yield f"The folders held {count(len(results.left_out_files), 'file')} that took no part."


def doubts(study: Study) -> list[str]:
    """Whatever undermines the comparison."""
    return list(_doubts(study))


def notes(study: Study) -> list[str]:
    summary, left_out = study.summary, study.results.left_out_files
    scores = [*summary.scores, *filter(None, [summary.virtual_best])]
    lines = [
        f"Intervals are withheld for {listed([score.solver for score in own])}: {reason}."
        for reason, own in grouped(scores, lambda score: score.withheld).items()
        if reason
    ]
    for reason, own in grouped(summary.duels, lambda duel: duel.withheld).items():
        if reason and (
            own[0].speedup is None or str(FEWEST_UNITS) not in summary.scores[0].withheld
        ):
            what = "interval for its speed-up" if own[0].speedup else "speed-up"
            pairs = listed([f"{duel.solver} against {duel.rival}" for duel in own], 3)
            lines.append(f"There is no {what} for {pairs}: {reason}.")
    if study.metric == "flips":
        lines.append(
            f"The limit in PAR-2 is the most flips of any run, {study.comparison.limit:,}."
        )
    mishaps = Counter(
        (run.solver.name, run.result.status, run.result.detail)
        for run in study.runs
        if run.result.detail and run.result.status not in (*SOLVED, "wrong")
    )
    lines += _at_most([f"{s}, {n} × {status}: {why}" for (s, status, why), n in mishaps.items()])
    by_reason = grouped(left_out, left_out.__getitem__).items()
    return lines + _at_most([f"Left out {listed(paths)}: {reason}." for reason, paths in by_reason])
