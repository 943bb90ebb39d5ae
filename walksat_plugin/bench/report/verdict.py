"""Which claims open a report. They are findings, or about one solver, the study's subject."""

from __future__ import annotations

from collections import Counter

from walksat_plugin.bench.report.claims.claim import Claim
from walksat_plugin.bench.report.study import Study

_MOST_SENTENCES = 6
_KEPT_FOR_FINDINGS = 2  # of those, if the comparison would take them all
_MOST_OF_A_KIND = 3  # more findings of one kind are only in their table


def _distinct_sentences(claims: list[Claim]) -> list[str]:
    return list(dict.fromkeys(claim.sentence for claim in claims))


def _findings(study: Study) -> list[str]:
    kinds = Counter(claim.kind for claim in study.finding_claims)
    return _distinct_sentences(
        [claim for claim in study.finding_claims if kinds[claim.kind] <= _MOST_OF_A_KIND]
    )


def _comparison(study: Study) -> list[str]:
    return _distinct_sentences(
        [
            claim
            for claim in study.solver_claims
            if claim.rival is None or study.subject in (claim.solver, claim.rival)
        ]
    )


def sentences(study: Study) -> list[str]:
    """The most telling come first. Findings go before a comparison that nobody asked for."""
    findings = _findings(study)
    comparison = _comparison(study)
    swept = {name for each in study.findings.sweeps if each.good for name in each.solvers.values()}
    if study.results.focus:  # then a comparison was asked for
        swept = set()
    if findings and swept >= {study.subject, *study.rivals}:  # a finding has compared them all
        comparison = []
    is_contest = study.rivals and not swept
    if is_contest:
        room = _MOST_SENTENCES - len(findings[:_KEPT_FOR_FINDINGS])
        return (comparison[:room] + findings)[:_MOST_SENTENCES]
    return (findings + comparison)[:_MOST_SENTENCES]


def further(study: Study) -> list[str]:
    """The sentences that compare the subject and had no room. Findings have their tables."""
    shown = sentences(study)
    return [sentence for sentence in _comparison(study) if sentence not in shown]


def left_out(study: Study) -> int:
    """How many sentences the verdict has no room for, findings included."""
    findings = _distinct_sentences(study.finding_claims)
    return len(findings) + len(_comparison(study)) - len(sentences(study))
