"""The claims about how solvers compare: all that is decided, and no word of how it is said."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from walksat_plugin.bench.report.claims.claim import Claim
from walksat_plugin.bench.report.comparison import Cases, Sample
from walksat_plugin.bench.report.contests import Tally
from walksat_plugin.bench.report.horizons import Horizon
from walksat_plugin.bench.report.loading import Loading
from walksat_plugin.bench.report.standings import Standings

_ORDER = ["changes", "solves-more", "faster", "about-as-fast", "withheld", "solved", "undecided"]


def _failures(sample: Sample, cases: Cases, horizon: Horizon) -> dict[str, int]:
    """How many unsolved runs ended in each way, other than by searching up to the limit."""
    endings = sample.endings[cases & ~sample.solved & (sample.spent < horizon.reached)]
    return dict(Counter(filter(None, endings)))


class _PairClaims:
    """The claims that one solver has against a rival."""

    def __init__(self, standings: Standings, solver: str, rival: str) -> None:
        self._standings = standings
        self._pair = solver, rival
        self._pairing = standings.comparison.pairing(solver, rival)
        self._overall, self._by_family = standings.contest(solver, rival)
        self._all_families = standings.comparison.families[0]

    def _claim(self, kind: str, families: Collection[str], **figures: Any) -> Claim:
        horizon = self._pairing.horizon
        figures |= {"horizon": horizon.reached, "clock": horizon.clock}
        is_tested = kind not in ("undecided", "withheld")
        covered = self._standings.families.in_order(families)
        return Claim(kind, *self._pair, covered, is_tested, figures)

    def _counts(self, families: Collection[str]) -> dict[str, Any]:
        own, other, _, horizon = self._pairing
        cases = self._standings.comparison.cases_of(families)
        return {
            "runs": int(cases.sum()),
            "solved": int(own.solved[cases].sum()),
            "rival_solved": int(other.solved[cases].sum()),
            "both_solved": int(self._pairing.both_solved[cases].sum()),
            "failures": _failures(own, cases, horizon),
            "rival_failures": _failures(other, cases, horizon),
        }

    def _timed(self) -> dict[str, Tally]:
        """The families on which both solved some run."""
        tallies = self._by_family or {self._all_families[0]: self._overall}
        return {family: tally for family, tally in tallies.items() if tally.units_timed}

    def _speed(self, kind: str, families: dict[str, Tally], together: Tally | None) -> Claim:
        """`together` is the tally of all these families, if that is what was tested."""
        ratios = [math.exp(tally.log_ratio) for tally in families.values()]
        ratio = low = high = None
        if together and together.speedup:
            ratio, low, high = together.speedup
        loading = Loading(False)
        if kind == "faster":
            loading = self._standings.loading(*self._pair, families)
        return self._claim(
            kind,
            families,
            is_overall=together is self._overall,
            ratio=ratio,
            low=low,
            high=high,
            least_ratio=min(ratios),
            most_ratio=max(ratios),
            is_mostly_loading=loading.is_most_of_the_lead,
            without_loading=loading.speedup_without,
            **self._counts(families),
            overall=self._counts(self._all_families),
        )

    def solving(self) -> Iterator[Claim]:
        """Single families are named only if there is no win overall."""
        won = [family for family, tally in self._by_family.items() if tally.solves_more > 0]
        is_overall = self._overall.solves_more > 0
        if is_overall:
            won = self._all_families
        if won:
            yield self._claim("solves-more", won, is_overall=is_overall, **self._counts(won))

    def speed(self) -> Iterator[Claim]:
        led = {family: tally for family, tally in self._by_family.items() if tally.faster > 0}
        if self._overall.faster > 0:
            yield self._speed("faster", self._timed(), self._overall)
        elif len(led) == 1:
            yield self._speed("faster", led, *led.values())
        elif led:
            yield self._speed("faster", led, None)

    def tie(self) -> Iterator[Claim]:
        if self._overall.is_about_as_fast:
            yield self._speed("about-as-fast", self._timed(), self._overall)

    def change(self) -> Iterator[Claim]:
        families = self._standings.families
        won = families.in_order([f for f, tally in self._by_family.items() if tally.winner > 0])
        lost = families.in_order([f for f, tally in self._by_family.items() if tally.winner < 0])
        if not won or not lost:
            return
        figures: dict[str, Any] = {"parameter": None}
        covered = won + lost
        turn = families.turn(won, lost)
        if turn:
            covered = turn.lines
            won = [family for family in won if family in covered]
            lost = [family for family in lost if family in covered]
            figures = {name: value for name, value in turn._asdict().items() if name != "lines"}
        counts = self._counts(covered)
        yield self._claim("changes", covered, won=won, lost=lost, **figures, **counts)

    def _is_decided_by_the_clock(self) -> bool:
        """Whether the horizon of a time limit hides a solved run, or leaves nothing to compare."""
        if not self._pairing.horizon.clock:
            return False
        uncut = self._standings.comparison.uncut
        solved_at_all = sum(int(uncut[name].solved.sum()) for name in self._pair)
        solved_within = self._overall.solved + self._overall.rival_solved
        return solved_within < solved_at_all or not solved_within

    def why_none(self) -> Iterator[Claim]:
        """What stands in place of a tested claim."""
        tally = self._overall
        counts = self._counts(self._all_families)
        if self._is_decided_by_the_clock():
            yield self._claim("withheld", self._all_families, **counts)
        elif tally.solved or tally.rival_solved:
            formulas = self._standings.formula_count
            growth = tally.growth_needed()
            needed = resolution = None
            if growth and formulas > 1:
                needed = math.ceil(growth * formulas)
            if tally.is_below_resolution:
                resolution = self._pairing.resolution
            figures = counts | {"formulas_needed": needed, "resolution": resolution}
            yield self._claim("undecided", self._all_families, **figures)


def _of_pair(standings: Standings, solver: str, rival: str) -> list[Claim]:
    own = _PairClaims(standings, solver, rival)
    other = _PairClaims(standings, rival, solver)
    tested = [*own.change(), *own.solving(), *other.solving()]
    tested += [*own.speed(), *other.speed(), *own.tie()]
    return tested or list(own.why_none())


def _solved(standings: Standings, solver: str, families: Collection[str]) -> Claim:
    sample = standings.comparison.compared[solver]
    cases = standings.comparison.cases_of(families)
    horizon = Horizon(standings.comparison.flip_limit or math.inf)
    figures = {
        "runs": int(cases.sum()),
        "solved": int(sample.solved[cases].sum()),
        "failures": _failures(sample, cases, horizon),
        "horizon": horizon.reached,
    }
    return Claim("solved", solver, None, standings.families.in_order(families), False, figures)


def _where_none_solved(standings: Standings, solver: str) -> list[Claim]:
    names, family_of = standings.comparison.families
    solved = np.bincount(family_of, standings.comparison.compared[solver].solved)
    failing = [name for name, number in zip(names, solved, strict=True) if not number]
    if not failing:
        return []
    return [_solved(standings, solver, failing)]


def claims(standings: Standings) -> list[Claim]:
    """The subject's claims come first, and among them the most telling."""
    subject = standings.subject
    own = [claim for rival in standings.rivals for claim in _of_pair(standings, subject, rival)]
    stops = _where_none_solved(standings, subject)
    if not any(claim.is_tested for claim in own) and not stops:
        own.append(_solved(standings, subject, standings.comparison.families[0]))
    found = sorted(own + stops, key=lambda claim: _ORDER.index(claim.kind))
    for rival in standings.rivals:
        found += _where_none_solved(standings, rival)
    for pair in standings.pairs():
        if subject not in pair:
            found += _of_pair(standings, *pair)
    return found
