"""How far up the densities of a grid each solver gets."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from walksat_plugin.bench.records import Run
from walksat_plugin.bench.report.comparison import Comparison
from walksat_plugin.bench.report.grid import Grid, Row


class Share(NamedTuple):
    solved: int
    runs: int

    @property
    def is_most(self) -> bool:
        return 2 * self.solved > self.runs


class Reach(NamedTuple):
    density: float  # most runs were solved here and at each lower one; -inf if at none
    is_the_last: bool  # whether no higher density was run


def _shares(runs: Sequence[Run]) -> dict[str, Share]:
    made = Counter(run.instance.family for run in runs)
    solved = Counter(run.instance.family for run in runs if run.is_solved)
    return {family: Share(solved[family], made[family]) for family in made}


class Reaches:
    def __init__(self, grid: Grid, comparison: Comparison) -> None:
        self._grid = grid
        self._compared = list(comparison.compared)
        self._shares = {solver: _shares(runs) for solver, runs in comparison.runs_of.items()}
        for solver, sample in comparison.compared.items():  # in a compared cell, the same runs
            self._shares[solver] |= _shares(sample.runs)

    def share(self, solver: str, row: Row) -> Share:
        shares = [self._shares[solver].get(family, Share(0, 0)) for family in self._grid.rows[row]]
        return Share(sum(each.solved for each in shares), sum(each.runs for each in shares))

    def solves_most(self, solver: str, cells: Iterable[str]) -> bool:
        """Whether the solver does so in each of these cells, which it must have run."""
        return all(self._shares[solver][cell].is_most for cell in cells)

    def reach(self, solver: str, row: Row) -> Reach | None:
        """None if the solver has no runs in this row."""
        shares = self._shares[solver]
        cells = [family for family in self._grid.rows[row] if family in shares]
        if not cells:
            return None
        density = -math.inf
        for family in cells:
            if not shares[family].is_most:
                return Reach(density, is_the_last=False)
            density = self._grid.cells[family].density
        return Reach(density, is_the_last=True)

    def densities(self, solver: str) -> list[float]:
        """The reach of a compared solver in each row."""
        reaches = (self.reach(solver, row) for row in self._grid.rows)
        return [reach.density for reach in reaches if reach]

    def where_all_solve(self) -> list[str]:
        """The cells of the densities at which every solver solves most runs, in every row.

        A solver that fails at every density of a row is ignored in that row. Otherwise no density
        would be left.
        """
        lacking: set[float] = set()
        for cells in self._grid.rows.values():
            for solver in self._compared:
                failed = [family for family in cells if not self._shares[solver][family].is_most]
                if len(failed) < len(cells):
                    lacking.update(self._grid.cells[family].density for family in failed)
        return [family for family, cell in self._grid.cells.items() if cell.density not in lacking]
