"""A grid over k, n and density: its verdict, its table and its first screen."""

import csv
import re
from pathlib import Path

import pytest
from rich.cells import cell_len

from tests.bench.helpers import HEAD_TO_HEAD, cdcl, from_matrices, of_cells, of_grid, walk
from walksat_plugin.bench import run_bench, select, write_report
from walksat_plugin.bench.report.outputs.printed import print_report
from walksat_plugin.bench.report.plots.gallery import drawn
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.text.tables import tables
from walksat_plugin.bench.report.verdict import sentences


@pytest.fixture
def screen(capsys, monkeypatch):
    """A function that gives a study's first screen, which must fit."""

    def lines_of(results):
        monkeypatch.setenv("COLUMNS", "200")
        print_report(Study(results))
        lines = capsys.readouterr().out.splitlines()
        assert len(lines) <= 30
        assert max(map(cell_len, lines)) <= 80
        return lines

    return lines_of


def rows_in(lines):
    return [line.split() for line in lines if re.match(r"\d+  +[\d,]+  ", line)]


def without(results, unwanted):
    return results._replace(runs=[run for run in results.runs if not unwanted(run)])


def taking(seconds):
    return lambda *cell: (0, seconds(*cell) if callable(seconds) else seconds)


def test_the_verdict_says_what_holds_everywhere_and_then_the_exceptions():
    assert sentences(Study(of_grid(HEAD_TO_HEAD))) == [
        "For every k and n, the paper's walk (walksat) is faster than minisat22 and cadical195 up"
        " to ρ = 1 (on average 12 and 18 times); that lead is mostly loading time, without which"
        " the ratios are 2.2 and 3.3.",
        "At ρ = 1.5, walksat solved 0 of 64 runs within 1 s.",
        "minisat22 and cadical195 solve more than walksat within 1 s: 232 each of 256 runs, against"
        " 152.",
        "For every k and n, minisat22 and cadical195 reached at least as far as walksat within"
        " 1 s.",
        "minisat22 and cadical195 are faster than walksat for k ≥ 4 and n = 1,000 at ρ = 1.25 (on"
        " average 4.2 and 2.8 times).",
        "In 5 of the 8 cells at ρ = 1.25, walksat solved 0 of 40 runs within 1 s.",
    ]


def test_six_formulas_on_a_noisy_machine_are_enough_for_the_band():
    def opening(seed):
        results = of_grid(HEAD_TO_HEAD, formulas=6, noise=0.6, seed=seed)
        return sentences(Study(results))[0].partition(" (on")[0]

    expected = r"For every k and n, .* is faster than minisat22 and cadical195 up to ρ = 1"
    assert sum(bool(re.fullmatch(expected, opening(seed))) for seed in range(20)) >= 18


def test_the_table_has_a_row_for_each_k_and_n(screen):
    results = of_grid(HEAD_TO_HEAD)
    lines = screen(results)
    start = lines.index("For each k and n, with ratios up to ρ = 1 (in brackets: without loading)")
    assert lines[start + 1 : start + 6] == [
        "           solves most runs up to ρ        time over walksat's",
        "k  n       walksat  minisat22  cadical195  minisat22   cadical195",
        "3  1,000   1        1.25       1.25        12× (2.2×)  18× (3.3×)",
        "3  10,000  1        1          1           12× (2.2×)  18× (3.3×)",
        "4  1,000   1.25     ≥ 1.5      ≥ 1.5       12× (2.2×)  18× (3.3×)",
    ]
    assert len(rows_in(lines)) == 8
    write_report(results, tables="tables")
    row = list(csv.DictReader(Path("tables/grid.csv").read_text().splitlines()))[1]
    assert [row[name] for name in ("k", "n", "solver", "reach")] == [
        "3",
        "1000",
        "minisat22",
        "1.25",
    ]
    assert float(row["ratio"]) == pytest.approx(12, rel=0.02)


@pytest.mark.parametrize("solvers", [1, 2, 4, 6, 30])
@pytest.mark.parametrize("name", ["s{}", "cadical19{}", "日本語" * 5 + "{}"])
def test_eight_rows_fit_the_screen_with_any_number_of_solvers(solvers, name, screen):
    rivals = {name.format(n): lambda *cell, n=n: cdcl(*cell, 1 + n / 9) for n in range(1, solvers)}
    results = of_grid({"walksat": walk} | rivals, formulas=4)
    lines = screen(results._replace(omissions=("Something else is left out.",)))
    assert len(rows_in(lines)) == 8
    assert lines[3].startswith("For every k and n" if rivals else "Up to ρ = 1, walksat solved 64")
    assert not any("famil" in line for line in lines)
    shown = len(next(line for line in lines if line.startswith("k  n")).split()) - 2
    assert (shown < 2 * solvers - 1) == any("rival" in s and "see --full" in s for s in lines)


def test_the_full_report_wraps_a_long_conclusion(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    study = Study(of_grid(HEAD_TO_HEAD))
    assert tables(study)["rivals"].rows[0][-1] == (
        "is faster up to ρ = 1, solves fewer, is slower in 3 cells; 1.2× faster without loading"
    )
    print_report(study, full=True)
    assert max(map(cell_len, capsys.readouterr().out.splitlines())) <= 80


def test_a_larger_grid_says_how_many_rows_it_leaves_out(screen):
    lines = screen(of_grid(HEAD_TO_HEAD, sizes=range(1000, 11000, 1000), formulas=3))
    assert f"... {40 - len(rows_in(lines))} more rows: see --full" in lines


def test_a_grid_with_holes_claims_only_what_was_run():
    holes = ("paper-k7-n10000", "paper-k4-n1000-rho1-")
    study = Study(without(of_grid(HEAD_TO_HEAD), lambda run: run.instance.name.startswith(holes)))
    assert sentences(study)[0].startswith("As far as the grid was run, the paper's walk")
    assert not any("every" in sentence for sentence in sentences(study))
    assert len(tables(study)["grid"].rows) == 7


def test_a_solver_that_lacks_some_cells_has_its_reach_and_no_ratio():
    def is_lacking(run):
        return run.solver.name == "cadical195" and run.instance.k == 7

    table = tables(Study(without(of_grid(HEAD_TO_HEAD), is_lacking)))["grid"]
    assert table.head == ["k", "n", "walksat", "minisat22", "cadical195", "minisat22"]
    assert [row[4] for row in table.rows[-3:]] == ["≥ 1.5", "not run", "not run"]


def test_a_size_that_only_one_solver_has_run_keeps_its_row_and_is_not_claimed():
    def is_lacking(run):
        return run.solver.name != "walksat" and run.instance.variables == 10**5

    study = Study(without(of_grid(HEAD_TO_HEAD, sizes=(10**3, 10**4, 10**5)), is_lacking))
    assert "cadical195 for n ≤ 10,000 up to ρ = 1 (on average" in sentences(study)[0]
    assert not any("every" in sentence for sentence in sentences(study))
    assert tables(study)["grid"].rows[2] == ["3", "100,000", "1", "not run", "not run", "–", "–"]
    assert len(next(drawn(study)).figure.axes[0].get_yticks()) == 3


@pytest.mark.parametrize(("folders", "place"), [(2, "On g0 and g1"), (5, "On the files")])
def test_files_beside_a_grid_get_sentences_of_their_own(folders, place, screen):
    grid = of_grid({"walksat": taking(0.01), "minisat22": taking(0.1)})
    times = {"walksat": [[0.5], [2]] * 40, "minisat22": [[0.01]] * 80}
    mixed = grid._replace(runs=grid.runs + from_matrices(times, 1, folders).runs)
    first, *others = sentences(Study(mixed))
    assert first.startswith(
        "For every k, n and ρ, the paper's walk (walksat) is faster than minisat22 on the whole"
        " grid"
    )
    assert f"{place}, walksat and minisat22 solved 40 and 80 of 80 runs within 1 s." in others
    assert any(sentence.startswith("minisat22 is") and "faster" in sentence for sentence in others)
    assert len(rows_in(screen(mixed))) == 8


def test_a_lead_that_fails_for_one_k_is_not_said_to_hold_for_every_k():
    costs = {"walksat": taking(lambda k, n, rho: 0.3 if k == 3 else 0.01), "b": taking(0.1)}
    assert [sentence.partition(" (on")[0] for sentence in sentences(Study(of_grid(costs)))] == [
        "b is faster than walksat for k = 3",
        "The paper's walk (walksat) is faster than b for k ≥ 4",
    ]


def test_a_band_whose_cells_are_not_each_shown_is_said_to_hold_on_average():
    costs = {(n, r): {"a": [1] * 8, "b": [4, 5] * 4} for n in (10, 20, 30) for r in (1, 2, 3)}
    costs[20, 2]["b"] = [0.5, 5] * 4
    [claim] = Study(of_cells(costs)).summary.claims
    assert (len(claim.families), claim.figures["each_cell"]) == (9, False)
    assert claim.sentence.startswith(
        "For every n, a is on average faster than b (4.0 times overall;"
    )


def test_a_reach_ends_at_the_first_gap():
    costs = {"walksat": walk, "gap": lambda k, n, rho: None if rho == 1 else (0, 0.1)}
    assert {row[3] for row in tables(Study(of_grid(costs)))["grid"].rows} == {"0.5"}


def test_a_solver_that_solves_nothing_leaves_the_others_their_ratios():
    table = tables(Study(of_grid(HEAD_TO_HEAD | {"none": lambda *_: None})))["grid"]
    assert table.rows[0][2:] == ["1", "1.25", "1.25", "–", "12× (2.2×)", "18× (3.3×)", "–"]


def test_with_one_density_the_table_counts_runs():
    study = Study(of_grid(HEAD_TO_HEAD, rhos=[1.25]))
    assert [row[2:4] for row in tables(study)["grid"].rows[:3]] == [
        ["0/8", "8/8"],
        ["0/8", "0/8"],
        ["8/8", "8/8"],
    ]


@pytest.mark.parametrize(
    ("cells", "is_grid"),
    [
        ([(10, 1), (10, 2), (20, 1)], True),
        ([(10, 1), (10, 2)], False),
        ([(10, 1), (20, 2), (30, 3)], False),
        ([(10, 1), (10, 2), (10, 3), (10, 4), (20, 1), (30, 1), (40, 1)], False),
    ],
)
def test_parameters_that_vary_together_form_no_grid(cells, is_grid):
    assert bool(Study(of_cells({cell: {"a": [1]} for cell in cells})).grid) == is_grid


def test_a_real_grid_in_flips(screen):
    solvers = ["walksat:max_flips=20000", "probsat=walksat:rule=probsat,max_flips=20000"]
    results = run_bench(k="3,5", n="500,1000", rho="0.6,0.8,1.5", instances=6, solvers=solvers)
    results = select(results, metric="flips")
    first, _, third, *_ = sentences(Study(results))
    assert re.match(r"For every k and n, probsat takes fewer flips than \S+ up to ρ = 0.8 ", first)
    assert third.startswith("At ρ = 1.5, walksat:max_flips=20000 solved 0 of 24 runs within 20,000")
    assert [row[2] for row in rows_in(screen(results))] == ["0.8"] * 4
