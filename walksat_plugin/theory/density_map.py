"""The map: for each k, how far each algorithm gets, beside what theory says."""

from __future__ import annotations

import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from walksat_plugin.bench.records import grouped
from walksat_plugin.bench.report.plots.drawing import add_legend, as_text, new_figure, series_style
from walksat_plugin.generate.models import THRESHOLDS
from walksat_plugin.theory.paper import bounds
from walksat_plugin.theory.thresholds import Threshold

_BOUNDS_OF = {
    "paper": ("theorem", "predicted"),
    "unit-clause": ("unit-clause",),
    "shortest-clause": ("shortest-clause",),
    "scb": ("backtracking",),
    "fix": ("fix",),
}
_BOUND_MARKS = {  # for a bound's status: its marker, the number of its colour, and its label
    "proved": ("^", 2, "the paper's theorem, for large k"),
    "conjectured": ("s", 3, "prediction for large k"),
    "asymptotic": ("D", 1, "bound for large k that the paper cites"),
}
_COLUMNS = 3
_INCHES_PER_PANEL = 2.9
_INCHES_PER_BAR = 0.27


def _draw_limit(panel: Axes, k: int) -> float:
    if k in THRESHOLDS:
        limit = THRESHOLDS[k]
        label = "satisfiability threshold"
        linestyle = "--"
    else:
        limit = bounds(k)["satisfiability"].density
        label = "satisfiability threshold, as 2^k·ln 2"
        linestyle = ":"
    panel.axvline(limit, color="0.2", linestyle=linestyle, linewidth=1, label=label)
    panel.set_title(f"k = {k}: models up to r ≈ {limit:.4g}", fontsize=10)
    return limit


def _draw_row(panel: Axes, place: int, row: Threshold) -> None:
    errors = [[row.density - row.low], [row.high - row.density]]
    look: dict[str, Any] = {"color": series_style(0)["color"], "alpha": 0.35, "height": 0.62}
    panel.barh(place, row.density, xerr=errors, label="measured, with 95% interval", **look)
    decimals = 2 if row.density < 10 else 1
    value = f"{row.density:.{decimals}f}"
    coordinates = ("axes fraction", "data")
    panel.annotate(value, (0.99, place), xycoords=coordinates, ha="right", va="center", fontsize=9)
    for name in _BOUNDS_OF.get(row.algorithm, ()):
        bound = bounds(row.k)[name]
        marker, style, label = _BOUND_MARKS[bound.status]
        color = series_style(style)["color"]
        panel.plot(bound.density, place, marker, color=color, markersize=5, label=label)


def draw_map(rows: list[Threshold]) -> Figure:
    """A panel for each k, and in it a bar for each solver and n."""
    has_one_n = len({row.n for row in rows}) == 1

    def label(row: Threshold) -> str:
        if has_one_n:
            return as_text(row.solver)
        return f"{as_text(row.solver)}, n = {row.n:,}"

    labels = list(dict.fromkeys(map(label, rows)))
    by_k = grouped(sorted(rows, key=lambda row: row.k), lambda row: row.k)
    figure, panels = new_figure(len(by_k), _COLUMNS)
    for number, (panel, (k, rows_of_k)) in enumerate(zip(panels, by_k.items(), strict=True)):
        for row in rows_of_k:
            _draw_row(panel, labels.index(label(row)), row)
        limit = _draw_limit(panel, k)
        panel.set_xlim(0, 1.36 * max(limit, *(row.high for row in rows_of_k)))
        panel.set(xlabel="density r", ylim=(len(labels) - 0.4, -0.6))
        is_leftmost = number % _COLUMNS == 0
        panel.set_yticks(range(len(labels)), labels if is_leftmost else [])
        panel.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        panel.tick_params(axis="y", length=0)
        panel.grid(False, axis="y")
    width = max(7, 2 + _INCHES_PER_PANEL * min(len(panels), _COLUMNS))
    panel_rows = math.ceil(len(panels) / _COLUMNS)
    figure.set_size_inches(width, panel_rows * (1.1 + _INCHES_PER_BAR * len(labels)) + 0.3)
    figure.set_layout_engine("constrained", wspace=0.12, hspace=0.06)
    if has_one_n:
        figure.suptitle(f"The density that each algorithm reaches, with n = {rows[0].n:,}")
    add_legend(figure)
    return figure
