"""One look for all plots, and saving them. No pyplot, so no window and no global state."""

from __future__ import annotations

import io
import os
import warnings
from typing import Any, NamedTuple

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from walksat_plugin.files import Path, printable, whole_file

FORMATS = ("svg", "pdf", "png")

# Okabe and Ito's, which colour-blind readers can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "osD^vP*X<>ph"
_DASHES = ("-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)))
DISTINCT_STYLES = len(_MARKERS)

_LEGEND_CHARACTERS_AN_INCH = 14


class Plot(NamedTuple):
    name: str
    caption: str
    figure: Figure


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


def add_legend(figure: Figure) -> None:
    """One for all panels, below them."""
    handles: dict[str, Any] = {}
    for panel in figure.axes:
        handles |= {label: h for h, label in zip(*panel.get_legend_handles_labels(), strict=True)}
    room = figure.get_figwidth() * _LEGEND_CHARACTERS_AN_INCH
    columns = max(1, min(len(handles), int(room // (max(map(len, handles), default=0) + 9))))
    figure.set_figheight(figure.get_figheight() + 0.22 * -(-len(handles) // columns))
    look: dict[str, Any] = {"fontsize": 9, "frameon": False, "handlelength": 3.5, "ncols": columns}
    figure.legend(list(handles.values()), list(handles), loc="outside lower center", **look)


def as_text(name: str) -> str:
    """Matplotlib reads $...$ as mathematics, and hides labels that start with an underscore."""
    return " " * name.startswith("_") + printable(name).replace("$", r"\$")


def new_figure(panels: int = 1, columns: int = 2) -> tuple[Figure, list[Axes]]:
    columns = min(columns, panels)
    rows = -(-panels // columns)
    width = 7 if columns == 1 else 5 * columns
    figure = Figure(figsize=(width, 3.9 * rows), layout="constrained")
    axes = [figure.add_subplot(rows, columns, number + 1) for number in range(panels)]
    for panel in axes:
        panel.grid(alpha=0.25)
        panel.spines[["top", "right"]].set_visible(False)
    return figure, axes


def mark(panel: Axes, label: str, *, x: float | None = None, y: float | None = None) -> None:
    """A labelled reference line."""
    line: dict[str, Any] = {"color": "0.45", "linestyle": "--", "linewidth": 1}
    text: dict[str, Any] = {"color": "0.35", "fontsize": 8, "textcoords": "offset points"}
    if x is not None:
        panel.axvline(x, **line)
        place = ("data", "axes fraction")
        panel.annotate(label, (x, 0.04), (3, 0), xycoords=place, rotation=90, va="bottom", **text)
    if y is not None:
        panel.axhline(y, **line)
        panel.annotate(label, (0.01, y), (0, 3), xycoords=("axes fraction", "data"), **text)


def rendered(figure: Figure, kind: str) -> bytes:
    """The same bytes for the same figure."""
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    # Publishers refuse the Type 3 fonts that are the default.
    with rc_context({"svg.hashsalt": "walksat", "pdf.fonttype": 42}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(data := io.BytesIO(), format=kind, dpi=150, metadata=undated)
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
