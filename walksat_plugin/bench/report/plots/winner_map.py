"""The map of a grid: who wins in each cell, and by how much.

It is drawn at the width of a paper's column. The subject's cells are dark, and each rival's are
light and have its marker, so nothing rests on colour.
"""

from __future__ import annotations

import math
import textwrap
from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from walksat_plugin.bench.naming import rho_of
from walksat_plugin.bench.records import grouped
from walksat_plugin.bench.report import wording
from walksat_plugin.bench.report.grid import Grid
from walksat_plugin.bench.report.plots.drawing import (
    Plot,
    as_text,
    finished,
    inches_of,
    series_style,
)
from walksat_plugin.bench.report.plots.trends import (
    density_label,
    families_omitted,
    solvers_omitted,
)
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.winners import Win, winners
from walksat_plugin.generate.models import PROVED_RHO, THRESHOLDS, is_uniform

_FONT = 7  # points
# In inches:
_COLUMN_WIDTH, _WIDEST = 3.4, 14
_CELL_WIDTH, _CELL_HEIGHT = 0.4, 0.3
_MARGINS = 0.9  # for the labels to the left and right
_TITLE_HEIGHT, _AXIS_HEIGHT = 0.2, 0.4
_LETTERS_PER_INCH = 18
_ROUNDING = 1 + 1e-9  # a line at exactly a column's density goes to the right of that column

_NOBODY: dict[str, Any] = {"facecolor": "0.7"}
_UNSURE: dict[str, Any] = {
    "facecolor": "white",
    "edgecolor": "0.6",
    "hatch": "/////",
    "linewidth": 0,
}
_THEOREM: dict[str, Any] = {"color": "black", "linewidth": 1.4, "linestyle": (0, (1, 1))}
_THRESHOLD: dict[str, Any] = {"color": "black", "linewidth": 1.4}


class _Panel(NamedTuple):
    title: str
    columns: list[Any]  # densities, or sizes if there is one density in a row
    rows: dict[str, list[str]]  # the cells of each label, from the bottom up


def _panels(grid: Grid) -> list[_Panel]:
    """Density goes across and n upwards, in a panel for each k. If only two of them vary, one
    panel will do, unless each k has densities of its own."""
    if not grid.has_reach:
        by_width = grouped(grid.cells, lambda cell: f"k = {grid.cells[cell].k}")
        return [_Panel("", list(grid.sizes), by_width)]
    shares_densities = 2 * len(grid.cells) > len(grid.rows) * len(grid.columns)
    if len(grid.sizes) == 1 and shares_densities:
        rows = {f"k = {k}": cells for (k, _), cells in grid.rows.items()}
        return [_Panel("", list(grid.columns), rows)]
    panels = []
    for width in grid.widths:
        rows = {f"n = {n:,}": cells for (k, n), cells in grid.rows.items() if k == width}
        columns = list(grid.columns) if shares_densities else grid.densities_of([width])
        panels.append(_Panel(f"k = {width}", columns, rows))
    return panels


def _threshold_rho(k: int) -> float:
    """Beyond the known values, it is the limit for large k: r = 2^k·ln 2 − (1 + ln 2)/2."""
    if k in THRESHOLDS:
        return rho_of(k, THRESHOLDS[k])
    return k * math.log(2) - rho_of(k, (1 + math.log(2)) / 2)


def _label(win: Win) -> str:
    tally = win.tally
    if not win.solver:
        return "?"
    is_close_in_solving = 2 * tally.rival_solved > tally.runs or tally.solved == tally.rival_solved
    if tally.log_ratio <= 0 or not is_close_in_solving:
        return f"{tally.solved}:{tally.rival_solved}"
    text = f"{wording.ratio(math.exp(tally.log_ratio))}×"
    if win.without_loading:
        text += f"\n({wording.figure(win.without_loading.value, 2)})"
    return text


class _Map:
    def __init__(self, study: Study, grid: Grid) -> None:
        self._study = study
        self._wins = winners(study, grid)
        self._compared = grid.cells
        self._grid = grid = grid.whole
        self._panels = _panels(grid)
        columns = max(len(panel.columns) for panel in self._panels)
        wanted = _MARGINS + _CELL_WIDTH * columns
        self._width = min(_WIDEST, max(_COLUMN_WIDTH, wanted))
        self._has_labels = wanted <= _WIDEST
        model = study.families.examples[next(iter(grid.cells))].model
        self._has_landmarks = grid.has_reach and is_uniform(model) and grid.widths[0] > 1

    def _fill(self, solver: str) -> dict[str, Any]:
        if solver == self._study.subject:
            return {"facecolor": series_style(0)["color"]}
        colour = to_rgb(series_style(1 + self._study.rivals.index(solver) % 5)["color"])
        return {"facecolor": tuple(0.7 + 0.3 * part for part in colour)}

    def _marker(self, solver: str) -> dict[str, Any]:
        """The subject has none."""
        marker = ""
        if solver != self._study.subject:
            marker = series_style(self._study.rivals.index(solver))["marker"]
        return {"marker": marker, "color": "black", "markersize": 2.6, "linestyle": ""}

    def _draw_cell(self, axes: Axes, x: int, y: int, win: Win | None) -> None:
        look = _NOBODY
        if win:
            look = self._fill(win.solver) if win.solver and win.is_shown else _UNSURE
        axes.add_patch(Rectangle((x - 0.48, y - 0.475), 0.96, 0.95, **look))
        if not win:
            return
        if win.solver:
            axes.plot(x - 0.38, y + 0.32, **self._marker(win.solver))
        text: dict[str, Any] = {"ha": "center", "va": "center", "linespacing": 1}
        if not win.is_shown:
            text["bbox"] = {"facecolor": "white", "linewidth": 0, "pad": 0.3}
        elif win.solver == self._study.subject:
            text["color"] = "white"
        if self._has_labels:
            axes.text(x, y - 0.03, _label(win), fontsize=_FONT, in_layout=False, **text)

    def _in_grid_units(self, k: int, rho: float) -> float:
        return rho if self._grid.density == "rho" else rho / rho_of(k, 1)

    def _draw_landmarks(self, axes: Axes, panel: _Panel) -> None:
        """The columns are evenly spaced, so a density is marked between its two neighbours."""
        rows = (self._grid.cells[cells[0]].k for cells in panel.rows.values())
        for k, own in grouped(enumerate(rows), lambda row: row[1]).items():
            bottom, top = own[0][0] - 0.5, own[-1][0] + 0.5
            threshold = self._in_grid_units(k, _threshold_rho(k))
            theorem = self._in_grid_units(k, PROVED_RHO)
            for density, look in (theorem, _THEOREM), (threshold, _THRESHOLD):
                x = bisect_right(panel.columns, density * _ROUNDING) - 0.5
                if not 0 < x < len(panel.columns) - 1:  # beyond the densities that were run
                    x += math.copysign(0.1, x)
                axes.plot([x, x], [bottom, top], clip_on=False, solid_capstyle="butt", **look)
            place = len(panel.columns) - 0.3, (bottom + top) / 2
            axes.text(*place, wording.figure(threshold), fontsize=_FONT, va="center")

    def _draw_panel(self, axes: Axes, panel: _Panel, has_ticks: bool) -> None:
        for y, cells in enumerate(panel.rows.values()):
            for cell in cells:
                if cell not in self._compared:
                    continue
                _, n, density = self._grid.cells[cell]
                x = panel.columns.index(density if self._grid.has_reach else n)
                self._draw_cell(axes, x, y, self._wins.get(cell))
        if self._has_landmarks:
            self._draw_landmarks(axes, panel)
        count = len(panel.columns)
        step = math.ceil(count * _CELL_WIDTH / (self._width - _MARGINS) - 1e-9)
        ticks = range(0, count if has_ticks else 0, step)
        form = "{:,.4g}" if self._grid.has_reach else "{:,}"
        axes.set_xticks(ticks, [form.format(panel.columns[tick]) for tick in ticks])
        axes.set_yticks(range(len(panel.rows)), list(panel.rows))
        axes.set(xlim=(-0.65, count - 0.35), ylim=(-0.5, len(panel.rows) - 0.5))
        axes.tick_params(length=0, labelsize=_FONT, pad=2)
        axes.spines[:].set_visible(False)
        axes.set_title(panel.title, loc="left", fontsize=_FONT + 1, fontweight="bold", pad=2)

    def _legend_entries(self) -> list[tuple[Any, str]]:
        study = self._study
        subject = as_text(study.name(study.subject))
        wins = self._wins.values()
        entries: list[tuple[Any, str]] = []
        for solver in (study.subject, *study.rivals):
            name = as_text(study.name(solver))
            marker = Line2D([], [], **self._marker(solver))
            if any(win.solver == solver and win.is_shown for win in wins):
                text = f"{name} wins" if solver == study.subject else f"{name} beats {subject}"
                entries.append(((Patch(**self._fill(solver)), marker), text))
            elif solver != study.subject and any(win.solver == solver for win in wins):
                entries.append((marker, f"{name} is ahead"))
        if not all(win.is_shown for win in wins):
            entries.append((Patch(**_UNSURE), "the runs cannot tell"))
        if len(wins) < len(self._compared):
            entries.append((Patch(**_NOBODY), "nobody solves"))
        if self._has_landmarks:
            theorem = f"theorem: ρ = {PROVED_RHO:g}"
            if self._grid.density == "r":
                theorem = "theorem: r = 2$^k$/25k"
            entries.append((Line2D([], [], **_THEOREM), theorem))
            entries.append((Line2D([], [], **_THRESHOLD), "threshold (at right)"))
        return entries

    def _key(self) -> str:
        """What the labels mean."""
        study = self._study
        subject = study.name(study.subject)
        labels = "".join(map(_label, self._wins.values())) if self._has_labels else ""
        parts = []
        if "×" in labels:
            parts.append(f"9×: that many times {study.words.better}")
        if "(" in labels:
            parts.append("in brackets: without loading")
        if ":" in labels:
            limit = wording.duration(study.results.limits.seconds)
            if study.words.is_count:
                limit = f"the same {study.words.noun}"
            parts.append(f"8:3: runs solved within {limit}")
        text = f"Each cell sets {subject} against "
        text += "its best rival there." if study.rivals[1:] else f"{study.name(study.rivals[0])}."
        if parts:
            text += f" {'; '.join(parts)}."
        if study.metric == "solve":
            text += " Loading is not counted."
        if self._has_gaps():
            text += " Blank cells were not run by all."
        return text

    def _has_gaps(self) -> bool:
        room = sum(len(panel.columns) * len(panel.rows) for panel in self._panels)
        return room > len(self._compared)

    def _add_legend(self, figure: Figure) -> tuple[float, float]:
        """Puts it at the bottom, and returns its width and height in inches."""
        handles, texts = zip(*self._legend_entries(), strict=True)
        letters = int(_LETTERS_PER_INCH * self._width)
        legend = figure.legend(
            handles,
            [textwrap.fill(text, letters) for text in texts],
            loc="lower left",
            ncols=max(1, letters // (5 + max(map(len, texts)))),
            title=textwrap.fill(as_text(self._key()), letters),
            title_fontsize=_FONT,
            alignment="left",
            fontsize=_FONT,
            frameon=False,
            handlelength=1.5,
            labelspacing=0.3,
            columnspacing=1,
            borderaxespad=0,
        )
        legend.set_in_layout(False)
        return inches_of(legend)

    def figure(self) -> Figure:
        panels = self._panels
        has_ticks = [a.columns != b.columns for a, b in pairwise(panels)] + [True]
        heights = [_CELL_HEIGHT * len(panel.rows) for panel in panels]
        figure = Figure()
        places = figure.add_gridspec(len(panels), height_ratios=heights)
        for number, panel in enumerate(panels):
            self._draw_panel(figure.add_subplot(places[number]), panel, has_ticks[number])
        across = density_label(self._study) if self._grid.has_reach else "variables n"
        figure.axes[-1].set_xlabel(across, fontsize=_FONT + 1, labelpad=2)
        legend_width, legend_height = self._add_legend(figure)
        around = _TITLE_HEIGHT * (len(panels) + sum(has_ticks) - 1) + _AXIS_HEIGHT
        height = sum(heights) + around + legend_height
        figure.set_size_inches(max(self._width, legend_width), height)
        footer = legend_height / height
        pads: dict[str, Any] = {"h_pad": 0.03, "w_pad": 0.03, "hspace": 0}
        figure.set_layout_engine("constrained", rect=(0, footer, 1, 1 - footer), **pads)
        return figure


def winner_map(study: Study) -> Iterator[Plot]:
    if not study.grid or not study.rivals:
        return
    figure = _Map(study, study.grid).figure()
    omissions = families_omitted(study, study.grid.cells)
    omissions += solvers_omitted(study, study.comparison.compared)
    yield finished("map", "Who wins in each cell, and by how much.", figure, omissions)
