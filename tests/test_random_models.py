"""Each model against its definition, which is written out here a second time."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
from pysat.solvers import Solver

from tests.support.reference import SIGNIFICANCE, fit
from walksat_plugin import hidden_assignment, random_kcnf
from walksat_plugin.bench import run_bench, select
from walksat_plugin.bench.instances import gbd_hash
from walksat_plugin.generate.recipe import Recipe


def clauses_on(n, k):
    for variables in itertools.permutations(range(1, n + 1), k):
        for signs in itertools.product((1, -1), repeat=k):
            yield tuple(sign * variable for sign, variable in zip(signs, variables, strict=True))


def agreement(drawn, weights):
    """The p-value of these draws, if each outcome has a chance in proportion to its weight."""
    counts = Counter(drawn)
    assert set(counts) <= {outcome for outcome, weight in weights.items() if weight}
    chances = np.array(list(weights.values())) / sum(weights.values())
    return fit(np.array([counts[outcome] for outcome in weights]), chances)


def by_true_literals(*weights):
    hidden = set(hidden_assignment(5))
    return lambda clause: [0, *weights][len(hidden.intersection(clause))]


def by_power_law(beta, n=5):
    weights = np.arange(1, n + 1) ** (-1 / (beta - 1))

    def chance(clause):
        own = weights[np.abs(clause) - 1]
        return np.prod(own / (weights.sum() - np.cumsum(own) + own))

    return chance


def by_community(q, blocks=({1, 2}, {3, 4}, {5, 6, 7})):
    inside = q + 1 / len(blocks)

    def chance(clause):
        first, second = (next(b for b in blocks if abs(literal) in b) for literal in clause)
        if first is second:
            return inside / len(blocks) / math.perm(len(first), 2)
        return (1 - inside) / math.perm(len(blocks), 2) / len(first) / len(second)

    return chance


@pytest.mark.parametrize(
    ("model", "k", "n", "right", "wrong"),
    [
        ("planted", 3, 5, by_true_literals(1, 1, 1), by_true_literals(1, 1, 1.2)),
        ("barthel", 3, 5, by_true_literals(163, 58, 337), by_true_literals(163, 65, 337)),
        ("qhid", 3, 5, by_true_literals(300, 90, 27), by_true_literals(300, 100, 27)),
        ("komb", 3, 5, by_true_literals(218, 111, 47), by_true_literals(218, 120, 47)),
        ("fla2016", 3, 5, by_true_literals(414, 28, 503), by_true_literals(414, 28, 450)),
        ("planted:q=2", 4, 5, by_true_literals(1, 2, 4, 8), by_true_literals(1, 2, 4, 9)),
        ("planted:p1=0,p2=1,p3=2", 3, 5, by_true_literals(0, 1, 2), by_true_literals(0, 1, 2.2)),
        ("power-law:beta=2.5", 3, 5, by_power_law(2.5), by_power_law(2.7)),
        ("community:c=3,q=0.4", 2, 7, by_community(0.4), by_community(0.42)),
    ],
)
def test_each_clause_has_its_exact_chance(model, k, n, right, wrong):
    columns = random_kcnf(k, n, m=300_000, model=model).literals.reshape(-1, k).T.tolist()
    drawn = Counter(zip(*columns, strict=True))
    for weight, agrees in ((right, True), (wrong, False)):
        weights = {clause: weight(clause) for clause in clauses_on(n, k)}
        assert (agreement(drawn, weights) > SIGNIFICANCE) == agrees


def test_a_power_law_holds_among_variables_of_nearly_equal_weight():
    n = 300
    variables = np.abs(random_kcnf(1, n, m=4_000_000, model="power-law:beta=2").literals)
    counts, weights = np.bincount(variables)[1:], 1 / np.arange(1, n + 1)
    assert fit(counts, weights / weights.sum()) > SIGNIFICANCE
    in_steps = np.concatenate([weights[:100], np.repeat(weights[100:].reshape(-1, 10).mean(1), 10)])
    assert fit(counts, in_steps / in_steps.sum()) < SIGNIFICANCE


def equations(formula, k):
    groups = np.abs(formula.literals).reshape(-1, 2 ** (k - 1), k)
    assert (groups == groups[:, :1]).all()
    return list(map(tuple, groups[:, 0].tolist()))


@pytest.mark.parametrize("k", [1, 2, 3, 5])
def test_an_equation_allows_just_the_hidden_parity(k):
    for seed in range(8):
        hidden = set(hidden_assignment(k, seed))
        with Solver(bootstrap_with=random_kcnf(k, k, m=1, seed=seed, model="xor")) as solver:
            distances = [len(set(model) - hidden) for model in solver.enum_models()]
        assert len(distances) == 2 ** (k - 1)
        assert not any(distance % 2 for distance in distances)


def test_equations_are_on_uniform_variables():
    drawn = equations(random_kcnf(3, 5, m=20_000, model="xor"), 3)
    assert agreement(drawn, dict.fromkeys(itertools.permutations(range(1, 6), 3), 1)) > SIGNIFICANCE


def test_all_regular_systems_are_equally_likely():
    """Repairing a shuffle would give too few or too many with an equation twice."""
    pairs = itertools.combinations(range(1, 5), 2)
    systems = itertools.product(pairs, repeat=4)
    regular = [s for s in systems if set(Counter(itertools.chain(*s)).values()) == {2}]
    formulas = (random_kcnf(2, 4, seed=seed, model="xor:regular=true") for seed in range(20_000))
    drawn = [tuple(tuple(sorted(pair)) for pair in equations(each, 2)) for each in formulas]
    assert agreement(drawn, dict.fromkeys(regular, 1)) > SIGNIFICANCE
    assert agreement(drawn, {s: 1 + 0.25 * (len(set(s)) < 4) for s in regular}) < SIGNIFICANCE


@pytest.mark.parametrize("k", [3, 4, 5])
def test_a_regular_formula_has_each_variable_in_k_equations(k):
    drawn = equations(random_kcnf(k, 7000, model="xor:regular=true"), k)
    assert set(Counter(itertools.chain(*drawn)).values()) == {k}
    assert {len(set(variables)) for variables in drawn} == {k}


@pytest.mark.parametrize("model", ["planted", "komb", "planted:q=0.5", "xor", "3r3x"])
def test_the_hidden_assignment_is_a_model(model):
    formula = random_kcnf(3, 500, 1 if model == "3r3x" else 6, seed=7, model=model)
    assert formula.first_unsatisfied(hidden_assignment(500, 7)) is None
    assert formula.first_unsatisfied(hidden_assignment(500, 8)) is not None


@pytest.mark.parametrize(
    ("model", "digest"),
    [
        ("barthel", "01690e8b4d4151149c0715e989890f9b"),
        ("qhid", "3a5789442cf9f7f3479e2dfe945e6a09"),
        ("komb", "8f5ff99b9a9a48d31c962f63b0f0949f"),
        ("fla2016", "2b0495957817c21b9e1a95cf6531e4f9"),
        ("power-law:beta=2.8", "98de26a9928155dbd481416a20d75df3"),
        ("community", "9eef9e9a4b8e286511f29fe570607be7"),
        ("xor", "b5f7cfa80ff5fef50a4648fb9d26885a"),
        ("3r3x", "6c5838169ae9b6d67371806349a7a71e"),
    ],
)
def test_formulas_never_change(model, digest):
    assert gbd_hash(random_kcnf(3, 30_000, 1, seed=1, model=model)) == digest


@pytest.mark.parametrize(
    ("given", "spelt"),
    [
        ("power-law", "power-law:beta=3"),
        ("community:Q=0.50, c=1e1", "community:c=10,q=0.5"),
        ("planted:p3=1,p1=.2,p2=0", "planted:p1=0.2,p2=0,p3=1"),
        ("xor:regular=false", "xor"),
        ("3R3X", "3r3x"),
    ],
)
def test_a_model_has_one_spelling(given, spelt):
    assert Recipe.checked(3, 100, 1, None, 0, given).model == spelt


@pytest.mark.parametrize(
    ("model", "arguments", "words"),
    [
        ("planted:p1=1,p2=1", {}, "p3 is missing"),
        ("planted:p1=1,p2=1,p3=1,p4=1", {}, "no parameter p4"),
        ("planted:p1=0,p2=0,p3=0", {}, "above 0"),
        ("planted:q=-1", {}, "q must be from 0"),
        ("planted:q=1,p1=1", {}, "either q"),
        ("planted:q", {}, "NAME=VALUE"),
        ("qhid", {"k": 4}, "planted:q=0.3 with k=3"),
        ("distinct:beta=2", {}, "takes none"),
        ("power-law:beta=1", {}, "above 1"),
        ("power-law:beta=1.01", {}, "nearly all the weight"),
        ("community:c=40", {}, "need more than n=100"),
        ("community:c=10,q=0.95", {}, "at most 1 - 1/c, which is 0.9"),
        ("community:c=2,q=0.1", {}, "at least k=3"),
        ("xor", {"k": 25}, "at most 24"),
        ("xor", {"k": 24, "density": 100}, "too many"),
        ("xor:regular=true", {"k": 6}, "at most 5"),
        ("3r3x", {"density": 2}, "its density is 1"),
        (["paper"], {}, "must be one of"),
    ],
)
def test_impossible_parameters_are_refused(model, arguments, words):
    with pytest.raises(ValueError, match=words):
        random_kcnf(**{"k": 3, "n": 100, "density": 1, "model": model} | arguments)


@pytest.mark.parametrize(("model", "density"), [("QHID", 5.5), ("3r3x", 1)])
def test_a_benchmark_knows_the_density_and_that_there_is_a_model(model, density):
    results = run_bench(n=60, model=model, instances=2, solvers=["walksat:max_flips=1"])
    assert len(select(results, only="sat").runs) == 2
    for of in (run.instance for run in results.runs):
        formula = random_kcnf(of.k, of.variables, of.density, seed=of.seed, model=of.model)
        assert (of.density, of.hash, of.clauses) == (density, gbd_hash(formula), len(formula))
