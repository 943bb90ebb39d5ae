"""The plots of the phase transition, of growth laws, and of run lengths."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from walksat_plugin.bench.records import grouped, shortest_names
from walksat_plugin.bench.report.findings.restarts import lengths_of
from walksat_plugin.bench.report.plots.drawing import (
    Plot,
    add_legend,
    as_text,
    finished,
    mark,
    new_figure,
    omitted,
    series_style,
    staggered,
    thinned,
)
from walksat_plugin.bench.report.plots.trends import (
    BARS,
    MOST_PANELS,
    draw_curves,
    families_omitted,
    label_sizes,
    solvers_omitted,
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
    omissions = families_omitted(study, (family for each in found for family in each.families))
    omissions += solvers_omitted(study, {next(iter(each.medians)) for each in found})
    yield finished("crossover", "The phase transition." + BARS, figure, omissions)


def growth(study: Study) -> Iterator[Plot]:
    found = study.findings.growths[:MOST_PANELS]
    if not found:
        return
    figure, panels = new_figure(len(found))
    for each, panel in zip(found, panels, strict=True):
        x = np.geomspace(each.sizes[0], each.sizes[-1], 60)
        for number, (law, fit) in enumerate(each.fits.items(), 1):
            look: dict[str, Any] = {"color": series_style(number)["color"], "linewidth": 1.2}
            panel.plot(x, fit.costs(x), _LAW_LINES[law], label=f"best {law} law", **look)
        medians, lows, highs = np.array(each.medians, float).T
        panel.plot(each.sizes, medians, "ko", markersize=4, label="medians")
        panel.vlines(each.sizes, lows, highs, color="k", linewidth=0.8)
        panel.set(xscale="log", yscale="log", ylabel=f"median {study.words.axis}")
        panel.set_ylim(lows.min() / 2, highs.max() * 2)
        panel.set_title(f"{as_text(study.name(each.solver))}\n{each.scope}", fontsize=10)
        label_sizes(panel, each.sizes.tolist())
    add_legend(figure)
    omissions = families_omitted(study, (family for each in found for family in each.families))
    omissions += solvers_omitted(study, {each.solver for each in found})
    omissions += omitted(len(found), len(study.findings.growths), "fits")
    caption = "Two laws of growth, each fitted to all the medians. Bars are 95% intervals."
    yield finished("growth", caption, figure, omissions)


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
    names = shortest_names(name for name, _ in repeated)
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
        left.set_title(as_text(names[title]), fontsize=10)
    add_legend(figure)
    formulas = len({run.instance.hash for run in study.runs})
    omissions = omitted(len(repeated), formulas, "formulas")
    omissions += solvers_omitted(study, {name for _, samples in repeated for name in samples})
    caption = "Run lengths on single formulas. Unsolved runs keep a curve from reaching 1."
    yield finished("run-lengths", caption, figure, omissions)
