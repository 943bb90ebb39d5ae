from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from tests.support.reference import SIGNIFICANCE, fit
from walksat_plugin import Walksat, random_kcnf
from walksat_plugin.bench.instances import gbd_hash


@pytest.mark.parametrize(
    ("model", "k", "n", "seed", "digest"),
    [
        ("paper", 3, 100, 0, "472bd9a5ea12b026fdcad5d8c7464551"),
        ("paper", 7, 2**28 - 1, 2**64 - 1, "881dda552d9c8afb8fb64dc97eeec123"),
        ("distinct", 3, 100, 0, "d38f2bb9738b031809591ef863d8f20b"),
        ("distinct", 40, 50, 1, "1b62b5704ee9e8e1a67cef767080d4f4"),
        ("planted", 3, 100, 2, "81c2579626399446aa640da1521b0f0b"),
    ],
)
def test_formulas_never_change(model, k, n, seed, digest):
    """Stores keep generated formulas as parameters, so these digests hold for every release."""
    assert gbd_hash(random_kcnf(k=k, n=n, m=30_000, seed=seed, model=model)) == digest


@pytest.mark.parametrize(
    ("density", "m"),
    [
        (1.1, 110),
        (np.float64(1.1), 110),
        (Decimal("0.07"), 7),
        (Fraction(1, 3), 34),
        (1e-9, 1),
        (0, 0),
        (2, 200),
    ],
)
def test_the_number_of_clauses_is_exact(density, m):
    formula = random_kcnf(k=3, n=100, density=density)
    assert (len(formula), formula.variables) == (m, 100)


@pytest.mark.parametrize("model", ["paper", "distinct"])
def test_all_allowed_clauses_are_equally_likely(model):
    pairs = random_kcnf(2, 3, m=30_000, model=model).literals.reshape(-1, 2)
    values = range(-3, 4)
    allowed = np.array(
        [a * b != 0 and (model == "paper" or abs(a) != abs(b)) for a in values for b in values]
    )
    counts = np.bincount((pairs[:, 0] + 3) * 7 + pairs[:, 1] + 3, minlength=49)
    assert fit(counts, allowed / allowed.sum()) > SIGNIFICANCE


def test_planted_formulas_have_a_model_where_others_have_none():
    for model, status in (("planted", True), ("distinct", False)):
        formula = random_kcnf(3, 40, 20, model=model)
        assert all(len(set(map(abs, clause))) == 3 for clause in formula)
        assert Walksat(formula, fallback="minisat22").solve() is status


def test_the_walk_is_independent_of_the_formula_with_its_seed():
    """One stream for both would tie the first flip's position to the first literal."""
    counts = np.zeros((2, 2))
    for seed in range(4000):
        solver = Walksat([[-1, -2]], seed=seed)
        solver.solve()
        counts[
            abs(random_kcnf(1, 2, m=1, seed=seed)[0][0]) - 1, int(solver.get_model()[0] < 0)
        ] += 1
    assert fit(counts.ravel(), [0.25] * 4) > SIGNIFICANCE


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"density": 1, "m": 1}, "either"),
        ({}, "either"),
        ({"density": -1}, "density"),
        ({"density": float("nan")}, "density"),
        ({"density": float("inf")}, "density"),
        ({"m": 10**9}, "too many"),
        ({"m": 1, "n": 2**28}, "268435455"),
        ({"m": 1, "k": 0}, "k must"),
        ({"m": 1, "k": 11, "model": "distinct"}, "different variables"),
        ({"m": 1, "model": "other"}, "paper, distinct, planted"),
    ],
)
def test_bad_arguments(arguments, words):
    with pytest.raises(ValueError, match=words):
        random_kcnf(**{"k": 3, "n": 10} | arguments)
