"""The standings with their findings: all that a report is written from."""

from __future__ import annotations

from walksat_plugin.bench.records import Results
from walksat_plugin.bench.report.findings import crossover, growth, restarts, sweeps
from walksat_plugin.bench.report.findings.finding import Finding
from walksat_plugin.bench.report.standings import Standings
from walksat_plugin.bench.report.statistics import Summary
from walksat_plugin.bench.report.table import Table


class Findings:
    def __init__(self, standings: Standings) -> None:
        self._standings = standings
        self.sweeps = list(sweeps.sweeps(standings))
        self.transitions = list(crossover.transitions(standings))
        unranked = len(standings.ranked) + 1
        order = {score.solver: score.rank or unranked for score in standings.summary.scores}
        order[standings.subject] = 0
        self.growths = sorted(growth.growths(standings), key=lambda each: order[each.solver])
        self.restarts = sorted(restarts.restarts(standings), key=lambda each: order[each.solver])

    def records(self) -> list[Finding]:
        return [
            *sweeps.findings(self._standings, self.sweeps),
            *crossover.findings(self._standings, self.transitions),
            *growth.findings(self._standings, self.growths),
            *restarts.findings(self._standings, self.restarts),
        ]

    def tables(self) -> dict[str, Table]:
        return {
            "sweep": sweeps.table(self._standings, self.sweeps),
            "crossover": crossover.table(self._standings, self.transitions),
            "growth": growth.table(self._standings, self.growths),
            "run-lengths": restarts.table(self._standings, self.restarts),
        }


class Study(Standings):
    def __init__(self, results: Results) -> None:
        super().__init__(results)
        self.findings = Findings(self)
        self.summary = self.summary._replace(findings=self.findings.records())


def summarise(results: Results) -> Summary:
    """Scores, duels and findings. A solver that lacks runs is scored on its own, with no rank."""
    if not results.runs:
        return Summary(scores=[], virtual_best=None, duels=[], left_out=0, is_paired=True)
    return Study(results).summary
