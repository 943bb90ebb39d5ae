import csv
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import reference
from tests.support.commands import easy, walksat
from tests.support.strategies import formulas
from walksat_plugin import Formula, Walksat, random_kcnf, theory
from walksat_plugin.bench import read_results
from walksat_plugin.rivals import RIVALS, run_rival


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


def test_the_walks_thresholds_agree_with_ubcsats():
    for row, (solved, unsolved) in zip(
        theory.threshold(n=20_000), [(2.6, 2.7), (4, 4.4), (7, 7.5)], strict=True
    ):
        assert row.low <= row.density <= row.high < 1.05 * row.low
        assert row.high > solved
        assert row.low < unsolved
        assert row.rho == pytest.approx(row.density * row.k / 2**row.k)


def test_the_rivals_thresholds():
    pure, unit, shortest = (row.density for row in theory.threshold(3, 5000, solvers=RIVALS))
    assert pure == pytest.approx(1.63, abs=0.06)
    assert unit == pytest.approx(8 / 3, abs=0.12)
    assert shortest > unit + 0.2


def without_pure_literals(clauses):
    present = {x for clause in clauses for x in clause}
    rest = [clause for clause in clauses if all(-x in present for x in clause)]
    return clauses if rest == clauses else without_pure_literals(rest)


@given(formulas(max_clauses=10), st.integers(0, 99))
def test_the_rivals_on_small_formulas(clauses, seed):
    for name in RIVALS:
        if model := run_rival(name, Formula(clauses), seed, 1):
            assert reference.satisfies(model.literals(), clauses)
    plain = [clause for clause in clauses if not any(-x in clause for x in clause)]
    is_solved = run_rival("pure-literal", Formula(clauses), seed, 1) is not None
    assert is_solved == (without_pure_literals(plain) == [])


def test_only_shortest_clause_heeds_clauses_of_two():
    """Setting x1 false is fatal. UnitClause does that when it draws x1 first, and not otherwise."""
    formula, runs = Formula([[1, 2], [1, -2]]), 4000
    for name, chance in (("unit-clause", 1 / 4), ("shortest-clause", 0)):
        failures = sum(run_rival(name, formula, seed, 1) is None for seed in range(runs))
        assert abs(failures / runs - chance) <= 4 * math.sqrt(chance * (1 - chance) / runs)


@pytest.mark.parametrize(
    ("arguments", "column"),
    [
        ("theorem -k 3:4 -n 200 --trials 3", "success_rate"),
        ("threshold -k 3,4 -n 200 --solver walksat --solver pure-literal", "rho_low"),
    ],
)
def test_the_commands(arguments, column, folder):
    done = walksat(*arguments.split(), "--csv", "t.csv", "--plot", "t.png")
    assert (done.returncode, done.err) == (0, "")
    assert "ρ" in done.out
    assert all(
        0 <= float(row[column]) < 3
        for row in csv.DictReader((folder / "t.csv").read_text().splitlines())
    )
    assert (folder / "t.png").read_bytes().startswith(b"\x89PNG")
    assert walksat(*arguments.split(), "--plot", "t.doc").returncode == 2
