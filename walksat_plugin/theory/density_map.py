"""The map: for each k, how far each algorithm gets, beside what theory says."""

from __future__ import annotations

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
_BOUND_MARKS = {
    "proved": ("^", 2, "the paper's theorem, for large k"),
    "conjectured": ("s", 3, "prediction for large k"),
    "asymptotic": ("D", 1, "bound for large k that the paper cites"),
}
_COLUMNS, _INCHES_A_PANEL, _INCHES_A_ROW = 3, 2.9, 0.27


def _draw_limit(panel: Axes, k: int) -> float:
    is_known = k in THRESHOLDS
    limit = THRESHOLDS[k] if is_known else bounds(k)["satisfiability"].density
    label = "satisfiability threshold" + ("" if is_known else ", as 2^k·ln 2")
    panel.axvline(limit, color="0.2", linestyle="--" if is_known else ":", linewidth=1, label=label)
    panel.set_title(f"k = {k}: models up to r ≈ {limit:.4g}", fontsize=10)
    return limit


def _draw_row(panel: Axes, place: int, row: Threshold) -> None:
    errors = [[row.density - row.low], [row.high - row.density]]
    look: dict[str, Any] = {"color": series_style(0)["color"], "alpha": 0.35, "height": 0.62}
    panel.barh(place, row.density, xerr=errors, label="measured, with 95% interval", **look)
    side, value = ("axes fraction", "data"), f"{row.density:.{2 if row.density < 10 else 1}f}"
    panel.annotate(value, (0.99, place), xycoords=side, ha="right", va="center", fontsize=9)
    for name in _BOUNDS_OF.get(row.algorithm, ()):
        bound = bounds(row.k)[name]
        marker, style, label = _BOUND_MARKS[bound.status]
        color = series_style(style)["color"]
        panel.plot(bound.density, place, marker, color=color, markersize=5, label=label)


def draw_map(rows: list[Threshold]) -> Figure:
    """A panel for each k, and in it a bar for each solver and n."""
    has_one_n = len({row.n for row in rows}) == 1

    def label(row: Threshold) -> str:
        return as_text(row.solver) + ("" if has_one_n else f", n = {row.n:,}")

    labels = list(dict.fromkeys(map(label, rows)))
    by_k = grouped(sorted(rows, key=lambda row: row.k), lambda row: row.k)
    figure, panels = new_figure(len(by_k), _COLUMNS)
    for number, (panel, (k, own)) in enumerate(zip(panels, by_k.items(), strict=True)):
        for row in own:
            _draw_row(panel, labels.index(label(row)), row)
        limit = _draw_limit(panel, k)
        panel.set_xlim(0, 1.36 * max(limit, *(row.high for row in own)))
        panel.set(xlabel="density r", ylim=(len(labels) - 0.4, -0.6))
        panel.set_yticks(range(len(labels)), labels if number % _COLUMNS == 0 else [])
        panel.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        panel.tick_params(axis="y", length=0)
        panel.grid(False, axis="y")
    width = max(7, 2 + _INCHES_A_PANEL * min(len(panels), _COLUMNS))
    lines = -(-len(panels) // _COLUMNS)
    figure.set_size_inches(width, lines * (1.1 + _INCHES_A_ROW * len(labels)) + 0.3)
    figure.set_layout_engine("constrained", wspace=0.12, hspace=0.06)
    if has_one_n:
        figure.suptitle(f"The density that each algorithm reaches, with n = {rows[0].n:,}")
    add_legend(figure)
    return figure
