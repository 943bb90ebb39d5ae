"""`simplify`, and the rule `auto`."""

import itertools
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import reference
from tests.support.engines import planned
from tests.support.strategies import formulas, literals
from walksat_plugin import GaveUp, Walksat, random_kcnf, read_dimacs, sample_runs
from walksat_plugin._native import search
from walksat_plugin.options import RULES


def xor_circuit(fixed_inputs, size):
    chance = random.Random(1)
    clauses = [[chance.choice((v, -v))] for v in range(1, fixed_inputs + 1)]
    for gate in range(17, size):
        a, b = chance.sample(range(max(1, gate - 16), gate), 2)
        a *= chance.choice((1, -1))
        clauses += [[-gate, a, b], [-gate, -a, -b], [gate, -a, b], [gate, a, -b]]
    return clauses


def queens(n):
    squares = {(r, c): r * n + c + 1 for r in range(n) for c in range(n)}
    return [[squares[r, c] for c in range(n)] for r in range(n)] + [
        [-squares[r, c], -squares[s, d]]
        for (r, c), (s, d) in itertools.combinations(squares, 2)
        if r == s or c == d or abs(r - s) == abs(c - d)
    ]


def solved(clauses, assumptions=(), **options):
    solver = Walksat(clauses, **options)
    assert solver.solve(assumptions)
    assert reference.satisfies(solver.get_model(), [*clauses, *([x] for x in assumptions)])
    return solver.get_report()


@pytest.mark.parametrize("rule", RULES)
@settings(max_examples=150)
@given(formulas(7, 2, 3, 30), formulas(7, 1, 5, 3), st.lists(literals(9), max_size=2))
def test_simplifying_keeps_the_answer(rule, clauses, others, assumptions):
    clauses = clauses + others
    demands = [*clauses, *([x] for x in assumptions)]
    solver = Walksat(clauses, rule=rule, simplify=True, max_flips=3000)
    answer = solver.solve_limited(assumptions)
    if answer:
        assert reference.satisfies(solver.get_model(), demands)
        return
    assert not reference.models(demands, 9)
    assert (answer is False) == (reference.propagate(clauses, assumptions) is None)
    if answer is None and rule not in ("paper", "schoening"):
        best, count = solver.get_best()
        assert set(best) >= set(assumptions)
        assert len(reference.unsatisfied(clauses, set(best))) == count


@pytest.mark.parametrize("options", [{"rule": "auto"}, {"rule": "skc", "simplify": True}])
@pytest.mark.parametrize(
    "clauses",
    [
        pytest.param(xor_circuit(16, 400), id="units"),
        pytest.param(xor_circuit(0, 45), id="elimination"),
        pytest.param([[-v, -v - 1, v + 2] for v in range(1, 20)], id="pure"),
        pytest.param([[s * v, s * (v + 1)] for v in range(1, 500) for s in (1, -1)], id="names"),
    ],
)
def test_what_simplifying_solves_takes_no_flip(clauses, options):
    report = solved(clauses, **options)
    assert (report.flips, report.strategy) == (0, "simplify" if options["rule"] == "auto" else None)


def test_simplifying_can_be_left_out():
    for options in ({"rule": "auto", "simplify": False}, {"rule": "skc"}):
        assert Walksat(xor_circuit(0, 45), max_flips=2, **options).solve_limited() is None


def test_samples_of_a_simplified_formula_are_models_of_the_whole():
    clauses = [*queens(12), [200, 1], [-200, -1], [-200, 201], [-201, 5, 6]]
    for rule in ("auto", "skc"):
        assert sample_runs(clauses, 6, rule=rule, simplify=True, threads=2).success.all()


@pytest.mark.parametrize(
    ("size", "strategy"),
    [((3, 500, 4), "probsat"), ((5, 100, 18), "probsat"), ((3, 20_000, 4.15), "survey")],
)
def test_a_uniform_formula_gets_one_rule(size, strategy):
    formula = random_kcnf(*size, model="distinct")
    chosen, direct = (solved(formula, rule=rule) for rule in ("auto", strategy))
    assert (chosen.strategy, chosen.flips) == (strategy, direct.flips)


@pytest.mark.parametrize("threads", [1, 2, 7])
def test_a_structured_formula_gets_the_schedule(threads):
    report = solved(queens(20), [1, -43], rule="auto", threads=threads)
    assert report.strategy in ("tassat", "adaptnovelty+", "saps", "skc", "probsat")


def test_the_schedule_counts_work_and_not_seconds():
    pigeons = [[5 * p + h + 1 for h in range(5)] for p in range(6)] + [
        [-(5 * p + h + 1), -(5 * q + h + 1)]
        for p, q in itertools.combinations(range(6), 2)
        for h in range(5)
    ]
    ends = []
    for seconds in (0, 60):
        walk = planned(pigeons, rule="auto", simplify=False, max_flips=300_000)
        running = search.Solve(walk.clauses, walk.settings, None)
        while running.run(seconds) == search.RUNNING:
            pass
        ends.append(running.position()._replace(setup_seconds=0, walk_seconds=0))
    assert ends[0] == ends[1]
    assert ends[0].flips == 300_000


@pytest.mark.parametrize("name", ["flat100-1", "logistics.a"])
def test_public_formulas(corpus, name):
    solved(read_dimacs(next(corpus.glob(f"*/{name}.cnf"))), rule="auto")


def test_giving_up_suggests_auto_unless_that_gave_up():
    for rule in RULES:
        with pytest.raises(GaveUp) as raised:
            Walksat(queens(3), rule=rule, max_flips=10).solve()
        assert ("auto" in str(raised.value)) == (rule != "auto")
