"""The unsatisfied clauses along a walk."""

import math

import numpy as np
import pytest

from tests.support import functions
from tests.walk.test_function_rules import EASY, UNSATISFIABLE, compiled
from walksat_plugin import Formula, Walksat, random_kcnf, trajectory

RULES = ["paper", "schoening", "skc", "probsat", "levels", "adaptnovelty+", "saps", "tassat"]
RULES += [functions.tabu, functions.least_flipped]
FORMULAS = {
    "with repeats": random_kcnf(3, 30, 7),
    "mixed": Formula([[1], [-1, 2], [3, -3], *random_kcnf(4, 400, 11)], variables=500),
    "large": random_kcnf(3, 60_000, 4.2),
}


def where_walksat_stands(formula, **options):
    solver = Walksat(formula, **options)
    solver.solve_limited()
    return solver.get_report().flips, len(formula.unsatisfied(solver.get_assignment()))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("name", FORMULAS)
def test_each_point_is_where_walksat_stands_after_so_many_flips(name, rule):
    formula = FORMULAS[name]
    for options in ({"seed": 3}, {"restart": 200, "init": "false"}):
        flips, unsatisfied = trajectory(formula, rule=rule, max_flips=700, **options)
        assert flips.tolist() == list(range(701))
        for point in (0, 200, 333, 700):
            reached = where_walksat_stands(formula, rule=rule, max_flips=point, **options)
            assert reached == (point, unsatisfied[point])


def test_it_follows_a_long_walk_from_one_engine_to_the_next():
    formula = random_kcnf(7, 20_000, 21)  # the walk begins on the watch engine
    flips, unsatisfied = trajectory(formula, every=10**5, max_flips=250_000)
    assert flips.tolist() == [0, 100_000, 200_000, 250_000]
    assert where_walksat_stands(formula, max_flips=250_000) == (flips[-1], unsatisfied[-1])


@pytest.mark.parametrize("rule", ["skc", "saps", "compiled"])
def test_it_ends_at_the_model_whatever_the_spacing(rule):
    options = {"rule": rule}
    if rule == "compiled":
        options = {"rule": compiled(functions.tabu), "tenure": 3}
    last, _ = where_walksat_stands(EASY, **options)
    whole = trajectory(EASY, **options).unsatisfied
    assert np.flatnonzero(whole == 0).tolist() == [last]
    for every in (7, last, last + 1):
        flips, unsatisfied = trajectory(EASY, every, **options)
        assert flips.tolist() == [*range(0, last, every), last]
        assert unsatisfied.tolist() == whole[flips].tolist()


def test_a_start_that_is_a_model_is_the_only_point():
    for formula in ([[1, 2]], []):
        assert [part.tolist() for part in trajectory(formula)] == [[0], [0]]


@pytest.mark.parametrize("limit", ["time_limit", "total_time_limit"])
def test_a_time_limit_ends_it(limit):
    flips, unsatisfied = trajectory(UNSATISFIABLE, 1000, max_flips=math.inf, **{limit: 0.05})
    assert where_walksat_stands(UNSATISFIABLE, max_flips=flips[-1]) == (flips[-1], unsatisfied[-1])


def test_an_error_of_the_rule_reaches_the_caller():
    with pytest.raises(IndexError, match="returned 7"):
        trajectory(EASY, rule=lambda *_: 7)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"rule": "auto"}, "auto has several phases; choose from paper, schoening"),
        ({"rule": "survey"}, "several phases"),
        ({"rule": "belief"}, "several phases"),
        ({"threads": 2}, "threads=2 makes several"),
        ({"simplify": True}, "simplify changes the formula"),
        ({"fallback": "minisat22"}, "a fallback is no walk"),
        ({"every": 0}, "every must be a whole number"),
        ({"formula": [[1], [-1]]}, "unit propagation refutes"),
    ],
)
def test_what_is_not_one_walk_is_refused(options, words):
    with pytest.raises(ValueError, match=words):
        trajectory(**{"formula": EASY} | options)
