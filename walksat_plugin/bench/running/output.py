"""What a program printed or wrote, and what that amounts to."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from contextlib import suppress

from walksat_plugin.bench.running.processes import MEGABYTE
from walksat_plugin.bench.running.worker import wrong_model_detail
from walksat_plugin.dimacs.answers import Answer, AnswerReader
from walksat_plugin.errors import DimacsError
from walksat_plugin.formula import Formula

BY_EXIT_CODE = {10: "sat", 20: "unsat", 0: None}

_TAIL_BYTES = 1000
_FLIPS = re.compile(
    rb"""^(?: c\ +(?:num)?[Ff]lips\ *[:=]\ *(\d{1,18})  # ours and probSAT
            | c\ +(\d{1,18})\ flips,                     # YalSAT, with -v
            | Steps_Mean\ =\ (\d{1,18})                  # UBCSAT
         )(?=\s)""",
    re.MULTILINE | re.VERBOSE,
)

# Kautz's program prints a table with a row for each try, whose sixth column has that try's flips.
_KAUTZS_HEAD = re.compile(rb"^ +(?:lowbad +unsat|lowest +final) +avg ", re.MULTILINE)
_KAUTZS_ROW = re.compile(rb"^ +\d+ +\d+(?: +\S+){3} +(\d{1,18}) .*\n", re.MULTILINE)


class _Text:
    """Holds text unread while the program runs, so that reading does not slow it down."""

    def __init__(self, name: str, variables: int) -> None:
        self._reader = AnswerReader(name, variables)
        self._held = bytearray()
        self._most_held = 16 * variables + MEGABYTE
        self._fault: DimacsError | None = None
        self.tail = b""
        self.flips: int | None = None
        self._is_kautzs = False

    def add(self, data: bytes) -> None:
        self._held += data
        if len(self._held) > self._most_held:
            self.read()

    def read(self) -> None:
        text, self._held = bytes(self._held), bytearray()
        may_count_flips = b"lips" in text or b"Steps" in text  # "lips" is in "flips" and "Flips"
        if may_count_flips:
            for match in _FLIPS.finditer(self.tail + text):
                self.flips = int(match[match.lastindex or 0])
        self._add_kautzs_flips(self.tail.rpartition(b"\n")[2] + text)
        self.tail = (self.tail + text)[-_TAIL_BYTES:]
        try:
            if self._fault is None:
                self._reader.feed(text)
        except DimacsError as error:
            self._fault = error

    def _add_kautzs_flips(self, lines: bytes) -> None:
        """No row is counted twice: only an unfinished line comes again."""
        if not self._is_kautzs and b" avg " in lines:
            self._is_kautzs = bool(_KAUTZS_HEAD.search(lines))
        if self._is_kautzs:
            for flips in _KAUTZS_ROW.findall(lines):
                self.flips = (self.flips or 0) + int(flips)

    def answer(self) -> Answer:
        if self._fault:
            raise self._fault
        return self._reader.finish(may_be_chatter=True)


class ProgramOutput:
    def __init__(self, formula: Formula, result_file: str | None) -> None:
        self._formula = formula
        self._result_file = result_file
        self._printed = _Text("its output", formula.variables)
        self._written = _Text("its result file", formula.variables)
        self.add = self._printed.add

    def finish(self) -> None:
        if self._result_file and os.path.isfile(self._result_file):
            with suppress(OSError), open(self._result_file, "rb") as file:
                while chunk := file.read(MEGABYTE):
                    self._written.add(chunk)
        self._printed.read()
        self._written.read()

    @property
    def flips(self) -> int | None:
        return self._printed.flips

    def tail(self, errors: bytes) -> str:
        parts = (self._printed.tail, self._written.tail, errors)
        text = "\n".join(part.decode(errors="replace").strip() for part in parts if part.strip())
        return text.replace("\0", "\ufffd") or "(nothing)"

    def _answer(self) -> Answer:
        """The answer in the result file. What that lacks is taken from what was printed."""
        written = self._written.answer()
        lacks_model = written.status == "sat" and written.literals is None
        if written.status and not lacks_model:
            return written
        printed = self._printed.answer()
        literals = printed.literals if written.literals is None else written.literals
        return Answer(written.status or printed.status, literals)

    def judge(self, exit_code: int) -> tuple[str, str]:
        """The outcome, and unless the answer was understood and sound, what is amiss."""
        try:
            answer = self._answer()
        except DimacsError as error:
            return "crash", str(error)
        printed, literals = answer.status, answer.literals
        by_code = BY_EXIT_CODE[exit_code]
        if printed and by_code and printed != by_code:
            return "crash", f"printed {printed}, but exit code {exit_code}"
        status = printed or by_code
        if status is None:
            is_model = literals is not None and self._flaw(literals) is None
            if is_model:
                return "sat", ""
            return "unknown", "gave no answer that is understood"
        if status != "sat":
            return status, ""
        if literals is None and len(self._formula):
            return "unknown", "answered SAT without a model"
        flaw = self._flaw(literals or ())
        if flaw:
            return "wrong", flaw
        return "sat", ""

    def _flaw(self, literals: Iterable[int]) -> str | None:
        """Why the literals are no model of the formula, or None if they are one."""
        try:
            clause = self._formula.first_unsatisfied(literals)
        except ValueError as error:
            return str(error)
        return None if clause is None else wrong_model_detail(clause)
