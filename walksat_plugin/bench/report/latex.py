"""The report's tables for a paper. They need the packages booktabs and graphicx."""

from __future__ import annotations

from collections.abc import Iterator

from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.tables import Table, tables
from walksat_plugin.files import Path, printable, write_text

_MOST_ROWS, _MOST_COLUMNS = 40, 6  # of one float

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
    "≥": r"$\geq$",
    "≤": r"$\leq$",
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


def _floats(table: Table) -> Iterator[str]:
    def line(number: int, columns: list[int]) -> str:
        row = table.rows[number] if number >= 0 else table.head
        cells = ((escaped(row[c]), (number, c) in table.marked) for c in columns)
        return " & ".join(f"\\textbf{{{t}}}" if bold else t for t, bold in cells) + r" \\"

    caption = escaped(f"{table.title}. {table.legend}".strip())
    for left in range(1, len(table.head), _MOST_COLUMNS):
        columns = [0, *range(left, min(left + _MOST_COLUMNS, len(table.head)))]
        filled = [n for n, row in enumerate(table.rows) if any(row[c] for c in columns[1:])]
        for top in range(0, len(filled), _MOST_ROWS):
            yield from (r"\begin{table}", r"\centering", f"\\caption{{{caption}}}")
            yield r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
            yield f"\\begin{{tabular}}{{l{'r' * (len(columns) - 1)}}}"
            yield from (r"\toprule", line(-1, columns), r"\midrule")
            yield from (line(number, columns) for number in filled[top : top + _MOST_ROWS])
            yield from (r"\bottomrule", r"\end{tabular}}", r"\end{table}", "")
            caption = escaped(f"{table.title}, continued.")


def write_latex(study: Study, path: Path) -> None:
    lines = [line for table in tables(study) for line in _floats(table)]
    write_text(path, "\n".join([r"% Needs \usepackage{booktabs,graphicx}", *lines]))
