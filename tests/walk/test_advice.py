"""What a walk that gives up tells its user to try."""

import math
import re

import pytest
from pysat.card import CardEnc
from pysat.formula import IDPool

from tests.support.commands import walksat
from walksat_plugin import GaveUp, Walksat, random_kcnf, register, write_dimacs
from walksat_plugin.options import RULES

GIVEN = "800000000003600000070090200050007000000045700000100030001000068008500010090000400"


def sudoku():
    pool = IDPool(start_from=730)
    clauses = [[9 * cell + int(digit)] for cell, digit in enumerate(GIVEN) if digit != "0"]
    places = [(r, c, d) for r in range(9) for c in range(9) for d in range(9)]
    groups = {}
    for variable, (r, c, d) in enumerate(places, 1):
        for key in ("cell", r, c), ("row", r, d), ("column", c, d), ("box", r // 3, c // 3, d):
            groups.setdefault(key, []).append(variable)
    for group in groups.values():
        clauses += CardEnc.equals(group, 1, vpool=pool).clauses
    return clauses


def advice_on(clauses, **options):
    with pytest.raises(GaveUp) as raised:
        Walksat(clauses, **{"max_flips": 10} | options).solve()
    return str(raised.value)


def suggested(text):
    return re.findall(r"(rule|fallback)='(.*?)'", text)


@pytest.mark.parametrize("rule", ["paper", "schoening"])
@pytest.mark.parametrize(
    ("formula", "words"),
    [(sudoku(), "does not look random"), (random_kcnf(3, 200, 3.6), "dense random")],
    ids=["sudoku", "dense"],
)
def test_each_suggestion_works(formula, words, rule):
    text = advice_on(formula, rule=rule)
    assert words in text
    assert len(suggested(text)) >= 2
    for name, value in suggested(text):
        assert Walksat(formula, **{name: value}).solve()


@pytest.mark.parametrize(
    ("k", "n", "density", "is_dense"),
    [(3, 500, 2, False), (3, 100_000, 2, False), (3, 100_000, 3, True), (7, 5000, 15, False)],
)
def test_only_a_dense_formula_is_called_dense(k, n, density, is_dense):
    text = advice_on(random_kcnf(k, n, density))
    assert ("dense" in text, "does not look random" in text) == (is_dense, False)


@pytest.mark.parametrize("rule", RULES)
def test_what_is_in_use_is_not_suggested(rule):
    hopeless = random_kcnf(3, 2000, 4.6)
    assert ("rule", rule) not in suggested(advice_on(hopeless, rule=rule))
    options = {"max_flips": None, "fallback": "minisat22", "total_time_limit": 0}
    assert "fallback" not in advice_on(hopeless, rule=rule, **options)


def test_the_command_spells_flags_and_keeps_fallbacks_from_many_runs(folder):
    write_dimacs(sudoku(), "sudoku.cnf")
    text = walksat("sudoku.cnf", "--max-flips", 9).out
    assert "--rule auto" in text and "--fallback cadical195" in text and "probsat" not in text
    assert "--fallback" not in walksat("sudoku.cnf", "--max-flips", 9, "--runs", 2).out


@pytest.mark.slow
def test_under_cpmpys_time_limit_it_says_how_to_lift_the_flip_limit():
    cpmpy = pytest.importorskip("cpmpy")
    a, b = cpmpy.boolvar(shape=2)
    model = cpmpy.Model([a | b, a | ~b, ~a | b, ~a | ~b])
    register()
    with pytest.warns(RuntimeWarning, match=r"register\(max_flips=math.inf\) does") as caught:
        model.solve(solver="pysat:walksat", time_limit=200)
    assert caught[0].filename == __file__
    register(max_flips=math.inf)
    solver = cpmpy.SolverLookup.get("pysat:walksat", model)
    solver.solve(time_limit=0.1)
    assert solver.pysat_solver.solver.get_report().reason == "interrupt"
    register()
