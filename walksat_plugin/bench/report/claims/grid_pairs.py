"""The claims of one solver against another on a grid: for a band of densities, and the rest."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from walksat_plugin.bench.report.bands import band_of
from walksat_plugin.bench.report.claims.claim import Claim
from walksat_plugin.bench.report.claims.pairs import PairClaims
from walksat_plugin.bench.report.contests import tally_on
from walksat_plugin.bench.report.standings import Standings


class GridPairClaims(PairClaims):
    def __init__(self, standings: Standings, solver: str, rival: str) -> None:
        super().__init__(standings, solver, rival)
        assert standings.grid
        self._cells = standings.grid.cells
        self._band = band_of(standings.comparison, standings.grid, self._pair, self._by_family)

    def _solving_on(self, won: Collection[str]) -> Iterator[Claim]:
        cells = [family for family in won if family in self._cells]
        if cells:
            counts = self._counts(cells)
            yield self._claim("solves-more", cells, is_overall=False, each_cell=True, **counts)
        yield from super()._solving_on([family for family in won if family not in cells])

    def _faster_in(self, cells: list[str], each_cell: bool) -> Claim:
        together = tally_on(self._pairing, self._standings.comparison.cases_of(cells))
        return self._speed("faster", cells, together, each_cell=each_cell)

    def _speed_on(self, led: Collection[str]) -> Iterator[Claim]:
        cells = [family for family in led if family in self._cells]
        if self._band:
            claim = self._faster_in(self._band.cells, self._band.holds_in_each_cell)
            if len(self._band.cells) == 1:  # holes have left a single cell
                claim = self._singled_out(claim)
            yield claim
            cells = [cell for cell in cells if cell not in self._band.cells]
        if cells:
            yield self._singled_out(self._faster_in(cells, each_cell=True))
        yield from super()._speed_on([family for family in led if family not in self._cells])

    def _is_told_overall(self, led: Collection[str]) -> bool:
        """A band or the cells say more than one average does, unless too few cells show a lead."""
        return self._overall.faster > 0 and not self._band and 2 * len(led) < len(self._timed())

    def change(self) -> Iterator[Claim]:
        """Each side's claims say where it wins."""
        return iter(())
