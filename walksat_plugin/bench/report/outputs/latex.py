"""The report's verdict and tables for a paper. They need the package booktabs."""

from __future__ import annotations

from collections.abc import Iterator

from walksat_plugin._base.files import Path, printable, write_text
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.table import Table, column_groups
from walksat_plugin.bench.report.text import cautions, verdict
from walksat_plugin.bench.report.text.tables import tables
from walksat_plugin.bench.report.wording import at_most

_MOST_ROWS = 40  # of one float
_LINE, _GAP = 84, 3  # in characters of the tables' font, on a page of the class article

_ESCAPES = {
    **{c: f"\\{c}" for c in "&%$#_{}"},
    **{c: f"{{{c}}}" for c in "[]*-"},  # or they would join a line's end, or each other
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
        is_known = c < "\x7f" or ("À" <= c <= "ÿ" and c not in "ÐÞðþ")
        return _ESCAPES.get(c) or (c if is_known else f"(U+{ord(c):04X})")

    return "".join(map(safe, printable(text)))


def _floats(name: str, table: Table) -> Iterator[str]:
    def line(number: int, columns: list[int]) -> str:
        row = table.rows[number] if number >= 0 else table.head
        cells = ((escaped(row[c]), (number, c) in table.marked) for c in columns)
        return " & ".join(f"\\textbf{{{t}}}" if bold else t for t, bold in cells) + r" \\"

    caption = escaped(f"{table.title}. {table.legend}".strip().replace(" marked", " bold"))
    widths = [max(map(len, column)) for column in zip(table.head, *table.rows, strict=True)]
    label = [f"\\label{{tab:walksat-{name}}}"]
    for columns in column_groups(widths, _GAP, _LINE):
        for top in range(0, len(table.rows), _MOST_ROWS):
            yield from (r"\begin{table}[htbp]", r"\centering", f"\\caption{{{caption}}}", *label)
            yield from (
                r"\smallskip\footnotesize",
                f"\\begin{{tabular}}{{l{'r' * (len(columns) - 1)}}}",
            )
            yield from (r"\toprule", line(-1, columns), r"\midrule")
            numbers = range(len(table.rows))[top : top + _MOST_ROWS]
            yield from (line(number, columns) for number in numbers)
            yield from (r"\bottomrule", r"\end{tabular}", r"\end{table}", "")
            caption, label = escaped(f"{table.title}, continued."), []


def write_latex(study: Study, path: Path) -> None:
    machines = "; ".join(sorted({run.machine for run in study.runs}))
    versions = (
        f"{study.name(s.name)}: {s.version}, {s.timing} timing" for s in study.results.solvers
    )
    paragraphs = {
        "Result": [verdict.heading(study), *verdict.sentences(study)],
        "Cautions": cautions.cautions(study) + at_most(cautions.wrong_answers(study)),
        "Method": [
            cautions.what_is_counted(study),
            f"Machine: {machines}.",
            "; ".join(versions) + ".",
        ],
    }
    lines = [r"% Needs \usepackage{booktabs}", r"\begin{flushleft}"]
    for title, sentences in paragraphs.items():
        lines += [f"\\textbf{{{title}.}}", *map(escaped, sentences), ""] if sentences else []
    lines.append(r"\end{flushleft}")
    lines += (line for name, table in tables(study).items() for line in _floats(name, table))
    write_text(path, "\n".join(lines))
