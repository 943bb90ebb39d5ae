import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import plain_rivals, reference
from tests.support.plain_rivals import plain, shortest_clause_chance
from tests.support.strategies import formulas
from walksat_plugin import Formula, random_kcnf
from walksat_plugin.bench import run_bench
from walksat_plugin.bench.rivals import RIVALS, run_rival


@given(formulas(max_clauses=10), st.integers(0, 99))
def test_on_small_formulas(clauses, seed):
    models = {name: run_rival(name, Formula(clauses), seed, 1) for name in RIVALS}
    assert all(reference.satisfies(m.literals(), clauses) for m in filter(None, models.values()))
    assert bool(models["pure-literal"]) == (not plain_rivals.without_pure_literals(plain(clauses)))
    assert bool(models["fix"]) == ([] not in clauses and plain_rivals.fix(plain(clauses))[0])


def successes(name, formula, runs):
    return sum(run_rival(name, formula, seed, 1) is not None for seed in range(runs))


def agrees(count, runs, chance):
    return abs(count / runs - chance) <= 4 * math.sqrt(chance * (1 - chance) / runs) + 1e-9


def test_only_shortest_clause_heeds_clauses_of_two():
    """Setting x1 false is fatal. UnitClause does that when it draws x1 first, and not otherwise."""
    formula, runs = Formula([[1, 2], [1, -2]]), 4000
    for name, chance in (("unit-clause", 3 / 4), ("shortest-clause", 1)):
        assert agrees(successes(name, formula, runs), runs, chance)


@pytest.mark.long
def test_scb_succeeds_as_often_as_its_definition_says():
    runs, wrong_versions_caught = 4000, set()
    parts = {"all": slice(None), "none": slice(0), "the free step": slice(1)}
    for seed in range(8):
        formula = random_kcnf(3, 7, m=26, seed=seed, model="planted")
        chances = {name: shortest_clause_chance(list(formula), 7, p) for name, p in parts.items()}
        count = successes("scb", formula, runs)
        wrong_versions_caught |= {name for name in parts if not agrees(count, runs, chances[name])}
        assert agrees(successes("shortest-clause", formula, runs), runs, chances["none"])
    assert wrong_versions_caught == {"none", "the free step"}


@pytest.mark.parametrize(
    ("name", "density", "of_30"),
    [
        *(("scb", r, count) for r, count in [(2.5, 30), (2.8, 26), (2.9, 9), (3.0, 0)]),
        *(("shortest-clause", r, count) for r, count in [(2.5, 18), (2.8, 13)]),
    ],
)
def test_one_try_succeeds_as_often_as_in_another_implementation(name, density, of_30):
    from scipy.stats import fisher_exact

    trials = (random_kcnf(3, 20_000, density, seed=seed, model="distinct") for seed in range(60))
    ours = sum(run_rival(name, formula, seed, 1) is not None for seed, formula in enumerate(trials))
    assert fisher_exact([[ours, 60 - ours], [of_30, 30 - of_30]]).pvalue > 0.001


def lopsided(k, n, m, share_positive, chance):
    """Few positive literals give Fix work even where clauses are long and formulas small."""
    return [
        [v if chance.random() < share_positive else -v for v in chance.sample(range(1, n + 1), k)]
        for _ in range(m)
    ]


@pytest.mark.parametrize(
    ("k", "n", "most", "share_positive"),
    [(5, 80, 350, 0.5), (8, 80, 600, 0.35), (16, 80, 8000, 0.1), (21, 60, 12_000, 0.05)],
)
def test_fix_makes_the_choices_of_its_definition(k, n, most, share_positive):
    chance, outcomes, safe_choices = random.Random(0), set(), 0
    for step in range(1, 11):
        clauses = lopsided(k, n, most * step // 10, share_positive, chance)
        succeeds, z, y, safe = plain_rivals.fix(clauses)
        model = run_rival("fix", Formula(clauses), 0, 1)
        assert bool(model) == succeeds
        if model:
            assert {-x for x in model.literals() if x < 0} - y == z - y
            safe_choices += safe
        outcomes.add(succeeds)
    assert safe_choices if k >= 16 else outcomes == {True, False}


@pytest.mark.long
@pytest.mark.parametrize(("k", "reached"), [(5, 2.15), (7, 7), (10, 50), (13, 520)])
def test_fix_reaches_the_densities_of_another_implementation(k, reached):
    def solved(density):
        trials = (random_kcnf(k, 2500, density, seed=seed, model="distinct") for seed in range(5))
        return sum(run_rival("fix", formula, 0, 1) is not None for formula in trials)

    assert solved(0.8 * reached) >= 4
    assert solved(1.25 * reached) <= 1


def test_the_harness_runs_them():
    results = run_bench(k=5, n=500, r=[1, 15], instances=2, solvers=["scb:tries=5", "fix"])
    assert [solver.takes_seed for solver in results.solvers] == [True, False]
    outcomes = {(run.solver.name, run.instance.density, run.result.status) for run in results.runs}
    assert outcomes == {
        (name, *outcome)
        for name in ("scb:tries=5", "fix")
        for outcome in ((1, "sat"), (15, "unknown"))
    }
