"""Logged choices, replayed by a plain Figure 1 on formulas too large for an exact chain."""

import random

import numpy as np
import pytest

from tests.support import reference
from tests.support.engines import RULES_AND_ENGINES, UNIFORM_ENGINES, forced, planned
from tests.support.reference import SIGNIFICANCE, fit
from walksat_plugin import Walksat, random_kcnf

PARAMETERS = {"paper": {}, "skc": {"noise": 0.4}, "probsat": {"cb": 2.3, "eps": 1.0}}


def replay(clauses, n, choices):
    """Yields the state before each flip, which must be of an unsatisfied clause, and the last."""
    true = set(range(1, n + 1))
    for index, position in choices:
        indices = reference.unsatisfied(clauses, true)
        assert index in indices
        yield true, indices
        true = reference.flipped(true, clauses[index][position])
    yield true, reference.unsatisfied(clauses, true)


def uniformity(shares):
    return fit(np.histogram(shares, 10, (0, 1))[0], np.full(10, 0.1))


@pytest.mark.parametrize("engine", UNIFORM_ENGINES)
@pytest.mark.parametrize(("k", "n", "density"), [(3, 300, 2.2), (5, 40, 6), (2, 200, 0.6)])
def test_the_log_is_the_solvers_walk_to_its_first_model(engine, k, n, density):
    formula = random_kcnf(k, n, density)
    with forced(engine), Walksat(formula, seed=7) as solver:
        choices = list(planned(formula, seed=7).logged_choices())
        assert solver.solve()
        *_, (true, indices) = replay(list(formula), n, choices)
        assert indices == []
        assert set(solver.get_model()) == true
        assert solver.accum_stats()["flips"] == len(choices) > 0


@pytest.fixture(scope="module")
def dense():
    """Clauses, and for each one the clauses that a flip in it could break."""
    clauses = list(random_kcnf(3, 60, 12, model="distinct"))
    negations = ({-x for x in clause} for clause in clauses)
    return clauses, [[c for c in clauses if not own.isdisjoint(c)] for own in negations]


@pytest.mark.parametrize(("rule", "engine"), RULES_AND_ENGINES)
def test_each_choice_has_its_rules_distribution(rule, engine, dense):
    clauses, at_risk = dense
    chance = random.Random(0)
    options = {"rule": rule, **PARAMETERS[rule]}
    with forced(engine):
        choices = list(planned(clauses, init="true", max_flips=1500, **options).logged_choices())
    by_clause, by_chance = [], []
    for (index, position), (true, indices) in zip(
        choices, replay(clauses, 60, choices), strict=False
    ):
        by_clause.append((indices.index(index) + chance.random()) / len(indices))
        chances = reference.literal_chances(at_risk[index], true, clauses[index], **options)
        own = chances[clauses[index][position]]
        assert own > 0
        below = sum(p for p in chances.values() if p < own)
        by_chance.append(below + chance.random() * sum(p for p in chances.values() if p == own))
    assert uniformity(by_clause) > SIGNIFICANCE
    assert uniformity(by_chance) > SIGNIFICANCE
    assert uniformity(np.array(by_clause) ** 1.3) < SIGNIFICANCE, "the test sees a bias"


@pytest.mark.parametrize("engine", UNIFORM_ENGINES)
def test_old_and_new_clauses_are_drawn_alike(engine):
    """Lists keep clauses by age, so that is where a bias in them would show."""
    clauses, chance = list(random_kcnf(3, 150, 8)), random.Random(0)
    with forced(engine):
        choices = list(planned(clauses, max_flips=2000).logged_choices())
    ages, shares = {}, []
    for (index, _), (_, indices) in zip(choices, replay(clauses, 150, choices), strict=False):
        ages = {i: ages.get(i, chance.random()) + 1 for i in indices}
        shares.append((sorted(ages, key=ages.get).index(index) + chance.random()) / len(ages))
    assert uniformity(shares) > SIGNIFICANCE
