"""Who wins in each cell of a grid: the study's subject, or the best of its rivals there.

A map is read as a whole, so its tests bound the share of false answers among its cells. That takes
far fewer formulas than to rule out any false answer, as the verdict's tests do.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from walksat_plugin.bench.report.contests import Tally
from walksat_plugin.bench.report.grid import Grid
from walksat_plugin.bench.report.intervals import Estimate
from walksat_plugin.bench.report.significance import benjamini_hochberg
from walksat_plugin.bench.report.standings import Standings

_FALSE_SHARE = 0.05


class Win(NamedTuple):
    """One cell, from the side of the solver that is ahead there."""

    solver: str | None  # None if neither is
    tally: Tally  # of the subject against the best rival, or of that rival against the subject
    is_shown: bool  # beyond chance; and for the subject, against every rival
    without_loading: Estimate | None


def _tested(standings: Standings, grid: Grid) -> dict[tuple[str, str], Tally]:
    """The subject's tally for each rival and cell, with the answers of the map's tests."""
    tallies = {
        (rival, cell): tally
        for rival in standings.rivals
        for cell, tally in standings.contest(standings.subject, rival).families.items()
        if cell in grid.cells
    }
    p_values = {
        (key, question): p
        for key, tally in tallies.items()
        for question, p in tally.p_values(is_family=True).items()
    }
    for key, question in benjamini_hochberg(p_values, _FALSE_SHARE):
        tallies[key] = tallies[key].answered(question, _FALSE_SHARE)
    return tallies


def _best_rival(standings: Standings, cell: str) -> str:
    cases = standings.comparison.cases_of([cell])

    def merit(rival: str) -> tuple[int, float]:
        sample = standings.comparison.compared[rival]
        return int(sample.solved[cases].sum()), -float(np.log(sample.penalised[cases]).sum())

    return max(standings.rivals, key=merit)


def winners(standings: Standings, grid: Grid) -> dict[str, Win]:
    """Cells in which nobody solved a run are left out."""
    subject = standings.subject
    tallies = _tested(standings, grid)
    runs = (run for sample in standings.comparison.compared.values() for run in sample.runs)
    solved = {run.instance.family for run in runs if run.is_solved}
    found = {}
    for cell in grid.cells:
        if cell not in solved:
            continue
        rival = _best_rival(standings, cell)
        tally = tallies[rival, cell]
        lead: float = tally.solved - tally.rival_solved
        if not lead:
            lead = tally.log_ratio
        if lead > 0:
            is_shown = all(tallies[each, cell].winner > 0 for each in standings.rivals)
            without = standings.loading(subject, rival, [cell]).speedup_without
            found[cell] = Win(subject, tally, is_shown, without)
        elif lead < 0:
            without = standings.loading(rival, subject, [cell]).speedup_without
            found[cell] = Win(rival, tally.reversed(), tally.winner < 0, without)
        else:
            found[cell] = Win(None, tally, False, None)
    return found
