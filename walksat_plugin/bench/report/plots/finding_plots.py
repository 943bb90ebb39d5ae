"""The plots of the phase transition, of growth laws, and of run lengths."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from walksat_plugin.bench.records import grouped, shortest_names
from walksat_plugin.bench.report.findings.crossover import Transition
from walksat_plugin.bench.report.findings.restarts import lengths_of
from walksat_plugin.bench.report.plots.drawing import (
    USUAL_PANELS,
    Plot,
    add_legend,
    as_text,
    covering,
    finished,
    new_figure,
    omitted,
    series_style,
    staggered,
    thinned,
)
from walksat_plugin.bench.report.plots.trends import (
    BARS,
    draw_curves,
    families_omitted,
    label_sizes,
    solvers_omitted,
    styles,
)
from walksat_plugin.bench.report.study import Study

_FEWEST_RUNS = 5  # for a distribution
_LAW_LINES = {"power": "-", "exponential": "--"}


def _width_and_size(study: Study, family: str) -> tuple[int, int]:
    """The k and n of a random family. Files have neither, so they all get (0, 0)."""
    of = study.families.examples[family]
    return (of.k, of.variables) if of.k else (0, 0)


def _draw_shares(panel: Axes, sizes: dict[int, Transition]) -> None:
    curves = []
    for number, (n, each) in enumerate(sizes.items()):
        style = series_style(number) | {"label": f"n = {n:,}"}
        if each.half:
            style["label"] += f": half at {each.half.value:.2f}"
            panel.plot([each.half.value] * 2, [-0.05, 0.5], ":", color=style["color"], linewidth=1)
        curves.append(({r: each.share(r) for r in each.counts}, style))
    draw_curves(panel, curves, 1, is_shifted=False)  # a shift would move where they cross
    panel.set(ylabel="share with a model", ylim=(-0.05, 1.05))
    panel.legend(fontsize=9, frameon=False, handlelength=3)


def _draw_costs(panel: Axes, study: Study, solver: str, sizes: dict[int, Transition]) -> None:
    """One size has a curve for each kind of formula, and several have one each."""
    medians = {n: each.medians.get(solver, {}) for n, each in sizes.items()}
    labelled = {f"n = {n:,}": kinds.get("all", {}) for n, kinds in medians.items()}
    if len(sizes) == 1:
        [kinds] = medians.values()
        labelled = {f"{kind} formulas": points for kind, points in kinds.items()}
    curves = [
        (points, series_style(number) | {"label": label})
        for number, (label, points) in enumerate(labelled.items())
        if points
    ]
    draw_curves(panel, curves, study.comparison.limit)
    panel.set(ylabel=f"median {study.words.axis}, {as_text(study.name(solver))}", yscale="log")
    if curves:
        panel.legend(fontsize=9, frameon=False, handlelength=3)


def crossover(study: Study) -> Iterator[Plot]:
    """Each k has its sizes laid over each other, since their curves cross at the threshold."""
    found = study.findings.transitions
    solver = next((name for each in found if each.half for name in each.medians), None)
    if solver is None:
        return
    by_width: dict[str, dict[int, Transition]] = {}
    for each in sorted(found, key=lambda each: _width_and_size(study, each.families[0])):
        of = study.families.examples[each.families[0]]
        by_width.setdefault(f"k = {of.k}, {of.model} model", {})[of.variables] = each
    figure, panels = new_figure(2 * len(by_width))
    for (title, sizes), left, right in zip(
        by_width.items(), panels[::2], panels[1::2], strict=True
    ):
        _draw_shares(left, sizes)
        _draw_costs(right, study, solver, sizes)
        right.sharex(left)
        for panel in (left, right):
            panel.set(xlabel="density r", title=title)
    omissions = families_omitted(study, (family for each in found for family in each.families))
    omissions += solvers_omitted(study, [solver])
    caption = "The phase transition. Half of the undecided formulas count as satisfiable."
    yield finished("crossover", caption + BARS, figure, omissions)


def growth(study: Study) -> Iterator[Plot]:
    examples = study.families.examples
    found = covering(study.findings.growths, lambda g: examples[g.families[0]].k, USUAL_PANELS)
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
            repeated.append((runs[0].instance, kept))
    names = shortest_names(of.name for of, _ in repeated)
    repeated = covering(
        repeated, lambda each: _width_and_size(study, each[0].family), USUAL_PANELS // 2
    )
    if not repeated:
        return
    figure, panels = new_figure(2 * len(repeated))
    axis = study.words.axis
    for (of, samples), left, right in zip(repeated, panels[::2], panels[1::2], strict=True):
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
        left.set_title(as_text(names[of.name]), fontsize=10)
    add_legend(figure)
    formulas = len({run.instance.hash for run in study.runs})
    omissions = omitted(len(repeated), formulas, "formulas")
    omissions += solvers_omitted(study, {name for _, samples in repeated for name in samples})
    caption = "Run lengths on single formulas. Unsolved runs keep a curve from reaching 1."
    yield finished("run-lengths", caption, figure, omissions)
