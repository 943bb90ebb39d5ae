import csv

import pytest

from tests.support.commands import easy, walksat_in_process
from walksat_plugin import Walksat, random_kcnf, theory
from walksat_plugin.bench import read_results
from walksat_plugin.bench.rivals import RIVALS


def test_figure_1_does_not_look_after_its_last_flip():
    assert [theory.walksat([[-1]], t_max) for t_max in (0, 1, 2)] == [None, None, [-1]]
    assert [theory.walksat([[1]], t_max) for t_max in (0, 1)] == [None, [1]]
    assert theory.walksat([[1], [-1]], 99) is None
    solver = Walksat(easy(), seed=4)
    solver.solve()
    assert theory.walksat(easy(), solver.get_report().flips, seed=4) is None
    assert theory.walksat(easy(), solver.get_report().flips + 1, seed=4) == solver.get_model()


def test_bounds():
    bounds = theory.bounds(10)
    expected = [4.096, 1.7067, 102.4, 139.18, 94.58, 186.06, 235.78, 709.78]
    assert [bound.density for bound in bounds.values()] == pytest.approx(expected, rel=1e-4)
    assert [bound.status for bound in bounds.values()] == ["proved"] * 2 + ["conjectured"] + [
        "asymptotic"
    ] * 5


def test_the_theorem(folder):
    rows = theory.theorem([3, 9], 900, [0.04, 2], trials=8, db="t.db")
    assert [(row.k, row.t_max, row.successes, row.within_t_star) for row in rows] == [
        (3, 300, 8, 8),
        (3, 300, 0, 0),
        (9, 100, 8, 8),
        (9, 100, 0, 0),
    ]
    assert (rows[0].low, rows[0].high) == pytest.approx((8 / (8 + 1.96**2), 1), abs=1e-4)
    assert (rows[2].t_star, rows[3].median_time) == (pytest.approx(38), None)
    assert {run.instance.clauses for run in read_results("t.db").runs} == {96, 4800, 2048, 102_400}


def test_the_theorems_successes_are_figure_1s(folder):
    [row] = theory.theorem(3, 12, 0.5, trials=60, db="t.db")
    runs = read_results("t.db").runs
    formulas = [random_kcnf(3, 12, m=run.instance.clauses, seed=run.instance.seed) for run in runs]
    successes = sum(
        theory.walksat(f, 4, run.seed) is not None for f, run in zip(formulas, runs, strict=True)
    )
    assert 0 < successes == row.successes < 60
    assert any(run.result.flips == 4 for run in runs), "some runs lie on the edge"


def test_what_will_not_fit_is_refused_with_its_size():
    with pytest.raises(ValueError, match=r"k=40, .* need about [\d,.]+ GiB"):
        theory.theorem("3,40")


@pytest.mark.long
def test_the_walks_thresholds_agree_with_ubcsats():
    for row, (solved, unsolved) in zip(
        theory.threshold(n=20_000), [(2.6, 2.7), (4, 4.4), (7, 7.5)], strict=True
    ):
        assert row.low <= row.density <= row.high < 1.05 * row.low
        assert row.high > solved
        assert row.low < unsolved
        assert row.rho == pytest.approx(row.density * row.k / 2**row.k)


@pytest.mark.long
def test_the_rivals_thresholds():
    rows = theory.threshold(3, 5000, solvers=RIVALS[:4])
    pure, unit, shortest, backtracking = (row.density for row in rows)
    assert pure == pytest.approx(1.63, abs=0.06)
    assert unit == pytest.approx(8 / 3, abs=0.12)
    assert shortest > unit + 0.2
    assert backtracking == pytest.approx(3.0035, abs=0.15)


@pytest.mark.slow
def test_any_rule_and_several_sizes():
    solvers = ["walksat", "mine=walksat:rule=probsat,cb=2.3", "walksat:rule=skc,max_flips=9"]
    rows = theory.threshold(3, "300,3000", solvers=solvers, budget=30)
    assert [(row.solver, row.n, row.algorithm, row.max_flips) for row in rows] == [
        ("walksat", 300, "paper", 24_000),
        ("walksat", 3000, "paper", 240_000),
        ("mine", 300, "probsat", 24_000),
        ("mine", 3000, "probsat", 240_000),
        (solvers[2], 300, "skc", 9),
        (solvers[2], 3000, "skc", 9),
    ]
    assert rows[0].density > rows[1].density, "small formulas flatter the walk"
    assert 3.8 < rows[3].density < 4.3
    assert rows[5].density < 0.1


@pytest.mark.slow
def test_a_strong_rule_is_followed_beyond_the_weak_ones_range():
    [row] = theory.threshold(5, 60, solvers="walksat:rule=probsat", budget=300)
    assert row.rho > 3


@pytest.mark.slow
def test_the_search_goes_on_where_a_tiny_formula_is_solved_all_through_its_range():
    [row] = theory.threshold(8, 30, solvers="scb")
    assert 3.1 < row.rho_low < row.rho_high < 6


@pytest.mark.slow
def test_the_rivals_budgets_and_fixs_widths():
    rows = theory.threshold("4,5", 200, solvers=["fix", "scb", "scb:tries=3"])
    assert [(row.k, row.tries) for row in rows] == [(5, 1), (4, 200), (5, 200), (4, 3), (5, 3)]


@pytest.mark.parametrize(
    ("solvers", "words"),
    [
        (["fix"], "k of at least 5"),
        (["minisat22"], "must be one of"),
        (["mine=echo {file}"], "must be one of"),
        (["a=b=walksat"], "must be one of"),
        (["mine=scb --x"], "must be one of"),
        (["walksat:fallback=m22"], "budget in flips"),
        (["walksat:time_limit=1"], "budget in flips"),
        (["walksat:max_flips=inf"], "budget in flips"),
        (["walksat:noise=0.1"], "applies to the rule skc"),
        (["a=scb", "a=walksat"], "given twice"),
    ],
)
def test_solvers_without_a_threshold_are_refused(solvers, words):
    with pytest.raises(ValueError, match=words):
        theory.threshold(3, 100, solvers=solvers)


@pytest.mark.long
def test_the_map(folder):
    done = walksat_in_process(
        "threshold", "-k", "3,5", "-n", 40, "--solver", "all", "--plot", "map.svg"
    )
    assert (done.returncode, done.err) == (0, "")
    assert all(text in done.out for text in ("1,067 flips", "2,560 flips", "200 tries", "1 try"))
    picture = (folder / "map.svg").read_text()
    names = *RIVALS, "walksat", "survey", "4.267", "21.12", "theorem", "bound for large k"
    assert [name for name in names if name not in picture] == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "column"),
    [
        ("theorem -k 3:4 -n 200 --trials 3", "success_rate"),
        ("threshold -k 3,4 -n 200 --solver walksat --solver pure-literal", "rho_low"),
        ("threshold -k 3,4 -n 100,200", "rho_high"),
        ("rate -k 4 -n 2000", "predicted"),
    ],
)
def test_the_commands(arguments, column, folder):
    done = walksat_in_process(*arguments.split(), "--csv", "t.csv", "--plot", "t.png")
    assert (done.returncode, done.err) == (0, "")
    assert "───" in done.out
    assert all(
        0 <= float(row[column]) < 3
        for row in csv.DictReader((folder / "t.csv").read_text().splitlines())
    )
    assert (folder / "t.png").read_bytes().startswith(b"\x89PNG")
    assert walksat_in_process(*arguments.split(), "--plot", "t.doc").returncode == 2
