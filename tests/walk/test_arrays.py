"""Starts and models as arrays."""

import pickle

import numpy as np
import pytest
from scipy.stats import binomtest

from tests.support import reference
from tests.support.reference import SIGNIFICANCE
from walksat_plugin import Formula, Walksat, hidden_assignment, random_kcnf, sample_runs
from walksat_plugin.options import RULES

PLANTED = random_kcnf(3, 200, 6, model="planted", seed=3)
HIDDEN = np.array(hidden_assignment(200, seed=3)) > 0


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("start", [HIDDEN, HIDDEN.tolist(), HIDDEN.astype("f4"), HIDDEN * 1.0])
def test_a_start_that_is_a_model_is_found(rule, start):
    solver = Walksat(PLANTED, rule=rule, init=start, max_flips=0)
    assert solver.solve()
    assert solver.get_model() == hidden_assignment(200, seed=3)


def test_booleans_give_the_walk_of_their_literals():
    start = np.random.default_rng(0).random(200) < 0.5
    literals = np.where(start, 1, -1) * np.arange(1, 201)
    first, second = (sample_runs(PLANTED, 5, rule="skc", init=s) for s in (start, literals))
    assert np.array_equal(first.flips, second.flips)


@pytest.mark.parametrize("rule", ["paper", "skc", "auto"])
def test_starts_are_drawn_with_the_probabilities(rule):
    chances = np.array([0.1, 0.5, 0.8, 0, 1, 0.3])
    formula = Formula([[3, -3]], variables=6)
    models = sample_runs(formula, 4000, rule=rule, init=chances, models=True).models
    for count, chance in zip(models.sum(axis=0).tolist(), chances, strict=True):
        assert binomtest(count, 4000, chance).pvalue > SIGNIFICANCE
    assert binomtest(int(models[:, 0].sum()), 4000, 0.13).pvalue < SIGNIFICANCE


@pytest.mark.parametrize("rule", ["skc", "schoening"])
def test_each_try_draws_its_own_start(rule):
    units = [[v] for v in range(1, 41)]  # one flip per try solves it only from a lucky start
    runs = sample_runs(units, 50, rule=rule, init=np.full(40, 0.9), restart=1, max_flips=1000)
    assert runs.success.all()
    assert runs.flips.max() > 5


@pytest.mark.parametrize(
    ("start", "words"),
    [
        (np.array([1, 0, 1]), "as literals, or as a truth value .0 and 1"),
        (np.array([1, 1, 1]), "as literals, or as a truth value"),
        (np.array([1, -1, 1]), "as literals, or as a truth value .-1 and 1"),
        (np.array([1.0, -2.0, 3.0]), "probabilities lie from 0 to 1, and literals are integers"),
        (np.array([0.5, np.nan, 0.5]), "has nan"),
        (np.ones(4, bool), "unused entry 0, or with variable 1"),
        (np.ones(2), "2 entries for 3 variables"),
        (np.ones((1, 3), bool), "one dimension"),
    ],
)
def test_a_doubtful_array_is_refused(start, words):
    with pytest.raises(ValueError, match=words):
        Walksat([[1, 2, 3]], init=start).solve()


def test_the_formula_may_grow_past_the_start():
    solver = Walksat([[1, 2]], init=np.array([0.0, 1.0]), fallback="minisat22")
    assert solver.solve()
    solver = pickle.loads(pickle.dumps(solver))
    solver.add_clause([3, 4])
    assert (solver.solve(), solver.get_model()) == (True, [-1, 2, 3, 4])


@pytest.mark.parametrize("rule", ["paper", "probsat", "auto"])
@pytest.mark.parametrize("init", [None, "false", np.full(70, 0.4)])
def test_the_models_are_those_of_as_many_solves(rule, init):
    formula = Formula(random_kcnf(3, 60, 2.6), variables=70)
    options = {"rule": rule, "init": init, "max_flips": 40}
    runs = sample_runs(formula, 200, models=True, threads=2, **options)
    solver = Walksat(formula, **options)
    models = [solver.get_model() for _ in range(200) if solver.solve_limited()]
    assert len(runs) == 2
    assert runs.models.dtype == bool
    assert len(models) > 0
    assert np.array_equal(runs.models, np.array(models) > 0)


def test_no_models():
    assert sample_runs([[1], [-1]], 3, models=True).models.shape == (0, 1)
    assert sample_runs([[1]], 3).models is None


def test_a_formula_lists_its_unsatisfied_clauses():
    clauses = [[], *random_kcnf(3, 20, 4), [], [1, -1], [5]]
    formula, values = Formula(clauses), np.random.default_rng(1).random(20) < 0.5
    literals = [v if values[v - 1] else -v for v in range(1, 21)]
    assert formula.unsatisfied(values) == reference.unsatisfied(clauses, set(literals))
    assert formula.unsatisfied(literals[:9]) == reference.unsatisfied(clauses, set(literals[:9]))
    assert (Formula().unsatisfied([]), PLANTED.first_unsatisfied(HIDDEN)) == ([], None)
