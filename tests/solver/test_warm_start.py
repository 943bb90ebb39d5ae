"""Solving again on watches that are kept between solves."""

import copy
import random

import numpy as np
import pytest

from tests.support import reference
from tests.support.reference import SIGNIFICANCE, fit
from walksat_plugin import Walksat, random_kcnf

LIMIT = 14
CLAUSES = [[-1, -2, 6], [-3, -3, -4], [1, 3, 5], [-5, 2, -6], [-1, 4, -5], [3, -2, 6, 1], [-4, -1],
 [1, -1, 2], [4, 4, -2], [2, -3, -6], [3, -6, 4]]  # fmt: skip


def run_lengths(assumptions, options):
    """Each walk begins all true, since the solve before it assumes so."""
    counts = np.zeros(LIMIT + 2)
    for seed in range(4000):
        solver = Walksat(
            [[1, 2, 3, 4, 5, 6]], seed=seed, warm_start=True, max_flips=LIMIT, **options
        )
        assert solver.solve([-1, -4])
        assert solver.solve([1, 2, 3, 4, 5, 6])
        solver.append_formula(CLAUSES)
        is_solved = solver.solve_limited(assumptions)
        counts[solver.get_report().flips if is_solved else -1] += 1
    return counts


@pytest.mark.parametrize("assumptions", [[1], [-5]])
@pytest.mark.parametrize(
    ("options", "wrong"),
    [
        ({}, {"rule": "skc"}),
        ({"rule": "skc", "noise": 0.2}, {"noise": 0.9}),
        ({"rule": "probsat", "cb": 2.06, "eps": 0.9}, {"cb": 0.7}),
    ],
)
def test_it_is_the_rules_walk_before_and_after_the_handover(assumptions, options, wrong):
    def chances(clauses, **changes):
        free = [[x for x in c if -x not in assumptions] for c in clauses]
        rest = [c for c in free if set(c).isdisjoint(assumptions)]
        return reference.flip_distribution(rest, 6, LIMIT, **options | changes)

    clauses, counts = [[1, 2, 3, 4, 5, 6], *CLAUSES], run_lengths(assumptions, options)
    assert counts[5:].sum() > 100, "some walks are handed over"
    assert fit(counts, chances(clauses)) > SIGNIFICANCE
    without_repeats = [list(dict.fromkeys(clause)) for clause in clauses]
    assert fit(counts, chances(clauses, **wrong)) < SIGNIFICANCE, "the test sees another walk"
    assert options or fit(counts, chances(without_repeats)) < SIGNIFICANCE


@pytest.mark.parametrize("rule", ["paper", "skc", "probsat", "auto"])
def test_a_copy_without_the_watches_makes_the_same_walks(rule):
    chance, clauses = random.Random(0), list(random_kcnf(3, 2000, 2.2))
    solver = Walksat(clauses, warm_start=True, rule=rule)
    assert solver.solve()
    for step in range(60):
        model = solver.get_model()
        clauses.append([-x for x in chance.sample(model, 3)])
        if step % 2:
            clauses.append([-(len(model) + 1), -model[step]])
        solver.append_formula(clauses[solver.nof_clauses() :])
        assumptions = [-x for x in chance.sample(model[100:2000], step % 4)]
        clone = copy.deepcopy(solver)
        assert solver.solve(assumptions) is clone.solve(assumptions) is True
        assert solver.get_model() == clone.get_model()
        assert 0 < solver.get_report().flips == clone.get_report().flips
        assert reference.satisfies(solver.get_model(), [*clauses, *([x] for x in assumptions)])


@pytest.mark.parametrize("rule", ["skc", "probsat", "auto"])
@pytest.mark.parametrize("flips", [0, 5, 100, 128, 3000])
def test_limits_and_the_best_assignment_span_the_handover(rule, flips):
    clauses = list(random_kcnf(3, 2000, 4))
    solver = Walksat(clauses[:7000], warm_start=True, rule=rule)
    assert solver.solve()
    before = len(reference.unsatisfied(clauses, set(solver.get_model())))
    solver.append_formula(clauses[7000:])
    solver.configure({"max_flips": flips})
    assert (solver.solve_limited(), solver.get_report().flips) == (None, flips)
    best, count = solver.get_best()
    assert count == len(reference.unsatisfied(clauses, set(best))) <= before
    assert count < before or flips < 100
    solver.configure({"max_flips": None})
    assert solver.solve()


def test_an_interrupted_solve_leaves_them_usable():
    formula = random_kcnf(3, 2000, 2.2)
    solver = Walksat(formula, warm_start=True)
    assert solver.solve()
    assumptions = [-x for x in solver.get_model()[:20]]
    solver.interrupt()
    assert solver.solve_limited(assumptions, expect_interrupt=True) is None
    solver.clear_interrupt()
    assert solver.solve(assumptions)
    assert reference.satisfies(solver.get_model(), formula)
