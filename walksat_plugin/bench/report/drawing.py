"""One look for all plots, and saving them. No pyplot, so no window and no global state."""

from __future__ import annotations

import io
import os
import warnings
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from walksat_plugin.files import Path, printable, whole_file

FORMATS = ("svg", "pdf", "png")

# Okabe and Ito's, which colour-blind readers can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "osD^vP*X"


def series_style(number: int) -> dict[str, Any]:
    colour, marker = _COLOURS[number % len(_COLOURS)], _MARKERS[number % len(_MARKERS)]
    return {"color": colour, "marker": marker, "markersize": 4}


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
    with rc_context({"svg.hashsalt": "walksat"}), warnings.catch_warnings():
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
