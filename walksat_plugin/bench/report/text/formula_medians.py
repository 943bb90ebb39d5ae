"""Scores for studies with several seeds, in which each formula first gets its own median.

Papers on learnt heuristics report these (Yolcu and Póczos 2019). Pooling all runs gives others.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from walksat_plugin.bench.records import Run, grouped
from walksat_plugin.bench.report.intervals import median
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.table import Table
from walksat_plugin.bench.report.wording import Unit, percent_rounded_down


class FormulaMedians(NamedTuple):
    median_of_medians: float
    share_median_solved: float  # of the formulas


def _of_runs(study: Study, runs: Sequence[Run]) -> FormulaMedians:
    by_formula = grouped(runs, lambda run: run.instance.hash).values()
    medians = [median(list(map(study.words.cost, own))) for own in by_formula]
    solved = sum(each < math.inf for each in medians)
    return FormulaMedians(median(medians), solved / len(medians))


def formula_medians(study: Study) -> dict[tuple[str | None, str], FormulaMedians]:
    """By the family's short name and the solver; empty unless a formula has several seeds.

    The family None stands for the runs that the solver's score is of.
    """
    if len(study.runs) == len({(run.solver.name, run.instance.hash) for run in study.runs}):
        return {}
    names = study.families.names
    groups: dict[tuple[str | None, str], Sequence[Run]] = {}
    groups.update(grouped(study.runs, lambda run: (names[run.instance.family], run.solver.name)))
    for solver, sample in (study.comparison.compared | study.comparison.apart).items():
        groups[None, solver] = sample.runs
    return {key: _of_runs(study, runs) for key, runs in groups.items()}


def formula_medians_table(study: Study) -> Table:
    found = formula_medians(study)
    unit = Unit.fitting((each.median_of_medians for each in found.values()), study.metric)

    def cell(family: str | None, solver: str) -> str:
        if (family, solver) not in found:
            return "not run"
        cost, share = found[family, solver]
        return f"{unit.number_or_unsolved(cost)} ({percent_rounded_down(share)}%)"

    families: list[str | None] = [None]
    if len(study.families.names) > 1:
        families[:0] = study.families.names.values()
    solvers = study.solvers_in_order
    rows = [[family or "all", *(cell(family, name) for name in solvers)] for family in families]
    title = f"Median over formulas of each one's median, in {unit.name}"
    legend = "Brackets hold the share of formulas whose median run is solved."
    head = [study.families.noun, *map(study.name, solvers)]
    return Table(title, head, rows if found else [], legend=legend)
