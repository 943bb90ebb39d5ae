"""How the median cost grows with the size: as a power of n, or exponentially."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from walksat_plugin.bench.records import Run, grouped
from walksat_plugin.bench.report.claims.claim import Claim
from walksat_plugin.bench.report.findings.finding import as_claim, distinguishing_part
from walksat_plugin.bench.report.findings.growth_laws import LAWS, Fit, fewest_sizes, fit_law
from walksat_plugin.bench.report.intervals import (
    FEWEST_UNITS,
    Estimate,
    Floats,
    median,
    median_of_units,
)
from walksat_plugin.bench.report.standings import Standings
from walksat_plugin.bench.report.table import Table
from walksat_plugin.bench.report.wording import Unit, figure, listed, span

_FITS = 0.05  # a law fits if its p-value is at least this
_LEVEL = 0.01  # the chance that a report rules out any law that holds


class Growth(NamedTuple):
    scope: str
    solver: str
    families: list[str]
    sizes: Floats
    medians: list[Estimate]
    fits: dict[str, Fit]
    left_out: dict[int, str]  # the reason for each size
    law: str = ""  # "power", "exponential", "undecided" or "neither"


def law_of(fits: dict[str, Fit], level: float = _LEVEL) -> str:
    """A law is named only if it fits, and the other is ruled out at this level."""
    worse, better = sorted(fits.values(), key=lambda fit: fit.p_value)
    if better.p_value < _FITS:
        return "neither"
    if worse.p_value < level:
        return better.law
    return "undecided"


def _median_over_formulas(standings: Standings, runs: list[Run]) -> Estimate:
    sample = standings.comparison.sample(runs)
    run_costs = sample.costs
    by_formula = grouped(range(len(runs)), sample.instances.__getitem__)
    costs = np.array([median(run_costs[own]) for own in by_formula.values()])
    return median_of_units(costs)


def _left_out(medians: dict[int, Estimate]) -> dict[int, str]:
    """The sizes whose medians have no bounds, each with the reason."""
    reasons = {}
    has_failed = False
    for size, estimate in medians.items():
        if estimate.high is None:
            reasons[size] = f"fewer than {FEWEST_UNITS} formulas were run there"
        elif estimate.high == math.inf:
            reasons[size] = "too few were solved there"
            has_failed = True
        elif has_failed:  # if it had enough by luck, its median would be too low
            reasons[size] = "too few were solved at a smaller size"
    return reasons


def _growths(standings: Standings) -> Iterator[Growth]:
    is_time = not standings.words.is_count
    fewest = fewest_sizes(is_time)
    generated = {run.instance for run in standings.runs if run.instance.model}
    if len({of.variables for of in generated}) < fewest:
        return
    scopes = {of.family: standings.families.at_one_density(of) for of in generated}
    runs = (run for run in standings.runs if run.instance.model)
    groups = grouped(runs, lambda run: (scopes[run.instance.family], run.solver.name))
    for (scope, solver), own in groups.items():
        cells = dict(sorted(grouped(own, lambda run: run.instance.variables).items()))
        medians = {size: _median_over_formulas(standings, cell) for size, cell in cells.items()}
        left_out = _left_out(medians)
        kept = [size for size in cells if size not in left_out]
        if len(kept) < fewest:
            continue
        sizes = np.array(kept, float)
        estimates = [medians[size] for size in kept]
        fits = {law: fit_law(law, sizes, estimates, is_time) for law in LAWS}
        families = [cells[size][0].instance.family for size in kept]
        yield Growth(scope, solver, families, sizes, estimates, fits, left_out)


def growths(standings: Standings) -> list[Growth]:
    found = list(_growths(standings))
    return [each._replace(law=law_of(each.fits, _LEVEL / len(found))) for each in found]


def _doubling(each: Growth) -> Estimate:
    """How many more variables double the growing cost, under the exponential law."""

    def variables(slope: float | None) -> float:
        if not slope:
            return math.inf
        return math.log(2) / slope

    rate = each.fits["exponential"].slope
    return Estimate(variables(rate.value), low=variables(rate.high), high=variables(rate.low))


def _is_stated(each: Growth) -> bool:
    """Whether a law fits, with bounds on its growth."""
    if each.law == "exponential":
        return _doubling(each).high != math.inf
    power = each.fits["power"]
    return power.p_value >= _FITS and power.slope.high != math.inf


def _law_in_words(each: Growth, interval: str = "") -> str:
    if each.law == "exponential":
        doubling = _doubling(each)
        return f"every {figure(doubling.value)} variables ({interval}{span(doubling, figure)})"
    exponent = each.fits["power"].slope
    return f"n^{exponent.value:.2f} ({interval}{span(exponent, '{:.2f}'.format)})"


def _sizes(each: Growth) -> str:
    return f"{each.sizes[0]:,.0f} to {each.sizes[-1]:,.0f}"


def _where(standings: Standings, each: Growth) -> str:
    families = standings.families
    return distinguishing_part(families, each.scope, families.at_one_density)


def _sentence(standings: Standings, each: Growth, where: str) -> str:
    ending = "" if standings.words.is_count else "s"  # a count is a plural, such as "flips"
    law = _law_in_words(each, "95% interval ")
    predicate = {
        "power": f"grow{ending} as {law}, and an exponential does not fit",
        "exponential": f"double{ending} {law}, and a power of n does not fit",
        "undecided": f"fit{ending} {law}, but an exponential is not ruled out",
    }[each.law]
    text = f"Over {len(each.sizes)} sizes from n = {_sizes(each)}"
    if not standings.words.is_count:
        text += ", and apart from a run's fixed cost"
    text += f", the median {standings.words.noun} of {standings.name(each.solver)}{where}"
    clauses = [f"{text} {predicate}"]
    for reason, sizes in grouped(each.left_out, each.left_out.__getitem__).items():
        named = listed([f"{size:,}" for size in sizes], 3)
        clauses.append(f"that leaves out n = {named}, since {reason}")
    return f"{'; '.join(clauses)}."


def claims(standings: Standings, found: list[Growth]) -> Iterator[Claim]:
    for each in filter(_is_stated, found):
        where = _where(standings, each)
        yield as_claim(
            "exponent",
            each.solver,
            each.fits["power"].slope,
            each.families,
            each.scope,
            _sentence(standings, each, where),
            is_tested=each.law != "undecided",
            law=each.law,
            doubling=_doubling(each),
            left_out=list(each.left_out),
            fixed_cost=_chosen_fit(each).fixed_cost,
        )


def _chosen_fit(each: Growth) -> Fit:
    return each.fits["exponential" if each.law == "exponential" else "power"]


def table(standings: Standings, found: list[Growth]) -> Table:
    is_time = not standings.words.is_count
    unit = Unit.fitting((each.medians[0].value for each in found), standings.metric)
    rows = []
    for each in found:
        where = _where(standings, each)
        sizes = _sizes(each)
        if each.left_out:
            sizes += f", {len(each.left_out)} left out"
        growth = fixed_cost = "–"
        if _is_stated(each):
            growth = _law_in_words(each)
            if each.law == "exponential":
                growth = f"doubles {growth}"
            fixed_cost = unit.number(_chosen_fit(each).fixed_cost)
        row = [standings.name(each.solver) + where, sizes, each.law, growth]
        if is_time:
            row.append(fixed_cost)
        rows.append(row)
    head = ["solver", "n", "law", "growth"]
    if is_time:
        head.append(f"fixed cost in {unit.name}")
    legend = (
        f"A row needs {fewest_sizes(is_time)} sizes, each with {FEWEST_UNITS} formulas or"
        " more and most of them solved; all else is left out. A law is undecided if neither a power"
        " nor an exponential is ruled out. Brackets hold 95% intervals."
    )
    return Table(f"Growth of the median {standings.words.noun}", head, rows, legend=legend)
