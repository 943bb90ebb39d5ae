"""Plots of a score against a number: the density, the size, or a solver's parameter."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from walksat_plugin.bench.records import InstanceRecord, Run, grouped
from walksat_plugin.bench.report.comparison import Sample
from walksat_plugin.bench.report.drawing import (
    DISTINCT_STYLES,
    Plot,
    add_legend,
    as_text,
    mark,
    new_figure,
    series_style,
)
from walksat_plugin.bench.report.intervals import Estimate
from walksat_plugin.bench.report.study import Study

# The cavity method's predictions (Mertens, Mézard and Zecchina).
SATISFIABILITY_THRESHOLDS = {3: 4.267, 4: 9.931, 5: 21.117, 6: 43.37, 7: 87.79}
# As `walksat threshold` measures them.
WALK_THRESHOLDS = {3: 2.68, 4: 4.34, 5: 7.07}

MOST_PANELS = 6
_BANDS = " Bands are 95% intervals, where there are runs enough."


def styles(study: Study) -> dict[str, dict[str, Any]]:
    """For as many of the best solvers as can be told apart."""
    best = {score.solver for score in (*study.ranked, *study.apart)[:DISTINCT_STYLES]}
    names = [solver.name for solver in study.results.solvers if solver.name in best]
    return {
        name: series_style(n, len(names)) | {"label": as_text(name)} for n, name in enumerate(names)
    }


def mark_limit(panel: Axes, study: Study) -> None:
    if study.metric == "seconds":
        mark(panel, "time limit", y=study.results.limits.seconds)


def _curve(
    panel: Axes, points: Mapping[float, Estimate], top: float, style: dict[str, Any]
) -> None:
    """A band that has no upper end reaches to `top`."""
    xs = sorted(points)
    values, lows, highs = np.array([points[x] for x in xs], float).T
    panel.plot(xs, values, markevery=len(xs) // 25 + 1, **style)
    highs, is_known = np.minimum(highs, top), np.isfinite(lows + values)
    panel.fill_between(xs, lows, highs, is_known, color=style["color"], linewidth=0)
    for band in panel.collections:  # or many would darken the curves
        band.set_alpha(min(0.15, 0.35 / len(panel.collections)))


def _series(
    study: Study, fixed: Callable[[InstanceRecord], str], varied: Callable[[InstanceRecord], float]
) -> Iterator[tuple[str, InstanceRecord, dict[str, dict[float, Sample]]]]:
    """Groups of generated instances that differ in one number: each solver's runs at each value."""
    titles = {of.family: fixed(of) for of in {run.instance for run in study.runs} if of.model}
    generated = (run for run in study.runs if run.instance.model)
    groups = grouped(generated, lambda run: titles[run.instance.family]).items()
    varying = [(t, runs) for t, runs in groups if len({varied(r.instance) for r in runs}) > 1]

    def by_value(runs: list[Run]) -> dict[float, Sample]:
        cells = grouped(runs, lambda run: varied(run.instance))
        return {value: study.comparison.sample(cell) for value, cell in cells.items()}

    for title, runs in varying[:MOST_PANELS]:
        by_solver = grouped(runs, lambda run: run.solver.name)
        yield (
            title,
            runs[0].instance,
            {n: by_value(by_solver[n]) for n in styles(study) if n in by_solver},
        )


def _draw_medians(panel: Axes, study: Study, samples: dict[str, dict[float, Sample]]) -> None:
    for name, cells in samples.items():
        points = {x: cell.units.median(cell.costs) for x, cell in cells.items()}
        _curve(panel, points, study.comparison.limit, styles(study)[name])
    mark_limit(panel, study)
    panel.set(ylabel=f"median {study.metric}", yscale="log")


def density(study: Study) -> Iterator[Plot]:
    def title_of(of: InstanceRecord) -> str:
        return f"k = {of.k}, n = {of.variables}, {of.model} model"

    if not (groups := list(_series(study, title_of, lambda of: of.density or 0))):
        return
    figure, panels = new_figure(2 * len(groups))
    known = {"paper's walk stalls": WALK_THRESHOLDS, "unsatisfiable": SATISFIABILITY_THRESHOLDS}
    for (title, of, samples), left, right in zip(groups, panels[::2], panels[1::2], strict=True):
        for name, cells in samples.items():
            shares = {x: cell.units.bounded_mean(cell.solved, 0, 1) for x, cell in cells.items()}
            _curve(left, shares, 1, styles(study)[name])
        left.set(ylabel="share solved", ylim=(-0.05, 1.05))
        _draw_medians(right, study, samples)
        right.sharex(left)
        least, most = left.get_xlim()
        for panel in (left, right):
            panel.set(xlabel="density r", title=title)
            for label, thresholds in known.items():
                at = thresholds.get(of.k or 0, 0)
                if at and of.model != "planted" and least / 1.25 < at < most * 1.25:
                    mark(panel, label, x=at)
    add_legend(figure)
    caption = "Success and cost against density. A median is missing where half were unsolved."
    yield Plot("density", caption + _BANDS, figure)


def scaling(study: Study) -> Iterator[Plot]:
    def title_of(of: InstanceRecord) -> str:
        return f"k = {of.k}, r = {of.density:g}, {of.model} model"

    if not (groups := list(_series(study, title_of, lambda of: of.variables))):
        return
    figure, panels = new_figure(len(groups))
    for (title, _, samples), panel in zip(groups, panels, strict=True):
        _draw_medians(panel, study, samples)
        sizes = [size for cells in samples.values() for size in cells] or [1]
        panel.set(xlabel="variables n", xscale="log", title=title)
        panel.set_xlim(min(sizes) / 1.2, max(sizes) * 1.2)
    add_legend(figure)
    yield Plot("scaling", "Cost against size. Linear time is a slope of one." + _BANDS, figure)


def _sweeps(study: Study) -> dict[str, dict[str, dict[float, Estimate]]]:
    """By option, and by what else the solvers have in common: PAR-2 at each of its values."""
    found: dict[tuple[str, ...], dict[float, Estimate]] = defaultdict(dict)
    par2 = {score.solver: score.par2 for score in study.ranked}
    for solver in study.results.solvers:
        head, _, listed = solver.recipe.partition(":")
        for item in listed.split(",") if solver.name in par2 else ():
            option, _, value = item.partition("=")
            rest = ",".join(sorted(set(listed.split(",")) - {item}))
            with suppress(ValueError):
                key = option, f"{head}:{rest}".rstrip(":"), solver.version, solver.timing
                found[key][float(value)] = par2[solver.name]
    sweeps: dict[str, dict[str, dict[float, Estimate]]] = defaultdict(dict)
    for (option, label, version, _), points in found.items():
        if len(points) > 2:
            sweeps[option][f"{label} ({version})" if label in sweeps[option] else label] = points
    return sweeps


def sweep(study: Study) -> Iterator[Plot]:
    if not (sweeps := list(_sweeps(study).items())[:MOST_PANELS]):
        return
    figure, panels = new_figure(len(sweeps))
    number = 0
    for (option, curves), panel in zip(sweeps, panels, strict=True):
        for label, points in list(curves.items())[:DISTINCT_STYLES]:
            style = series_style(number) | {"label": as_text(label)}
            _curve(panel, points, 2 * study.comparison.limit, style)
            number += 1
        panel.set(xlabel=as_text(option), ylabel=f"PAR-2 ({study.metric})", yscale="log")
    add_legend(figure)
    yield Plot("sweep", "PAR-2 against the swept option. Lower is better." + _BANDS, figure)
