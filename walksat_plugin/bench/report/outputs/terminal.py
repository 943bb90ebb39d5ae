"""Laying out prose and tables for a terminal. No number is ever broken."""

from __future__ import annotations

import re
import shutil
import textwrap
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

from rich.cells import cell_len, chop_cells
from rich.console import Console
from rich.text import Text

from walksat_plugin._base.files import printable
from walksat_plugin.bench.report.table import Table

GAP = 2
_BEST = "*"
_WIDEST_PROSE = 100
_NARROWEST_WORDS = 16  # in a column of a table
_QUANTITY = r"\d (?:s|ms|µs|MB)\b|\b[knrρ] [=≤≥] |Ran [\d,]+, reused "


def show(lines: Iterable[Text]) -> None:
    Console(highlight=False, soft_wrap=True).print(Text("\n").join(lines))


def column_widths(rows: Iterable[Sequence[str]]) -> list[int]:
    return [max(cell_len(printable(c)) for c in column) for column in zip(*rows, strict=True)]


def aligned(row: Sequence[str], widths: Sequence[int]) -> Text:
    cells = zip(map(printable, row), widths, strict=True)
    padded = (cell + " " * (width - cell_len(cell)) for cell, width in cells)
    return Text((" " * GAP).join(padded).rstrip())


def _span_widths(table: Table, widths: Sequence[int]) -> list[int]:
    remaining = iter(widths)
    return [sum(islice(remaining, n)) + GAP * (n - 1) for _, n in table.spans()]


def widths_of(table: Table) -> list[int]:
    """Where a heading is wider than the columns below it, the last of them makes room."""
    widths = column_widths([table.head, *table.rows])
    last = -1
    for (text, columns), room in zip(table.spans(), _span_widths(table, widths), strict=True):
        last += columns
        widths[last] += max(0, cell_len(printable(text)) - room)
    return widths


def head_lines(table: Table, widths: Sequence[int]) -> list[Text]:
    lines = [aligned(table.head, widths)]
    if table.above:
        lines.insert(0, aligned([text for text, _ in table.spans()], _span_widths(table, widths)))
    return lines


class Screen:
    """Makes lines that fit. Names are never read as markup, and not broken if they fit a line."""

    def __init__(self, names: Iterable[str] = (), widest: int = 10**6) -> None:
        self.width = max(20, min(widest, shutil.get_terminal_size().columns))
        spaced = (re.escape(printable(name)) for name in names if " " in name)
        self._unbroken = re.compile("|".join([*sorted(spaced, reverse=True), _QUANTITY]))

    def _wrapped(self, text: str, width: int, indent: str = "") -> list[str]:
        # While the text is wrapped, a NUL stands for each space at which it must not break.
        glued = self._unbroken.sub(lambda match: match[0].replace(" ", "\0"), printable(text))
        breaks: dict[str, Any] = {"break_long_words": False, "break_on_hyphens": False}
        lines = textwrap.wrap(glued, width, subsequent_indent=indent, **breaks)
        return [line.replace("\0", " ") for line in lines]

    def prose(self, text: str, style: str = "none") -> list[Text]:
        lines = self._wrapped(text, min(self.width, _WIDEST_PROSE), indent="  ")
        return [Text(part, style) for line in lines for part in chop_cells(line, self.width)]

    def fits(self, table: Table) -> bool:
        return sum(widths_of(table)) + GAP * (len(table.head) - 1) <= self.width

    def wrapped_rows(self, table: Table) -> list[list[list[str]]]:
        """Each row as several, if the words of its last cell must go on in the lines below."""
        *widths, _ = widths_of(table)
        room = max(_NARROWEST_WORDS, self.width - sum(widths) - GAP * len(widths))
        wrapped = []
        for *cells, words in table.rows:
            first, *rest = self._wrapped(words, room) or [""]
            wrapped.append([[*cells, first], *([""] * len(cells) + [line] for line in rest)])
        return wrapped

    def table(self, table: Table) -> list[Text]:
        """The table's lines. A table that is wider than the screen comes in parts."""
        rows = [list(row) for row in table.rows]
        for row, column in table.marked:
            rows[row][column] += _BEST
        table = table._replace(rows=rows)
        lines = self.prose(table.title, "bold")
        for number, part in enumerate(table.parts(self.fits)):
            if number > 0:
                lines.append(Text())
            if not self.fits(part):
                part = part._replace(rows=[row for own in self.wrapped_rows(part) for row in own])
            widths = widths_of(part)
            lines += head_lines(part, widths)
            lines.append(aligned(["─" * width for width in widths], widths))
            # The keys are in every part, so by themselves they are no reason to show a row.
            lines += [aligned(row, widths) for row in part.rows if any(row[part.keys :] or row)]
        legend = table.legend.replace(" marked", f" marked {_BEST}")
        return [*lines, *self.prose(legend, "dim"), Text()]


def print_tables(shown: Iterable[Table], notes: Sequence[str] = ()) -> None:
    screen = Screen()
    show([line for part in (*map(screen.table, shown), *map(screen.prose, notes)) for line in part])
