"""A pair's claims in a few words, for a cell of a table."""

from __future__ import annotations

from walksat_plugin.bench.records import grouped
from walksat_plugin.bench.report.claims.claim import Claim
from walksat_plugin.bench.report.families import NOUNS
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.wording import count


def _where(study: Study, claim: Claim) -> str:
    if claim.figures["is_overall"]:
        return ""
    if not study.grid or "each_cell" not in claim.figures:
        return f" on {study.families.counted(len(claim.families))}"
    if study.grid.is_everywhere(claim.families):
        return study.families.place(claim.families)
    return f" in {count(len(claim.families), 'cell')}"


def _phrase(study: Study, alike: list[Claim], solver: str) -> str:
    """For claims of one kind and side. A grid may have several, for different places."""
    words = study.words
    is_better = alike[0].solver == solver
    if alike[0].kind == "solves-more":
        text = "solves more" if is_better else "solves fewer"
    elif alike[0].kind == "faster":
        text = f"{words.verb} {words.better if is_better else words.worse}"
    else:
        text = words.alike
    return text + " and".join(_where(study, claim) for claim in alike)


def _why_none(claim: Claim) -> str:
    if claim.kind == "withheld":
        return "cut off by the clock"
    if claim.figures["resolution"]:
        return "too short to time"
    return "too few formulas"


def _in_words(study: Study, claims: list[Claim], solver: str, rival: str) -> str:
    if not claims[0].is_tested:
        return _why_none(claims[0])
    for claim in claims:
        if claim.kind == "changes":
            return f"depends on the {NOUNS.get(claim.figures['parameter'], study.families.noun)}"
    groups = grouped(claims, lambda claim: (claim.kind, claim.solver)).values()
    text = ", ".join(_phrase(study, alike, solver) for alike in groups)
    tally = study.contest(solver, rival).overall
    lead = tally.solved - tally.rival_solved
    is_about_speed = any(claim.kind != "solves-more" for claim in claims)
    if is_about_speed and lead and not tally.solves_more:
        is_contrary = (lead < 0) != (tally.faster < 0)
        link = "but" if is_contrary else "and"
        how_many = "more" if lead > 0 else "fewer"
        text += f", {link} solved {how_many}"
    return text


def _rests_on_loading(claim: Claim) -> bool:
    counts = claim.figures.get("overall", claim.figures)
    return any("loading" in ending for ending in (*counts["failures"], *counts["rival_failures"]))


def conclusion(study: Study, solver: str, rival: str) -> str:
    """How `solver` does against `rival`."""
    claims = study.claims_of_pair(solver, rival)
    if not claims:
        return "neither solved any"
    text = _in_words(study, claims, solver, rival)
    if any(map(_rests_on_loading, claims)):
        text += "; some runs cut off by loading"
    return text
