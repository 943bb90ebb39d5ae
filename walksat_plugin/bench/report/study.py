"""All that the parts of a report share, worked out once."""

from __future__ import annotations

from walksat_plugin.bench.records import Results
from walksat_plugin.bench.report import wording
from walksat_plugin.bench.report.comparison import Comparison
from walksat_plugin.bench.report.intervals import Estimate
from walksat_plugin.bench.report.statistics import Duel, summary_of


class Study:
    def __init__(self, results: Results) -> None:
        if not results.runs:
            raise ValueError("the store has no runs")
        self.results, self.metric = results, results.metric
        self.comparison = Comparison(results)
        self.runs = self.comparison.results.runs  # as they would have ended under one limit
        self.summary = summary_of(self.comparison)
        self.ranked = sorted((s for s in self.summary.scores if s.rank), key=lambda s: s.rank or 0)
        self.apart = [score for score in self.summary.scores if not score.rank]
        self.families, self.common_parameters = wording.family_names(results)
        self._duels = {frozenset(duel[:2]): duel for duel in self.summary.duels}

    def duel(self, solver: str, rival: str) -> Duel:
        """As `solver` sees it."""
        duel = self._duels[frozenset((solver, rival))]
        if duel.solver == solver:
            return duel
        value, low, high = duel.lead
        lead = Estimate(-value, None if high is None else -high, None if low is None else -low)
        speedup = duel.speedup and duel.speedup.inverse()
        bound = {"at least": "at most", "at most": "at least", "": ""}[duel.bound]
        swapped = {"solver": solver, "rival": rival, "wins": duel.losses, "losses": duel.wins}
        return duel._replace(**swapped, lead=lead, speedup=speedup, bound=bound)
