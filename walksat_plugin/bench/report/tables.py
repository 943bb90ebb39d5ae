"""The report's tables as plain text, for the terminal, the page and LaTeX alike."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from walksat_plugin.bench.records import Run, grouped
from walksat_plugin.bench.report import wording
from walksat_plugin.bench.report.intervals import median
from walksat_plugin.bench.report.statistics import Duel, Score
from walksat_plugin.bench.report.study import Study

BEST = "*"  # after the best cell of its kind, or a decided pair's
_MOST_IN_FULL, _MOST_IN_MATRIX = 5, 16  # solvers


class Table(NamedTuple):
    title: str
    head: list[str]
    rows: list[list[str]]
    marked: frozenset[tuple[int, int]] = frozenset()  # (row, column)
    legend: str = ""


class FamilyScore(NamedTuple):
    family: str
    solver: str
    runs: int
    solved: int
    wrong: int
    median: float


def _score_row(score: Score, metric: str) -> list[str]:
    outcomes = ((n.upper() if n == "wrong" else n, c) for n, c in score.outcomes.items())
    return [
        score.solver,
        f"{score.rank or '–'}",
        f"{score.solved}/{score.runs}" + wording.share_interval(score.solved_share),
        wording.cost_interval(score.par2, metric),
        wording.cost_interval(score.median_seconds, metric),
        ", ".join(f"{count} {name}" for name, count in outcomes if count),
    ]


def _scores(study: Study) -> Table:
    ranked, unit = study.ranked, " (flips)" * (study.metric == "flips")
    scores = [*ranked, *filter(None, [study.summary.virtual_best]), *study.apart]
    values = [(-score.solved, score.par2.value, score.median_seconds.value) for score in ranked]
    marked = frozenset(
        (row, 2 + column)
        for column, own in enumerate(zip(*values, strict=True))
        for row, value in enumerate(own)
        if value == min(own) < max(own)
    )
    head = ["solver", "rank", "solved", f"PAR-2{unit}", f"median{unit}", "outcomes"]
    rows = [_score_row(score, study.metric) for score in scores]
    legend = "The best of a column is marked. Ranks go by PAR-2." if marked else ""
    return Table(f"Scores under {study.results.limits}", head, rows, marked, legend)


def _duel_cell(duel: Duel) -> str:
    tally = f"{duel.wins}:{duel.losses}"
    return f"{wording.ratio(duel.speedup, duel.bound)}, {tally}" if duel.speedup else tally


def _compact_matrix(study: Study) -> Table:
    names = [score.solver for score in study.ranked[:_MOST_IN_MATRIX]]
    rows, marked = [], set()
    for row, name in enumerate(names):
        rows.append([f"{row + 1}. {name}"])
        for column, rival in enumerate(names, 1):
            duel = None if rival == name else study.duel(name, rival)
            bare = duel and duel.speedup and duel.speedup._replace(low=None)
            rows[-1].append(wording.ratio(bare, duel.bound) if duel and bare else "–")
            marked |= {(row, column)} if duel and duel.winner == name else set()
    legend = (
        "How many times faster the row's solver is than the one with the column's number."
        " Sure wins are marked. The tables as CSV have the intervals."
    )
    title = "Head to head" + f", the best {len(names)}" * (len(names) < len(study.ranked))
    head = ["solver", *map(str, range(1, len(names) + 1))]
    return Table(title, head, rows, frozenset(marked), legend)


def _matrix(study: Study) -> Table:
    if len(names := [score.solver for score in study.ranked]) > _MOST_IN_FULL:
        return _compact_matrix(study)
    rows, marked = [], set()
    for row, name in enumerate(names[:-1]):
        duels = {column: study.duel(name, names[column]) for column in range(row + 1, len(names))}
        rows.append([name, *[""] * row, *map(_duel_cell, duels.values())])
        marked |= {(row, column) for column, duel in duels.items() if duel.winner}
    legend = (
        "How many times faster the row's solver is than the column's, then its wins:losses."
        " Pairs that differ are marked; the others are too close to call."
    )
    return Table("Head to head", ["solver", *names[1:]], rows, frozenset(marked), legend)


def family_scores(study: Study) -> Iterator[list[FamilyScore]]:
    """For each family, of each solver in the order of rank, over all of its runs."""

    def cost(run: Run) -> float:
        spent = (run.result.flips or 0) if study.metric == "flips" else run.result.seconds
        return spent if run.is_solved else math.inf

    cells = grouped(study.runs, lambda run: (run.instance.family, run.solver.name))
    for family, name in study.families.items():
        row = []
        for score in (*study.ranked, *study.apart):
            runs = cells.get((family, score.solver), [])
            costs, wrong = list(map(cost, runs)), sum(r.result.status == "wrong" for r in runs)
            solved, middle = sum(c < math.inf for c in costs), median(costs or [math.inf])
            row.append(FamilyScore(name, score.solver, len(runs), solved, wrong, middle))
        yield row


def _family_cell(score: FamilyScore, metric: str) -> str:
    middle = f", {wording.cost(score.median, metric)}" * (score.median < math.inf)
    return (
        f"{score.solved}/{score.runs}{middle}" + " WRONG" * bool(score.wrong) if score.runs else "–"
    )


def _families(study: Study) -> Table:
    rows, marked = [], set()
    for number, scores in enumerate(family_scores(study)):
        rows.append([scores[0].family, *(_family_cell(score, study.metric) for score in scores)])
        keys = [(-s.solved / max(1, s.runs), s.median) for s in scores[: len(study.ranked)]]
        marked |= {(number, c) for c, key in enumerate(keys, 1) if key == min(keys) < max(keys)}
    head = ["family", *(score.solver for score in (*study.ranked, *study.apart))]
    title = f"Solved runs and median {'flips' if study.metric == 'flips' else 'time'}, by family"
    legend = "The best of a row is marked, however narrowly. " * bool(marked)
    legend += f"Random formulas: {study.common_parameters}." * bool(study.common_parameters)
    return Table(title, head, rows if rows[1:] else [], frozenset(marked), legend.strip())


def tables(study: Study) -> list[Table]:
    return [table for table in (_scores(study), _matrix(study), _families(study)) if table.rows]
