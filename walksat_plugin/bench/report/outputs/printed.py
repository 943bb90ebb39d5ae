"""The report on a terminal: in full, or as much of it as fits one screen."""

from __future__ import annotations

from collections.abc import Callable

from rich.text import Text

from walksat_plugin._base.files import printable
from walksat_plugin.bench.report import verdict
from walksat_plugin.bench.report.outputs.fitting import (
    Lines,
    cut_to_fit,
    duels_lines,
    flat,
    grid_lines,
    medians_lines,
    narrowed_grid,
)
from walksat_plugin.bench.report.outputs.terminal import Screen, show
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.text import cautions, method, tables
from walksat_plugin.bench.report.text.grid_table import is_telling
from walksat_plugin.bench.report.text.heading import heading
from walksat_plugin.bench.report.wording import at_most, count

_LINES, _COLUMNS = 30, 80
_LINES_OF_HEADING, _LINES_OF_ALARMS = 5, 4
_LINES_OF_VERDICT = 6  # that cautions cannot take from it
_LINES_OF_GRID = 13  # that the verdict cannot take from it: eight rows, and what stands around them
_ALARM = "bold white on red"


def _footer(screen: Screen, study: Study, elsewhere: str) -> Lines:
    footer = f"{elsewhere} and the method: --full, or --html."
    models = sum(run.result.status == "sat" for run in study.runs)
    if models:
        footer = f"{count(models, 'model')} checked. {footer}"
    return [Text(), *screen.prose(footer)]


def _heading(screen: Screen, study: Study) -> Lines:
    lines = screen.prose(heading(study))
    if len(lines) > _LINES_OF_HEADING:
        lines[_LINES_OF_HEADING - 1 :] = [Text("  ... the rest: see --full")]
    return [*lines, Text()]


def _brief(screen: Screen, study: Study, room: int) -> Lines:
    def each(sentences: list[str], style: str, form: Callable[[str], str] = str) -> list[Lines]:
        return [screen.prose(form(sentence), style) for sentence in sentences]

    wrong_answers = each(cautions.wrong_answers(study), _ALARM)
    alarms = cut_to_fit(wrong_answers, _LINES_OF_ALARMS, "WRONG answer", _ALARM)
    footer = _footer(screen, study, "PAR-2, all pairs")
    room -= len(alarms) + len(footer)
    top = _heading(screen, study)
    warnings = each(cautions.cautions(study), "yellow", "Caution: {}".format)
    narrowed = narrowed_grid(screen, study) if is_telling(study) else None
    grid = grid_lines(screen, *narrowed, _LINES_OF_GRID) if narrowed else []
    spare = room - len(top) - len(grid)
    room_for_verdict = max(_LINES_OF_VERDICT, spare - len(flat(warnings)))
    sentences = each(verdict.sentences(study), "bold")
    top += cut_to_fit(sentences, room_for_verdict, "claim", others=verdict.left_out(study))
    top += cut_to_fit(warnings, room - len(top), "caution", "yellow")

    room -= len(top)
    if narrowed:
        grid = grid_lines(screen, *narrowed, room)
        if not study.rivals:  # there are no ratios, so nothing has shown a time yet
            grid += medians_lines(screen, study, room - len(grid), len(study.families.names) // 2)
        footer = _footer(screen, study, "Each cell, all pairs" if grid else "Omitted tables")
        return top + grid + footer + alarms
    duels = duels_lines(screen, study, room)
    medians = medians_lines(screen, study, room - len(duels))
    if not medians or (study.rivals and not duels):
        footer = _footer(screen, study, "Omitted tables")
    return top + medians + duels + footer + alarms


def _full(screen: Screen, study: Study) -> Lines:
    parts = [screen.prose(heading(study)), [Text()]]
    parts += [screen.prose(sentence, "bold") for sentence in verdict.sentences(study)]
    parts += [screen.prose(f"Caution: {each}", "yellow") for each in cautions.cautions(study)]
    further = at_most(verdict.further(study))
    if further:
        parts += [[Text()], screen.prose("Further claims", "bold"), *map(screen.prose, further)]
    parts += [[Text()], *map(screen.table, tables.tables(study).values())]
    parts += map(screen.prose, method.notes(study))
    alarms = at_most(cautions.wrong_answers(study))
    return flat(parts) + [Text(printable(alarm), _ALARM) for alarm in alarms]


def print_report(study: Study, full: bool = False, lines_after: int = 0) -> None:
    """Wrong answers come last, where the eye rests."""
    names = [*(solver.name for solver in study.results.solvers), *study.families.names.values()]
    if full:
        show(_full(Screen(names), study))
    else:
        show(_brief(Screen(names, _COLUMNS), study, _LINES - lines_after))
