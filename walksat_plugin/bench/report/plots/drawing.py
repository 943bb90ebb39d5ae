"""One look for all plots, and saving them. No pyplot, so no window and no global state."""

from __future__ import annotations

import io
import math
import os
import textwrap
import warnings
from collections.abc import Callable, Hashable
from itertools import zip_longest
from typing import Any, NamedTuple, TypeVar

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend

from walksat_plugin._base.files import Path, printable, whole_file
from walksat_plugin.bench.records import grouped
from walksat_plugin.bench.report.wording import listed

FORMATS = ("svg", "pdf", "png")

# Okabe and Ito's palette, whose colours colour-blind readers can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "osD^vP*X<>ph"
_DASHES = ("-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)))
DISTINCT_STYLES = len(_MARKERS)
USUAL_PANELS = 6
_MOST_GROUPS = 32
MOST_POINTS = 400  # of a curve, and beyond which a scatter plot becomes a picture
_LETTERS_PER_INCH = 13  # at 9 points
_MISSING_GLYPH = "Glyph .* missing"

_Group = TypeVar("_Group")


class Plot(NamedTuple):
    name: str
    caption: str
    figure: Figure


def omitted(shown: int, total: int, plural: str) -> list[str]:
    """What a plot lacks, such as ["2 of 8 solvers"]; nothing if it shows all."""
    if shown == total:
        return []
    return [f"{total - shown:,} of {total:,} {plural}"]


def covering(groups: list[_Group], key: Callable[[_Group], Hashable], usual: int) -> list[_Group]:
    """The groups that get panels: one for each key, and more in turn up to the usual number.

    No key is ever left out. If there are too many for one figure, there is no plot.
    """
    by_key = grouped(range(len(groups)), lambda place: key(groups[place]))
    if len(by_key) > _MOST_GROUPS:
        return []
    in_turn = [
        place for turn in zip_longest(*by_key.values()) for place in turn if place is not None
    ]
    return [groups[place] for place in sorted(in_turn[: max(usual, len(by_key))])]


def finished(name: str, caption: str, figure: Figure, omissions: list[str]) -> Plot:
    """What the plot leaves out is written on the figure, since a file travels without a caption."""
    if omissions:
        note = f"This plot leaves out {listed(omissions)}."
        letters = round(_LETTERS_PER_INCH * figure.get_figwidth())
        figure.suptitle(textwrap.fill(note, letters), fontsize=9, color="0.35")
        figure.set_label(note)
        caption += f" {note}"
    return Plot(name, caption, figure)


def series_style(number: int, among: int = 1) -> dict[str, Any]:
    """Markers and dashes differ too, for print in grey. Markers are hollow and shrink from one
    series to the next, so that where curves coincide each still shows."""
    return {
        "color": _COLOURS[number % len(_COLOURS)],
        "marker": _MARKERS[number % len(_MARKERS)],
        "linestyle": _DASHES[number % len(_DASHES)],
        "linewidth": 1.3,
        "markersize": 5 + min(1.6, 4 / among) * max(0, among - 1 - number),
        "markerfacecolor": "none",
    }


def thinned(count: int) -> np.typing.NDArray[np.intp]:
    """The indices of the points to draw, evenly spaced among `count` points."""
    return np.unique(np.linspace(0, count - 1, min(count, MOST_POINTS)).round().astype(np.intp))


def staggered(number: int, count: int) -> slice | tuple[float, float]:
    """Matplotlib's `markevery` for a curve of `count` points. A long curve gets only some markers,
    shifted by its `number`, so that curves that coincide all show some."""
    if count <= 20:
        return slice(None)
    return 0.012 * number, 0.15


def inches_of(legend: Legend) -> tuple[float, float]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", _MISSING_GLYPH)
        width, height = legend.get_window_extent().size
    return width / legend.figure.dpi, height / legend.figure.dpi


def add_legend(figure: Figure) -> None:
    """Adds one legend for all panels, below them."""
    handles: dict[str, Any] = {}
    for panel in figure.axes:
        handles |= {label: h for h, label in zip(*panel.get_legend_handles_labels(), strict=True)}
    look: dict[str, Any] = {"fontsize": 9, "frameon": False, "handlelength": 3.5}
    entries = list(handles.values()), list(handles)
    for columns in range(max(1, len(handles)), 0, -1):
        legend = figure.legend(*entries, loc="outside lower center", ncols=columns, **look)
        width, height = (inches + 0.2 for inches in inches_of(legend))
        if width <= figure.get_figwidth() or columns == 1:
            figure.set_size_inches(
                max(width, figure.get_figwidth()), figure.get_figheight() + height
            )
            return
        legend.remove()


def as_text(name: str) -> str:
    """Matplotlib reads $...$ as mathematics, and hides labels that start with an underscore."""
    text = printable(name).replace("$", r"\$")
    if name.startswith("_"):
        return f" {text}"
    return text


def new_figure(panels: int = 1, columns: int = 2) -> tuple[Figure, list[Axes]]:
    columns = min(columns, panels)
    width, height = (7.0 if columns == 1 else 5.0), 3.9
    if panels > USUAL_PANELS and columns == 2:  # smaller, and twice as many in a row
        columns, width, height = 4, 3.5, 2.9
    rows = math.ceil(panels / columns)
    figure = Figure(figsize=(width * columns, height * rows), layout="constrained")
    axes = [figure.add_subplot(rows, columns, number + 1) for number in range(panels)]
    for panel in axes:
        panel.grid(alpha=0.25)
        panel.spines[["top", "right"]].set_visible(False)
    return figure, axes


def mark(panel: Axes, label: str, *, x: float | None = None, y: float | None = None) -> None:
    """A reference line, labelled outside the panel, where no curve can cross the label."""
    line: dict[str, Any] = {"color": "0.45", "linestyle": "--", "linewidth": 1}
    text: dict[str, Any] = {"color": "0.35", "fontsize": 8, "textcoords": "offset points"}
    if x is not None:
        panel.axvline(x, **line)
        panel.annotate(
            label, (x, 1), (0, 2), xycoords=("data", "axes fraction"), ha="center", **text
        )
    if y is not None:
        panel.axhline(y, **line)
        lines = textwrap.fill(label, 12)
        panel.annotate(
            lines, (1, y), (3, 0), xycoords=("axes fraction", "data"), va="center", **text
        )


def rendered(figure: Figure, kind: str) -> bytes:
    """The figure as a file's contents. The same figure always gives the same bytes."""
    data = io.BytesIO()
    metadata = {
        "svg": {"Date": None, "Description": figure.get_label() or None},
        "pdf": {"CreationDate": None},
    }.get(kind)
    # Publishers refuse the Type 3 fonts that are the default.
    with rc_context({"svg.hashsalt": "walksat", "pdf.fonttype": 42}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", _MISSING_GLYPH)
        figure.savefig(data, format=kind, dpi=150, metadata=metadata)
    return data.getvalue()


def plot_format(path: Path) -> str:
    kind = os.path.splitext(path)[1][1:].lower()
    if kind not in FORMATS:
        raise ValueError(f"a plot's name must end in .svg, .pdf or .png: {printable(str(path))}")
    return kind


def save_figure(figure: Figure, path: Path) -> None:
    data = rendered(figure, plot_format(path))
    with whole_file(path) as file:
        file.write(data)
