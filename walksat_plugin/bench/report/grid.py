"""Random formulas over two or three of k, n and density.

Each family is a *cell*. The cells of one k and n are a *row*, and those of one density a *column*.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple

from walksat_plugin.bench.naming import FamilyNames, Parameters, symbol, varied
from walksat_plugin.bench.records import grouped
from walksat_plugin.bench.report.wording import equation, interval_in_words, listed

Row = tuple[int, int]  # k and n


class Cell(NamedTuple):
    k: int
    n: int
    density: Any  # r or ρ; or the word "threshold", if all cells are there


def _bounds(parameter: str, low: int, high: int, values: Sequence[int]) -> str:
    """Such as "k ≥ 4"; empty if that is all of the values."""
    if (low, high) == (values[0], values[-1]):
        return ""
    if low == high:
        return equation(parameter, low)
    if low == values[0]:
        return f"{parameter} ≤ {high:,}"
    if high == values[-1]:
        return f"{parameter} ≥ {low:,}"
    return f"{equation(parameter, low)} to {high:,}"


class Grid:
    def __init__(
        self, parameters: Mapping[str, Parameters], density: str, whole: Grid | None = None
    ) -> None:
        """The families must be in order. `density` is "r" or "rho"."""
        # The whole grid also has the cells that only some solvers have run.
        self.whole = whole or self
        self.density = density
        self.varied = varied(parameters)
        self.cells = {f: Cell(own["k"], own["n"], own[density]) for f, own in parameters.items()}
        self.rows: dict[Row, list[str]] = grouped(self.cells, lambda f: self.cells[f][:2])
        self.columns = dict(sorted(grouped(self.cells, lambda f: self.cells[f].density).items()))
        self.widths = sorted({k for k, _ in self.rows})
        self.sizes = sorted({n for _, n in self.rows})

    @property
    def has_reach(self) -> bool:
        """Whether a row has several densities, so that a solver can get some way up them."""
        return len(self.cells) > len(self.rows)

    def densities_of(self, widths: Collection[int]) -> list[Any]:
        return sorted({cell.density for cell in self.cells.values() if cell.k in widths})

    def is_filled(self) -> bool:
        """Whether parameters vary apart from each other, though each k may have its own values."""
        cells = set(self.cells.values())
        room = 0
        for k in self.widths:
            sizes = sum(width == k for width, _ in self.rows)
            room += sizes * len(self.densities_of([k]))
        return len(cells) == len(self.cells) and len(cells) > max(len(self.widths), room / 2)

    def _corners(self, families: Collection[str]) -> tuple[Cell, Cell]:
        """The lowest k, n and density among these cells, and the highest."""
        axes = list(zip(*(self.cells[family] for family in families), strict=True))
        return Cell(*map(min, axes)), Cell(*map(max, axes))

    def box(self, families: Collection[str]) -> list[str]:
        """All cells that lie between these in k, n and density."""
        low, high = self._corners(families)
        return [
            family
            for family, cell in self.cells.items()
            if all(a <= value <= b for a, value, b in zip(low, cell, high, strict=True))
        ]

    def is_everywhere(self, families: Collection[str]) -> bool:
        """Whether these cells fill a box that has every row."""
        low, high = self._corners(families)
        has_all_widths = (low.k, high.k) == (self.widths[0], self.widths[-1])
        has_all_sizes = (low.n, high.n) == (self.sizes[0], self.sizes[-1])
        return has_all_widths and has_all_sizes and len(self.box(families)) == len(families)

    def has_holes(self, families: Collection[str]) -> bool:
        """Whether the words for the place of these cells take in some that were not run."""
        low, high = self._corners(families)
        widths = [k for k in self.whole.widths if low.k <= k <= high.k]
        sizes = [n for n in self.whole.sizes if low.n <= n <= high.n]
        densities = [d for d in self.whole.densities_of(widths) if low.density <= d <= high.density]
        return len(widths) * len(sizes) * len(densities) > len(self.box(families))

    def widest_band(self, qualifies: Callable[[list[str]], bool]) -> list[str]:
        """The cells of neighbouring columns that all qualify; as many as there can be."""
        stretches = itertools.groupby(self.columns.values(), qualifies)
        bands = [list(itertools.chain(*columns)) for is_in, columns in stretches if is_in]
        return max(bands, key=len, default=[])

    def rows_in_words(self, families: Collection[str]) -> str:
        """Such as " for k ≥ 4 and n = 1,000"; empty if these cells span every k and n."""
        low, high = self._corners(families)
        widths = _bounds("k", low.k, high.k, self.whole.widths)
        sizes = _bounds("n", low.n, high.n, self.whole.sizes)
        if not widths and not sizes:
            return ""
        return f" for {listed([bounds for bounds in (widths, sizes) if bounds])}"

    def place(self, families: Collection[str]) -> str:
        """Such as " for k ≥ 4 up to ρ = 1", or " in 5 of the 8 cells at ρ = 1.25"."""
        low, high = self._corners(families)
        densities = self.whole.densities_of(range(low.k, high.k + 1))
        text = self.rows_in_words(families)
        text += interval_in_words(self.density, low.density, high.density, densities)
        around = len(self.box(families))
        if around > len(families):
            return f" in {len(families):,} of the {around:,} cells{text}"
        return text

    def axes_in_words(self, with_density: bool) -> str:
        """Such as "k and n"."""
        axes = [name for name in self.whole.varied if with_density or name != self.density]
        return listed(list(map(symbol, axes)))


def _grid(parameters: Mapping[str, Parameters], density: str, whole: Grid | None) -> Grid | None:
    axes = varied(parameters)
    if len(axes) < 2 or "model" in axes:
        return None
    grid = Grid(parameters, density, whole)
    return grid if grid.is_filled() else None


def grid_of(names: FamilyNames, compared: Collection[str]) -> Grid | None:
    """The grid of the compared random families, if they are of one model and do form one."""
    cells = {family: own for family, own in names.parameters.items() if family in compared}
    return _grid(cells, names.density, whole=_grid(names.parameters, names.density, None))
