"""The best value of a swept option, by PAR-2, and the range that may be as good."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from walksat_plugin.bench.report.claims.claim import Claim
from walksat_plugin.bench.report.findings.finding import as_claim
from walksat_plugin.bench.report.intervals import FEWEST_UNITS, Estimate, Floats
from walksat_plugin.bench.report.standings import Standings
from walksat_plugin.bench.report.table import Table
from walksat_plugin.bench.report.wording import Unit, count
from walksat_plugin.bench.stored_solvers import ParsedSolver, with_options

FEWEST_VALUES = 3


def as_good(costs: Floats) -> NDArray[np.bool_]:
    """For each row, whether no other is shown to be lower, by paired t-tests over the columns."""
    rows, units = costs.shape
    critical = special.stdtrit(units - 1, 1 - 0.05 / (rows - 1)) / math.sqrt(units)
    excesses = (own - costs for own in costs)
    return np.array([(e.mean(axis=1) <= critical * e.std(axis=1, ddof=1)).all() for e in excesses])


class Sweep(NamedTuple):
    option: str
    base: str  # what its solvers have in common
    solvers: dict[float, str]  # by value, rising
    par2: dict[float, Estimate]
    good: list[float]  # not shown to be worse than another; none if there are too few runs
    horizon: float  # the count within which its solvers are compared

    @property
    def best(self) -> float:
        return min(self.par2, key=lambda value: self.par2[value].value)


def _without(option: str, solver: ParsedSolver) -> str:
    """The solver's definition without that option."""
    others = sorted((name, text) for name, text in solver.options.items() if name != option)
    return with_options(solver.algorithm, others)


def _swept_solvers(standings: Standings) -> dict[tuple[str, ...], dict[float, str]]:
    """Groups of solvers that differ only in one option's number, with each one's label by value."""
    found: dict[tuple[str, ...], dict[float, str]] = defaultdict(dict)
    for solver in standings.results.solvers:
        if solver.name not in standings.comparison.compared:
            continue
        for option, text in solver._parsed.options.items():
            try:
                value = float(text)
            except ValueError:
                continue
            if math.isfinite(value):
                key = option, _without(option, solver._parsed), solver.version, solver.timing
                found[key][value] = solver.name
    return {
        key: dict(sorted(own.items())) for key, own in found.items() if len(own) >= FEWEST_VALUES
    }


def sweeps(standings: Standings) -> Iterator[Sweep]:
    comparison = standings.comparison
    seen = set()
    for (option, base, version, _), solvers in _swept_solvers(standings).items():
        horizon = comparison.horizon(*solvers.values()).reached
        if not horizon:  # a run that the clock ended has no count, so nothing can be compared
            continue
        samples = [comparison.uncut[name].within(horizon) for name in solvers.values()]
        good = []
        if samples[0].units.count >= FEWEST_UNITS and any(each.solved.any() for each in samples):
            costs = np.array([samples[0].units.means(each.penalised) for each in samples])
            good = np.array(list(solvers))[as_good(costs)].tolist()
        label = base
        if (option, base) in seen:
            label += f" ({version})"
        seen.add((option, base))
        par2 = {value: each.par2() for value, each in zip(solvers, samples, strict=True)}
        yield Sweep(option, label, solvers, par2, good, horizon)


def claims(standings: Standings, found: list[Sweep]) -> Iterator[Claim]:
    families = standings.families.in_order(standings.comparison.families[0])
    for each in (sweep for sweep in found if sweep.good):
        best = each.best
        sample = standings.comparison.uncut[each.solvers[best]].within(each.horizon)
        low, high = min(*each.good, best), max(*each.good, best)
        sentence = (
            f"Of {len(each.solvers):,} values of {each.option} for {each.base}, {best:g} had the"
            f" best PAR-2 over {count(len(sample.runs), 'run')}"
        )
        if low < high:
            sentence += f"; {low:g} to {high:g} may be as good"
        else:
            sentence += "; every other is worse"
        if best in (min(each.solvers), max(each.solvers)):
            sentence += ", and a value beyond the sweep may be better"
        unsolved = int((~sample.solved).sum())
        if unsolved:
            sentence += f"; it left {count(unsolved, 'run')} unsolved, so that depends on the limit"
        yield as_claim(
            "best-value",
            each.solvers[best],
            Estimate(best, low, high),
            families,
            each.base,
            f"{sentence}.",
            option=each.option,
            unsolved=unsolved,
        )


def _verdict(sweep: Sweep, value: float) -> str:
    if value == sweep.best:
        return "best"
    if value in sweep.good:
        return "may be as good"
    return "worse"


def table(standings: Standings, found: list[Sweep]) -> Table:
    unit = Unit.fitting((e.value for each in found for e in each.par2.values()), standings.metric)
    rows = [
        [
            standings.name(each.solvers[value]),
            f"{value:g}",
            unit.estimate(par2),
            _verdict(each, value),
        ]
        for each in found
        for value, par2 in each.par2.items()
        if each.good
    ]
    legend = "A value may be as good if no other is shown to be better on the same runs."
    for each in found:
        if not each.good:
            legend += f" The sweep of {each.base} is left out: too few runs can be compared."
        elif each.horizon < math.inf:
            within = f"{each.horizon:,} {standings.words.noun}"
            legend += f" The runs of {each.base} count as solved within {within}."
    return Table(
        "The sweep", ["solver", "value", f"PAR-2 in {unit.name}", "verdict"], rows, legend=legend
    )
