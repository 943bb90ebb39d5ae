"""How the median cost grows with the size: as a power of n, or exponentially."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from walksat_plugin.bench.records import Run, grouped
from walksat_plugin.bench.report.findings.finding import (
    Finding,
    at_one_density,
    distinguishing_part,
)
from walksat_plugin.bench.report.intervals import FEWEST_UNITS, Estimate, Floats, median
from walksat_plugin.bench.report.standings import Standings
from walksat_plugin.bench.report.table import Table
from walksat_plugin.bench.report.wording import Unit, listed, span

FEWEST_SIZES = 3
# Under each law, the logarithm of the cost is a straight line over this function of n.
LAWS: dict[str, Callable[[Floats], Floats]] = {"power": np.log, "exponential": np.asarray}
_DRAWS = 2000
_TOLERANCE = math.log(1.1)  # a law that misses by less is not rejected, however exact the medians


class Fit(NamedTuple):
    slope: Estimate  # over all sizes
    predicted: Floats  # the medians at all sizes, from the smaller ones
    is_rejected: bool


def _plausible_medians(costs: Floats, random: np.random.Generator) -> Floats:
    """Random draws of what the logarithm of the true median may be. The number of costs below the
    true median is binomial, whatever their distribution."""
    ranked = np.log(np.sort(costs[np.isfinite(costs)]))
    padded = np.concatenate([[ranked[0] - math.log(2)], ranked, [ranked[-1] + math.log(2)]])
    places = random.binomial(len(costs), 0.5, _DRAWS) + random.random(_DRAWS)
    return np.asarray(np.interp(places, np.arange(len(padded)), padded))


def fit_laws(sizes: Floats, costs: list[Floats]) -> tuple[Floats, dict[str, Fit]]:
    """The medians, and each law's fit. An unsolved run's cost is infinite."""
    random = np.random.default_rng(0)
    fitted = (len(sizes) + 1) // 2
    medians = np.array([median(own) for own in costs])
    draws = np.column_stack([np.log(medians), [_plausible_medians(own, random) for own in costs]])
    fits = {}
    for law, scale in LAWS.items():
        x = scale(sizes)
        slopes = np.polyfit(x, draws, 1)[0]
        slope, level = np.polyfit(x[:fitted], draws[:fitted], 1)
        predicted = np.outer(x, slope) + level
        least, most = np.quantile((draws - predicted)[fitted:].mean(axis=0), [0.025, 0.975])
        overall = Estimate(float(slopes[0]), *np.quantile(slopes, [0.025, 0.975]).tolist())
        is_rejected = bool(least > _TOLERANCE or most < -_TOLERANCE)
        fits[law] = Fit(overall, np.exp(np.minimum(predicted[:, 0], 700)), is_rejected)
    return medians, fits


def is_bounded(costs: Floats) -> bool:
    """Whether so many were solved that the unsolved ones cannot affect the median."""
    if len(costs) < FEWEST_UNITS:
        return False
    upper_rank = (len(costs) + 1.96 * math.sqrt(len(costs))) / 2  # of the median's 95% interval
    return int(np.isfinite(costs).sum()) > upper_rank


class Growth(NamedTuple):
    scope: str
    solver: str
    sizes: Floats
    medians: Floats
    fits: dict[str, Fit]
    left_out: list[int]  # sizes

    @property
    def law(self) -> str:
        not_rejected = [law for law, fit in self.fits.items() if not fit.is_rejected]
        if not not_rejected:
            return "neither"
        if len(not_rejected) > 1:
            return "undecided"
        return not_rejected[0]


def _per_formula(standings: Standings, runs: list[Run]) -> Floats:
    sample = standings.comparison.sample(runs)
    by_formula = grouped(range(len(runs)), sample.instances.__getitem__)
    return np.array([median(sample.costs[own]) for own in by_formula.values()])


def growths(standings: Standings) -> Iterator[Growth]:
    generated = {run.instance for run in standings.runs if run.instance.model}
    if len({of.variables for of in generated}) < FEWEST_SIZES:
        return
    scopes = {of.family: at_one_density(of) for of in generated}
    runs = (run for run in standings.runs if run.instance.model)
    groups = grouped(runs, lambda run: (scopes[run.instance.family], run.solver.name))
    for (scope, solver), own in groups.items():
        cells = sorted(grouped(own, lambda run: run.instance.variables).items())
        costs = {size: _per_formula(standings, cell) for size, cell in cells}
        # Stop at the first size with too few solved. If a larger size had enough by luck, its
        # median would be too low.
        failed = (
            n for n, each in costs.items() if len(each) >= FEWEST_UNITS and not is_bounded(each)
        )
        end = min(failed, default=math.inf)
        kept = {size: each for size, each in costs.items() if size < end and is_bounded(each)}
        if len(kept) >= FEWEST_SIZES:
            sizes = np.array(list(kept), float)
            left_out = [size for size in costs if size not in kept]
            yield Growth(scope, solver, sizes, *fit_laws(sizes, list(kept.values())), left_out)


def _doubling(rate: Estimate) -> Estimate:
    """How many more variables double the cost, at this rate of exponential growth."""

    def variables(slope: float | None) -> float:
        if slope is not None and slope > 0:
            return math.log(2) / slope
        return math.inf

    return Estimate(variables(rate.value), low=variables(rate.high), high=variables(rate.low))


def findings(standings: Standings, found: list[Growth]) -> Iterator[Finding]:
    for each in found:
        exponent = each.fits["power"].slope
        doubling = _doubling(each.fits["exponential"].slope)
        if standings.words.is_count:  # a plural, such as "flips"
            grows, doubles = "grow", "double"
        else:
            grows, doubles = "grows", "doubles"
        interval = span(exponent, "{:.2f}".format)
        power = f"{grows} as n^{exponent.value:.2f} (95% interval {interval})"
        steps = f"{doubling.value:,.3g} variables (95% interval {span(doubling, '{:,.3g}'.format)})"
        claim = {
            "power": f"{power}; that law holds on the larger sizes, and an exponential does not",
            "exponential": f"{doubles} every {steps}; a power of n fails on the larger sizes",
            "undecided": f"{power}, but the data cannot tell that from an exponential",
            "neither": f"{power} on the whole, but neither law predicts the larger sizes",
        }[each.law]
        if each.left_out:
            sizes = listed([f"{size:,}" for size in each.left_out], 3)
            claim += f"; too few were solved to include n = {sizes}"
        where = distinguishing_part(each.scope, [other.scope for other in found])
        sentence = (
            f"The median {standings.words.noun} of {standings.name(each.solver)}{where} {claim}."
        )
        details = {"law": each.law, "doubling": doubling, "left_out": each.left_out}
        yield Finding(
            "exponent", each.solver, *exponent, scope=each.scope, sentence=sentence, details=details
        )


def table(standings: Standings, found: list[Growth]) -> Table:
    unit = Unit.fitting((m for each in found for m in each.medians), standings.metric)
    rows = []
    for each in found:
        where = distinguishing_part(each.scope, [other.scope for other in found])
        name = standings.name(each.solver) + where
        columns = each.sizes, each.medians, *(fit.predicted for fit in each.fits.values())
        for number, (size, *costs) in enumerate(zip(*columns, strict=True)):
            use = "fit" if 2 * number < len(each.sizes) else "test"
            cells = (unit.number(cost) if cost < 1e12 else "huge" for cost in costs)
            rows.append([name, f"{size:,.0f}", use, *cells])
    legend = "Both laws are fitted on the smaller sizes, and tested on the larger."
    return Table(
        f"Growth of the median, in {unit.name}",
        ["solver", "n", "used to", "median", *LAWS],
        rows,
        legend=legend,
    )
