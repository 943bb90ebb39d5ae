"""The options of a walk, declared once for Python, the command line and the harness."""

from __future__ import annotations

import inspect
import math
from array import array
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple, TypeVar

from walksat_plugin import quantities
from walksat_plugin._native.clauses import Clauses, checked_literals
from walksat_plugin._native.search import MAX_THREADS

RULES = ("paper", "schoening", "skc", "probsat")
STARTS = ("true", "false", "random")

# probSAT's published constants for uniform random k-SAT.
_POLYNOMIAL = {"cb": 2.06, "eps": 0.9}
_EXPONENTIAL_CB = {4: 2.85, 5: 3.7, 6: 5.1, 7: 5.4}

_Function = TypeVar("_Function", bound=Callable[..., Any])


def _start(name: str, value: str | Iterable[int]) -> str | array[int]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        return quantities.one_of(f"{name}, unless it is an assignment,", value, STARTS)
    literals = checked_literals(value)
    named = set(literals)
    for literal in named:
        if -literal in named:
            raise ValueError(f"{name} has both {abs(literal)} and -{abs(literal)}")
    return literals


class Declaration(NamedTuple):
    check: Callable[[str, Any], Any]  # takes text too
    metavar: str
    help: str
    rules: tuple[str, ...] = RULES


DECLARATIONS = {
    "seed": Declaration(
        partial(quantities.whole, most=quantities.MAX_SEED), "N", "Fixes every flip. [default: 0]"
    ),
    "max_flips": Declaration(
        quantities.whole_or_infinite,
        "N",
        "Flips a walker may make, or inf. [default: max(1e7, 100m); none under a time limit]",
    ),
    "time_limit": Declaration(quantities.real, "SECONDS", "For set-up and walk, or inf."),
    "rule": Declaration(
        partial(quantities.one_of, choices=RULES),
        "|".join(RULES),
        "Which literal to flip. [default: paper]",
    ),
    "noise": Declaration(
        partial(quantities.real, most=1),
        "P",
        "skc: chance of a random flip. [default: 0.5]",
        ("skc",),
    ),
    "cb": Declaration(
        partial(quantities.real, most=1e300),
        "X",
        "probsat: a literal weighs cb^-break, or (eps+break)^-cb. [default: by clause width]",
        ("probsat",),
    ),
    "eps": Declaration(
        partial(quantities.positive, most=1e300),
        "X",
        "probsat: selects the second form. [default: 0.9 up to width 3]",
        ("probsat",),
    ),
    "init": Declaration(
        _start,
        "|".join((*STARTS, "FILE")),
        "The start assignment. [default: true for the paper's rule, else random]",
    ),
    "restart": Declaration(
        partial(quantities.whole_or_infinite, least=1),
        "N",
        "Flips a try. [default: 3n for schoening, else inf]",
    ),
    "threads": Declaration(
        partial(quantities.whole, least=1, most=MAX_THREADS),
        "N",
        "Independent walkers. [default: 1]",
    ),
}


class Options(NamedTuple):
    """Checked values. None stands for a default that depends on the rule or the formula."""

    seed: int = 0
    max_flips: float | None = None
    time_limit: float | None = None
    rule: str = "paper"
    noise: float | None = None
    cb: float | None = None
    eps: float | None = None
    init: str | array[int] | None = None
    restart: float | None = None
    threads: int = 1

    def updated(self, changes: dict[str, Any]) -> Options:
        """With these values checked and put in. None restores a default."""
        if not changes:
            return self
        values = {}
        for name, value in changes.items():
            if name not in DECLARATIONS:
                raise TypeError(
                    f"unknown option {name!r}; the options are {', '.join(DECLARATIONS)}"
                )
            check = DECLARATIONS[name].check
            values[name] = getattr(DEFAULTS, name) if value is None else check(name, value)
        options = self._replace(**values)
        options._check_together()
        return options

    def _check_together(self) -> None:
        for name, declaration in DECLARATIONS.items():
            if self.rule not in declaration.rules and getattr(self, name) is not None:
                rules = " and ".join(declaration.rules)
                raise ValueError(f"{name} applies to the rule {rules}, not to {self.rule}")
        if self.cb is not None and self.cb < 1 and self.eps is None:
            raise ValueError("cb must be at least 1, unless eps is given")

    @property
    def has_end(self) -> bool:
        """Whether some limit, given or by default, ends a walk that finds no model."""
        limits = [limit for limit in (self.max_flips, self.time_limit) if limit is not None]
        return min(limits, default=0) < math.inf

    def given(self) -> dict[str, Any]:
        """The values that differ from the defaults."""
        return {k: v for k, v in self._asdict().items() if v != getattr(DEFAULTS, k)}

    def rule_parameters(self, clauses: Clauses) -> dict[str, float]:
        if self.rule == "skc":
            return {"noise": 0.5 if self.noise is None else self.noise}
        if self.rule != "probsat":
            return {}
        width = int(clauses.size / max(1, len(clauses)) + 0.5)
        is_polynomial = width <= 3 or self.eps is not None
        defaults = _POLYNOMIAL if is_polynomial else {"cb": _EXPONENTIAL_CB[min(width, 7)]}
        return defaults | {k: v for k, v in (("cb", self.cb), ("eps", self.eps)) if v is not None}


DEFAULTS = Options()


def takes_options(function: _Function) -> _Function:
    """Shows each option, in place of **options, to help() and editors."""
    signature = inspect.signature(function)
    kept = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default)
        for name, default in DEFAULTS._asdict().items()
    ]
    function.__signature__ = signature.replace(parameters=kept + added)  # type: ignore[attr-defined]
    return function
