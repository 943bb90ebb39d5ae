"""Figures measured with UBCSAT and TaSSAT, which are independent implementations."""

import math

import numpy as np
import pytest

from walksat_plugin import Walksat, random_kcnf, read_dimacs, sample_runs


def assert_same_mean(ours, mean, deviation, their_runs, rounding=0.0):
    error = deviation * math.sqrt(1 / len(ours) + 1 / their_runs)
    assert abs(np.mean(ours) - mean) < 4 * error + rounding


@pytest.mark.long
@pytest.mark.parametrize(
    ("k", "density", "mean", "deviation"),
    [
        (3, 0.5, 0.153, 0.002),
        (3, 1, 0.194, 0.002),
        (3, 2, 0.404, 0.003),
        (3, 2.5, 0.955, 0.02),
        (4, 3, 0.160, 0.002),
        (4, 4, 0.394, 0.013),
        (5, 5, 0.077, 0.001),
    ],
)
def test_flips_a_clause(k, density, mean, deviation):
    n = 200_000 if k == 3 else 100_000
    formulas = (random_kcnf(k, n, density, seed=seed, model="distinct") for seed in range(8))
    ours = [sample_runs(formula, 1).flips[0] / len(formula) for formula in formulas]
    assert_same_mean(ours, mean, deviation, 20, rounding=0.0005)


@pytest.mark.long
@pytest.mark.parametrize(("k", "solved", "unsolved"), [(3, 2.6, 2.7), (4, 4, 4.4), (5, 7, 7.5)])
def test_where_ten_million_flips_stop_sufficing(k, solved, unsolved):
    n = 200_000 if k == 3 else 100_000
    formulas = (random_kcnf(k, n, density, model="distinct") for density in (solved, unsolved))
    assert [Walksat(f, max_flips=10**7).solve_limited() for f in formulas] == [True, None]


@pytest.mark.parametrize(
    ("name", "rule", "runs", "mean", "deviation"),
    [
        ("uf20-91/uf20-01", "paper", 5000, 256.4, 225),
        ("uf20-91/uf20-02", "paper", 5000, 125.4, 94),
        ("uf50-218/uf50-01", "paper", 5000, 30_536, 30_105),
        ("uf100-430/uf100-01", "skc", 2000, 2453, 2424),
        ("uf100-430/uf100-02", "skc", 2000, 8971, 8811),
        ("uf250-1065/uf250-01", "skc", 2000, 4422, 3686),
    ],
)
def test_flips_to_a_model(corpus, name, rule, runs, mean, deviation):
    flips, success = sample_runs(read_dimacs(corpus / f"{name}.cnf"), 2000, rule=rule, threads=2)
    assert success.all()
    assert_same_mean(flips, mean, deviation, runs)


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "rule", "runs", "mean", "error"),
    [
        ("flat100-1", "adaptnovelty+", 200, 47_045, 3303),
        ("logistics.a", "adaptnovelty+", 200, 65_227, 3204),
        ("uf250-01", "adaptnovelty+", 200, 3275, 167),
        ("flat100-1", "saps", 200, 8730, 598),
        ("logistics.a", "saps", 200, 11_680, 966),
        ("uf250-01", "saps", 200, 1685, 99),
        ("flat100-1", "tassat", 100, 16_202, 1581),
        ("logistics.a", "tassat", 100, 19_900, 1555),
        ("uf250-01", "tassat", 100, 1847, 186),
    ],
)
def test_steps_to_a_model_by_gains(corpus, name, rule, runs, mean, error):
    formula = read_dimacs(next(corpus.glob(f"*/{name}.cnf")))
    flips, success = sample_runs(formula, 400, rule=rule, threads=2)
    assert success.all()
    assert_same_mean(flips, mean, error * math.sqrt(runs), runs)
