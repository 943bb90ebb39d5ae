"""`init="propagate"`."""

from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.card import CardEnc, EncType

from tests.support import reference
from tests.support.encodings import queens, xor_circuit
from tests.support.strategies import formulas
from walksat_plugin import Walksat, random_kcnf, sample_runs, trajectory
from walksat_plugin._native.table import walk_seed
from walksat_plugin.options import RULES

# No decisions in the order of the numbers meet a conflict here.
CHAIN = [[-1, 2], [-2, -3, -3, 4], [1, 3, 5], [-4, -5], [3, -3, 1]]


def start_of(clauses, assumptions=(), **options):
    solver = Walksat(clauses, init="propagate", max_flips=0, **options)
    solver.solve_limited(assumptions)
    return solver.get_assignment()


def exact_starts(clauses, order, decisions=()):
    """The chance of each start, if no decision meets a conflict. Else a start may be None."""
    true = reference.propagate(clauses, decisions)
    if true is None:
        return Counter({None: Fraction(1)})
    free = [variable for variable in order if not {variable, -variable} & true]
    if not free:
        return Counter({tuple(sorted(true, key=abs)): Fraction(1)})
    chances = Counter()
    for literal in (free[0], -free[0]):
        for start, chance in exact_starts(clauses, order, [*decisions, literal]).items():
            chances[start] += chance / 2
    return chances


@pytest.mark.parametrize("rule", ["paper", "skc"])
def test_it_decides_at_random_in_the_order_of_the_numbers(rule):
    seen = Counter(tuple(start_of(CHAIN, rule=rule, seed=seed)) for seed in range(3000))

    def fit(order):
        chances = exact_starts(CHAIN, order)
        starts = list(chances | seen)
        return reference.fit([seen[s] for s in starts], [float(chances[s]) for s in starts])

    assert fit([1, 2, 3, 4, 5]) > reference.SIGNIFICANCE
    assert fit([5, 4, 3, 2, 1]) < reference.SIGNIFICANCE


@settings(max_examples=200)
@given(formulas(6, 1, 4, 10), st.integers(0, 99))
def test_it_is_a_model_wherever_no_decision_can_meet_a_conflict(clauses, seed):
    chances = exact_starts(clauses, range(1, 7))
    if None not in chances:
        assert reference.satisfies(start_of(clauses, seed=seed), clauses)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("encoding", [EncType.seqcounter, EncType.sortnetwrk, EncType.totalizer])
def test_under_every_rule_it_sets_an_encodings_helper_variables(rule, encoding):
    clauses = CardEnc.equals(list(range(1, 41)), 12, encoding=encoding).clauses
    options = {"rule": rule, "max_flips": 0, "simplify": False}
    solver = Walksat(clauses, init="propagate", **options)
    assert solver.solve([1, -2])
    assert reference.satisfies(solver.get_model(), [*clauses, [1], [-2]])
    assert solver.get_report().parameters["init"] == "propagate"
    assert Walksat(clauses, init="true", **options).solve_limited() is None


def test_phases_are_kept_and_propagated():
    clauses = xor_circuit(0, 300)
    solver = Walksat(clauses, init="propagate", max_flips=0)
    solver.set_phases([-3, 16, 400])
    for _ in range(10):
        assert solver.solve()
        assert {-3, 16, 400} <= set(solver.get_model())


def test_a_conflict_is_left_to_the_walk():
    clauses = queens(12)
    assert not reference.satisfies(start_of(clauses), clauses)
    assert Walksat(clauses, rule="skc", init="propagate").solve()


def test_each_try_starts_so_again():
    clauses = [*xor_circuit(0, 200), [199], [198], [-197]]
    first_tries = sample_runs(clauses, 40, init="propagate", max_flips=0).success
    later_tries = sample_runs(clauses, 40, init="propagate", max_flips=400, restart=1).success
    assert (first_tries.all(), later_tries.all()) == (False, True)


def test_a_warm_start_goes_before_it():
    solver = Walksat(queens(8), rule="saps", init="propagate", warm_start=True)
    assert solver.solve()
    model = solver.get_model()
    assert (solver.solve(), solver.get_model(), solver.get_report().flips) == (True, model, 0)


@pytest.mark.parametrize("rule", ["paper", "schoening", "probsat"])
def test_many_runs_and_a_trajectory_make_the_walks_of_single_solves(rule):
    formula = random_kcnf(3, 30, 3.8, seed=1)
    options = {"rule": rule, "init": "propagate", "restart": 40}
    flips = sample_runs(formula, 300, threads=2, **options).flips
    for run in range(0, 300, 23):
        solver = Walksat(formula, seed=walk_seed(0, run), **options)
        assert (solver.solve(), solver.get_report().flips) == (True, flips[run])
    assert trajectory(formula, **options).flips[-1] == flips[0]
