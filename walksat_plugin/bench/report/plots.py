"""The report's plots. Each is drawn only if the data supports it."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from walksat_plugin.bench.records import InstanceRecord, Results, Run, grouped
from walksat_plugin.bench.report import drawing
from walksat_plugin.bench.report.drawing import as_text, mark, new_figure, series_style
from walksat_plugin.bench.report.exports import make_folder
from walksat_plugin.bench.report.statistics import median, paired_runs, time_of
from walksat_plugin.files import Path

# The cavity method's predictions (Mertens, Mézard and Zecchina).
SATISFIABILITY_THRESHOLDS = {3: 4.267, 4: 9.931, 5: 21.117, 6: 43.37, 7: 87.79}
# As `walksat threshold` measures them.
WALK_THRESHOLDS = {3: 2.68, 4: 4.34, 5: 7.07}

_MOST_PANELS = 6
_FEWEST_RUNS = 5  # for a distribution


class Plot(NamedTuple):
    name: str
    caption: str
    figure: Figure


def _series(results: Results, runs: list[Run]) -> Iterator[tuple[list[Run], dict[str, Any]]]:
    """Each solver's share of the runs, and the style that it has in every plot."""
    by_solver = grouped(runs, lambda run: run.solver.name)
    for number, solver in enumerate(results.solvers):
        if solver.name in by_solver:
            yield by_solver[solver.name], series_style(number) | {"label": as_text(solver.name)}


def _cactus(results: Results) -> Iterator[Plot]:
    runs = [run for runs in paired_runs(results).values() for run in runs]
    if not any(run.is_solved for run in runs):
        return
    figure, [panel] = new_figure()
    for own, style in _series(results, runs):
        times = sorted(run.result.seconds for run in own if run.is_solved)
        panel.plot(range(1, len(times) + 1), times, markevery=len(times) // 40 + 1, **style)
    mark(panel, "time limit", y=results.limits.seconds)
    panel.set(xlabel="runs solved", ylabel="seconds", yscale="log")
    panel.xaxis.set_major_locator(MaxNLocator(integer=True))
    panel.legend()
    yield Plot("cactus", "Each solver's solved runs, from its fastest to its slowest.", figure)


def _scatter(results: Results) -> Iterator[Plot]:
    first, *others = paired_runs(results).values()
    if not first or not others:
        return
    unsolved = 2 * results.limits.seconds
    figure, panels = new_figure(len(others), columns=3)
    for number, (panel, other) in enumerate(zip(panels, others, strict=True), 1):
        x, y = (np.minimum(list(map(time_of, runs)), unsolved) for runs in (first, other))
        span = min(*x, *y) / 2, 2 * unsolved
        panel.plot(span, span, color="0.7", linewidth=1)
        panel.plot(x, y, linestyle="", alpha=0.7, **series_style(number))
        mark(panel, "unsolved", x=unsolved, y=unsolved)
        labels = [f"{as_text(runs[0].solver.name)} (s)" for runs in (first, other)]
        panel.set(
            xscale="log", yscale="log", xlim=span, ylim=span, xlabel=labels[0], ylabel=labels[1]
        )
    yield Plot("scatter", "A point a run. Above the diagonal, the first solver was faster.", figure)


def _sweeps(
    results: Results, fixed: Callable[[InstanceRecord], str], varied: Callable[[Run], float]
) -> list[tuple[str, list[Run]]]:
    """Groups of generated instances that differ in one parameter, by what they have in common."""
    generated = (run for run in results.runs if run.instance.model)
    groups = grouped(generated, lambda run: fixed(run.instance)).items()
    return [(title, runs) for title, runs in groups if len(set(map(varied, runs))) > 1]


def _draw_sweep(
    panel: Axes,
    results: Results,
    runs: list[Run],
    x_of: Callable[[Run], float],
    y_of: Callable[[list[Run]], float],
) -> None:
    for own, style in _series(results, runs):
        points = sorted(grouped(own, x_of).items())
        panel.plot([x for x, _ in points], [y_of(cell) for _, cell in points], **style)


def _draw_times(
    panel: Axes, results: Results, runs: list[Run], x_of: Callable[[Run], float]
) -> None:
    _draw_sweep(panel, results, runs, x_of, lambda cell: median(map(time_of, cell)))
    mark(panel, "time limit", y=results.limits.seconds)
    panel.set(ylabel="median seconds", yscale="log")


def _density(results: Results) -> Iterator[Plot]:
    def density(run: Run) -> float:
        return run.instance.density or 0

    sweeps = _sweeps(results, lambda i: f"k = {i.k}, n = {i.variables}, {i.model} model", density)
    if not (sweeps := sweeps[:_MOST_PANELS]):
        return
    figure, panels = new_figure(2 * len(sweeps))
    for (title, runs), left, right in zip(sweeps, panels[::2], panels[1::2], strict=True):
        _draw_sweep(left, results, runs, density, lambda c: sum(r.is_solved for r in c) / len(c))
        left.set(ylabel="share solved", ylim=(-0.05, 1.05))
        _draw_times(right, results, runs, density)
        right.sharex(left)
        known = {"paper's walk stalls": WALK_THRESHOLDS, "unsatisfiable": SATISFIABILITY_THRESHOLDS}
        instance = runs[0].instance
        for panel in (left, right):
            panel.set(xlabel="density r", title=title)
            for label, thresholds in known.items():
                if instance.k in thresholds and instance.model != "planted":
                    mark(panel, label, x=thresholds[instance.k])
        left.legend(loc="center left", fontsize=9)
    caption = "Success and time against density. A time is missing where most runs were unsolved."
    yield Plot("density", caption, figure)


def _scaling(results: Results) -> Iterator[Plot]:
    def size(run: Run) -> float:
        return run.instance.variables

    sweeps = _sweeps(results, lambda i: f"k = {i.k}, r = {i.density:g}, {i.model} model", size)
    if not (sweeps := sweeps[:_MOST_PANELS]):
        return
    figure, panels = new_figure(len(sweeps))
    for (title, runs), panel in zip(sweeps, panels, strict=True):
        _draw_times(panel, results, runs, size)
        sizes = list(map(size, runs))
        panel.set(xlabel="variables n", xscale="log", title=title)
        panel.set_xlim(min(sizes) / 1.2, max(sizes) * 1.2)
    panels[0].legend()
    yield Plot("scaling", "Time against size. Linear time is a slope of one.", figure)


def _run_lengths(results: Results) -> Iterator[Plot]:
    repeated = []
    for runs in grouped(results.runs, lambda run: run.instance.hash).values():
        samples = grouped((r for r in runs if r.result.flips is not None), lambda r: r.solver.name)
        kept = [run for own in samples.values() if len(own) >= _FEWEST_RUNS for run in own]
        if any(run.is_solved for run in kept):
            repeated.append(kept)
    if not (repeated := repeated[:_MOST_PANELS]):
        return
    figure, panels = new_figure(len(repeated))
    for runs, panel in zip(repeated, panels, strict=True):
        for own, style in _series(results, runs):
            flips = sorted(max(1, run.result.flips or 0) for run in own if run.is_solved)
            shares = np.arange(1, len(flips) + 1) / len(own)
            panel.step(flips, shares, where="post", markevery=math.ceil(len(own) / 20), **style)
        panel.set(xlabel="flips", ylabel="share of runs solved", xscale="log", ylim=(0, 1.05))
        panel.set_title(as_text(os.path.basename(runs[0].instance.name)), fontsize=10)
    panels[0].legend()
    caption = "Run lengths on the first few instances. Unsolved runs keep a curve from reaching 1."
    yield Plot("run-lengths", caption, figure)


def draw_all(results: Results) -> list[Plot]:
    kinds = _density, _scaling, _cactus, _scatter, _run_lengths
    return [plot for kind in kinds for plot in kind(results.censored())]


def save_all(plots: list[Plot], folder: Path) -> None:
    make_folder(folder)
    for plot in plots:
        for kind in drawing.FORMATS:
            drawing.save_figure(plot.figure, os.path.join(folder, f"{plot.name}.{kind}"))
