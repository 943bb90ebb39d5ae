"""Reading what solvers print: SAT Competition output, MiniSat's result file, or bare literals."""

from __future__ import annotations

import re
from array import array
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from walksat_plugin._native.clauses import checked_literals
from walksat_plugin.dimacs import faults
from walksat_plugin.errors import DimacsError

_STATUSES = {
    b"SAT": "sat",
    b"SATISFIABLE": "sat",
    b"UNSAT": "unsat",
    b"UNSATISFIABLE": "unsat",
    b"UNKNOWN": "unknown",
    b"INDET": "unknown",
    b"INDETERMINATE": "unknown",
}
_KAUTZS_STATUSES = {b"FOUND": b"SAT", b"NOT FOUND": b"UNKNOWN"}  # after the word ASSIGNMENT
_LONGEST_TOKEN = 1 << 10  # a token of up to this many bytes is sure to be seen whole
_AS_SPACES = bytes.maketrans(b"\t\v\f\r", b"   \n")
_NOT_LITERALS = re.compile(rb"[^-+0-9 ]|[0-9]{10}")
_LITERAL = re.compile(rb"[-+]?[0-9]{1,9}")
# A line that may hold a status or literals.
_ANSWER_LINE = re.compile(
    rb"\n *(?:[sv][ \n]|SAT|UNSAT|UNKNOWN|INDET|ASSIGNMENT|c best|[-+0-9 ]*[0-9] *\n)", re.I
)
_BEST = re.compile(rb"best +(?=-?[0-9]+(?: |\Z))")  # after "c", as our own command prints it
_COLOUR = re.compile(rb"\x1b(?:\[[0-9;]{0,30}[mK]|\(B)")
_UNFINISHED_COLOUR = re.compile(rb"\x1b(?:\[[0-9;]{0,30}|\()?\Z")


class Answer(NamedTuple):
    status: str | None  # "sat", "unsat", "unknown", or None if there is no such line
    literals: array[int] | None
    further: Sequence[array[int]] = ()  # models after the first
    best: array[int] | None = None  # of a walk that gave up


def _split_at_zeros(numbers: array[int]) -> list[array[int]]:
    pieces = []
    start = 0
    for _ in range(numbers.count(0)):
        end = numbers.index(0, start)
        pieces.append(numbers[start:end])
        start = end + 1
    if start < len(numbers) or not pieces:
        pieces.append(numbers[start:])
    return pieces


class AnswerReader:
    """Takes output in pieces of any size, and keeps little more than the model.

    Lines of bare numbers form blocks, which anything but a comment ends. Where there is nothing
    else in the text, they are the assignment. Among a solver's chatter, a block counts only if it
    looks like one: it names no variable twice, and names all, ends in 0 or follows the word SAT.

    With `takes_all`, it also keeps further models on "v" lines, and the literals of "c best" lines.
    """

    def __init__(self, name: str, variables: int, takes_all: bool = False) -> None:
        self._takes_all = takes_all
        self._name = name
        self._variables = variables
        self._most_literals = 4 * variables + (1 << 20)  # solvers may add variables of their own
        self._status: str | None = None
        # The numbers of all "v" and "best" lines, and of the open block under "bare", with any 0.
        self._literals: dict[str, array[int]] = {}
        self._likeliest_block: array[int] | None = None  # among the blocks that have ended
        self._likeliest_rank = (False, 0)  # whether that block follows SAT, and its length
        self._follows_sat = False  # whether the open block, or else the next, follows the word SAT
        self._had_numbers_before_chatter = False
        self._block_length_before_line = 0
        self._chatter: tuple[int, bytes] | None = None  # the line and token of the first chatter
        self._line = 1
        self._kind: str | None = None  # the current line's kind, once part of it has been taken
        self._held = b""  # the part of the current line that has not been taken yet
        self._held_colour = b""  # a colour code that the end of the last chunk cut in two
        self._after_return = False  # whether the last chunk ended in a carriage return

    def _error(self, cause: str) -> DimacsError:
        return DimacsError(self._name, self._line, cause)

    def _take_status(self, word: bytes) -> None:
        status = _STATUSES.get(word.upper())
        if status is None:
            raise self._error(f"{faults.quoted(word)} is not a status")
        if self._status not in (None, status):
            raise self._error("this status contradicts an earlier one")
        if self._chatter:
            self._end_block()
        self._status = status
        if status == "sat" and "bare" not in self._literals:
            self._follows_sat = True

    def _end_block(self) -> None:
        block = self._literals.pop("bare", None)
        follows_sat = self._follows_sat
        self._follows_sat = False
        if not block:
            return
        is_closed = block[-1] == 0
        literals = block[:-1] if is_closed else block
        named = set(map(abs, literals))
        if 0 in named or len(named) < len(literals):
            return
        is_gapless = max(named, default=-1) == len(named)
        is_whole = is_gapless and (is_closed or len(named) >= self._variables)
        if is_whole or (follows_sat and is_closed):
            rank = follows_sat, len(block)
            if rank >= self._likeliest_rank:
                self._likeliest_rank = rank
                self._likeliest_block = block

    def _note_chatter(self, token: bytes) -> None:
        if self._chatter is None:
            self._chatter = (self._line, token)
        self._end_block()

    def _take_literals(self, kind: str, text: bytes) -> bytes | None:
        """Keeps the text's literals. Returns the first token that is no literal, if any."""
        literals = self._literals.setdefault(kind, array("i"))
        may_be_many_models = self._takes_all and kind == "v"
        if len(literals) > self._most_literals and not may_be_many_models:
            if kind != "bare" or not self._chatter:
                raise self._error("there are far more literals than the formula has variables")
            # Drop this flood of numbers. With two zeros, the block cannot count as an assignment.
            literals[:] = array("i", [0, 0])
        with suppress(ValueError):
            if not _NOT_LITERALS.search(text):
                literals.extend(map(int, text.split()))
                return None
        return next(word for word in text.split() if not _LITERAL.fullmatch(word))

    def _begin_line(self, text: bytes) -> tuple[str, bytes]:
        """The line's kind ("v", "best", "bare" or "other"), and the text left to be taken."""
        first, rest = [*text.split(None, 1), b""][:2]
        if first in (b"v", b"V"):
            return "v", rest
        if first == b"c" and self._takes_all and (best := _BEST.match(rest)):
            return "best", rest[best.end() :]
        if first == b"s" or (first == b"S" and rest.strip().upper() in _STATUSES):
            self._take_status(rest.strip())
        elif first.upper() in _STATUSES and not rest:
            self._take_status(first)
        elif first == b"ASSIGNMENT" and rest.strip() in _KAUTZS_STATUSES:
            self._take_status(_KAUTZS_STATUSES[rest.strip()])
        elif _LITERAL.fullmatch(first):
            self._block_length_before_line = len(self._literals.get("bare", ()))
            if not self._chatter:
                self._had_numbers_before_chatter = True
            return "bare", text
        elif first[:1] not in b"cC":
            self._note_chatter(first)
        return "other", b""

    def _take(self, text: bytes) -> None:
        if self._kind is None and text.strip():
            self._kind, text = self._begin_line(text)
        if self._kind is None or self._kind == "other":
            return
        token = self._take_literals(self._kind, text)
        if not token:
            return
        if self._kind == "best":  # it is another solver's comment, which only began like ours
            del self._literals["best"]
            self._kind = "other"
            return
        if self._kind == "v":
            cause = faults.stray_character(token) or f"{faults.quoted(token)} is not a literal"
            raise self._error(cause)
        # The line only began with numbers, so it is chatter, and no part of the block.
        del self._literals["bare"][self._block_length_before_line :]
        self._kind = "other"
        self._note_chatter(token)

    def _take_lines(self, lines: bytes) -> None:
        awaits_literals = self._follows_sat or "bare" in self._literals
        is_amid_chatter = self._chatter and self._kind in (None, "other") and not awaits_literals
        if is_amid_chatter and not _ANSWER_LINE.search(b"\n" + lines + b"\n"):
            # More chatter would change nothing, so its lines are only counted.
            self._line += lines.count(b"\n") + 1
            self._kind = None
            return
        for line in lines.split(b"\n"):
            self._take(line)
            self._line += 1
            self._kind = None

    def _take_most_of_held(self) -> None:
        """Takes most of a long, unfinished line, so that little is held.

        The part that is taken is itself long, so the line is judged as if it had come whole.
        """
        if self._kind == "other":
            self._held = b""
            return
        held = re.sub(rb"  +", b" ", self._held)
        if len(held) > 2 * _LONGEST_TOKEN:
            last_space = held.rfind(b" ", -_LONGEST_TOKEN)
            cut = last_space + 1 if last_space >= 0 else len(held)
            self._take(held[:cut])
            self._held = held[cut:]
        else:
            self._held = held

    def feed(self, chunk: bytes) -> None:
        chunk = self._held_colour + chunk
        self._held_colour = b""
        if b"\x1b" in chunk:
            if unfinished := _UNFINISHED_COLOUR.search(chunk[-40:]):
                self._held_colour = unfinished[0]
                chunk = chunk[: -len(self._held_colour)]
            chunk = _COLOUR.sub(b"", chunk)
        if not chunk:
            return
        completes_crlf = self._after_return and chunk.startswith(b"\n")
        self._after_return = chunk.endswith(b"\r")
        if completes_crlf:
            chunk = chunk[1:]  # the carriage return has already ended the line
        chunk = chunk.replace(b"\r\n", b"\n").translate(_AS_SPACES)
        lines, line_end, self._held = (self._held + chunk).rpartition(b"\n")
        if line_end:
            self._take_lines(lines)
        if len(self._held) > 2 * _LONGEST_TOKEN:
            self._take_most_of_held()

    def finish(self, may_be_chatter: bool = False) -> Answer:
        """Text that is neither a status nor an assignment is an error, unless `may_be_chatter`."""
        self._take(self._held.rstrip(b"\x1a"))
        literals: array[int] | None
        if "v" in self._literals:
            literals = self._literals["v"]
        elif self._chatter:
            self._end_block()
            literals = self._likeliest_block
        else:
            literals = self._literals.get("bare")
        lacks_answer = literals is None and (not self._status or self._had_numbers_before_chatter)
        if lacks_answer and self._chatter and not may_be_chatter:
            line, token = self._chatter
            found = f"expected a status or literals, found {faults.quoted(token)}"
            raise DimacsError(self._name, line, faults.stray_character(token) or found)
        models = [] if literals is None else _split_at_zeros(literals)
        may_be_many_models = self._takes_all and "v" in self._literals
        if len(models) > 1 and not may_be_many_models:
            raise DimacsError(self._name, None, "literals go on after the closing 0")
        best = self._literals.get("best")
        try:
            models = [checked_literals(model) for model in models]
        except ValueError as error:
            raise DimacsError(self._name, None, str(error)) from None
        return Answer(self._status, models[0] if models else None, models[1:], best)
