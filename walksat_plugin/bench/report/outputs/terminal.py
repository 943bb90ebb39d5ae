"""Laying out prose and tables for a terminal. No number is ever broken."""

from __future__ import annotations

import re
import shutil
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from rich.cells import cell_len, chop_cells
from rich.console import Console
from rich.text import Text

from walksat_plugin._base.files import printable
from walksat_plugin.bench.report.table import Table, column_groups

GAP = 2
_BEST = "*"
_WIDEST_PROSE = 100
_QUANTITY = r"\d (?:s|ms|µs|MB)\b|\b[knr] = |Ran [\d,]+, reused "


def show(lines: Iterable[Text]) -> None:
    Console(highlight=False, soft_wrap=True).print(Text("\n").join(lines))


def column_widths(rows: Iterable[Sequence[str]]) -> list[int]:
    return [max(cell_len(printable(c)) for c in column) for column in zip(*rows, strict=True)]


def aligned(row: Sequence[str], widths: Sequence[int]) -> Text:
    cells = zip(map(printable, row), widths, strict=True)
    padded = (cell + " " * (width - cell_len(cell)) for cell, width in cells)
    return Text((" " * GAP).join(padded).rstrip())


class Screen:
    """Makes lines that fit. Names are never read as markup, and not broken if they fit a line."""

    def __init__(self, names: Iterable[str] = (), widest: int = 10**6) -> None:
        self.width = max(20, min(widest, shutil.get_terminal_size().columns))
        spaced = (re.escape(printable(name)) for name in names if " " in name)
        self._unbroken = re.compile("|".join([*sorted(spaced, reverse=True), _QUANTITY]))

    def prose(self, text: str, style: str = "none") -> list[Text]:
        # While the text is wrapped, a NUL stands for each space at which it must not break.
        glued = self._unbroken.sub(lambda match: match[0].replace(" ", "\0"), printable(text))
        breaks: dict[str, Any] = {"break_long_words": False, "break_on_hyphens": False}
        lines = textwrap.wrap(
            glued, min(self.width, _WIDEST_PROSE), subsequent_indent="  ", **breaks
        )
        parts = (chop_cells(line.replace("\0", " "), self.width) for line in lines)
        return [Text(part, style) for line in parts for part in line]

    def table(self, table: Table) -> list[Text]:
        """The table's lines. A table that is wider than the screen comes in parts."""
        cells = [list(row) for row in (table.head, *table.rows)]
        for row, column in table.marked:
            cells[row + 1][column] += _BEST
        widths = column_widths(cells)
        cells.insert(1, ["─" * width for width in widths])
        lines = self.prose(table.title, "bold")
        for number, columns in enumerate(column_groups(widths, GAP, self.width)):
            if number > 0:
                lines.append(Text())
            # The first column is in every part, so by itself it is no reason to show a row.
            value_columns = columns[1:] or columns
            for each in cells:
                if any(each[c] for c in value_columns):
                    lines.append(aligned([each[c] for c in columns], [widths[c] for c in columns]))
        legend = table.legend.replace(" marked", f" marked {_BEST}")
        return [*lines, *self.prose(legend, "dim"), Text()]


def print_tables(shown: Iterable[Table], notes: Sequence[str] = ()) -> None:
    screen = Screen()
    show([line for part in (*map(screen.table, shown), *map(screen.prose, notes)) for line in part])
