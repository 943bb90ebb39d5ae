"""The rules that compare gains: `adaptnovelty+`, `saps` and `tassat`."""

import math
import random
from itertools import islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import kstest

from tests.support import probe, reference
from tests.support.engines import started
from tests.support.plain_rules import PLAIN_RULES, Walk
from tests.support.strategies import formulas
from walksat_plugin import Walksat, random_kcnf, sample_runs
from walksat_plugin._native import search

each_rule = pytest.mark.parametrize("rule", PLAIN_RULES)
STEPS = 2500
OTHER_PARAMETERS = {
    "adaptnovelty+": {"wp": 0.1, "phi": 0.35, "theta": 0.05},
    "saps": {"alpha": 1.9, "smooth": 0.5, "smooth_chance": 0.3, "walk_chance": 0.1},
    "tassat": {"first_share": 0.6, "own_share": 0.2, "base_share": 0.05, "random_donor": 0.3},
}
MIXED = [
    clause
    for k, density in ((2, 0.3), (3, 3.8), (5, 3))
    for clause in random_kcnf(k, 70, density, seed=k, model="distinct")
]


def steps(rule, **options):
    running = started(MIXED, rule=rule, seed=5, init="true", **options)
    return list(running.log(STEPS)[1][::2])


@each_rule
@pytest.mark.parametrize("has_defaults", [True, False])
def test_each_step_is_that_of_a_plain_version(rule, has_defaults):
    parameters = {} if has_defaults else OTHER_PARAMETERS[rule]
    running = started(MIXED, rule=rule, seed=5, init="true", **parameters)
    core = [(probe.unsatisfied_list(running), running.log(1)[1][0]) for _ in range(STEPS + 1)]
    plain = islice(PLAIN_RULES[rule](MIXED, 5, core, **parameters), STEPS)
    assert list(plain) == [variable for _, variable in core[:-1]]


@pytest.mark.long
@pytest.mark.parametrize("rule", ["saps", "tassat"])
def test_a_descent_takes_a_uniform_one_of_the_best_from_scan_and_ranking_alike(rule):
    clauses = list(random_kcnf(3, 500, 4, model="distinct"))
    jitter, ranks = random.Random(0), {False: [], True: []}
    for seed in range(8):
        running = started(clauses, rule=rule, seed=seed, init="true")
        core = [(probe.unsatisfied_list(running), 0)]
        walk = Walk(clauses, seed, 1, core)
        while best := sorted(walk.best_variables(0)):
            is_ranked, variable = probe.has_ranked(running), running.log(1)[1][0]
            ranks[is_ranked].append((best.index(variable) + jitter.random()) / len(best))
            core.append((probe.unsatisfied_list(running), 0))
            walk.flip(variable)
    for shares in ranks.values():
        assert len(shares) > 100
        assert kstest(shares, "uniform").pvalue > reference.SIGNIFICANCE
        assert kstest([share**2 for share in shares], "uniform").pvalue < reference.SIGNIFICANCE


@pytest.mark.parametrize("rule", ["saps", "tassat"])
def test_the_ranking_holds_every_variable_that_gains(rule):
    clauses = [*random_kcnf(3, 1500, 5), *random_kcnf(2, 1500, 0.7), *random_kcnf(6, 40, 30)]
    running, ranked = started(clauses, rule=rule, restart=2000), 0
    for _ in range(3000):
        running.log(1)
        ranked += probe.has_ranked(running)
        assert probe.is_consistent(running)
    assert ranked > 700  # also after the first descents


@each_rule
def test_each_parameter_changes_the_walk(rule):
    for name, value in OTHER_PARAMETERS[rule].items():
        assert steps(rule, **{name: value}) != steps(rule), name


@each_rule
@settings(max_examples=100)
@given(formulas(min_width=1), st.integers(0, 99), st.none() | st.integers(1, 9))
def test_state_equals_a_recount_after_every_step(rule, clauses, seed, restart):
    if reference.propagate(clauses) is None:
        return
    running = started(clauses, rule=rule, seed=seed, restart=restart, max_flips=60)
    while running.log(1)[0] == search.RUNNING:
        assert probe.is_consistent(running)
    assert probe.is_consistent(running)


@pytest.mark.parametrize(
    ("rule", "parameters"),
    [
        *OTHER_PARAMETERS.items(),
        ("saps", {"alpha": 10, "smooth": 1, "smooth_chance": 1}),
        ("saps", {"alpha": 1, "smooth": 1, "smooth_chance": 1}),
        ("tassat", {"first_share": 0}),
        ("tassat", {"own_share": 1, "base_share": 1}),
    ],
)
@pytest.mark.parametrize("clauses", [MIXED, [[1, 2], [1, -2], [-1, 2], [-1, -2]]])
def test_weights_stay_exact_on_a_long_walk(rule, parameters, clauses):
    running = started(clauses, rule=rule, max_flips=20_000, **parameters)
    assert running.run(math.inf) == search.GAVE_UP
    assert probe.is_consistent(running)


@each_rule
def test_slices_do_not_change_a_walk(rule):
    whole, sliced = (started(MIXED, rule=rule, max_flips=5000) for _ in range(2))
    assert whole.run(math.inf) == search.GAVE_UP
    while sliced.log(37)[0] == search.RUNNING:
        pass
    assert whole.position() == sliced.position()


@each_rule
def test_the_best_assignment_is_kept(rule):
    true, least = set(range(1, 71)), len(MIXED)
    for variable in filter(None, steps(rule)):
        true ^= {variable, -variable}
        least = min(least, len(reference.unsatisfied(MIXED, true)))
    solver = Walksat(MIXED, rule=rule, seed=5, init="true", max_flips=STEPS)
    assert solver.solve_limited() is None
    best, count = solver.get_best()
    assert len(reference.unsatisfied(MIXED, set(best))) == count == least


@each_rule
def test_threads_and_samples(rule):
    formula = random_kcnf(3, 150, 4, model="distinct")
    solver = Walksat(formula, rule=rule, threads=2)
    assert solver.solve()
    assert reference.satisfies(solver.get_model(), formula)
    alone, shared = (sample_runs(formula, 20, rule=rule, threads=count) for count in (1, 2))
    assert alone.success.all()
    assert list(alone.flips) == list(shared.flips)
    assert len(set(alone.flips)) > 15


@pytest.mark.parametrize(
    ("rule", "flips"), [("adaptnovelty+", 8376), ("saps", 39315), ("tassat", 7702), ("auto", 20051)]
)
def test_a_seed_gives_this_walk_at_every_vector_level(rule, flips, vector_level):
    """The counts are this release's own."""
    solver = Walksat([*random_kcnf(3, 600, 4.1), [1, 2]], rule=rule)
    assert (solver.solve(), solver.get_report().flips) == (True, flips)
