"""The phase transition: the density at which half have a model, and where cost peaks."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import special

from walksat_plugin.bench.records import Run, grouped, known_statuses
from walksat_plugin.bench.report.claims.claim import Claim
from walksat_plugin.bench.report.findings.finding import as_claim, at_one_size, distinguishing_part
from walksat_plugin.bench.report.intervals import FEWEST_UNITS, Estimate, Floats, Units
from walksat_plugin.bench.report.standings import Standings
from walksat_plugin.bench.report.table import Table
from walksat_plugin.bench.report.wording import Unit, count, span

FEWEST_DENSITIES = 3
KINDS = {"all": ("sat", "unsat", None), "satisfiable": ("sat",), "unsatisfiable": ("unsat",)}
_SKEWS = (0.4, 0.65, 1, 2, 5, 30)
_LIKELIHOOD_DROP = 1.92  # half the 95% point of chi-square
_STEPS = 200


def _profile(densities: Floats, sat: Floats, total: Floats, centres: Floats) -> Floats:
    """For each centre, the log-likelihood of the best falling curve that is a half there. Curves
    are powers of a logistic one, since a real transition is not symmetric."""
    slopes = np.geomspace(0.5 / np.ptp(densities), 40 / np.diff(densities).min(), 40)
    steps = slopes[:, None, None] * (centres[:, None] - densities)
    best = np.full(len(centres), -np.inf)
    for skew in _SKEWS:
        log_sat = skew * special.log_expit(steps + special.logit(0.5 ** (1 / skew)))
        log_unsat = np.log(np.maximum(-np.expm1(log_sat), 1e-300))
        best = np.maximum(best, (log_sat @ sat + log_unsat @ (total - sat)).max(axis=0))
    return best


def _half_point(densities: Floats, sat: Floats, total: Floats) -> tuple[float, float, float]:
    """The likeliest density at which half have a model, and the ends of its 95% interval."""
    first, last = densities[[0, -1]]
    for _ in range(2):  # over all densities, and then closely
        centres = np.linspace(first, last, _STEPS)
        profile = _profile(densities, sat, total, centres)
        inside = np.flatnonzero(profile >= profile.max() - _LIKELIHOOD_DROP)
        first, last = centres[max(0, inside[0] - 1)], centres[min(_STEPS - 1, inside[-1] + 1)]
    likeliest = float(np.median(centres[profile >= profile.max() - 1e-3]))
    # An interval that reaches the edge of the measured densities has no bound on that side.
    low = first if first > densities[0] else 0.0
    high = last if last < densities[-1] else math.inf
    return likeliest, low, high


def half_point(densities: Floats, sat: Floats, unsat: Floats, total: Floats) -> Estimate:
    """The density at which half have a model. Undecided formulas count as unsatisfiable for the
    lower end of its interval, and as satisfiable for the upper end."""
    lower = upper = _half_point(densities, sat, total)
    has_undecided = (sat + unsat != total).any()
    if has_undecided:
        upper = _half_point(densities, total - unsat, total)
    return Estimate((lower[0] + upper[0]) / 2, float(lower[1]), float(upper[2]))


def peak(medians: dict[float, Estimate]) -> Estimate | None:
    """The density of the highest median, or None if the peak may lie beyond the densities. Its
    interval ends at the nearest densities whose medians are shown to be lower than another's."""
    densities = sorted(medians)
    highest_low = max(estimate.low or 0 for estimate in medians.values())
    close = [n for n, r in enumerate(densities) if (medians[r].high or math.inf) >= highest_low]
    if close[0] == 0 or close[-1] == len(densities) - 1:
        return None
    top = max(estimate.value for estimate in medians.values())
    tops = [r for r in densities if medians[r].value == top]
    return Estimate(tops[len(tops) // 2], densities[close[0] - 1], densities[close[-1] + 1])


class Transition(NamedTuple):
    """The formulas of one model, k and n, over their densities."""

    scope: str
    families: list[str]
    counts: dict[float, tuple[int, int, int]]  # by density: satisfiable, unsatisfiable, all
    half: Estimate | None  # None unless these densities show it
    medians: dict[str, dict[str, dict[float, Estimate]]]  # by solver, kind and density

    def share(self, density: float) -> Estimate:
        """The share of formulas that have a model. Undecided formulas widen its interval."""
        sat, unsat, total = self.counts[density]
        units = Units(np.arange(total), False)
        least, most = (units.bounded_mean(np.arange(total) < n, 0, 1) for n in (sat, total - unsat))
        return Estimate((least.value + most.value) / 2, least.low, most.high)


def _medians(
    standings: Standings, runs: list[Run], known: dict[str, str]
) -> dict[str, dict[float, Estimate]]:
    medians: dict[str, dict[float, Estimate]] = {}
    for kind, statuses in KINDS.items():
        own = (run for run in runs if known.get(run.instance.hash) in statuses)
        cells = grouped(own, lambda run: run.instance.density or 0).items()
        samples = {density: standings.comparison.sample(cell) for density, cell in cells}
        medians[kind] = {r: sample.units.median(sample.costs) for r, sample in samples.items()}
    return medians


def _half(counts: dict[float, tuple[int, int, int]]) -> Estimate | None:
    sat, unsat, total = np.array(list(counts.values()), float).T
    if len(counts) < FEWEST_DENSITIES or total.sum() < FEWEST_DENSITIES * FEWEST_UNITS:
        return None
    starts_mostly_sat = 2 * sat[0] > total[0]
    gets_mostly_unsat = (2 * unsat > total).any()
    if not (starts_mostly_sat and gets_mostly_unsat):
        return None
    return half_point(np.array(list(counts)), sat, unsat, total)


def transitions(standings: Standings) -> Iterator[Transition]:
    complete = {run.solver.name for run in standings.results.runs if run.result.status == "unsat"}
    if not complete:
        return
    known = known_statuses(standings.results)
    # A family of which only the satisfiable formulas were kept says nothing of their share.
    kept = standings.results.kept_for_a_model
    sifted = {run.instance.family for run in standings.runs if run.instance.hash in kept}
    generated = (r for r in standings.runs if r.instance.model and r.instance.family not in sifted)
    for scope, runs in grouped(generated, lambda run: at_one_size(run.instance)).items():
        cells = sorted(grouped({run.instance for run in runs}, lambda of: of.density or 0).items())
        statuses = {density: [known.get(of.hash) for of in cell] for density, cell in cells}
        counts = {
            r: (own.count("sat"), own.count("unsat"), len(own)) for r, own in statuses.items()
        }
        half = _half(counts)
        refuters = complete
        if half:
            refuters = {run.solver.name for run in runs if run.result.status == "unsat"}
        by_solver = grouped(runs, lambda run: run.solver.name).items()
        medians = {n: _medians(standings, own, known) for n, own in by_solver if n in refuters}
        families = [cell[0].family for _, cell in cells]
        yield Transition(scope, families, counts, half, medians)


def _half_claim(each: Transition, half: Estimate, where: str) -> Claim:
    undecided = sum(total - sat - unsat for sat, unsat, total in each.counts.values())
    interval = f"95% interval {span(half, '{:.2f}'.format)}"
    if undecided:
        interval += f", widened by {count(undecided, 'undecided formula')}"
    opening = "Half"
    if where:
        opening = f"At {where.removeprefix(' at ')}, half"
    sentence = f"{opening} of the formulas have a model at r = {half.value:.2f} ({interval})."
    return as_claim(
        "crossover", None, half, each.families, each.scope, sentence, undecided=undecided
    )


def claims(standings: Standings, found: list[Transition]) -> Iterator[Claim]:
    verb = "peak" if standings.words.is_count else "peaks"
    for each in found:
        if not each.half:
            continue
        where = distinguishing_part(standings.families, each.scope, at_one_size)
        yield _half_claim(each, each.half, where)
        for solver, medians in each.medians.items():
            top = peak(medians["all"])
            if top:
                sentence = (
                    f"The median {standings.words.noun} of {standings.name(solver)}{where} {verb}"
                    f" near r = {top.value:g} (95% interval {span(top, '{:g}'.format)})."
                )
                yield as_claim("peak", solver, top, each.families, each.scope, sentence)


def table(standings: Standings, found: list[Transition]) -> Table:
    found = [each for each in found if each.half]
    by_kind = (own for each in found for kinds in each.medians.values() for own in kinds.values())
    unit = Unit.fitting((e.value for own in by_kind for e in own.values()), standings.metric)
    rows = []
    for each in found:
        where = distinguishing_part(standings.families, each.scope, at_one_size)
        for solver, kinds in each.medians.items():
            for r, (sat, unsat, total) in each.counts.items():
                place = f"r = {r:g}"
                if where:
                    place = f"{where.removeprefix(' at ')}, {place}"
                share = f"{sat}/{total}"
                if sat + unsat < total:
                    share += f", {total - sat - unsat} open"
                row = [place, share, standings.name(solver)]
                for medians in kinds.values():
                    if r in medians:
                        row.append(unit.number_or_unsolved(medians[r].value))
                    else:
                        row.append("–")
                rows.append(row)
    legend = (
        f"The last three columns are medians in {unit.name}, over the formulas of that kind."
        " Solvers that refuted no formula are left out."
    )
    return Table(
        "The phase transition", ["formulas", "with a model", "solver", *KINDS], rows, legend=legend
    )
