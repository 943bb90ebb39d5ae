"""A table as plain text, for the terminal, the page and LaTeX alike."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple


class Table(NamedTuple):
    title: str
    head: list[str]
    rows: list[list[str]]
    marked: frozenset[tuple[int, int]] = frozenset()  # the best cells, as (row, column)
    legend: str = ""
    keys: int = 1  # the first columns, which together name a row
    above: tuple[str, ...] = ()  # for each column, a heading that it shares with its neighbours

    def transposed(self, corner: str) -> Table:
        head, *rows = map(list, zip(self.head, *self.rows, strict=True))
        marked = frozenset((column - 1, row + 1) for row, column in self.marked)
        return self._replace(head=[corner, *head[1:]], rows=rows, marked=marked)

    def _of_columns(self, columns: Sequence[int]) -> Table:
        marked = frozenset((row, columns.index(c)) for row, c in self.marked if c in columns)
        head, *rows = ([row[c] for c in columns] for row in (self.head, *self.rows))
        above = tuple(self.above[c] for c in columns) if self.above else ()
        return self._replace(head=head, rows=rows, marked=marked, above=above)

    def spans(self) -> list[tuple[str, int]]:
        """The headings above the head, each with the number of its columns."""
        return [(text, len(list(same))) for text, same in itertools.groupby(self.above)]

    def parts(self, fits: Callable[[Table], bool]) -> Iterator[Table]:
        """A wide table in several, each with the keys and as many other columns as fit."""
        keys = list(range(self.keys))
        columns: list[int] = []
        for column in range(self.keys, len(self.head)):
            if columns and not fits(self._of_columns([*keys, *columns, column])):
                yield self._of_columns(keys + columns)
                columns = []
            columns.append(column)
        yield self._of_columns(keys + columns)
