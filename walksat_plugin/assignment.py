"""An assignment to every declared variable, which takes memory only for those in the clauses."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from walksat_plugin._native.clauses import Values, to_literals
from walksat_plugin._native.text import literal_text

_PIECE = 1 << 16


class Assignment(NamedTuple):
    values: Values  # from index 1; may end before `variables`
    variables: int
    rest: bool = True  # the value of the variables past its end,
    exceptions: Sequence[int] = ()  # unless one of these literals, the last first, names them

    def _stretch(self, first: int, end: int) -> Values:
        if end <= len(self.values):
            return self.values[first:end]
        stretch = bytearray(self.values[first:end].ljust(end - first, bytes([self.rest])))
        for literal in self.exceptions:
            if max(first, len(self.values)) <= abs(literal) < end:
                stretch[abs(literal) - first] = literal > 0
        return stretch

    def all_values(self) -> Values:
        return self._stretch(0, self.variables + 1)

    def literals(self) -> list[int]:
        return to_literals(self.all_values())

    def text(self, v_lines: bool) -> Iterator[bytes]:
        """In pieces, as "v" lines or else as literals that are each followed by a space."""
        for first in range(1, self.variables + 1, _PIECE):
            end = min(first + _PIECE, self.variables + 1)
            yield literal_text(self._stretch(first, end), first, v_lines)
