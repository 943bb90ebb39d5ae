"""A table as plain text, for the terminal, the page and LaTeX alike."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple


class Table(NamedTuple):
    title: str
    head: list[str]
    rows: list[list[str]]
    marked: frozenset[tuple[int, int]] = frozenset()  # the best cells, as (row, column)
    legend: str = ""

    def transposed(self, corner: str) -> Table:
        head, *rows = map(list, zip(self.head, *self.rows, strict=True))
        marked = frozenset((column - 1, row + 1) for row, column in self.marked)
        return self._replace(head=[corner, *head[1:]], rows=rows, marked=marked)


def column_groups(widths: Sequence[int], gap: int, room: int) -> Iterator[list[int]]:
    """The parts of a wide table: groups of columns that fit beside the first."""
    columns = [0]
    for column in range(1, len(widths)):
        needed = sum(widths[c] + gap for c in columns) + widths[column]
        if len(columns) > 1 and needed > room:
            yield columns
            columns = [0]
        columns.append(column)
    yield columns
