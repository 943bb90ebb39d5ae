"""`simplify`, and the rule `auto`."""

import itertools
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.solvers import Minisat22

from tests.support import reference
from tests.support.encodings import colouring, queens, xor_circuit
from tests.support.engines import planned
from tests.support.strategies import formulas, literals
from walksat_plugin import Walksat, random_kcnf, read_dimacs, sample_runs
from walksat_plugin._native import search
from walksat_plugin.options import RULES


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
    for options in ({"rule": "auto", "simplify": False, "init": "true"}, {"rule": "skc"}):
        assert Walksat(xor_circuit(0, 45), max_flips=2, **options).solve_limited() is None


def test_samples_of_a_simplified_formula_are_models_of_the_whole():
    clauses = [*queens(12), [200, 1], [-200, -1], [-200, 201], [-201, 5, 6]]
    for rule in ("auto", "skc"):
        assert sample_runs(clauses, 6, rule=rule, simplify=True, threads=2).success.all()


@pytest.mark.parametrize(
    ("size", "strategy"),
    [
        ((3, 500, 3.9), "levels"),
        ((3, 5000, 4.05), "levels"),
        ((5, 3000, 16.5), "levels"),
        ((5, 100, 17), "levels"),
        ((7, 200, 55), "levels"),
        ((7, 2000, 55), "probsat"),
        ((8, 100, 100), "probsat"),
        ((3, 20_000, 4.15), "survey"),
    ],
)
def test_a_uniform_formula_gets_one_rule(size, strategy):
    formula = random_kcnf(*size, model="distinct")
    chosen, direct = (solved(formula, rule=rule) for rule in ("auto", strategy))
    assert (chosen.strategy, chosen.flips) == (strategy, direct.flips)


@pytest.mark.parametrize("threads", [1, 2, 7])
def test_a_structured_formula_gets_the_schedule(threads):
    report = solved(queens(20), [1, -43], rule="auto", threads=threads)
    assert report.strategy in ("tassat", "adaptnovelty+", "saps", "skc", "ddfw")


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


def test_a_short_walk_solves_an_easy_formula_before_simplifying():
    clauses = colouring(5000)
    report = solved(clauses, rule="auto")
    assert report.flips == solved(clauses, rule=report.strategy).flips > 0


def test_the_short_walk_begins_by_evaluating_a_circuit():
    report = solved(xor_circuit(1, 3000), rule="auto")
    assert (report.strategy, report.flips) == ("skc", 0)


def test_where_the_short_walk_stalls_simplifying_still_solves():
    report = solved(xor_circuit(16, 3000), rule="auto", init="false")
    assert report.strategy == "simplify"
    assert 0 < report.flips < 10**5


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("limit", [0, 50, 40_000])
def test_the_flip_limit_and_the_best_span_the_short_walk_and_the_schedule(limit, threads):
    clauses = colouring(1200, colours=3, degree=5.5)
    solver = Walksat(clauses, rule="auto", max_flips=limit, threads=threads)
    assert solver.solve_limited([1]) is None
    report, (best, count) = solver.get_report(), solver.get_best()
    assert (report.flips, report.total_flips) == (limit, threads * limit)
    assert len(reference.unsatisfied(clauses, set(best))) == count
    assert 1 in best


def test_walks_on_the_original_and_on_the_simplified_formula_report_alike():
    """The pure literal 900 and the copies from 901 on are simplified away."""
    copies = [[s * v, -s * (900 + v)] for v in range(1, 60) for s in (1, -1)]
    clauses = [*colouring(60, colours=3, degree=8), *copies, [900, 1], [900, 2]]
    strategies = set()
    for seed, limit in itertools.product(range(20), (5, 3000, 30_000)):
        solver = Walksat(clauses, rule="auto", max_flips=limit, seed=seed)
        assert solver.solve_limited([901, -5]) is None
        best, count = solver.get_best()
        assert len(reference.unsatisfied(clauses, set(best))) == count
        assert {901, -5} <= set(best)
        strategies.add(solver.get_report().strategy)
    assert strategies & {"skc", "tassat"} and strategies & {"ddfw", "saps"}


@pytest.mark.parametrize("seed", range(40))
def test_simplifying_keeps_the_models_of_circuits(seed):
    chance, clauses = random.Random(seed), []
    for gate in range(9, 200):
        a, b = (chance.choice((v, -v)) for v in chance.choices(range(1, gate), k=2))
        is_copy = chance.random() < 0.3
        clauses += [[-gate, a], [gate, -a]] if is_copy else [[-gate, a], [-gate, b], [gate, -a, -b]]
    assumptions = [chance.choice((v, -v)) for v in chance.sample(range(100, 200), 3)]
    with Minisat22(clauses) as complete:
        has_model = complete.solve(assumptions)
    solver = Walksat(clauses, rule="auto", max_flips=10**5)
    assert bool(solver.solve_limited(assumptions)) == has_model


def test_a_chain_of_equivalences_with_many_clauses_is_simplified_whole():
    size = 30_000
    chain = [[s * v, -s * (v + 1)] for v in range(1, size) for s in (1, -1)]
    load = [[s, s * (size + v), -s * (size + v + 1)] for v in range(1, size) for s in (1, -1)]
    assert solved(chain + load, rule="skc", simplify=True, max_flips=0).flips == 0
