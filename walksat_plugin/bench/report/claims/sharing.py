"""Claims that differ only in one solver share a sentence, which lists their figures in order."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from walksat_plugin.bench.records import grouped
from walksat_plugin.bench.report.claims.claim import Claim
from walksat_plugin.bench.report.claims.sentences import (
    PAPERS_WALK,
    differs_from_overall,
    has_wide_range,
    sentence_for,
)
from walksat_plugin.bench.report.standings import Standings

_MOST_IN_A_SENTENCE = 4
# What a sentence says only once, so that claims must agree on it to share one.
_SHARED_FIGURES = [
    "horizon",
    "clock",
    "is_mostly_loading",
    "parameter",
    "is_won_below",
    "resolution",
]


def _what_is_shared(claim: Claim, subject: str) -> Hashable:
    """Claims share a sentence if they agree on this. Only the subject's claims are joined."""
    figures = claim.figures
    stands_alone = claim.rival is not None and subject not in (claim.solver, claim.rival)
    if claim.kind in ("faster", "about-as-fast") and "each_cell" not in figures:
        has_range = figures["ratio"] is None or has_wide_range(figures)
        stands_alone = stands_alone or has_range or differs_from_overall(figures)
    if stands_alone:
        return id(claim)
    shared = [figures.get(name) for name in _SHARED_FIGURES]
    shared += [bool(figures.get(name)) for name in ("without_loading", "least_without_loading")]
    if claim.kind == "changes" and figures["parameter"]:
        shared += [figures["low"], figures["high"]]
    elif claim.kind == "changes":
        shared += [*figures["won"], None, *figures["lost"]]
    is_subjects = claim.solver == subject and claim.rival is not None
    return claim.kind, is_subjects, figures.get("is_overall"), *claim.families, *shared


def worded(standings: Standings, claims: Sequence[Claim]) -> list[Claim]:
    """The claims with their sentences. Those that share one follow each other."""
    groups = grouped(claims, lambda claim: _what_is_shared(claim, standings.subject))
    needs_introducing = standings.subject == standings.comparison.papers_walk
    found = []
    for alike in groups.values():
        for start in range(0, len(alike), _MOST_IN_A_SENTENCE):
            group = alike[start : start + _MOST_IN_A_SENTENCE]
            sentence = sentence_for(standings, group, needs_introducing)
            needs_introducing = needs_introducing and PAPERS_WALK not in sentence
            found += [claim._replace(sentence=sentence) for claim in group]
    return found
