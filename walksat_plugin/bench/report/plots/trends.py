"""Plots of a score against a number: the density, the size, or a solver's parameter."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from walksat_plugin.bench.naming import rho_of
from walksat_plugin.bench.records import InstanceRecord, Run, grouped
from walksat_plugin.bench.report.comparison import Sample
from walksat_plugin.bench.report.findings.finding import at_one_size
from walksat_plugin.bench.report.intervals import Estimate
from walksat_plugin.bench.report.plots.drawing import (
    DISTINCT_STYLES,
    USUAL_PANELS,
    Plot,
    add_legend,
    as_text,
    covering,
    finished,
    mark,
    new_figure,
    omitted,
    series_style,
)
from walksat_plugin.bench.report.study import Study
from walksat_plugin.generate.models import THRESHOLDS, is_uniform

# By k, the density at which the paper's walk stalls, as `walksat threshold` measures it.
WALK_THRESHOLDS = {3: 2.68, 4: 4.34, 5: 7.07}

_USUAL_GROUPS = 12
_FEWEST_SIZES = 3  # on a grid; its other plots show the difference between two
_MOST_TICKS = 8
BARS = " Bars are 95% intervals, where there are runs enough."
_SHIFTED = " Curves are shifted sideways a little, so that none hides another."
_SHIFT, _MOST_SHIFT = 0.009, 0.05  # as shares of the axis: from curve to curve, and of all curves


def styles(study: Study) -> dict[str, dict[str, Any]]:
    """A line style for each of the best solvers, for as many as can be told apart."""
    best = study.solvers_in_order[:DISTINCT_STYLES]
    names = [solver.name for solver in study.results.solvers if solver.name in best]
    return {
        name: series_style(n, len(names)) | {"label": as_text(study.name(name))}
        for n, name in enumerate(names)
    }


def solvers_omitted(study: Study, shown: Collection[str]) -> list[str]:
    return omitted(len(shown), len(study.summary.scores), "solvers")


def families_omitted(study: Study, shown: Iterable[str]) -> list[str]:
    return omitted(len(set(shown)), len(study.families.names), "families")


def mark_limit(panel: Axes, study: Study) -> None:
    """Marks the time limit if a run has reached it. Otherwise it would only flatten the curves."""
    if not study.words.is_count and any(run.result.status == "timeout" for run in study.runs):
        mark(panel, "time limit", y=study.results.limits.seconds)


_Curve = tuple[Mapping[float, Estimate], dict[str, Any]]  # points, and their style


def draw_curves(panel: Axes, curves: Sequence[_Curve], top: float, is_shifted: bool = True) -> None:
    """A bar that has no upper end reaches to `top`, or to a little above all the points."""
    scale = panel.xaxis.get_transform()
    span = np.ptp(scale.transform(np.array([x for points, _ in curves for x in points] or [1.0])))
    step = span * min(_SHIFT, _MOST_SHIFT / max(1, len(curves))) if is_shifted else 0
    ends = (end for points, _ in curves for estimate in points.values() for end in estimate)
    top = min(top, 3 * max((end for end in ends if end and end < np.inf), default=top))
    for number, (points, style) in enumerate(curves):
        shift = step * (number - (len(curves) - 1) / 2)
        xs = scale.inverted().transform(scale.transform(np.array(sorted(points))) + shift)
        values, lows, highs = np.array([points[x] for x in sorted(points)], float).T
        panel.plot(xs, values, markevery=len(xs) // 25 + 1, **style)
        known = np.isfinite(lows + values)
        bars = xs[known], lows[known], np.minimum(highs, top)[known]
        panel.vlines(*bars, color=style["color"], linewidth=0.8, alpha=0.6)


_Group = tuple[str, InstanceRecord, dict[str, dict[float, Sample]]]  # a title, an example, runs


def _series(
    study: Study,
    fixed: Callable[[InstanceRecord], str],
    varied: Callable[[InstanceRecord], float],
    essential: Callable[[InstanceRecord], Hashable],
) -> Iterator[_Group]:
    """Groups of generated instances that differ in one number: each solver's runs at each value.

    If there are many, each value of `essential` keeps at least one.
    """
    families = study.families
    groups = grouped((families.examples[family] for family in families.parameters), fixed)
    varying = [title for title, own in groups.items() if len(set(map(varied, own))) > 1]
    if not varying:
        return
    # A single point shows little, so it is drawn only if nothing else stands for its k or n.
    covered = {essential(groups[title][0]) for title in varying}
    titles = [t for t, own in groups.items() if t in varying or essential(own[0]) not in covered]
    runs_of = grouped(study.runs, lambda run: run.instance.family)

    def by_value(runs: list[Run]) -> dict[float, Sample]:
        cells = grouped(runs, lambda run: varied(run.instance))
        return {value: study.comparison.sample(cell) for value, cell in cells.items()}

    for title in covering(titles, lambda title: essential(groups[title][0]), _USUAL_GROUPS):
        runs = (run for of in groups[title] for run in runs_of[of.family])
        by_solver = grouped(runs, lambda run: run.solver.name)
        samples = {name: by_value(by_solver[name]) for name in styles(study) if name in by_solver}
        yield title, groups[title][0], samples


def _omissions(study: Study, groups: list[_Group]) -> list[str]:
    cells = [cell for _, _, samples in groups for own in samples.values() for cell in own.values()]
    families = (cell.runs[0].instance.family for cell in cells)
    solvers = {cell.runs[0].solver.name for cell in cells}
    return families_omitted(study, families) + solvers_omitted(study, solvers)


def _draw_medians(panel: Axes, study: Study, samples: dict[str, dict[float, Sample]]) -> None:
    looks = styles(study)
    curves: list[_Curve] = [
        ({x: cell.units.median(cell.costs) for x, cell in cells.items()}, looks[name])
        for name, cells in samples.items()
    ]
    draw_curves(panel, curves, study.comparison.limit)
    mark_limit(panel, study)
    panel.set(ylabel=f"median {study.words.axis}", yscale="log")


def density_label(study: Study) -> str:
    return "density ρ = r·k/2$^k$" if study.families.density == "rho" else "density r"


def density(study: Study) -> Iterator[Plot]:
    families = study.families
    is_rho = families.density == "rho"

    def across(of: InstanceRecord) -> float:
        return float(families.parameters[of.family]["rho"] if is_rho else of.density or 0)

    groups = list(_series(study, at_one_size, across, lambda of: (of.k, of.variables)))
    if not groups:
        return
    figure, panels = new_figure(2 * len(groups))
    looks = styles(study)
    landmarks = {"threshold": THRESHOLDS}
    if study.comparison.papers_walk in looks:
        landmarks["paper's walk stalls"] = WALK_THRESHOLDS
    for (title, of, samples), left, right in zip(groups, panels[::2], panels[1::2], strict=True):
        shares: list[_Curve] = [
            ({x: c.units.bounded_mean(c.solved, 0, 1) for x, c in cells.items()}, looks[name])
            for name, cells in samples.items()
        ]
        draw_curves(left, shares, 1)
        left.set(ylabel="share solved", ylim=(-0.05, 1.05))
        _draw_medians(right, study, samples)
        right.sharex(left)
        least, most = left.get_xlim()
        for panel in (left, right):
            panel.set_xlabel(density_label(study))
            panel.set_title(title, pad=14, fontsize=10)
            for label, thresholds in landmarks.items():
                at = thresholds.get(of.k or 0, 0)
                if is_rho:
                    at = rho_of(of.k or 0, at)
                is_near_the_data = least / 1.25 < at < most * 1.25
                if at and is_uniform(of.model) and is_near_the_data:
                    mark(panel, label, x=at)
    add_legend(figure)
    caption = "Success and cost against density. A median is missing where half were unsolved."
    yield finished("density", caption + BARS + _SHIFTED, figure, _omissions(study, groups))


def label_sizes(panel: Axes, sizes: list[float]) -> None:
    ticks = sorted(set(sizes))
    if len(ticks) <= _MOST_TICKS:
        panel.set_xticks(ticks, [f"{size:,.0f}" for size in ticks])
        panel.set_xticks([], minor=True)
    panel.set(xlabel="variables n", xlim=(min(sizes) / 1.3, max(sizes) * 1.3))


def scaling(study: Study) -> Iterator[Plot]:
    grid = study.grid
    if grid and grid.has_reach and len(grid.sizes) < _FEWEST_SIZES:
        return
    fixed = study.families.at_one_density
    groups = list(_series(study, fixed, lambda of: of.variables, lambda of: of.k))
    if not groups:
        return
    figure, panels = new_figure(len(groups))
    for (title, _, samples), panel in zip(groups, panels, strict=True):
        panel.set_xscale("log")
        panel.set_title(title, fontsize=10)
        _draw_medians(panel, study, samples)
        label_sizes(panel, [size for cells in samples.values() for size in cells] or [1])
    add_legend(figure)
    caption = "Cost against size. A median is missing where half were unsolved."
    yield finished("scaling", caption + BARS + _SHIFTED, figure, _omissions(study, groups))


def sweep(study: Study) -> Iterator[Plot]:
    by_option = grouped(study.findings.sweeps, lambda each: each.option)
    sweeps = list(by_option.items())[:USUAL_PANELS]
    if not sweeps:
        return
    figure, panels = new_figure(len(sweeps))
    numbers = itertools.count()
    for (option, curves), panel in zip(sweeps, panels, strict=True):
        shown: list[_Curve] = [
            (each.par2, series_style(next(numbers)) | {"label": as_text(each.base)})
            for each in curves[:DISTINCT_STYLES]
        ]
        draw_curves(panel, shown, np.inf)
        good = curves[0].good
        if len(curves) == 1 and good:
            panel.axvspan(min(good), max(good), color="0.9", zorder=0, label="may be as good")
            mark(panel, f"best: {curves[0].best:g}", x=curves[0].best)
        panel.set(xlabel=as_text(option), ylabel=f"PAR-2 ({study.words.axis})", yscale="log")
    add_legend(figure)
    drawn = sum(len(curves[:DISTINCT_STYLES]) for _, curves in sweeps)
    omissions = omitted(drawn, len(study.findings.sweeps), "sweeps")
    caption = "PAR-2 against the swept option. Lower is better."
    yield finished("sweep", caption + BARS, figure, omissions)
