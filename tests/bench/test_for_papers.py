"""What goes into a paper or a notebook: LaTeX, the medians of medians, and `Results` itself."""

import csv
import html
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.bench.helpers import HEAD_TO_HEAD, from_matrices, made_up, of_grid
from walksat_plugin.bench import write_report
from walksat_plugin.bench.report.outputs.printed import print_report
from walksat_plugin.bench.report.outputs.typesetting import Typesetter
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.text.tables import tables
from walksat_plugin.bench.report.verdict import sentences


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("fits n^0.63 (0.5 to 1)", r"fits $n^{0.63}$ (0.5 to 1)"),
        ("for k ≥ 4 and n = 10,000, at", r"for $k \ge 4$ and $n = 10{,}000$, at"),
        ("k=3 ρ=0.25", r"$k=3$ $\rho =0.25$"),
        ("is ρ = r·k/2^k.", r"is $\rho = r\cdot k/2^{k}$."),
        ("For every k, n and r: k-CNF", r"For every $k$, $n$ and $r$: $k${-}CNF"),
        ("r = 1e-05", r"$r = 1\cdot 10^{-5}$"),
        ("≥ 1.5", r"$\ge 1.5$"),
        ("a run on set/k with -r and noise=0.3", r"a run on set/k with {-}r and noise=0.3"),
        ("n^2 beats k=3 at k=30", r"n\textasciicircum{}2 beats k=3 at $k=30$"),
    ],
)
def test_our_mathematics_is_set_as_such_and_users_names_are_not(text, latex):
    names = ["n^2", "k=3"] if "beats" in text else []
    assert Typesetter(names)(text) == latex


def test_each_table_has_a_latex_file_that_says_nothing_of_reused_runs():
    results = of_grid(HEAD_TO_HEAD | {"n^2 $": HEAD_TO_HEAD["walksat"]})
    write_report(results, tables="tables", latex="all.tex")
    files = {path.stem: path.read_text() for path in Path("tables").glob("*.tex")}
    assert files.keys() == tables(Study(results)).keys() >= {"grid", "rivals", "scores"}
    for name, text in files.items():
        assert text.count(r"\label") == text.count(f"\\label{{tab:walksat-{name}}}") == 1
        assert r"1 s per run; the density is $\rho = r\cdot k/2^{k}$" in text
    for text in (*files.values(), Path("all.tex").read_text()):
        assert "reused" not in text
        assert "U+" not in text
    assert r"$k$ & $n$ & walksat" in files["grid"]
    assert r"n\textasciicircum{}2 \$" in files["grid"]
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    inputs = "".join(f"\\input{{tables/{name}}}" for name in files)
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    Path("paper.tex").write_text(start + inputs + r"\input{all}\end{document}")
    subprocess.run(["pdflatex", "-halt-on-error", "paper.tex"], check=True, input=b"")
    assert "Overfull" not in Path("paper.log").read_text(errors="replace")


def rows_of(name):
    return list(csv.DictReader(Path(f"tables/{name}.csv").read_text().splitlines()))


def test_several_seeds_add_the_median_of_medians(capsys):
    # Pooled, the median is 3. The formulas' own medians are 1, 4, 5 and none.
    times = {"a": [[1, 1, 1], [2, 4, 99], [2, 5, 6], [3, 99, 99]], "b": [[7, 7, 7]] * 4}
    results = from_matrices(times, families=2)
    write_report(results, tables="tables")
    columns = "median_of_medians", "share_median_solved"
    assert [rows_of("scores")[1][name] for name in ("solver", *columns)] == ["a", "4.0", "0.75"]
    by_family = [[row[name] for name in columns] for row in rows_of("families")[1::2]]
    assert by_family == [["1.0", "1.0"], ["inf", "0.5"]]
    print_report(Study(results), full=True)
    assert "all 7.00 (100%) 4.00 (75%)" in " ".join(capsys.readouterr().out.split())


def test_one_seed_adds_nothing():
    results = made_up({"a": [1, 2], "b": [3, 4]})
    write_report(results, tables="tables")
    assert "median_of_medians" not in rows_of("scores")[0]
    assert "formula-medians" not in tables(Study(results))


def test_a_notebook_shows_the_verdict_the_main_table_and_the_main_plot():
    results = of_grid(HEAD_TO_HEAD, (3, 4))
    view = html.unescape(results._repr_html_())
    assert all(sentence in view for sentence in sentences(Study(results)))
    assert (view.count("<table"), view.count("<img")) == (1, 1)
    assert "solves most runs up to ρ" in view
    assert 'alt="Who wins in each cell' in view
    assert results._replace(runs=[])._repr_html_() is None


def test_a_notebook_shows_names_as_text_and_needs_no_plot():
    view = made_up({"<b>": ["wrong", "timeout"]})._repr_html_()
    assert "WRONG: &lt;b&gt;" in view
    assert "<td>&lt;b&gt;</td>" in view
    assert "<img" not in view


def test_a_report_with_no_output_says_that_it_wrote_nothing():
    with pytest.warns(UserWarning, match="wrote nothing: .*html="):
        write_report(made_up({"a": [1]}))
