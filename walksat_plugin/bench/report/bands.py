"""The densities of a grid at which one solver is faster than another for every k and n.

Single cells have too few formulas to stand a correction for all of a report's tests. So a band is
tested by its margins: each of its densities over all rows, and each row over all of its densities.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from walksat_plugin.bench.report.comparison import Comparison
from walksat_plugin.bench.report.contests import LEVEL_OF_BANDS, Pair, Tally, tally_on
from walksat_plugin.bench.report.grid import Grid

# This needs no correction: the claim is made only if every cell passes, a false cell included.
_LEVEL_OF_A_CELL = 0.05


class Band(NamedTuple):
    cells: list[str]
    holds_in_each_cell: bool  # otherwise only its margins are shown


def _led(tally: Tally) -> bool:
    """Whether the first solver was seen to be ahead in this cell. It is no test."""
    if 2 * tally.solved <= tally.runs or tally.solves_more < 0:
        return False
    return not tally.units_timed or tally.log_ratio > tally.margin


def _is_faster(tally: Tally, level: float) -> bool:
    return tally.log_ratio > 0 and tally.p_values(is_family=True).get("speed", 1) <= level


def band_of(
    comparison: Comparison, grid: Grid, pair: Pair, by_cell: Mapping[str, Tally]
) -> Band | None:
    """The widest band in which the first of the pair is faster, if there is one."""
    pairing = comparison.pairing(*pair)
    # The runs choose the band, so all that they could have chosen share the level.
    possible_bands = math.comb(len(grid.columns) + 1, 2)
    level = LEVEL_OF_BANDS / math.comb(len(comparison.compared), 2) / possible_bands

    def is_faster_on(cells: list[str]) -> bool:
        return _is_faster(tally_on(pairing, comparison.cases_of(cells)), level)

    def qualifies(column: list[str]) -> bool:
        return all(_led(by_cell[cell]) for cell in column) and is_faster_on(column)

    cells = grid.widest_band(qualifies)
    rows = ([cell for cell in row if cell in cells] for row in grid.rows.values())
    if not cells or not all(is_faster_on(row) for row in rows if row):
        return None
    timed = (by_cell[cell] for cell in cells if by_cell[cell].units_timed)
    return Band(cells, all(_is_faster(tally, _LEVEL_OF_A_CELL) for tally in timed))
