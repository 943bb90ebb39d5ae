"""The report on a terminal: in full, or as much of it as fits one screen."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from rich.cells import cell_len
from rich.text import Text

from walksat_plugin._base.files import printable
from walksat_plugin.bench.report.outputs.terminal import GAP, Screen, aligned, column_widths, show
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.table import Table
from walksat_plugin.bench.report.text import cautions, tables, verdict
from walksat_plugin.bench.report.wording import at_most, count

_LINES, _COLUMNS = 30, 80
_LINES_OF_HEADING, _LINES_OF_FINDINGS, _LINES_OF_ALARMS = 5, 9, 4
_FEWEST_RIVALS, _FEWEST_FAMILIES = 2, 4  # in a table that has to be cut
_ALARM = "bold white on red"

_Lines = list[Text]


def _flat(parts: Sequence[_Lines]) -> _Lines:
    return [line for part in parts for line in part]


def _cut_to_fit(parts: Sequence[_Lines], room: int, noun: str, style: str = "none") -> _Lines:
    """As many parts as have room, and a line that counts the rest."""
    lines = _flat(parts)
    if len(lines) <= room:
        return lines
    kept = 0
    while len(_flat(parts[: kept + 1])) < room:
        kept += 1
    if kept:
        noun = f"more {noun}"
    rest = count(len(parts) - kept, noun)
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


def _medians(screen: Screen, study: Study, room: int) -> _Lines:
    """The table of medians by family, transposed if that is shorter. If it has no room either way,
    it shows only some families, evenly spaced."""
    table = tables.family_table(study)
    *rows, totals = table.rows
    if len(rows) == 1:
        rows = [["median", *rows[0][1:]]]
        table = table._replace(head=["", *table.head[1:]])
    most = min(len(rows), _LINES)
    fewest = min(len(rows), _FEWEST_FAMILIES)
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


def _duels(screen: Screen, study: Study, room: int) -> _Lines:
    """The table of rivals, cut to fit the room that it shares with the table of medians."""
    if not study.rivals:
        return []
    table = tables.duel_table(study)
    parts = _rows(screen, table)
    if not parts:
        return []
    head, *rows = parts
    # The medians get their room first, but must leave enough for a few rivals.
    fewest_lines = min(len(_flat(rows)), _FEWEST_RIVALS + 1)
    medians = _medians(screen, study, room - len(head) - fewest_lines)
    room_for_rows = room - len(medians) - len(head)
    if room_for_rows < fewest_lines:
        return []
    lines = head + _cut_to_fit(rows, room_for_rows, "rival")
    legend = screen.prose(table.legend)
    if len(lines) + len(legend) + len(medians) <= room:
        lines += legend
    return lines


def _brief(screen: Screen, study: Study, room: int) -> _Lines:
    def each(sentences: list[str], style: str, form: Callable[[str], str] = str) -> list[_Lines]:
        return [screen.prose(form(sentence), style) for sentence in sentences]

    models = sum(run.result.status == "sat" for run in study.runs)
    footer = "PAR-2, all pairs and the method: --full, or --html."
    if models:
        footer = f"{count(models, 'model')} checked. {footer}"
    alarms = each(cautions.wrong_answers(study), _ALARM)
    end = [Text(), *screen.prose(footer)]
    end += _cut_to_fit(alarms, _LINES_OF_ALARMS, "WRONG answer", _ALARM)
    top = [*screen.prose(verdict.heading(study))[:_LINES_OF_HEADING], Text()]
    warnings = each(cautions.cautions(study), "yellow", "Caution: {}".format)
    spare = room - len(top) - len(end) - len(_flat(warnings))
    sentences = each(verdict.sentences(study), "bold")
    room_for_findings = max(_LINES_OF_FINDINGS // 2, min(spare, _LINES_OF_FINDINGS))
    top += _cut_to_fit(sentences, room_for_findings, "finding")
    top += _cut_to_fit(warnings, room - len(top) - len(end), "caution", "yellow")

    room -= len(top) + len(end)
    duels = _duels(screen, study, room)
    return top + _medians(screen, study, room - len(duels)) + duels + end


def _full(screen: Screen, study: Study) -> _Lines:
    parts = [screen.prose(verdict.heading(study)), [Text()]]
    parts += [screen.prose(sentence, "bold") for sentence in verdict.sentences(study)]
    parts += [screen.prose(f"Caution: {each}", "yellow") for each in cautions.cautions(study)]
    parts += [[Text()], *map(screen.table, tables.tables(study).values())]
    parts += map(screen.prose, cautions.notes(study))
    alarms = at_most(cautions.wrong_answers(study))
    return _flat(parts) + [Text(printable(alarm), _ALARM) for alarm in alarms]


def print_report(study: Study, full: bool = False, lines_after: int = 0) -> None:
    """Wrong answers come last, where the eye rests."""
    names = [*(solver.name for solver in study.results.solvers), *study.families.names.values()]
    if full:
        show(_full(Screen(names), study))
    else:
        show(_brief(Screen(names, _COLUMNS), study, _LINES - lines_after))
