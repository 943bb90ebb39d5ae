"""From how a child ended, and what a program printed, to a run's outcome."""

from __future__ import annotations

import signal
from contextlib import suppress

from walksat_plugin.bench.records import Limits, Measurement
from walksat_plugin.bench.running.child import MEGABYTE, wrong_model_detail
from walksat_plugin.bench.running.watch import Ending
from walksat_plugin.dimacs.answers import Answer, AnswerReader
from walksat_plugin.errors import DimacsError
from walksat_plugin.formula import Formula

_BY_EXIT_CODE = {10: "sat", 20: "unsat", 0: None}
_OUT_OF_MEMORY = (b"bad_alloc", b"outofmemory", b"out of memory")


def _crash(ending: Ending) -> tuple[str, str]:
    how = f"exit code {ending.exit_code}"
    with suppress(ValueError):
        how = signal.Signals(-ending.exit_code).name
    last_words = " ".join(ending.errors.decode(errors="replace").split())
    is_memout = any(sign in ending.errors.lower() for sign in _OUT_OF_MEMORY)
    return "memout" if is_memout else "crash", f"{how}: {last_words}" if last_words else how


class ProgramOutput:
    """Holds a program's output unread while it runs, so that reading does not slow it down."""

    def __init__(self, formula: Formula) -> None:
        self._formula = formula
        self._reader = AnswerReader("its output", formula.variables)
        self._held = bytearray()
        self._most_held = 16 * formula.variables + MEGABYTE
        self._fault: DimacsError | None = None

    def add(self, data: bytes) -> None:
        self._held += data
        if len(self._held) > self._most_held:
            self._read()

    def _read(self) -> None:
        try:
            if self._fault is None:
                self._reader.feed(bytes(self._held))
        except DimacsError as error:
            self._fault = error
        self._held.clear()

    def _answer(self) -> Answer:
        self._read()
        if self._fault:
            raise self._fault
        return self._reader.finish(may_be_chatter=True)

    def judge(self, ending: Ending) -> tuple[str, str]:
        if ending.exit_code not in _BY_EXIT_CODE:
            return _crash(ending)
        try:
            printed, literals = self._answer()
        except DimacsError as error:
            return "crash", str(error)
        by_code = _BY_EXIT_CODE[ending.exit_code]
        if printed and by_code and printed != by_code:
            return "crash", f"printed {printed}, but exit code {ending.exit_code}"
        if (status := printed or by_code or "unknown") != "sat":
            return status, ""
        if literals is None and len(self._formula):
            return "unknown", "answered SAT without a model"
        try:
            clause = self._formula.first_unsatisfied(literals or ())
        except ValueError as error:
            return "wrong", str(error)
        return ("sat", "") if clause is None else ("wrong", wrong_model_detail(clause))


def measure(ending: Ending, limits: Limits, output: ProgramOutput | None) -> Measurement:
    facts = ending.facts
    seconds = facts.get("ended", ending.ended) - facts.get("began", ending.ended)
    peak = facts.get("peak", ending.peak_bytes)
    megabytes = None if peak is None else max(0, peak) / MEGABYTE
    if ending.exceeded:
        status, detail = ending.exceeded, ""
    elif output:
        status, detail = output.judge(ending)
    elif "status" in facts:
        status, detail = facts["status"], facts.get("detail", "")
    else:
        status, detail = _crash(ending)
    if status in ("sat", "unsat", "unknown") and seconds >= limits.seconds:
        status = "timeout"
    elif status != "wrong" and limits.megabytes and (megabytes or 0) > limits.megabytes:
        status = "memout"
    return Measurement(
        status,
        seconds,
        facts.get("load_seconds"),
        facts.get("solve_seconds"),
        facts.get("cpu_seconds", ending.cpu_seconds - facts.get("cpu_began", 0)),
        megabytes,
        facts.get("flips"),
        facts.get("conflicts"),
        detail,
    )
