"""The tables that compare solvers."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from walksat_plugin.bench.records import Run, grouped
from walksat_plugin.bench.report import wording
from walksat_plugin.bench.report.contests import Contest, Pair
from walksat_plugin.bench.report.intervals import median
from walksat_plugin.bench.report.statistics import Score
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.table import Table
from walksat_plugin.bench.report.wording import Unit

_MOST_RIVALS_IN_PAIRS = 6
_NONE = "–"


def score_table(study: Study) -> Table:
    ranked = study.ranked
    scores = [*ranked, *filter(None, [study.summary.virtual_best]), *study.apart]
    mean_unit = Unit.fitting((score.par2.value for score in scores), study.metric)
    median_unit = Unit.fitting((score.median_seconds.value for score in scores), study.metric)

    def cells(score: Score) -> list[str]:
        outcomes = ((n.upper() if n == "wrong" else n, c) for n, c in score.outcomes.items())
        return [
            study.name(score.solver),
            f"{score.rank or '–'}",
            f"{score.solved}/{score.runs}" + wording.share_interval(score.solved_share),
            mean_unit.estimate(score.par2),
            median_unit.estimate(score.median_seconds),
            ", ".join(f"{count} {name}" for name, count in outcomes if count),
        ]

    values = [(-score.solved, score.par2.value, score.median_seconds.value) for score in ranked]
    marked = frozenset(
        (row, 2 + column)
        for column, own in enumerate(zip(*values, strict=True))
        for row, value in enumerate(own)
        if value == min(own) < max(own)
    )
    costs = f"PAR-2 in {mean_unit.name}", f"median in {median_unit.name}"
    legend = "Ranks go by PAR-2, the mean with an unsolved run charged twice the limit."
    legend += " Brackets hold 95% intervals." + " The best of a column is marked." * bool(marked)
    flips = f"{limit:,} flips, " if (limit := study.comparison.flip_limit) else ""
    head = ["solver", "rank", "solved", *costs, "outcomes"]
    return Table(
        f"Scores under {flips}{study.results.limits}",
        head,
        list(map(cells, scores)),
        marked,
        legend,
    )


def _conclusion(study: Study, contest: Contest) -> str:
    tally, words = contest.overall, study.words
    if contest.is_split:
        return f"depends on the {study.families.noun}"
    speed = {1: f"{words.verb} {words.better}", -1: f"{words.verb} {words.worse}"}
    parts = [
        {1: "solves more", -1: "solves fewer"}.get(tally.solves_more),
        words.alike if tally.is_about_as_fast else speed.get(tally.faster),
    ]
    return ", ".join(filter(None, parts)) or "too few formulas"


def _duel_cells(study: Study, pair: Pair) -> list[str]:
    contest = study.contest(*pair)
    tally, speed = contest.overall, "no such run"
    is_better = tally.log_ratio >= 0
    if ratio := (tally if is_better else tally.reversed()).speedup:
        how = study.words.better if is_better else study.words.worse
        speed = f"{wording.ratio(ratio.value)}× {how}{wording.ratio_interval(ratio)}"
    return [f"{tally.solved:,} vs {tally.rival_solved:,}", speed, _conclusion(study, contest)]


_DUEL_HEAD = ["solved", "where both solved", "conclusion"]


def duel_table(study: Study) -> Table:
    rows = [[study.name(r), *_duel_cells(study, (study.subject, r))] for r in study.rivals]
    title = f"How {study.name(study.subject)} does against each rival"
    intervals = ", with 95% intervals in brackets" * any("(" in row[2] for row in rows)
    pairs, legend = len(study.summary.duels), ""
    for rival in study.rivals:
        contest = study.contest(study.subject, rival)
        _, low, high = contest.overall.speedup or (None, None, None)
        if low and high and not (low < 1 < high or contest.shows_a_difference) and pairs > 1:
            legend = f"Among {pairs:,} pairs, an interval can leave out 1 by chance."
    return Table(title + intervals, ["rival", *_DUEL_HEAD], rows, legend=legend)


def _pair_table(study: Study) -> Table:
    is_wanted = not study.aliases.has_sweep and len(study.rivals) <= _MOST_RIVALS_IN_PAIRS
    pairs = study.pairs()[len(study.rivals) :] if is_wanted else []
    rows = [[" vs ".join(map(study.name, pair)), *_duel_cells(study, pair)] for pair in pairs]
    legend = "Each row says how the first does against the second. Brackets hold 95% intervals."
    return Table("The other pairs", ["pair", *_DUEL_HEAD], rows, legend=legend)


class FamilyScore(NamedTuple):
    family: str
    solver: str
    runs: int
    solved: int
    wrong: int
    median: float
    k: int | None
    n: int | None
    r: float | None
    sat: int
    unsat: int


def family_scores(study: Study) -> Iterator[list[FamilyScore]]:
    """For each family, of each solver, over all of its runs. The subject comes first."""

    def cost(run: Run) -> float:
        return (study.words.of(run) or 0) if run.is_solved else math.inf

    cells = grouped(study.runs, lambda run: (run.instance.family, run.solver.name))
    solvers = [study.subject, *study.rivals, *(score.solver for score in study.apart)]
    if study.aliases.has_sweep:  # in the order of the swept values
        solvers = [score.solver for score in study.summary.scores]
    for family, name in study.families.names.items():
        of, row = study.families.examples[family], []
        parameters = of.k, of.variables if of.model else None, of.density
        for solver in solvers:
            runs = cells.get((family, solver), [])
            statuses = [run.result.status for run in runs]
            sat, unsat, wrong = map(statuses.count, ("sat", "unsat", "wrong"))
            facts = len(runs), sat + unsat, wrong, median(list(map(cost, runs)) or [math.inf])
            row.append(FamilyScore(name, solver, *facts, *parameters, sat, unsat))
        yield row


def _family_cell(score: FamilyScore, unit: Unit) -> str:
    if not score.runs:
        return "not run"
    text = unit.number(score.median) if score.median < math.inf else _NONE
    if 0 < score.solved < score.runs:
        share = f"{score.solved}/{score.runs}"
        text = f"{text} ({share})" if score.median < math.inf else f"only {share}"
    return text + " WRONG" * bool(score.wrong)


def family_table(study: Study) -> Table:
    scores = list(family_scores(study))
    unit = Unit.fitting((score.median for row in scores for score in row), study.metric)
    rows, marked = [], set()
    for number, own in enumerate(scores):
        rows.append([own[0].family, *(_family_cell(score, unit) for score in own)])
        keys = {
            column: (-score.solved / score.runs, score.median)
            for column, score in enumerate(own, 1)
            if score.runs and score.solver in study.comparison.compared
        }
        best, worst = (end(keys.values(), default=None) for end in (min, max))
        marked |= {(number, column) for column, key in keys.items() if key == best != worst}
    totals = (
        f"{sum(score.solved for score in own)}/{sum(score.runs for score in own)}"
        for own in zip(*scores, strict=True)
    )
    title = f"Median {study.words.noun}" + f" in {unit.name}" * (not study.words.is_count)
    remarks = {
        f"{_NONE} = none solved": any(s.runs and not s.solved for r in scores for s in r),
        "2/3 = two runs of three solved": any(0 < s.solved < s.runs for r in scores for s in r),
    }
    if needed := [remark for remark, is_needed in remarks.items() if is_needed]:
        title += f" ({'; '.join(needed)})"
    head = [study.families.noun, *(study.name(score.solver) for score in scores[0])]
    legend = "The best of each family is marked, however narrowly." * bool(marked)
    return Table(title, head, [*rows, ["solved", *totals]], frozenset(marked), legend)


def tables(study: Study) -> dict[str, Table]:
    found = {"rivals": duel_table(study), "pairs": _pair_table(study), "scores": score_table(study)}
    if len(study.families.names) > 1:
        table = family_table(study)
        is_wide = len(table.head) > max(7, len(table.rows))
        found = {"families": table.transposed("solver") if is_wide else table} | found
    return {name: table for name, table in (study.findings.tables() | found).items() if table.rows}
