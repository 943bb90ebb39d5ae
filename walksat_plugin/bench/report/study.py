"""The standings with their findings and claims: all that a report is written from."""

from __future__ import annotations

from walksat_plugin.bench.records import Results, grouped
from walksat_plugin.bench.report.claims import solvers
from walksat_plugin.bench.report.claims.claim import Claim
from walksat_plugin.bench.report.claims.sharing import worded
from walksat_plugin.bench.report.findings import crossover, growth, restarts, sweeps
from walksat_plugin.bench.report.findings.finding import as_finding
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

    def claims(self) -> list[Claim]:
        return [
            *sweeps.claims(self._standings, self.sweeps),
            *crossover.claims(self._standings, self.transitions),
            *growth.claims(self._standings, self.growths),
            *restarts.claims(self._standings, self.restarts),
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
        self.finding_claims = self.findings.claims()
        self.solver_claims = worded(self, solvers.claims(self))
        duels = (claim for claim in self.solver_claims if claim.kind != "reaches")
        self._by_pair = grouped(duels, lambda claim: frozenset((claim.solver, claim.rival)))
        self.summary = self.summary._replace(
            findings=list(map(as_finding, self.finding_claims)),
            claims=self.solver_claims + self.finding_claims,
        )

    def claims_of_pair(self, solver: str, rival: str) -> list[Claim]:
        return self._by_pair.get(frozenset((solver, rival)), [])

    def is_withheld(self, solver: str, rival: str) -> bool:
        return any(claim.kind == "withheld" for claim in self.claims_of_pair(solver, rival))


def summarise(results: Results) -> Summary:
    """Scores, duels, findings and claims.

    A solver that lacks runs is scored on its own, with no rank.
    """
    if not results.runs:
        return Summary(scores=[], virtual_best=None, duels=[], left_out=0, is_paired=True)
    return Study(results).summary
