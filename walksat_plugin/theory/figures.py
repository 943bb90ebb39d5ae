"""The plots of the experiments."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from walksat_plugin.bench.records import grouped
from walksat_plugin.bench.report.plots.drawing import add_legend, mark, new_figure, series_style
from walksat_plugin.generate.models import PROVED_RHO
from walksat_plugin.theory.density_map import draw_map
from walksat_plugin.theory.paper import THETA_TIMES_K
from walksat_plugin.theory.rates import Share, rate_equation
from walksat_plugin.theory.success import Evidence
from walksat_plugin.theory.thresholds import Threshold
from walksat_plugin.theory.tracing import COLUMNS, Trace, columns_of

_MOST_POINTS = 2000


def draw_theorem(rows: list[Evidence]) -> Figure:
    figure, (rates, times) = new_figure(2)
    series = grouped(sorted(rows), lambda row: f"ρ = {row.rho:g}, n = {row.n}")
    for number, (label, group) in enumerate(series.items()):
        ks = [row.k for row in group]
        style = series_style(number)
        errors = np.abs([(r.success_rate - r.low, r.high - r.success_rate) for r in group]).T
        rates.errorbar(ks, [r.success_rate for r in group], errors, capsize=3, label=label, **style)
        medians = [np.nan if r.median_time is None else r.median_time * r.k / r.n for r in group]
        times.plot(ks, medians, **style)
    rates.set(ylabel="success within n/k iterations", ylim=(-0.05, 1.05))
    add_legend(figure)
    mark(times, "the theorem's n/k", y=1)
    mark(times, "the proof's T*", y=THETA_TIMES_K)
    times.set(ylabel="median stopping time / (n/k)", ylim=(0, None))
    for panel in (rates, times):
        panel.set_xlabel("k")
        panel.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def draw_thresholds(rows: list[Threshold]) -> Figure:
    """The paper's walk alone is drawn against k, and anything else as a map."""
    has_one_k = len({row.k for row in rows}) == 1
    has_other_solvers = any(row.solver != "walksat" for row in rows)
    if has_one_k or has_other_solvers:
        return draw_map(rows)
    figure, [panel] = new_figure()
    for number, (name, group) in enumerate(grouped(rows, lambda row: f"n = {row.n:,}").items()):
        group.sort()
        errors = np.abs([(row.rho - row.rho_low, row.rho_high - row.rho) for row in group]).T
        ks = [row.k for row in group]
        rhos = [row.rho for row in group]
        panel.errorbar(ks, rhos, errors, capsize=3, label=name, **series_style(number))
    mark(panel, "proved for large k: 1/25", y=PROVED_RHO)
    mark(panel, "predicted: 1", y=1)
    panel.set(xlabel="k", ylabel="threshold ρ = r·k/2^k", ylim=(0, None))
    panel.xaxis.set_major_locator(MaxNLocator(integer=True))
    add_legend(figure)
    return figure


def draw_rates(rows: list[Share]) -> Figure:
    figure, [panel] = new_figure()
    k, n = rows[0].k, rows[0].n
    times = np.linspace(0, max(row.flips for row in rows) / n, 400)
    for number, (r, group) in enumerate(grouped(rows, lambda row: row.density).items()):
        look: dict[str, Any] = {"color": series_style(number)["color"]}
        flips = [row.flips / n for row in group]
        shares = [row.measured for row in group]
        panel.plot(flips, shares, label=f"r = {r:.4g}", linewidth=1.8, **look)
        predicted = np.array([rate_equation(k, r, time / r) for time in times])
        shown = np.count_nonzero(predicted) + 1  # the curve ends where it first reaches 0
        panel.plot(times[:shown], predicted[:shown], "--", linewidth=1.1, **look)
    panel.plot([], [], "--", color="0.3", linewidth=1.1, label="rate equation")
    panel.set(
        xlabel="flips per variable", ylabel="unsatisfied share", xlim=(0, None), ylim=(0, None)
    )
    panel.set_title(f"The paper's walk for k = {k} and n = {n:,}", fontsize=10)
    add_legend(figure)
    return figure


def draw_trace(trace: Trace) -> Figure:
    figure, (upper, lower) = new_figure(2, columns=1)
    stride = len(trace.rows) // _MOST_POINTS + 1
    rows = [*trace.rows[::stride], trace.rows[-1]]
    columns = dict(zip(COLUMNS, np.array(list(map(columns_of, rows)), float).T, strict=True))
    for panel, names in ((upper, ("D", "S", "unsatisfied", "A", "S+H")), (lower, ("N", "Z", "H"))):
        for number, name in enumerate(names):
            line = "--" if name == "S+H" else "-"  # it lies on S for as long as H is 0
            panel.plot(
                columns["t"], columns[name], line, label=name, color=series_style(number)["color"]
            )
        if trace.t_star <= 2 * rows[-1].t:
            mark(panel, "T*", x=trace.t_star)
        panel.set_xlabel("step t")
        panel.legend(loc="center left", bbox_to_anchor=(1.17, 0.5), frameon=False)
    mark(upper, "bound on D: 2^(2-k)·m", y=trace.d_bound)
    mark(lower, "bound on Z: εn", y=trace.z_bound)
    upper.set_ylabel("size")
    lower.set_ylabel("size")
    lower.set_yscale("symlog", linthresh=1)
    lower.set_ylim(-0.2, 2 * max(1, trace.z_bound, rows[-1].N, rows[-1].Z))
    return figure
