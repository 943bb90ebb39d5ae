"""The forms in which `walksat solve` gives its answer."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from walksat_plugin._native.clauses import Clauses
from walksat_plugin._version import __version__
from walksat_plugin.advice import advice
from walksat_plugin.assignment import Assignment
from walksat_plugin.cli.runs import run_lines
from walksat_plugin.formula import Formula, clauses_of
from walksat_plugin.walk import Report

EXIT_CODES = {True: 10, False: 20, None: 0}
RESULT_WORDS = {True: b"SAT", False: b"UNSAT", None: b"INDET"}
_STATUS_LINES = {True: "SATISFIABLE", False: "UNSATISFIABLE", None: "UNKNOWN"}
_JSON_STATUSES = {True: "SAT", False: "UNSAT", None: "UNKNOWN"}
_FOR_ALL_MODELS = "a walk cannot show that these are all, but --fallback cadical195 can"


def _as_flag(name: str, value: object) -> str:
    return f"--{name.replace('_', '-')} {value}"


def _literal_array(assignment: Assignment | None) -> Iterator[bytes]:
    if assignment is None:
        yield b"null"
        return
    yield b"["
    for number, piece in enumerate(assignment.text(v_lines=False)):
        literals = piece[:-1].replace(b" ", b",")  # each piece ends in a space
        if number == 0:
            yield literals
        else:
            yield b"," + literals
    yield b"]"


def _arrays(assignments: Iterable[Assignment]) -> Iterator[bytes]:
    yield b"["
    for number, assignment in enumerate(assignments):
        if number:
            yield b", "
        yield from _literal_array(assignment)
    yield b"]"


def status_line(status: bool | None) -> bytes:
    return f"s {_STATUS_LINES[status]}\n".encode()


def model_lines(model: Assignment) -> Iterator[bytes]:
    yield from model.text(v_lines=True)
    yield b"v 0\n"


class Listing(NamedTuple):
    """How far --models has come."""

    found: int
    last: Report  # of the last search, whose status is False if there is no further model

    @property
    def is_complete(self) -> bool:
        return self.last.status is False

    def __str__(self) -> str:
        if self.is_complete:
            return f"{self.found}, and there are no more"
        if self.last.status:
            return f"{self.found}, as asked; there may be more"
        return (
            f"{self.found}; there may be more, since the last search gave up ({self.last.reason})"
        )


class Solution(NamedTuple):
    report: Report
    formula: Formula | None  # None if a signal came while reading
    parse_seconds: float
    model: Assignment | None = None
    best: Assignment | None = None
    runs: dict[str, Any] | None = None
    listing: Listing | None = None
    has_fallback: bool = False

    def _size(self) -> dict[str, int | None]:
        if self.formula is None:
            return {"variables": None, "clauses": None}
        return {"variables": self.formula.variables, "clauses": len(self.formula)}

    def _ending(self) -> str | None:
        """Why the search has ended, unless a walk has found a model."""
        report = self.report
        if self.listing and self.listing.found:
            needs_fallback = self.listing.last.status is None and not self.has_fallback
            return _FOR_ALL_MODELS if needs_fallback else None
        if report.status is None:
            clauses = Clauses() if self.formula is None else clauses_of(self.formula)
            may_add_fallback = not self.has_fallback and self.runs is None
            return advice(report, clauses, _as_flag, may_add_fallback)
        if report.reason == "fallback":
            return "answered by the fallback"
        return None if report.status else "refuted by unit propagation"

    def _seconds(self) -> dict[str, float]:
        return {
            "parse": round(self.parse_seconds, 6),
            "setup": round(self.report.setup_seconds, 6),
            "walk": round(self.report.walk_seconds, 6),
        }

    def comment_text(self) -> Iterator[bytes]:
        report = self.report
        facts: dict[str, object] = {
            **self._size(),
            "rule": report.rule,
            "parameters": " ".join(f"{k}={v}" for k, v in report.parameters.items()),
            "strategy": report.strategy,
        }
        if self.runs:
            facts.update(run_lines(self.runs))
        facts["seed"] = report.seed
        facts["flips"] = report.flips
        if report.total_flips != report.flips:
            facts["total flips"] = report.total_flips
        if report.restarts:
            facts["restarts"] = report.restarts
        if report.best_unsatisfied:
            facts["best unsatisfied"] = report.best_unsatisfied
        facts["seconds"] = " ".join(f"{k}={v:.3f}" for k, v in self._seconds().items())
        facts["models"] = self.listing
        lines = [f"walksat {__version__}"]
        lines += [f"{name}: {value}" for name, value in facts.items() if value not in (None, "")]
        if ending := self._ending():
            lines.append(ending)
        yield "".join(f"c {line}\n" for line in lines).encode()
        if self.best is not None:
            yield from (text.replace(b"v", b"c best") for text in self.best.text(v_lines=True))

    def answer_text(self) -> Iterator[bytes]:
        yield status_line(self.report.status)
        if self.model is not None:
            yield from model_lines(self.model)

    def json_text(self, models: Sequence[Assignment] = ()) -> Iterator[bytes]:
        """`models` are those of a listing."""
        import json

        report = self.report
        facts = {
            "status": _JSON_STATUSES[report.status],
            "reason": report.reason,
            "flips": report.flips,
            "total_flips": report.total_flips,
            "restarts": report.restarts,
            "seed": report.seed,
            "rule": report.rule,
            "strategy": report.strategy,
            "parameters": {k: None if v == math.inf else v for k, v in report.parameters.items()},
            **self._size(),
            "seconds": self._seconds(),
            "runs": self.runs,
            "best_unsatisfied": report.best_unsatisfied,
        }
        if self.listing:
            facts |= {"model_count": self.listing.found, "is_complete": self.listing.is_complete}
        # The object is left open, so that the assignments, which may be huge, can follow in pieces.
        yield json.dumps(facts).removesuffix("}").encode() + b', "best": '
        yield from _literal_array(self.best)
        yield b', "model": '
        yield from _literal_array(models[0] if models else self.model)
        if self.listing:
            yield b', "models": '
            yield from _arrays(models)
        yield b"}\n"

    def minisat_text(self) -> Iterator[bytes]:
        yield RESULT_WORDS[self.report.status] + b"\n"
        if self.model is not None:
            yield from self.model.text(v_lines=False)
            yield b"0\n"
