"""Belief propagation, mirroring, and when `auto` uses them. Limits count flips, not seconds."""

import itertools
import math

import numpy as np
import pytest

from tests.support import probe, reference
from tests.support.engines import planned
from walksat_plugin import Formula, Walksat, hidden_assignment, random_kcnf, sample_runs
from walksat_plugin._native import machine


def plain_update(clauses, messages, weights):
    """Every message anew from the present ones, by a sum over all of a clause's assignments."""
    edges = [(index, literal) for index, clause in enumerate(clauses) for literal in clause]
    odds = dict(zip(edges, messages, strict=True))

    def chance(index, literal):
        powers = {literal: 1, -literal: -1}
        own = math.prod(x ** powers.get(lit, 0) for (i, lit), x in odds.items() if i != index)
        return own / (1 + own)

    def message(index, literal):
        chances = [chance(index, other) for other in clauses[index] if other != literal]
        sides = [0.002, 0.002]
        for values in itertools.product((0, 1), repeat=len(chances)):
            likelihood = math.prod(p if v else 1 - p for p, v in zip(chances, values, strict=True))
            for own in (0, 1):
                sides[own] += likelihood * weights[sum(values) + own]
        return sides[1] / sides[0]

    return [message(*edge) for edge in edges]


@pytest.mark.parametrize("k", [1, 2, 3, 6])
def test_a_sweep_of_one_group_is_the_plain_update(k, vector_level):
    clauses = list(random_kcnf(k, 30, m=40, model="distinct"))
    walk = planned(clauses)
    beliefs = probe.Beliefs(walk.clauses, walk.settings)
    for _ in range(3):
        before = beliefs.messages()
        beliefs.sweep()
        after, weights = beliefs.messages(), beliefs.weights()
        assert after == pytest.approx(plain_update(clauses, before, weights), rel=1e-3)
        assert after != pytest.approx(plain_update(clauses, before, [0] + [1] * k), rel=0.05)


def mixed(n, seed):
    """Each width is drawn around its own hidden assignment, and then turned to a common one."""
    clauses = []
    for k, density in ((2, 0.3), (3, 4), (4, 4), (9, 1), (30, 0.1)):
        turns = np.sign(hidden_assignment(n, 100 * seed + k)) * np.sign(hidden_assignment(n))
        part = random_kcnf(k, n, density, seed=100 * seed + k, model="planted:q=0.5")
        clauses += [[x * turns[abs(x) - 1] for x in clause] for clause in part]
    return Formula(clauses)


def solves(formula, rule, flips, assumptions=(), **options):
    solver = Walksat(formula, rule=rule, max_flips=flips, **options)
    if solver.solve_limited(assumptions):
        assert reference.satisfies(solver.get_model(), [*formula, *([x] for x in assumptions)])
        return solver.get_report()
    return None


FAMILIES = {
    "qhid": lambda seed: random_kcnf(3, 400, model="qhid", seed=seed),
    "komb": lambda seed: random_kcnf(3, 400, model="komb", seed=seed),
    "large qhid": lambda seed: random_kcnf(3, 5000, model="qhid", seed=seed),
    "large fla2016": lambda seed: random_kcnf(3, 5000, model="fla2016", seed=seed),
    "very dense": lambda seed: random_kcnf(3, 1000, 20, model="planted:q=0.1", seed=seed),
    "k=5": lambda seed: random_kcnf(5, 300, 30, model="planted:q=0.8", seed=seed),
    "mixed": lambda seed: mixed(600, seed),
}
QUICK_FAMILIES = ["qhid", "k=5", "mixed"]


@pytest.mark.parametrize(
    "name",
    [n if n in QUICK_FAMILIES else pytest.param(n, marks=pytest.mark.long) for n in FAMILIES],
)
def test_what_defeats_probsat_is_solved(name):
    formulas = list(map(FAMILIES[name], range(4)))
    assert sum(bool(solves(formula, "probsat", 1e6)) for formula in formulas) <= 1
    for rule in ("belief", "auto"):
        assert all(solves(formula, rule, 1e7) for formula in formulas), rule


def test_both_remedies_find_models_for_auto():
    reports = [solves(random_kcnf(3, 200, model="qhid", seed=s), "auto", 1e7) for s in range(40)]
    assert {"belief", "mirror"} <= {report.strategy for report in reports}


def test_a_seed_gives_one_result_on_every_cpu(monkeypatch):
    ends = set()
    for level in range(machine.vector_level() + 1):
        monkeypatch.setattr(machine, "vector_level", lambda level=level: level)
        ends.add(tuple(sample_runs(mixed(300, 1), 5, rule="belief").flips))
    (flips,) = ends
    assert len(set(flips)) > 2
    assert min(flips) >= 3 * 300, "so no run ended before its first sweep"


@pytest.mark.vector
@pytest.mark.parametrize("rule", ["belief", "auto"])
def test_with_assumptions_threads_and_simplifying(rule):
    formula, assumed = random_kcnf(3, 600, model="qhid"), hidden_assignment(600)[:3]
    won = solves(formula, rule, 1e7, assumed, threads=3, simplify=True)
    again = solves(formula, rule, 1e7, assumed, seed=won.seed, simplify=True)
    assert again.flips == won.flips


def test_mirroring_keeps_the_assumptions():
    formula = random_kcnf(3, 300, 8)
    solver = Walksat(formula, rule="auto", max_flips=3e5)
    assert solver.solve_limited([1, -2]) is None
    best, count = solver.get_best()
    assert {1, -2} <= set(best)
    assert len(reference.unsatisfied(list(formula), set(best))) == count


@pytest.mark.parametrize("size", [(3, 1500, 4.22), (5, 1000, 19.7)])
def test_a_uniform_formula_loses_few_flips_to_the_remedies(size):
    formula = random_kcnf(*size, model="distinct")
    alone, scheduled = (solves(formula, rule, 1e8).flips for rule in ("levels", "auto"))
    assert 1e5 < alone < scheduled < 1.06 * alone


@pytest.mark.parametrize(
    ("model", "leans"), [("distinct", False), ("barthel", True), ("planted:q=0.1", True)]
)
def test_a_hidden_assignment_shows_in_the_signs(model, leans):
    shape = probe.shape_of(random_kcnf(3, 1000, 4.2, model=model))
    assert (shape["looks_random"], shape["has_leaning_signs"]) == (True, leans)
