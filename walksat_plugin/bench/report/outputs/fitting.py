"""Cutting a report's parts down to the lines that are left for them on one screen."""

from __future__ import annotations

from collections.abc import Sequence

from rich.cells import cell_len
from rich.text import Text

from walksat_plugin._base.files import printable
from walksat_plugin.bench.report.outputs.terminal import (
    GAP,
    Screen,
    aligned,
    column_widths,
    head_lines,
    widths_of,
)
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.table import Table
from walksat_plugin.bench.report.text import tables
from walksat_plugin.bench.report.text.grid_table import grid_table, row_scores
from walksat_plugin.bench.report.wording import count, listed

_MOST_FAMILIES = 30
_FEWEST_RIVALS, _FEWEST_FAMILIES = 2, 4  # in a table that has to be cut

Lines = list[Text]


def flat(parts: Sequence[Lines]) -> Lines:
    return [line for part in parts for line in part]


def cut_to_fit(
    parts: Sequence[Lines], room: int, noun: str, style: str = "none", others: int = 0
) -> Lines:
    """As many parts as have room, and a line that counts the rest, with any `others`."""
    lines = flat(parts)
    if len(lines) <= room and not others:
        return lines
    kept = 0
    while kept < len(parts) and len(flat(parts[: kept + 1])) < room:
        kept += 1
    if kept:
        noun = f"more {noun}"
    rest = count(len(parts) - kept + others, noun)
    return [*flat(parts[:kept]), Text(f"... {rest}: see --full", style)]


def _rows(screen: Screen, table: Table) -> list[Lines] | None:
    """The lines of the title with the head, and then of each row; None if the table is too wide.
    A long name gets a line of its own."""
    widths = column_widths([table.head, *table.rows])
    widths[0] = min(widths[0], screen.width - sum(widths[1:]) - GAP * len(widths[1:]))
    if widths[0] < len(table.head[0]):
        return None

    def lines(row: list[str]) -> Lines:
        if cell_len(printable(row[0])) <= widths[0]:
            return [aligned(row, widths)]
        return [*screen.prose(row[0]), aligned(["", *row[1:]], widths)]

    head = [Text(), *screen.prose(table.title, "bold"), *lines(table.head)]
    return [head, *map(lines, table.rows)]


def medians_lines(screen: Screen, study: Study, room: int, fewest: int = _FEWEST_FAMILIES) -> Lines:
    """The table of medians by family, transposed if that is shorter. If it has no room either way,
    it shows only some families, evenly spaced."""
    table = tables.family_table(study)
    *rows, totals = table.rows
    if len(rows) == 1:
        rows = [["median", *rows[0][1:]]]
        table = table._replace(head=["", *table.head[1:]])
    most = min(len(rows), _MOST_FAMILIES)
    fewest = min(len(rows), fewest)
    for kept in range(most, fewest - 1, -1):
        places = (round(n * (len(rows) - 1) / max(1, kept - 1)) for n in range(kept))
        title = table.title
        if kept < len(rows):
            title += f", for {kept} of {study.families.counted(len(rows))}"
        part = table._replace(title=title, rows=[*(rows[n] for n in places), totals])
        layouts = [_rows(screen, part), _rows(screen, part.transposed("solver"))]
        shortest = min((flat(layout) for layout in layouts if layout), key=len, default=None)
        if shortest and len(shortest) <= room:
            return shortest
    return []


def _duel_rows(screen: Screen, table: Table) -> list[Lines] | None:
    """As `_rows`, but a conclusion that is too long goes on in the lines below."""
    wrapped = screen.wrapped_rows(table)
    parts = _rows(screen, table._replace(rows=[row for own in wrapped for row in own]))
    if not parts:
        return None
    remaining = iter(parts[1:])
    return [parts[0], *(flat([next(remaining) for _ in own]) for own in wrapped)]


def duels_lines(screen: Screen, study: Study, room: int) -> Lines:
    """The table of rivals, cut to fit the room that it shares with the table of medians."""
    if not study.rivals:
        return []
    table = tables.duel_table(study)
    parts = _duel_rows(screen, table)
    if not parts:
        return []
    head, *rows = parts
    legend = screen.prose(table.legend)
    room -= len(legend)
    # The medians get their room first, but must leave enough for a few rivals.
    fewest_lines = min(len(flat(rows)), _FEWEST_RIVALS + 1)
    medians = medians_lines(screen, study, room - len(head) - fewest_lines)
    room_for_rows = room - len(medians) - len(head)
    if room_for_rows < fewest_lines:
        return []
    return head + cut_to_fit(rows, room_for_rows, "rival") + legend


def narrowed_grid(screen: Screen, study: Study) -> tuple[Table, list[str]] | None:
    """The grid's table, and what it leaves out to fit the screen: first ratios, then solvers."""
    scores = row_scores(study)
    solvers, rivals = len(scores[0]), len(study.rivals)
    choices = [(solvers, ratios) for ratios in range(rivals, 0, -1)]
    choices += [(kept, 0) for kept in range(solvers, 0, -1)]
    for kept, ratios in choices:
        table = grid_table(study, scores, kept, ratios)
        if screen.fits(table):
            left_out = []
            if kept < solvers:
                left_out.append(count(solvers - kept, "more solver"))
            if ratios < rivals:
                left_out.append(f"the ratios of {count(rivals - ratios, 'rival')}")
            return table, left_out
    return None


def grid_lines(screen: Screen, table: Table, left_out: list[str], room: int) -> Lines:
    widths = widths_of(table)
    head = [Text(), *screen.prose(table.title, "bold"), *head_lines(table, widths)]
    rows = [aligned(row, widths) for row in table.rows]
    kept = room - len(head) - 1  # beside a line that says what is left out
    if len(rows) > (kept if left_out else kept + 1):
        if kept < _FEWEST_FAMILIES:
            return []
        left_out = [count(len(rows) - kept, "more row"), *left_out]
        del rows[kept:]
    if left_out:
        rows.append(Text(f"... {listed(left_out)}: see --full"))
    return head + rows
