"""The report's plots. Each is drawn only if the data supports it."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from walksat_plugin._base.files import Path, make_folder
from walksat_plugin.bench.report.plots import drawing, finding_plots, trends
from walksat_plugin.bench.report.plots.drawing import (
    MOST_POINTS,
    USUAL_PANELS,
    Plot,
    add_legend,
    as_text,
    finished,
    mark,
    new_figure,
    omitted,
    staggered,
    thinned,
)
from walksat_plugin.bench.report.plots.trends import (
    mark_limit,
    solvers_omitted,
    styles,
)
from walksat_plugin.bench.report.plots.winner_map import winner_map
from walksat_plugin.bench.report.study import Study


def _cactus(study: Study) -> Iterator[Plot]:
    compared = study.comparison.compared
    if not any(sample.solved.any() for sample in compared.values()):
        return
    figure, [panel] = new_figure()
    for number, (name, style) in enumerate(styles(study).items()):
        if sample := compared.get(name):
            costs = np.sort(sample.costs[sample.solved])
            kept = thinned(len(costs))
            panel.plot(kept + 1, costs[kept], markevery=staggered(number, len(kept)), **style)
    mark_limit(panel, study)
    panel.set(xlabel="runs solved", ylabel=study.words.axis, yscale="log")
    panel.xaxis.set_major_locator(MaxNLocator(integer=True))
    add_legend(figure)
    caption = (
        "Each solver's solved runs, from its cheapest to its dearest. Lower and longer is better."
    )
    yield finished(
        "cactus", caption, figure, solvers_omitted(study, styles(study).keys() & compared)
    )


def _scatter(study: Study) -> Iterator[Plot]:
    first, others = study.subject, study.rivals[:USUAL_PANELS]
    if not others:
        return
    compared = study.comparison.compared
    figure, panels = new_figure(len(others), columns=3)
    for panel, other in zip(panels, others, strict=True):
        costs = np.array([compared[first].costs, compared[other].costs])
        unsolved = 3 * max(costs[np.isfinite(costs)], default=study.comparison.limit)
        costs = np.minimum(costs, unsolved)
        x, y = costs
        span = costs.min() / 2, 2 * costs.max()
        panel.plot(span, span, color="0.7", linewidth=1)
        style: dict[str, Any] = styles(study)[other] | {
            "linestyle": "",
            "markersize": 4,
            "alpha": 0.7,
        }
        panel.plot(x, y, rasterized=len(x) > MOST_POINTS, **style)
        if costs.max() == unsolved:
            mark(panel, "unsolved", x=unsolved, y=unsolved)
        panel.set(xscale="log", yscale="log", xlim=span, ylim=span)
        labels = (f"{as_text(study.name(name))} ({study.words.axis})" for name in (first, other))
        panel.set(xlabel=next(labels), ylabel=next(labels))
    better = f"{study.name(first)} {study.words.verb} {study.words.better}"
    caption = f"One point per run. Above the diagonal, {better}."
    omissions = omitted(len(others), len(study.summary.scores) - 1, "rivals")
    yield finished("scatter", caption, figure, omissions)


def drawn(study: Study) -> Iterator[Plot]:
    """The plots that the study supports, with the most telling one first."""
    kinds = [
        winner_map,
        trends.sweep,
        finding_plots.crossover,
        trends.density,
        finding_plots.growth,
        trends.scaling,
        _cactus,
        _scatter,
    ]
    if study.findings.restarts:
        kinds.insert(kinds.index(_cactus), finding_plots.run_lengths)
    else:
        kinds.append(finding_plots.run_lengths)
    for kind in kinds:
        yield from kind(study)


def draw_all(study: Study) -> list[Plot]:
    return list(drawn(study))


def save_all(plots: list[Plot], folder: Path) -> None:
    make_folder(folder)
    for plot in plots:
        for kind in drawing.FORMATS:
            drawing.save_figure(plot.figure, os.path.join(folder, f"{plot.name}.{kind}"))
