"""Reports on a terminal. No number or name is ever broken: a wide table is printed in parts."""

from __future__ import annotations

import re
import shutil
import textwrap
from collections.abc import Iterable, Iterator, Sequence

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from walksat_plugin.bench.report import verdict
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.tables import BEST, Table, tables
from walksat_plugin.files import printable

_GAP = 2
_WIDEST_PROSE = 100
_QUANTITY = r"\d (?:s|ms|µs|MB)\b| \[[\d,.]+, [\d,.∞]+%?\]"


def _parts(widths: list[int], room: int) -> Iterator[list[int]]:
    """Groups of columns that fit beside the first."""
    columns = [0]
    for column in range(1, len(widths)):
        if columns[1:] and sum(widths[c] + _GAP for c in columns) + widths[column] > room:
            yield columns
            columns = [0]
        columns.append(column)
    yield columns


class _Screen:
    """Names are never read as markup."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._console = Console(highlight=False, soft_wrap=True)
        self._width = shutil.get_terminal_size().columns
        spaced = (re.escape(printable(name)) for name in names if " " in name)
        self._unbroken = re.compile("|".join([*sorted(spaced, reverse=True), _QUANTITY]))

    def line(self, text: str = "", style: str = "none") -> None:
        self._console.print(Text(text, style))

    def prose(self, text: str, style: str = "none") -> None:
        glued = self._unbroken.sub(lambda match: match[0].replace(" ", "\0"), printable(text))
        width = max(20, min(self._width, _WIDEST_PROSE))
        breaks = {"break_long_words": False, "break_on_hyphens": False}
        for line in textwrap.wrap(glued, width, subsequent_indent="  ", **breaks):  # type: ignore[arg-type]
            self.line(line.replace("\0", " "), style)

    def table(self, table: Table) -> None:
        cells = [list(map(printable, row)) for row in (table.head, *table.rows)]
        for row, column in table.marked:
            cells[row + 1][column] += BEST
        widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
        cells.insert(1, ["─" * width for width in widths])
        self.prose(table.title, "bold")
        for number, columns in enumerate(_parts(widths, self._width)):
            padded = (
                [row[c] + " " * (widths[c] - cell_len(row[c])) for c in columns]
                for row in cells
                if any(row[c] for c in columns[1:] or [0])
            )
            self.line(
                "\n" * bool(number) + "\n".join((" " * _GAP).join(r).rstrip() for r in padded)
            )
        self.prose(
            table.legend.replace(" marked", f" marked {BEST}"),
            "dim",
        )
        self.line()


def print_tables(shown: Iterable[Table], notes: Sequence[str] = ()) -> None:
    screen = _Screen()
    for table in shown:
        screen.table(table)
    for note in notes:
        screen.prose(note)


def print_report(study: Study) -> None:
    """Wrong answers come last, where the eye rests."""
    screen = _Screen([*(solver.name for solver in study.results.solvers), *study.families.values()])
    for sentence in verdict.findings(study):
        screen.prose(sentence, "bold")
    for sentence in verdict.doubts(study):
        screen.prose(f"Caution: {sentence}", "yellow")
    screen.line()
    for table in tables(study):
        screen.table(table)
    for note in (verdict.WHAT_IS_COUNTED, *verdict.notes(study)):
        screen.prose(note)
    for alarm in verdict.wrong_answers(study):
        screen.line(printable(alarm), "bold white on red")
