"""The claims of one solver against another: all that is decided, and no word of how it is said."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterator
from typing import Any

from walksat_plugin.bench.report.claims.claim import Claim
from walksat_plugin.bench.report.comparison import Cases, Sample
from walksat_plugin.bench.report.contests import Tally
from walksat_plugin.bench.report.horizons import Horizon
from walksat_plugin.bench.report.loading import Loading
from walksat_plugin.bench.report.standings import Standings


def failures(sample: Sample, cases: Cases, horizon: Horizon) -> dict[str, int]:
    """How many unsolved runs ended in each way, other than by searching up to the limit."""
    endings = sample.endings[cases & ~sample.solved & (sample.spent < horizon.reached)]
    return dict(Counter(filter(None, endings)))


class PairClaims:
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
            "failures": failures(own, cases, horizon),
            "rival_failures": failures(other, cases, horizon),
        }

    def _timed(self) -> dict[str, Tally]:
        """The families on which both solved some run."""
        tallies = self._by_family or {self._all_families[0]: self._overall}
        return {family: tally for family, tally in tallies.items() if tally.units_timed}

    def _speed(
        self, kind: str, families: Collection[str], together: Tally | None, **figures: Any
    ) -> Claim:
        """`together` is the tally of all these families, if their average is to be given."""
        timed = self._timed()
        ratios = [math.exp(timed[family].log_ratio) for family in families if family in timed]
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
            least_without_loading=loading.least_speedup_without,
            **figures,
            **self._counts(families),
            overall=self._counts(self._all_families),
        )

    def _solving_on(self, won: Collection[str]) -> Iterator[Claim]:
        if won:
            yield self._claim("solves-more", won, is_overall=False, **self._counts(won))

    def solving(self) -> Iterator[Claim]:
        """Single families are named only if there is no win overall."""
        if self._overall.solves_more > 0:
            counts = self._counts(self._all_families)
            yield self._claim("solves-more", self._all_families, is_overall=True, **counts)
        else:
            won = [family for family, tally in self._by_family.items() if tally.solves_more > 0]
            yield from self._solving_on(won)

    @staticmethod
    def _singled_out(claim: Claim) -> Claim:
        """The claim without intervals. Families that are named because they passed a test are
        often those that luck has helped, so their intervals would miss the truth too often."""
        figures = {**claim.figures, "low": None, "high": None}
        if figures["without_loading"]:
            figures["without_loading"] = figures["without_loading"]._replace(low=None, high=None)
        return claim._replace(figures=figures)

    def _speed_on(self, led: Collection[str]) -> Iterator[Claim]:
        if len(led) == 1:
            [family] = led
            yield self._singled_out(self._speed("faster", led, self._by_family[family]))
        elif led:
            yield self._singled_out(self._speed("faster", led, None))

    def _is_told_overall(self, led: Collection[str]) -> bool:
        return self._overall.faster > 0

    def speed(self) -> Iterator[Claim]:
        led = [family for family, tally in self._by_family.items() if tally.faster > 0]
        if self._is_told_overall(led):
            yield self._speed("faster", self._timed(), self._overall)
        else:
            yield from self._speed_on(led)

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
