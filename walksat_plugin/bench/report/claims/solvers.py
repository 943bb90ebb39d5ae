"""The claims about a study's solvers, with the most telling first."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator

import numpy as np

from walksat_plugin.bench.report.claims.claim import Claim
from walksat_plugin.bench.report.claims.grid_pairs import GridPairClaims
from walksat_plugin.bench.report.claims.pairs import PairClaims, failures
from walksat_plugin.bench.report.grid import Grid
from walksat_plugin.bench.report.horizons import Horizon
from walksat_plugin.bench.report.standings import Standings

_ORDER = [
    "changes",
    "solves-more",
    "faster",
    "about-as-fast",
    "withheld",
    "solved",
    "reaches",
    "undecided",
]


def _of_pair(standings: Standings, solver: str, rival: str) -> list[Claim]:
    claims_of = GridPairClaims if standings.grid else PairClaims
    own = claims_of(standings, solver, rival)
    other = claims_of(standings, rival, solver)
    tested = [*own.change(), *own.solving(), *other.solving()]
    tested += [*own.speed(), *other.speed(), *own.tie()]
    return tested or list(own.why_none())


def _flip_limit(standings: Standings) -> float:
    return standings.comparison.flip_limit or math.inf


def _solved(standings: Standings, solver: str, families: Collection[str]) -> Claim:
    sample = standings.comparison.compared[solver]
    cases = standings.comparison.cases_of(families)
    figures = {
        "runs": int(cases.sum()),
        "solved": int(sample.solved[cases].sum()),
        "failures": failures(sample, cases, Horizon(_flip_limit(standings))),
        "horizon": _flip_limit(standings),
    }
    return Claim("solved", solver, None, standings.families.in_order(families), False, figures)


def _where_none_solved(standings: Standings, solver: str) -> list[str]:
    names, family_of = standings.comparison.families
    solved = np.bincount(family_of, standings.comparison.compared[solver].solved)
    return [name for name, number in zip(names, solved, strict=True) if not number]


def _stops(standings: Standings, solver: str) -> list[Claim]:
    failing = _where_none_solved(standings, solver)
    if not failing:
        return []
    return [_solved(standings, solver, failing)]


def _of_subject(standings: Standings, duels: list[Claim]) -> list[Claim]:
    stops = _stops(standings, standings.subject)
    if not any(claim.is_tested for claim in duels) and not stops:
        stops = [_solved(standings, standings.subject, standings.comparison.families[0])]
    found = sorted(duels + stops, key=lambda claim: _ORDER.index(claim.kind))
    for rival in standings.rivals:
        found += _stops(standings, rival)
    return found


def _stops_on_a_grid(standings: Standings, grid: Grid) -> Iterator[Claim]:
    """Where the subject solves nothing: for every k and n, and then in further cells."""
    failing = grid.cells.keys() & _where_none_solved(standings, standings.subject)
    band = grid.widest_band(failing.issuperset)
    for cells in (band, failing.difference(band)):
        if cells:
            yield _solved(standings, standings.subject, cells)


def _reach(standings: Standings, grid: Grid, solver: str, rival: str) -> Iterator[Claim]:
    """That the solver reaches further than the rival in some row, and less far in none."""
    own, other = (standings.reaches.densities(name) for name in (solver, rival))
    further = sum(a > b for a, b in zip(own, other, strict=True))
    if further and all(a >= b for a, b in zip(own, other, strict=True)):
        figures = {"rows": len(own), "further": further, "horizon": _flip_limit(standings)}
        yield Claim("reaches", solver, rival, list(grid.cells), False, figures)


def _holds_everywhere(grid: Grid, claim: Claim) -> bool:
    """Whether it is about each k and n, and not only about their average."""
    if claim.figures.get("is_overall") or not grid.cells.keys() >= set(claim.families):
        return False
    return claim.kind in ("faster", "solves-more", "solved") and grid.is_everywhere(claim.families)


def _rank_on_a_grid(grid: Grid, subject: str, claim: Claim) -> tuple[int, bool]:
    """What holds everywhere comes first, then what holds on average, and then the exceptions.
    After the first of those, what speaks against the subject comes before what speaks for it."""
    is_the_subjects = claim.solver == subject
    if _holds_everywhere(grid, claim):
        return (0 if claim.rival else 1), not is_the_subjects
    if claim.kind == "undecided":
        return 6, False
    if claim.figures.get("is_overall") or claim.kind == "withheld":
        return 2, is_the_subjects
    if claim.kind == "reaches":
        return 4, is_the_subjects
    if grid.cells.keys() >= set(claim.families):
        return 5, is_the_subjects and claim.kind != "solved"
    return 3, False  # files


def _of_subject_on_a_grid(standings: Standings, grid: Grid, duels: list[Claim]) -> list[Claim]:
    """Where the rivals stop is left to the grid's table."""
    subject = standings.subject
    found = list(duels)
    stops = list(_stops_on_a_grid(standings, grid))
    if not any(claim.solver == subject and _holds_everywhere(grid, claim) for claim in duels):
        # No claim says where the subject succeeds.
        band = grid.widest_band(lambda column: standings.reaches.solves_most(subject, column))
        if 0 < len(band) < len(grid.cells):
            found.append(_solved(standings, subject, band))
        elif not stops and not any(claim.is_tested for claim in duels):
            found.append(_solved(standings, subject, grid.cells))
    found += stops
    others = set(standings.comparison.families[0]).difference(grid.cells)
    if others:
        found += [_solved(standings, name, others) for name in (subject, *standings.rivals)]
    if grid.has_reach:
        for rival in standings.rivals:
            found += _reach(standings, grid, subject, rival)
            found += _reach(standings, grid, rival, subject)
    found.sort(key=lambda claim: _ORDER.index(claim.kind))
    return sorted(found, key=lambda claim: _rank_on_a_grid(grid, subject, claim))


def claims(standings: Standings) -> list[Claim]:
    """The subject's claims come first."""
    subject = standings.subject
    duels = [claim for rival in standings.rivals for claim in _of_pair(standings, subject, rival)]
    if standings.grid:
        found = _of_subject_on_a_grid(standings, standings.grid, duels)
    else:
        found = _of_subject(standings, duels)
    for pair in standings.pairs():
        if subject not in pair:
            found += _of_pair(standings, *pair)
    return found
