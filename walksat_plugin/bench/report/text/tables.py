"""The tables that compare solvers."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from walksat_plugin.bench.records import grouped
from walksat_plugin.bench.report import wording
from walksat_plugin.bench.report.contests import Pair
from walksat_plugin.bench.report.intervals import median
from walksat_plugin.bench.report.statistics import Score
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.table import Table
from walksat_plugin.bench.report.text.conclusions import conclusion
from walksat_plugin.bench.report.text.formula_medians import formula_medians_table
from walksat_plugin.bench.report.text.grid_table import grid_table, is_telling, row_scores
from walksat_plugin.bench.report.wording import Unit

_MOST_RIVALS_IN_PAIRS = 6
_NONE = "–"


def ordered_scores(study: Study) -> list[Score]:
    """The ranked solvers' scores, then the virtual best's, then those that are set apart."""
    scores = list(study.ranked)
    if study.summary.virtual_best:
        scores.append(study.summary.virtual_best)
    return scores + study.apart


def score_table(study: Study) -> Table:
    scores = ordered_scores(study)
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

    # The columns after the name and the rank, with signs that make the lowest value the best.
    values = [(-s.solved, s.par2.value, s.median_seconds.value) for s in study.ranked]
    marked = frozenset(
        (row, 2 + column)
        for column, own in enumerate(zip(*values, strict=True))
        for row, value in enumerate(own)
        if value == min(own) and value < max(own)
    )
    costs = f"PAR-2 in {mean_unit.name}", f"median in {median_unit.name}"
    legend = "Ranks go by PAR-2, the mean with an unsolved run charged twice the limit."
    legend += " Brackets hold 95% intervals."
    if marked:
        legend += " The best of a column is marked."
    limits = str(study.results.limits)
    if study.comparison.flip_limit:
        limits = f"{study.comparison.flip_limit:,} flips, {limits}"
    head = ["solver", "rank", "solved", *costs, "outcomes"]
    return Table(f"Scores under {limits}", head, list(map(cells, scores)), marked, legend)


def _times(study: Study, speedup: float) -> str:
    """Such as "8.2× faster", or for a speed-up below 1, "1.3× slower"."""
    if speedup >= 1:
        return f"{wording.ratio(speedup)}× {study.words.better}"
    return f"{wording.ratio(1 / speedup)}× {study.words.worse}"


def _duel_cells(study: Study, pair: Pair) -> list[str]:
    words = conclusion(study, *pair)
    if study.is_withheld(*pair):
        return [_NONE, _NONE, words]
    tally = study.contest(*pair).overall
    solved = f"{tally.solved:,} vs {tally.rival_solved:,}"
    is_ahead = tally.log_ratio >= 0
    lead = tally.speedup if is_ahead else tally.reversed().speedup
    if not lead:
        return [solved, "no such run", words]
    without = study.without_loading(*pair, None, is_ahead)
    if without:
        words += f"; {_times(study, without.value)} without loading"
    return [solved, _times(study, math.exp(tally.log_ratio)) + wording.ratio_interval(lead), words]


def _duel_legend(study: Study, pairs: list[Pair]) -> list[str]:
    """What would puzzle a reader of these pairs' rows."""
    remarks = []
    comparison = study.comparison
    pairs = [pair for pair in pairs if not study.is_withheld(*pair)]
    horizons = {comparison.horizon(*pair).reached for pair in pairs}
    if horizons - {comparison.flip_limit or math.inf}:
        noun = study.words.noun
        remarks.append(f"If a limit ended a run, its pair is compared only up to its {noun}.")
    for pair in pairs:
        tally = study.contest(*pair).overall
        _, low, high = tally.speedup or (None, None, None)
        if low and high and not low < 1 < high and not (tally.faster or tally.is_about_as_fast):
            remarks.append(
                "A lead counts only if it is beyond chance among all of the report's tests."
            )
            break
    return remarks


_DUEL_HEAD = ["solved", "where both solved", "conclusion"]


def duel_table(study: Study) -> Table:
    rows = [[study.name(r), *_duel_cells(study, (study.subject, r))] for r in study.rivals]
    title = f"How {study.name(study.subject)} does against each rival"
    if any("(" in speed for _, _, speed, _ in rows):
        title += ", with 95% intervals in brackets"
    legend = _duel_legend(study, [(study.subject, rival) for rival in study.rivals])
    return Table(title, ["rival", *_DUEL_HEAD], rows, legend=" ".join(legend))


def _pair_tables(study: Study) -> dict[str, Table]:
    rivals = duel_table(study)
    pairs = [pair for pair in study.pairs() if study.subject not in pair]
    if pairs and (study.aliases.has_sweep or len(study.rivals) > _MOST_RIVALS_IN_PAIRS):
        remark = f"The {len(pairs):,} other pairs are left out; --tables writes them."
        if len(pairs) == 1:
            remark = "The other pair is left out; --tables writes it."
        return {"rivals": rivals._replace(legend=f"{rivals.legend} {remark}".strip())}
    rows = [[" vs ".join(map(study.name, pair)), *_duel_cells(study, pair)] for pair in pairs]
    legend = ["Each row says how the first does against the second. Brackets hold 95% intervals."]
    legend += _duel_legend(study, pairs)
    others = Table("The other pairs", ["pair", *_DUEL_HEAD], rows, legend=" ".join(legend))
    return {"rivals": rivals, "pairs": others}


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
    """For each family, a row with each solver's score over all of its runs there."""
    cells = grouped(study.runs, lambda run: (run.instance.family, run.solver.name))
    solvers = study.solvers_in_order
    if study.aliases.has_sweep:  # in the order of the swept values
        solvers = [score.solver for score in study.summary.scores]
    for family, name in study.families.names.items():
        example = study.families.examples[family]
        size = example.variables if example.model else None
        parameters = example.k, size, example.density
        row = []
        for solver in solvers:
            runs = cells.get((family, solver), [])
            statuses = [run.result.status for run in runs]
            sat, unsat, wrong = map(statuses.count, ("sat", "unsat", "wrong"))
            costs = list(map(study.words.cost, runs))
            facts = len(runs), sat + unsat, wrong, median(costs or [math.inf])
            row.append(FamilyScore(name, solver, *facts, *parameters, sat, unsat))
        yield row


def _family_cell(score: FamilyScore, unit: Unit) -> str:
    if not score.runs:
        return "not run"
    share = f"{score.solved}/{score.runs}"
    if score.median < math.inf:
        text = unit.number(score.median)
        if score.solved < score.runs:
            text += f" ({share})"
    elif score.solved:
        text = f"only {share}"
    else:
        text = _NONE
    if score.wrong:
        text += " WRONG"
    return text


def family_table(study: Study) -> Table:
    scores = list(family_scores(study))
    unit = Unit.fitting((score.median for row in scores for score in row), study.metric)
    rows = []
    marked = set()
    for number, own in enumerate(scores):
        rows.append([own[0].family, *(_family_cell(score, unit) for score in own)])
        keys = {
            column: (-score.solved / score.runs, score.median)
            for column, score in enumerate(own, 1)
            if score.runs and score.solver in study.comparison.compared
        }
        if len(set(keys.values())) > 1:
            best = min(keys.values())
            marked |= {(number, column) for column, key in keys.items() if key == best}
    totals = (
        f"{sum(score.solved for score in own)}/{sum(score.runs for score in own)}"
        for own in zip(*scores, strict=True)
    )
    title = f"Median {study.words.noun}"
    if not study.words.is_count:
        title += f" in {unit.name}"
    remarks = []
    if any(score.runs and not score.solved for row in scores for score in row):
        remarks.append(f"{_NONE} = none solved")
    if any(0 < score.solved < score.runs for row in scores for score in row):
        remarks.append("2/3 = two runs of three solved")
    if remarks:
        title += f" ({'; '.join(remarks)})"
    head = [study.families.noun, *(study.name(score.solver) for score in scores[0])]
    legend = ""
    if marked:
        legend = "The best of each family is marked, however narrowly."
    return Table(title, head, [*rows, ["solved", *totals]], frozenset(marked), legend)


def tables(study: Study) -> dict[str, Table]:
    found = _pair_tables(study) | {"scores": score_table(study)}
    found["formula-medians"] = formula_medians_table(study)
    if len(study.families.names) > 1:
        table = family_table(study)
        is_wide = len(table.head) > max(7, len(table.rows))
        if is_wide:
            table = table.transposed("solver")
        found = {"families": table} | found
    found = study.findings.tables() | found
    if is_telling(study):
        found = {"grid": grid_table(study, row_scores(study))} | found
    return {name: table for name, table in found.items() if table.rows}


def main_table(study: Study) -> Table:
    found = tables(study)
    names = "grid", "sweep", "rivals", "growth", "run-lengths", "families", "scores"
    return next(found[name] for name in names if name in found)
