"""The scores, ranks and contests of a study's solvers, worked out once."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from walksat_plugin.bench.records import Results, refutations
from walksat_plugin.bench.report import wording
from walksat_plugin.bench.report.aliases import Aliases
from walksat_plugin.bench.report.comparison import Comparison
from walksat_plugin.bench.report.contests import Contest, Pair, contests_of
from walksat_plugin.bench.report.families import Families
from walksat_plugin.bench.report.intervals import Estimate, inverse
from walksat_plugin.bench.report.loading import Loading, loading_of
from walksat_plugin.bench.report.metrics import METRICS
from walksat_plugin.bench.report.reach import Reaches
from walksat_plugin.bench.report.statistics import summary_of


class Standings:
    def __init__(self, results: Results) -> None:
        if not results.runs:
            raise ValueError("the store has no runs")
        self.results = results
        self.metric = results.metric
        self.words = METRICS[self.metric]
        self.made = results.made
        self.reused = results.reused if results.made else len(results.runs)
        self.comparison = Comparison(results)
        self.runs = self.comparison.results.runs  # as they would have ended under one limit
        self.formula_count = len({formula for formula, _ in self.comparison.cases})
        self.families = Families(results, set(self.comparison.families[0]))
        self.grid = self.families.grid
        self._contests = contests_of(self.comparison, has_grid=bool(self.grid))
        self.summary = summary_of(self.comparison, self._contests)
        self.ranked = sorted((s for s in self.summary.scores if s.rank), key=lambda s: s.rank or 0)
        self.apart = [score for score in self.summary.scores if not score.rank]
        known = results.refutations
        self.refutations = dict(known) | refutations(self.runs, known)
        self.aliases = Aliases(results.solvers)
        by_rank = [score.solver for score in self.ranked]
        # The verdict is about this solver.
        self.subject = min(self.comparison.favoured or by_rank, key=by_rank.index)
        by_rank.remove(self.subject)
        self.rivals = sorted(by_rank, key=lambda name: name not in self.comparison.users_own)

    @property
    def solvers_in_order(self) -> list[str]:
        return [self.subject, *self.rivals, *(score.solver for score in self.apart)]

    @cached_property
    def reaches(self) -> Reaches:
        assert self.grid
        return Reaches(self.grid, self.comparison)

    def name(self, label: str) -> str:
        return self.aliases.short.get(label, label)

    def names(self, labels: Iterable[str], most: int = 4) -> str:
        return wording.listed(list(map(self.name, labels)), most)

    def contest(self, solver: str, rival: str) -> Contest:
        """The contest of the two, from the side of `solver`."""
        return self._contests.get((solver, rival)) or self._contests[rival, solver].reversed()

    def loading(self, solver: str, rival: str, families: Iterable[str] | None = None) -> Loading:
        """The part of loading in the solver's lead, on these families or on all."""
        comparison = self.comparison
        cases = comparison.cases_of(comparison.families[0] if families is None else families)
        return loading_of(comparison.pairing(solver, rival), cases)

    def without_loading(
        self, solver: str, rival: str, families: Iterable[str] | None, is_ahead: bool
    ) -> Estimate | None:
        """The solver's speed-up without loading, if the lead of whoever is ahead is mostly that."""
        if is_ahead:
            return self.loading(solver, rival, families).speedup_without
        theirs = self.loading(rival, solver, families).speedup_without
        return inverse(theirs) if theirs else None

    def pairs(self) -> list[Pair]:
        """The subject comes first in its pairs, and in the others the earlier rival."""
        others = [(a, b) for n, a in enumerate(self.rivals, 1) for b in self.rivals[n:]]
        return [(self.subject, rival) for rival in self.rivals] + others
