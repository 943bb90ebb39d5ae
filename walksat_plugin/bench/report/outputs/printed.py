"""The report on a terminal: in full, or as much of it as fits one screen."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Sequence

from rich.cells import cell_len
from rich.text import Text

from walksat_plugin._base.files import printable
from walksat_plugin.bench.report import verdict
from walksat_plugin.bench.report.outputs.terminal import (
    GAP,
    Screen,
    aligned,
    column_widths,
    head_lines,
    show,
    widths_of,
)
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.table import Table
from walksat_plugin.bench.report.text import cautions, method, tables
from walksat_plugin.bench.report.text.grid_table import grid_table, is_telling, row_scores
from walksat_plugin.bench.report.text.heading import heading
from walksat_plugin.bench.report.wording import at_most, count, listed

_LINES, _COLUMNS = 30, 80
_LINES_OF_HEADING, _LINES_OF_ALARMS = 5, 4
_LINES_OF_VERDICT = 6  # that cautions cannot take from it
_NARROWEST_CONCLUSION = 16
_FEWEST_RIVALS, _FEWEST_FAMILIES = 2, 4  # in a table that has to be cut
_LINES_OF_GRID = 13  # that the verdict cannot take from it: eight rows, and what stands around them
_ALARM = "bold white on red"

_Lines = list[Text]


def _flat(parts: Sequence[_Lines]) -> _Lines:
    return [line for part in parts for line in part]


def _cut_to_fit(
    parts: Sequence[_Lines], room: int, noun: str, style: str = "none", others: int = 0
) -> _Lines:
    """As many parts as have room, and a line that counts the rest, with any `others`."""
    lines = _flat(parts)
    if len(lines) <= room and not others:
        return lines
    kept = 0
    while kept < len(parts) and len(_flat(parts[: kept + 1])) < room:
        kept += 1
    if kept:
        noun = f"more {noun}"
    rest = count(len(parts) - kept + others, noun)
    return [*_flat(parts[:kept]), Text(f"... {rest}: see --full", style)]


def _rows(screen: Screen, table: Table) -> list[_Lines] | None:
    """The lines of the title with the head, and then of each row; None if the table is too wide.
    A long name gets a line of its own."""
    widths = column_widths([table.head, *table.rows])
    widths[0] = min(widths[0], screen.width - sum(widths[1:]) - GAP * len(widths[1:]))
    if widths[0] < len(table.head[0]):
        return None

    def lines(row: list[str]) -> _Lines:
        if cell_len(printable(row[0])) <= widths[0]:
            return [aligned(row, widths)]
        return [*screen.prose(row[0]), aligned(["", *row[1:]], widths)]

    head = [Text(), *screen.prose(table.title, "bold"), *lines(table.head)]
    return [head, *map(lines, table.rows)]


def _medians(screen: Screen, study: Study, room: int, fewest: int = _FEWEST_FAMILIES) -> _Lines:
    """The table of medians by family, transposed if that is shorter. If it has no room either way,
    it shows only some families, evenly spaced."""
    table = tables.family_table(study)
    *rows, totals = table.rows
    if len(rows) == 1:
        rows = [["median", *rows[0][1:]]]
        table = table._replace(head=["", *table.head[1:]])
    most = min(len(rows), _LINES)
    fewest = min(len(rows), fewest)
    for kept in range(most, fewest - 1, -1):
        places = (round(n * (len(rows) - 1) / max(1, kept - 1)) for n in range(kept))
        title = table.title
        if kept < len(rows):
            title += f", for {kept} of {study.families.counted(len(rows))}"
        part = table._replace(title=title, rows=[*(rows[n] for n in places), totals])
        layouts = [_rows(screen, part), _rows(screen, part.transposed("solver"))]
        shortest = min((_flat(layout) for layout in layouts if layout), key=len, default=None)
        if shortest and len(shortest) <= room:
            return shortest
    return []


def _duel_rows(screen: Screen, table: Table) -> list[_Lines] | None:
    """As `_rows`, but a conclusion that is too long goes on in the lines below."""
    *widths, _ = column_widths([table.head, *table.rows])
    room = max(_NARROWEST_CONCLUSION, screen.width - sum(widths) - GAP * len(widths))
    wrapped = []
    for *cells, conclusion in table.rows:
        first, *rest = textwrap.wrap(conclusion, room)
        wrapped.append([[*cells, first], *([""] * len(cells) + [line] for line in rest)])
    parts = _rows(screen, table._replace(rows=[row for own in wrapped for row in own]))
    if not parts:
        return None
    remaining = iter(parts[1:])
    return [parts[0], *(_flat([next(remaining) for _ in own]) for own in wrapped)]


def _duels(screen: Screen, study: Study, room: int) -> _Lines:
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
    fewest_lines = min(len(_flat(rows)), _FEWEST_RIVALS + 1)
    medians = _medians(screen, study, room - len(head) - fewest_lines)
    room_for_rows = room - len(medians) - len(head)
    if room_for_rows < fewest_lines:
        return []
    return head + _cut_to_fit(rows, room_for_rows, "rival") + legend


def _narrowed_grid(screen: Screen, study: Study) -> tuple[Table, list[str]] | None:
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


def _grid(screen: Screen, table: Table, left_out: list[str], room: int) -> _Lines:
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


def _footer(screen: Screen, study: Study, elsewhere: str) -> _Lines:
    footer = f"{elsewhere} and the method: --full, or --html."
    models = sum(run.result.status == "sat" for run in study.runs)
    if models:
        footer = f"{count(models, 'model')} checked. {footer}"
    return [Text(), *screen.prose(footer)]


def _heading(screen: Screen, study: Study) -> _Lines:
    lines = screen.prose(heading(study))
    if len(lines) > _LINES_OF_HEADING:
        lines[_LINES_OF_HEADING - 1 :] = [Text("  ... the rest: see --full")]
    return [*lines, Text()]


def _brief(screen: Screen, study: Study, room: int) -> _Lines:
    def each(sentences: list[str], style: str, form: Callable[[str], str] = str) -> list[_Lines]:
        return [screen.prose(form(sentence), style) for sentence in sentences]

    wrong_answers = each(cautions.wrong_answers(study), _ALARM)
    alarms = _cut_to_fit(wrong_answers, _LINES_OF_ALARMS, "WRONG answer", _ALARM)
    footer = _footer(screen, study, "PAR-2, all pairs")
    room -= len(alarms) + len(footer)
    top = _heading(screen, study)
    warnings = each(cautions.cautions(study), "yellow", "Caution: {}".format)
    narrowed = _narrowed_grid(screen, study) if is_telling(study) else None
    grid = _grid(screen, *narrowed, _LINES_OF_GRID) if narrowed else []
    spare = room - len(top) - len(grid)
    room_for_verdict = max(_LINES_OF_VERDICT, spare - len(_flat(warnings)))
    sentences = each(verdict.sentences(study), "bold")
    top += _cut_to_fit(sentences, room_for_verdict, "claim", others=verdict.left_out(study))
    top += _cut_to_fit(warnings, room - len(top), "caution", "yellow")

    room -= len(top)
    if narrowed:
        grid = _grid(screen, *narrowed, room)
        if not study.rivals:  # there are no ratios, so nothing has shown a time yet
            grid += _medians(screen, study, room - len(grid), len(study.families.names) // 2)
        footer = _footer(screen, study, "Each cell, all pairs" if grid else "Omitted tables")
        return top + grid + footer + alarms
    duels = _duels(screen, study, room)
    medians = _medians(screen, study, room - len(duels))
    if not medians or (study.rivals and not duels):
        footer = _footer(screen, study, "Omitted tables")
    return top + medians + duels + footer + alarms


def _full(screen: Screen, study: Study) -> _Lines:
    parts = [screen.prose(heading(study)), [Text()]]
    parts += [screen.prose(sentence, "bold") for sentence in verdict.sentences(study)]
    parts += [screen.prose(f"Caution: {each}", "yellow") for each in cautions.cautions(study)]
    further = at_most(verdict.further(study))
    if further:
        parts += [[Text()], screen.prose("Further claims", "bold"), *map(screen.prose, further)]
    parts += [[Text()], *map(screen.table, tables.tables(study).values())]
    parts += map(screen.prose, method.notes(study))
    alarms = at_most(cautions.wrong_answers(study))
    return _flat(parts) + [Text(printable(alarm), _ALARM) for alarm in alarms]


def print_report(study: Study, full: bool = False, lines_after: int = 0) -> None:
    """Wrong answers come last, where the eye rests."""
    names = [*(solver.name for solver in study.results.solvers), *study.families.names.values()]
    if full:
        show(_full(Screen(names), study))
    else:
        show(_brief(Screen(names, _COLUMNS), study, _LINES - lines_after))
