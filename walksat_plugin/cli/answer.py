"""The forms in which `walksat solve` gives its answer."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from walksat_plugin._version import __version__
from walksat_plugin.assignment import Assignment
from walksat_plugin.cli.runs import run_lines
from walksat_plugin.walk import Report

EXIT_CODES = {True: 10, False: 20, None: 0}
RESULT_WORDS = {True: b"SAT", False: b"UNSAT", None: b"INDET"}
_STATUS_LINES = {True: "SATISFIABLE", False: "UNSATISFIABLE", None: "UNKNOWN"}
_JSON_STATUSES = {True: "SAT", False: "UNSAT", None: "UNKNOWN"}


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


class Solution(NamedTuple):
    report: Report
    variables: int | None  # None, like the clauses, if a signal came while reading
    clauses: int | None
    parse_seconds: float
    model: Assignment | None = None
    best: Assignment | None = None
    runs: dict[str, Any] | None = None

    def _seconds(self) -> dict[str, float]:
        return {
            "parse": round(self.parse_seconds, 6),
            "setup": round(self.report.setup_seconds, 6),
            "walk": round(self.report.walk_seconds, 6),
        }

    def competition_text(self) -> Iterator[bytes]:
        report = self.report
        facts: dict[str, object] = {
            "variables": self.variables,
            "clauses": self.clauses,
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
        lines = [f"walksat {__version__}"]
        lines += [f"{name}: {value}" for name, value in facts.items() if value not in (None, "")]
        if report.status is None:
            lines.append(report.advice(_as_flag))
        elif report.reason == "fallback":
            lines.append("answered by the fallback")
        elif not report.status:
            lines.append("refuted by unit propagation")
        yield "".join(f"c {line}\n" for line in lines).encode()
        if self.best is not None:
            yield from (text.replace(b"v", b"c best") for text in self.best.text(v_lines=True))
        yield f"s {_STATUS_LINES[report.status]}\n".encode()
        if self.model is not None:
            yield from self.model.text(v_lines=True)
            yield b"v 0\n"

    def json_text(self) -> Iterator[bytes]:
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
            "variables": self.variables,
            "clauses": self.clauses,
            "seconds": self._seconds(),
            "runs": self.runs,
            "best_unsatisfied": report.best_unsatisfied,
        }
        # The object is left open, so that the assignments, which may be huge, can follow in pieces.
        yield json.dumps(facts).removesuffix("}").encode() + b', "best": '
        yield from _literal_array(self.best)
        yield b', "model": '
        yield from _literal_array(self.model)
        yield b"}\n"

    def minisat_text(self) -> Iterator[bytes]:
        yield RESULT_WORDS[self.report.status] + b"\n"
        if self.model is not None:
            yield from self.model.text(v_lines=False)
            yield b"0\n"
