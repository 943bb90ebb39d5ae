"""The record of a finding, and what the kinds of finding share."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

from walksat_plugin._base.extensible import Extensible
from walksat_plugin.bench.records import InstanceRecord
from walksat_plugin.bench.report.claims.claim import Claim
from walksat_plugin.bench.report.families import Families
from walksat_plugin.bench.report.intervals import Estimate


class _Finding(NamedTuple):
    kind: str  # "crossover", "peak", "exponent", "tts99", "cutoff" or "best-value"
    solver: str | None  # None for a fact about the formulas
    value: float
    low: float  # the ends of a 95% interval; 0 or infinite where the runs give no bound
    high: float


class Finding(Extensible, _Finding):
    """A figure that the runs support, such as the density at which half have a model."""

    scope: str = ""  # the formulas that it is about
    sentence: str = ""
    details: Mapping[str, Any] = MappingProxyType({})


def as_claim(
    kind: str,
    solver: str | None,
    estimate: Estimate,
    families: list[str],
    scope: str,
    sentence: str,
    is_tested: bool = False,
    **details: Any,
) -> Claim:
    """The claim that stands for a finding."""
    figures = {**estimate._asdict(), "scope": scope, **details}
    return Claim(kind, solver, None, families, is_tested, figures, sentence=sentence)


def as_finding(claim: Claim) -> Finding:
    details = dict(claim.figures)
    value, low, high, scope = map(details.pop, ("value", "low", "high", "scope"))
    facts = claim.kind, claim.solver, value, low, high
    return Finding(*facts, scope=scope, sentence=claim.sentence, details=details)


def at_one_size(of: InstanceRecord) -> str:
    return f"k = {of.k}, n = {of.variables:,}, {of.model} model"


def distinguishing_part(
    families: Families, scope: str, scope_of: Callable[[InstanceRecord], str]
) -> str:
    """What tells this scope from the study's other formulas, such as " at n = 50"; or nothing."""
    parts = scope.split(", ")
    examples = families.examples.values()
    if all(of.model for of in examples):
        others = [scope_of(of).split(", ") for of in examples]
        parts = [part for part in parts if any(part not in other for other in others)]
    if not parts:
        return ""
    return f" at {', '.join(parts).removeprefix('at ')}"
