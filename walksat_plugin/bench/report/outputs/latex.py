"""The report's verdict and tables for a paper. They need the package booktabs."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator

from walksat_plugin._base.files import Path, write_text
from walksat_plugin.bench.report import verdict
from walksat_plugin.bench.report.outputs.typesetting import Typesetter
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.table import Table
from walksat_plugin.bench.report.text import cautions, method
from walksat_plugin.bench.report.text.heading import conditions
from walksat_plugin.bench.report.text.tables import tables
from walksat_plugin.bench.report.wording import at_most

_MOST_ROWS = 40  # in one table environment
_ROWS_OF_A_HEAD = 3
# In characters of the tables' font, on a page of the class article:
_LINE_WIDTH, _GAP, _WIDEST_CELL = 78, 3, 26
_NEEDS = r"% Needs \usepackage{booktabs}"


def _typesetter(study: Study) -> Typesetter:
    """It knows the names that come from users, which must stay text."""
    names = {*study.aliases.short.values()}
    for solver in study.results.solvers:
        names |= {solver.name, solver.version}
    families = study.families
    names |= {families.names[folder] for folder in families.names.keys() - families.parameters}
    names |= {run.instance.name for run in study.runs if not run.instance.model}
    return Typesetter(names)


def _fits(table: Table) -> bool:
    widths = [max(map(len, column)) for column in zip(table.head, *table.rows, strict=True)]
    widths = [min(width, _WIDEST_CELL) for width in widths]
    return sum(widths) + _GAP * (len(widths) - 1) <= _LINE_WIDTH


def _line(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _head_lines(table: Table, typeset: Typesetter) -> Iterator[str]:
    if table.above:
        headings, rules = [], []
        first = 1
        for text, columns in table.spans():
            headings.append(f"\\multicolumn{{{columns}}}{{c}}{{{typeset(text)}}}")
            if text:
                rules.append(f"\\cmidrule(lr){{{first}-{first + columns - 1}}}")
            first += columns
        yield from (_line(headings), " ".join(rules))
    yield _line(map(typeset, table.head))


def _row_line(table: Table, row: int, typeset: Typesetter) -> str:
    cells = list(map(typeset, table.rows[row]))
    for column, text in enumerate(cells):
        if (row, column) in table.marked:
            cells[column] = f"\\textbf{{{text}}}"
        if len(table.rows[row][column]) > _WIDEST_CELL:
            side = "\\raggedleft" if column else "\\raggedright"
            cells[column] = f"\\parbox[t]{{{_WIDEST_CELL // 2}em}}{{{side} {cells[column]}\\strut}}"
    return _line(cells)


def _tabular_lines(table: Table, rows: range, typeset: Typesetter) -> Iterator[str]:
    alignment = "l" + "r" * (len(table.head) - 1)
    yield from (r"\smallskip", f"\\begin{{tabular}}{{{alignment}}}", r"\toprule")
    yield from (*_head_lines(table, typeset), r"\midrule")
    yield from (_row_line(table, row, typeset) for row in rows)
    yield from (r"\bottomrule", r"\end{tabular}\par")


def _table_lines(name: str, table: Table, typeset: Typesetter) -> Iterator[str]:
    """A table that is too wide comes in parts, below each other. Those that would then be too
    long for a page go on in further floats."""
    rows = range(len(table.rows))
    pieces = [
        (part, rows[top : top + _MOST_ROWS])
        for part in table.parts(_fits)
        for top in rows[::_MOST_ROWS]
    ]
    in_a_float = max(1, _MOST_ROWS // (len(rows) + _ROWS_OF_A_HEAD))
    caption = typeset(f"{table.title}. {table.legend}".strip().replace(" marked", " bold"))
    label = [f"\\label{{tab:walksat-{name}}}"]
    for first in range(0, len(pieces), in_a_float):
        yield from (r"\begin{table}[htbp]", r"\centering", f"\\caption{{{caption}}}", *label)
        yield r"\footnotesize"
        for part, own in pieces[first : first + in_a_float]:
            yield from _tabular_lines(part, own, typeset)
        yield from (r"\end{table}", "")
        caption = typeset(f"{table.title}, continued.")
        label = []


def write_latex_tables(study: Study, folder: Path) -> None:
    """A file for each table. Its caption says what was run, since it will stand alone."""
    typeset = _typesetter(study)
    about = conditions(study)
    for name, table in tables(study).items():
        alone = table._replace(legend=f"{about} {table.legend}")
        lines = [_NEEDS, *_table_lines(name, alone, typeset)]
        write_text(os.path.join(folder, f"{name}.tex"), "\n".join(lines))


def write_latex(study: Study, path: Path) -> None:
    typeset = _typesetter(study)
    machines = "; ".join(sorted({run.machine for run in study.runs}))
    versions = (
        f"{study.name(s.name)}: {s.version}, {s.timing} timing" for s in study.results.solvers
    )
    paragraphs = {
        "Result": [conditions(study), *verdict.sentences(study)],
        "Cautions": cautions.cautions(study) + at_most(cautions.wrong_answers(study)),
        "Further claims": at_most(verdict.further(study)),
        "Method": [
            method.what_is_counted(study),
            f"Machine: {machines}.",
            "; ".join(versions) + ".",
        ],
    }
    lines = [_NEEDS, r"\begin{flushleft}"]
    for title, sentences in paragraphs.items():
        if sentences:
            lines += [f"\\textbf{{{title}.}}", *map(typeset, sentences), ""]
    lines.append(r"\end{flushleft}")
    for name, table in tables(study).items():
        lines += _table_lines(name, table, typeset)
    write_text(path, "\n".join(lines))
