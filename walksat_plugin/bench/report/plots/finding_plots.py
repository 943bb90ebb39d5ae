"""The plots of the phase transition, of growth laws, and of run lengths."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from walksat_plugin.bench.records import grouped
from walksat_plugin.bench.report.findings.growth import LAWS
from walksat_plugin.bench.report.findings.restarts import lengths_of
from walksat_plugin.bench.report.plots.drawing import (
    Plot,
    add_legend,
    as_text,
    mark,
    new_figure,
    series_style,
    staggered,
    thinned,
)
from walksat_plugin.bench.report.plots.trends import (
    BARS,
    MOST_PANELS,
    draw_curves,
    label_sizes,
    styles,
)
from walksat_plugin.bench.report.study import Study

_FEWEST_RUNS = 5  # for a distribution
_LAW_LINES = {"power": "-", "exponential": "--"}


def crossover(study: Study) -> Iterator[Plot]:
    found = study.findings.transitions[: MOST_PANELS // 2]
    if not found:
        return
    figure, panels = new_figure(2 * len(found))
    for each, left, right in zip(found, panels[::2], panels[1::2], strict=True):
        draw_curves(left, [({r: each.share(r) for r in each.counts}, series_style(0))], 1)
        left.set(ylabel="share with a model", ylim=(-0.05, 1.05))
        solver, kinds = next(iter(each.medians.items()))
        curves = [
            (points, series_style(number) | {"label": f"{kind} formulas"})
            for number, (kind, points) in enumerate(kinds.items())
        ]
        draw_curves(right, curves, study.comparison.limit)
        right.set(ylabel=f"median {study.words.axis}, {as_text(study.name(solver))}", yscale="log")
        for panel in (left, right):
            panel.set_xlabel("density r")
            panel.set_title(each.scope, pad=14)
            mark(panel, f"half have a model: {each.half.value:.2f}", x=each.half.value)
    add_legend(figure)
    yield Plot("crossover", "The phase transition." + BARS, figure)


def growth(study: Study) -> Iterator[Plot]:
    found = study.findings.growths[:MOST_PANELS]
    if not found:
        return
    figure, panels = new_figure(len(found))
    for each, panel in zip(found, panels, strict=True):
        fitted = (len(each.sizes) + 1) // 2
        for number, (law, fit) in enumerate(each.fits.items(), 1):
            x = np.geomspace(each.sizes[0], each.sizes[-1], 60)
            scale = LAWS[law]
            slope, level = np.polyfit(scale(each.sizes[:2]), np.log(fit.predicted[:2]), 1)
            costs = np.exp(np.minimum(level + slope * scale(x), 600))
            colour = series_style(number)["color"]
            panel.plot(x, costs, _LAW_LINES[law], color=colour, linewidth=1.2, label=f"{law} law")
        panel.plot(
            each.sizes[:fitted], each.medians[:fitted], "ko", label="medians that were fitted"
        )
        rest = each.sizes[fitted:], each.medians[fitted:]
        panel.plot(*rest, "ks", markerfacecolor="none", label="medians that test the laws")
        panel.set(xscale="log", yscale="log", ylabel=f"median {study.words.axis}")
        panel.set_ylim(each.medians.min() / 2, each.medians.max() * 8)
        panel.set_title(f"{as_text(study.name(each.solver))}\n{each.scope}", fontsize=10)
        label_sizes(panel, each.sizes.tolist())
    add_legend(figure)
    yield Plot("growth", "Two laws of growth, fitted on the smaller sizes alone.", figure)


def run_lengths(study: Study) -> Iterator[Plot]:
    looks = styles(study)
    seeded = {solver.name for solver in study.results.solvers if solver.takes_seed} & looks.keys()
    repeated = []
    for runs in grouped(study.runs, lambda run: run.instance.hash).values():
        samples = grouped((r for r in runs if r.solver.name in seeded), lambda r: r.solver.name)
        kept = {
            n: own
            for n, own in samples.items()
            if len(own) >= _FEWEST_RUNS and any(r.is_solved for r in own)
        }
        if kept:
            repeated.append((runs[0].instance.name, kept))
    if not repeated:
        return
    repeated = repeated[: MOST_PANELS // 2]
    figure, panels = new_figure(2 * len(repeated))
    axis = study.words.axis
    for (title, samples), left, right in zip(repeated, panels[::2], panels[1::2], strict=True):
        for number, (name, own) in enumerate(samples.items()):
            lengths = lengths_of(study, own)
            done = np.sort(lengths.lengths[np.isfinite(lengths.lengths)])
            at = thinned(len(done))
            style: dict[str, Any] = looks[name] | {"markevery": staggered(number, len(at))}
            left.step(done[at], (at + 1) / len(own), where="post", **style)
            if lengths.is_enough:
                x = np.geomspace(done[0], done[-1], 60)
                fitted = -np.expm1(-x / lengths.exponential_mean)
                left.plot(
                    x, fitted, color="0.6", linewidth=0.8, zorder=1, label="fitted exponential"
                )
                right.plot(lengths.cutoffs, lengths.mean_costs(), **looks[name])
        left.set(xlabel=axis, ylabel="share of runs solved", xscale="log", ylim=(0, 1.05))
        right.set(xlabel=f"restart cutoff, in {axis}", ylabel=f"mean {axis} to a model")
        right.set(xscale="log", yscale="log")
        right.set_visible(bool(right.lines))
        left.set_title(as_text(os.path.basename(title)), fontsize=10)
    add_legend(figure)
    caption = "Run lengths on the first few instances. Unsolved runs keep a curve from reaching 1."
    yield Plot("run-lengths", caption, figure)
