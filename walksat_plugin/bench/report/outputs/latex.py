"""The report's verdict and tables for a paper. They need the package booktabs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from walksat_plugin._base.files import Path, printable, write_text
from walksat_plugin.bench.report import verdict
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.table import Table, column_groups
from walksat_plugin.bench.report.text import cautions, method
from walksat_plugin.bench.report.text.heading import heading
from walksat_plugin.bench.report.text.tables import tables
from walksat_plugin.bench.report.wording import at_most

_MOST_ROWS = 40  # in one table environment
_LINE_WIDTH, _GAP = 84, 3  # in characters of the tables' font, on a page of the class article

_ESCAPES = {
    **{c: f"\\{c}" for c in "&%$#_{}"},
    **{c: f"{{{c}}}" for c in "[]*-"},  # or LaTeX would read \\[, \\* and -- as one thing each
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "×": r"$\times$",
    "∞": r"$\infty$",
    "µ": r"$\mu$",
    "–": "--",
}


def escaped(text: str) -> str:
    """Characters that pdflatex may lack are spelt out."""

    def safe(c: str) -> str:
        if c in _ESCAPES:
            return _ESCAPES[c]
        is_in_font = c < "\x7f" or ("À" <= c <= "ÿ" and c not in "ÐÞðþ")
        if is_in_font:
            return c
        return f"(U+{ord(c):04X})"

    return "".join(map(safe, printable(text)))


def _table_lines(name: str, table: Table) -> Iterator[str]:
    """The table's LaTeX. One that is too wide or too long for a page comes in several parts."""

    def line(cells: Iterable[str]) -> str:
        return " & ".join(cells) + r" \\"

    def cell(row: int, column: int) -> str:
        text = escaped(table.rows[row][column])
        if (row, column) in table.marked:
            return f"\\textbf{{{text}}}"
        return text

    caption = escaped(f"{table.title}. {table.legend}".strip().replace(" marked", " bold"))
    widths = [max(map(len, column)) for column in zip(table.head, *table.rows, strict=True)]
    label = [f"\\label{{tab:walksat-{name}}}"]
    for columns in column_groups(widths, _GAP, _LINE_WIDTH):
        alignment = "l" + "r" * (len(columns) - 1)
        for top in range(0, len(table.rows), _MOST_ROWS):
            yield from (r"\begin{table}[htbp]", r"\centering", f"\\caption{{{caption}}}", *label)
            yield from (r"\smallskip\footnotesize", f"\\begin{{tabular}}{{{alignment}}}")
            yield from (r"\toprule", line(escaped(table.head[c]) for c in columns), r"\midrule")
            for row in range(top, min(top + _MOST_ROWS, len(table.rows))):
                yield line(cell(row, column) for column in columns)
            yield from (r"\bottomrule", r"\end{tabular}", r"\end{table}", "")
            caption = escaped(f"{table.title}, continued.")
            label = []


def write_latex(study: Study, path: Path) -> None:
    machines = "; ".join(sorted({run.machine for run in study.runs}))
    versions = (
        f"{study.name(s.name)}: {s.version}, {s.timing} timing" for s in study.results.solvers
    )
    paragraphs = {
        "Result": [heading(study), *verdict.sentences(study)],
        "Cautions": cautions.cautions(study) + at_most(cautions.wrong_answers(study)),
        "Further claims": at_most(verdict.further(study)),
        "Method": [
            method.what_is_counted(study),
            f"Machine: {machines}.",
            "; ".join(versions) + ".",
        ],
    }
    lines = [r"% Needs \usepackage{booktabs}", r"\begin{flushleft}"]
    for title, sentences in paragraphs.items():
        if sentences:
            lines += [f"\\textbf{{{title}.}}", *map(escaped, sentences), ""]
    lines.append(r"\end{flushleft}")
    for name, table in tables(study).items():
        lines += _table_lines(name, table)
    write_text(path, "\n".join(lines))
