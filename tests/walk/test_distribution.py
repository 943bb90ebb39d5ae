"""Flip counts against the exact Markov chain, for every rule and engine."""

import numpy as np
import pytest

from tests.support.engines import (
    BREAK_ENGINES,
    RULES_AND_KERNELS,
    UNIFORM_ENGINES,
    forced,
    forced_kernel,
)
from tests.support.reference import SIGNIFICANCE, fit, flip_distribution
from walksat_plugin import sample_runs

RUNS, LIMIT = 20_000, 40

# Each has repeated literals, repeated clauses and a tautology.
MIXED = [[-1, -1, -1, -2], [-1, -3], [-1, -3], [-1, -3], [-2, -4, -3], [1, 2, 2], [3, -3, 4],
         [1, 4, -2], [2, 3, -4], [-4, 1, -3, -3], [4, 3, -1]]  # fmt: skip
THREE = [[-1, -1, -2], [-3, -4, -2], [-3, -4, -2], [-3, -4, -2], [1, -1, 3], [1, 3, 3], [2, 4, -3],
         [-1, 4, -2], [2, -1, -4], [3, 2, 4], [-3, -3, -1], [1, -4, 2],
         *[[-1, -1, -2]] * 3]  # fmt: skip
PLAIN_THREE = [c for c in THREE if len(set(map(abs, c))) == 3] + [
    [-1, -2, -3],
    [1, 2, 3],
    [1, -2, 3],
]
FORMULAS = {
    "mixed": MIXED,
    "three": THREE,
    "plain three": PLAIN_THREE,
    "long rows": [clause for clause in MIXED for _ in range(15)],
    "many blocks, very long rows": [clause for clause in MIXED for _ in range(250)],
}
# Setting the largest up for each run takes longer than all the walks on the others.
NAMES = [
    pytest.param(name, marks=pytest.mark.long) if len(clauses) > 1000 else name
    for name, clauses in FORMULAS.items()
]
BREAK_RULES = {
    "skc": {"rule": "skc", "noise": 0.3},
    "polynomial": {"rule": "probsat", "cb": 2.06, "eps": 0.9},
}


def observed(clauses, runs=RUNS, **options):
    flips, success = sample_runs(clauses, runs, max_flips=LIMIT, **options)
    assert (flips[~success] == LIMIT).all()
    return np.bincount(flips + ~success, minlength=LIMIT + 2)


@pytest.mark.parametrize("engine", UNIFORM_ENGINES)
@pytest.mark.parametrize("name", NAMES)
def test_the_papers_rule(name, engine):
    with forced(engine):
        counts = observed(FORMULAS[name])
    assert fit(counts, flip_distribution(FORMULAS[name], 4, LIMIT)) > SIGNIFICANCE


@pytest.mark.parametrize("engine", ["counters", "prefetch", "watch-alone", "watch-brief"])
def test_clauses_too_long_for_a_byte(engine):
    clauses = [clause * 70 for clause in MIXED]
    with forced(engine):
        assert fit(observed(clauses, 5000), flip_distribution(MIXED, 4, LIMIT)) > SIGNIFICANCE


@pytest.mark.parametrize("engine", BREAK_ENGINES)
@pytest.mark.parametrize("rule", BREAK_RULES)
@pytest.mark.parametrize("name", NAMES)
def test_the_break_count_rules(name, rule, engine):
    with forced(engine):
        counts = observed(FORMULAS[name], **BREAK_RULES[rule])
    exact = flip_distribution(FORMULAS[name], 4, LIMIT, "random", **BREAK_RULES[rule])
    assert fit(counts, exact) > SIGNIFICANCE


@pytest.mark.parametrize(("rule", "kernel"), RULES_AND_KERNELS)
@pytest.mark.parametrize(
    ("name", "copies"), [("three", 1), ("plain three", 1), ("plain three", 60)]
)
def test_the_kernels(name, copies, rule, kernel):
    if name == "three" and rule != "paper" and kernel.startswith("interleaved"):
        pytest.skip("dropping repeats leaves short clauses, which this kernel does not take")
    clauses = FORMULAS[name] * copies
    options = next((own for own in BREAK_RULES.values() if own["rule"] == rule), {})
    with forced_kernel(kernel):
        counts = observed(clauses, init="random", **options)
    assert fit(counts, flip_distribution(clauses, 4, LIMIT, "random", **options)) > SIGNIFICANCE


@pytest.mark.parametrize("engine", BREAK_ENGINES)
@pytest.mark.parametrize(("copies", "cb"), [(1, 2.85), (300, 1.004)])
def test_exponential_weights_also_past_their_table(engine, copies, cb):
    clauses = [[1, 2, 3, -4], [-1, -2, 3, 4], [-1, 2, -3, 4], [1, -2, -3, 4], [-1, -2, -3, -4],
               [-1, -2, -3], [1, -2, -4], [1, -2, -4], [2, -3, -4],
               [-1, 2, 3, -4]] * copies  # fmt: skip
    with forced(engine):
        counts = observed(clauses, 10_000, rule="probsat", cb=cb)
    exact = flip_distribution(clauses, 4, LIMIT, "random", rule="probsat", cb=cb)
    assert fit(counts, exact) > SIGNIFICANCE


@pytest.mark.parametrize("engine", UNIFORM_ENGINES)
def test_schoening_restarts_at_random_every_3n_flips(engine):
    with forced(engine):
        counts = observed(THREE, rule="schoening")
    assert (
        fit(counts, flip_distribution(THREE, 4, LIMIT, "random", 12, rule="schoening"))
        > SIGNIFICANCE
    )
    for wrong in (None, 11, 13):
        exact = flip_distribution(THREE, 4, LIMIT, "random", wrong, rule="schoening")
        assert fit(counts, exact) < SIGNIFICANCE


@pytest.mark.parametrize("rule", ["paper", "schoening", "skc"])
@pytest.mark.parametrize("init", ["true", "false", "random"])
def test_starts_and_restarts(rule, init):
    options = {"rule": rule, "init": init, "restart": 4}
    assert (
        fit(observed(MIXED, **options), flip_distribution(MIXED, 4, LIMIT, **options))
        > SIGNIFICANCE
    )


@pytest.mark.parametrize("clauses", [MIXED, THREE])
def test_the_test_rejects_merged_duplicates(clauses):
    exact = flip_distribution(clauses, 4, LIMIT)
    merged_literals = [list(dict.fromkeys(clause)) for clause in clauses]
    merged_clauses = list(dict.fromkeys(map(tuple, clauses)))
    assert fit(observed(merged_literals), exact) < SIGNIFICANCE
    assert fit(observed(merged_clauses), exact) < SIGNIFICANCE


@pytest.mark.parametrize(
    ("rule", "wrong"),
    [("skc", {"noise": 0.4}), ("polynomial", {"cb": 1.7}), ("polynomial", {"eps": 1.5})],
)
def test_the_test_rejects_wrong_parameters(rule, wrong):
    exact = flip_distribution(THREE, 4, LIMIT, "random", **BREAK_RULES[rule])
    assert fit(observed(THREE, **BREAK_RULES[rule] | wrong), exact) < SIGNIFICANCE
