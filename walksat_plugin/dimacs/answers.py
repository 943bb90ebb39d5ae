"""Reading what solvers print: SAT Competition output, MiniSat's result file, or bare literals."""

from __future__ import annotations

import re
from array import array
from contextlib import suppress
from typing import NamedTuple

from walksat_plugin._native.clauses import checked_literals
from walksat_plugin.dimacs import decoding, faults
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
_LONGEST_TOKEN = 1 << 10  # that is sure to be seen whole
_AS_SPACES = bytes.maketrans(b"\t\v\f\r", b"   \n")
_NOT_LITERALS = re.compile(rb"[^-+0-9 ]|[0-9]{10}")
_LITERAL = re.compile(rb"[-+]?[0-9]{1,9}")
_MARKED_LINE = re.compile(rb"\n *(?:[sv][ \n]|SAT|UNSAT|UNKNOWN|INDET|[-+0-9 ]*[0-9] *\n)", re.I)
_COLOUR = re.compile(rb"\x1b(?:\[[0-9;]{0,30}[mK]|\(B)")
_UNFINISHED_COLOUR = re.compile(rb"\x1b(?:\[[0-9;]{0,30}|\()?\Z")


class Answer(NamedTuple):
    status: str | None  # "sat", "unsat", "unknown", or None if there is no such line
    literals: array[int] | None


class AnswerReader:
    """Takes output in pieces of any size, and keeps little more than the model.

    Lines of bare numbers form blocks, which anything but a comment ends. Where there is nothing
    else in the text, they are the assignment. Among a solver's chatter, a block counts only if it
    looks like one: it names no variable twice, and names all, ends in 0 or follows the word SAT.
    """

    def __init__(self, name: str, variables: int) -> None:
        self._name, self._variables = name, variables
        self._most_literals = 4 * variables + (1 << 20)  # solvers may add variables of their own
        self._status: str | None = None
        self._literals: dict[str, array[int]] = {}  # of "v" lines and the open block, with any 0
        self._likeliest: tuple[bool, int, array[int]] | None = None  # of the ended blocks
        self._follows_sat = False  # the open block, or the next
        self._had_numbers = False
        self._block_before_line = 0  # its length
        self._chatter: tuple[int, bytes] | None = None
        self._line = 1
        self._kind: str | None = None  # of the line under way, once part of it has been taken
        self._held = self._held_colour = b""
        self._after_return = False

    def _error(self, cause: str) -> DimacsError:
        return DimacsError(self._name, self._line, cause)

    def _take_status(self, word: bytes) -> None:
        if (status := _STATUSES.get(word.upper())) is None:
            raise self._error(f"{faults.quoted(word)} is not a status")
        if self._status not in (None, status):
            raise self._error("this status contradicts an earlier one")
        if self._chatter:
            self._end_block()
        self._status = status
        self._follows_sat |= status == "sat" and "bare" not in self._literals

    def _end_block(self) -> None:
        block, follows_sat = self._literals.pop("bare", None), self._follows_sat
        self._follows_sat = False
        if not block:
            return
        literals = block[:-1] if (is_closed := not block[-1]) else block
        named = set(map(abs, literals))
        if 0 in named or len(named) < len(literals):
            return
        is_gapless = max(named, default=-1) == len(named)
        is_whole = is_gapless and (is_closed or len(named) >= self._variables)
        if is_whole or (follows_sat and is_closed):
            rank = follows_sat, len(block)
            if self._likeliest is None or rank >= self._likeliest[:2]:
                self._likeliest = *rank, block

    def _note_chatter(self, token: bytes) -> None:
        self._chatter = self._chatter or (self._line, token)
        self._end_block()

    def _take_literals(self, kind: str, text: bytes) -> bytes | None:
        """Returns the first token that is no literal."""
        literals = self._literals.setdefault(kind, array("i"))
        if len(literals) > self._most_literals:
            if kind == "v" or not self._chatter:
                raise self._error("there are far more literals than the formula has variables")
            literals[:] = array("i", [0, 0])  # a flood of numbers, spoilt so that it cannot count
        with suppress(ValueError):
            if not _NOT_LITERALS.search(text):
                literals.extend(map(int, text.split()))
                return None
        return next(word for word in text.split() if not _LITERAL.fullmatch(word))

    def _begin_line(self, text: bytes) -> tuple[str, bytes]:
        """The line's kind, and what is left of it."""
        first, rest = [*text.split(None, 1), b""][:2]
        if first in (b"v", b"V"):
            return "v", rest
        if first == b"s" or (first == b"S" and rest.strip().upper() in _STATUSES):
            self._take_status(rest.strip())
        elif first.upper() in _STATUSES and not rest:
            self._take_status(first)
        elif _LITERAL.fullmatch(first):
            self._block_before_line = len(self._literals.get("bare", ()))
            self._had_numbers |= not self._chatter
            return "bare", text
        elif first[:1] not in b"cC":
            self._note_chatter(first)
        return "other", b""

    def _take(self, text: bytes) -> None:
        if self._kind is None and text.strip():
            self._kind, text = self._begin_line(text)
        if self._kind in ("v", "bare") and (token := self._take_literals(self._kind, text)):
            if self._kind == "v":
                cause = faults.stray_character(token) or f"{faults.quoted(token)} is not a literal"
                raise self._error(cause)
            del self._literals["bare"][self._block_before_line :]
            self._kind = "other"
            self._note_chatter(token)

    def _take_most_of_held(self) -> None:
        """What is taken stays long, so that its line is judged as it would be if it were whole."""
        if self._kind == "other":
            self._held = b""
        elif len(held := re.sub(rb"  +", b" ", self._held)) > 2 * _LONGEST_TOKEN:
            cut = held.rfind(b" ", -_LONGEST_TOKEN) + 1 or len(held)
            self._take(held[:cut])
            self._held = held[cut:]
        else:
            self._held = held

    def feed(self, chunk: bytes) -> None:
        chunk, self._held_colour = self._held_colour + chunk, b""
        if b"\x1b" in chunk:
            if unfinished := _UNFINISHED_COLOUR.search(chunk[-40:]):
                chunk, self._held_colour = chunk[: -len(unfinished[0])], unfinished[0]
            chunk = _COLOUR.sub(b"", chunk)
        if not chunk:
            return
        is_second_half = self._after_return and chunk.startswith(b"\n")
        self._after_return = chunk.endswith(b"\r")
        chunk = chunk[is_second_half:].replace(b"\r\n", b"\n").translate(_AS_SPACES)
        lines, line_end, self._held = (self._held + chunk).rpartition(b"\n")
        awaits_literals = self._follows_sat or "bare" in self._literals
        is_chatter = self._chatter and self._kind in (None, "other") and not awaits_literals
        if line_end and is_chatter and not _MARKED_LINE.search(b"\n" + lines + b"\n"):
            self._line, self._kind = self._line + lines.count(b"\n") + 1, None
        elif line_end:
            for line in lines.split(b"\n"):
                self._take(line)
                self._line, self._kind = self._line + 1, None
        if len(self._held) > 2 * _LONGEST_TOKEN:
            self._take_most_of_held()

    def finish(self, may_be_chatter: bool = False) -> Answer:
        """Text that is neither a status nor an assignment is an error, unless `may_be_chatter`."""
        self._take(self._held.rstrip(b"\x1a"))
        literals = self._literals.get("v", None if self._chatter else self._literals.get("bare"))
        if literals is None and self._chatter:
            self._end_block()
            literals = self._likeliest[2] if self._likeliest else None
        is_puzzling = literals is None and (not self._status or self._had_numbers)
        if is_puzzling and self._chatter and not may_be_chatter:
            line, token = self._chatter
            found = f"expected a status or literals, found {faults.quoted(token)}"
            raise DimacsError(self._name, line, faults.stray_character(token) or found)
        if literals is None:
            return Answer(self._status, None)
        if literals and not literals[-1]:
            literals.pop()
        if 0 in literals:
            raise DimacsError(self._name, None, "literals go on after the closing 0")
        try:
            return Answer(self._status, checked_literals(literals))
        except ValueError as error:
            raise DimacsError(self._name, None, str(error)) from None


def read_answer(source: decoding.Source, variables: int) -> Answer:
    """Raises `DimacsError` unless there is a status or an assignment."""
    with decoding.opened(source) as (stream, name):
        reader = AnswerReader(name, variables)
        for chunk in decoding.plain_chunks(stream, name):
            if b"\0" in chunk:
                raise DimacsError(name, None, "this is binary data, not text")
            reader.feed(chunk)
    if (answer := reader.finish()) == (None, None):
        raise DimacsError(name, None, "there is no status and no assignment")
    return answer
