"""The table of a grid: for each k and n, how far each solver reaches, and how they compare."""

from __future__ import annotations

import math
from typing import NamedTuple

from walksat_plugin.bench.naming import symbol
from walksat_plugin.bench.report import wording
from walksat_plugin.bench.report.contests import tally_on
from walksat_plugin.bench.report.grid import Grid, Row
from walksat_plugin.bench.report.intervals import Estimate
from walksat_plugin.bench.report.reach import Reach, Reaches, Share
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.table import Table

_NONE = "–"
_NOT_RUN = "not run"


class RowScore(NamedTuple):
    """One solver at one k and n."""

    row: Row
    solver: str
    share: Share
    reach: Reach | None
    ratio: Estimate | None = None  # its cost over the subject's, where all solve
    without_loading: Estimate | None = None  # the same, if either's lead is mostly loading


def _against_subject(study: Study, score: RowScore, cells: list[str]) -> RowScore:
    subject, rival = study.subject, score.solver
    if rival not in study.rivals or not cells or study.is_withheld(subject, rival):
        return score
    pairing = study.comparison.pairing(subject, rival)
    tally = tally_on(pairing, study.comparison.cases_of(cells))
    without = study.without_loading(subject, rival, cells, is_ahead=tally.log_ratio >= 0)
    return score._replace(ratio=tally.speedup, without_loading=without)


def row_scores(study: Study) -> list[list[RowScore]]:
    """For each row, the subject's score, the rivals', and those of solvers that are set apart."""
    assert study.grid
    solved_by_all = set(study.reaches.where_all_solve())
    rows = []
    of_all_runs = Reaches(study.grid.whole, study.comparison)
    for row, cells in study.grid.whole.rows.items():
        compared = [family for family in cells if family in solved_by_all]
        scores = []
        for name in study.solvers_in_order:
            score = RowScore(row, name, of_all_runs.share(name, row), of_all_runs.reach(name, row))
            scores.append(_against_subject(study, score, compared))
        rows.append(scores)
    return rows


def is_telling(study: Study) -> bool:
    """Whether there is a grid, and more to say than that one solver solved everything."""
    return bool(study.grid) and bool(study.rivals or not all(run.is_solved for run in study.runs))


def _how_far(grid: Grid, score: RowScore) -> str:
    if not score.reach:
        return _NOT_RUN
    if not grid.has_reach:
        return f"{score.share.solved}/{score.share.runs}"
    if score.reach.density == -math.inf:
        return _NONE
    text = f"{score.reach.density:.6g}"
    return f"≥ {text}" if score.reach.is_the_last else text


def _ratios(score: RowScore) -> str:
    if not score.ratio:
        return _NONE
    text = f"{wording.ratio(score.ratio.value)}×"
    if score.without_loading:
        text += f" ({wording.ratio(score.without_loading.value)}×)"
    return text


def _where_compared(study: Study, grid: Grid) -> str:
    if not grid.has_reach:
        return " where both solve"
    cells = study.reaches.where_all_solve()
    if cells and grid.is_everywhere(cells) and grid.place(cells):
        return grid.place(cells)
    return " where all solve"


def _legend(grid: Grid, rows: list[list[str]], has_ratios: bool) -> str:
    remarks = []
    if any(cell.startswith("≥") for row in rows for cell in row):
        remarks.append("≥ marks the highest density that was run.")
    if grid.has_reach and any(_NONE in row for row in rows):
        remarks.append(f"{_NONE} means that too few runs were solved.")
    if has_ratios:
        remarks.append("A ratio is the geometric mean over the runs that both solved.")
    return " ".join(remarks)


def grid_table(
    study: Study,
    scores: list[list[RowScore]],
    solvers: int | None = None,
    ratios: int | None = None,
) -> Table:
    """It has all columns, or only those of so many solvers and so many ratios."""
    assert study.grid
    grid = study.grid.whole
    names = [study.name(score.solver) for score in scores[0][:solvers]]
    rivals = slice(1, 1 + len(study.rivals[:ratios]))
    rows = []
    for own in scores:
        k, n = own[0].row
        reaches = (_how_far(grid, score) for score in own[:solvers])
        rows.append([str(k), f"{n:,}", *reaches, *map(_ratios, own[rivals])])
    reach = "runs solved"
    if grid.has_reach:
        reach = f"solves most runs up to {symbol(grid.density)}"
    ratio = f"{study.words.noun} over {names[0]}'s"
    above = ("", "", *[reach] * len(names), *[ratio] * len(names[rivals]))
    title = f"For each {grid.axes_in_words(with_density=False)}"
    if names[rivals]:
        title += f", with ratios{_where_compared(study, study.grid)}"
    if any(score.without_loading for own in scores for score in own[rivals]):
        title += " (in brackets: without loading)"
    legend = _legend(grid, rows, has_ratios=bool(names[rivals]))
    head = ["k", "n", *names, *names[rivals]]
    return Table(title, head, rows, legend=legend, keys=2, above=above)
