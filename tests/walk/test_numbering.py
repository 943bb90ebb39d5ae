"""What the rules measure of a formula does not depend on its numbering or its order."""

import itertools
import random
from functools import cache

import pytest

from tests.support import probe
from tests.support.encodings import all_intervals, colouring, queens, xor_circuit
from tests.support.engines import planned
from walksat_plugin import Formula, Walksat, random_kcnf


def renumbered(clauses, number_of):
    return [[number_of(x) if x > 0 else -number_of(-x) for x in clause] for clause in clauses]


def shuffled(clauses):
    chance = random.Random(0)
    highest = max(map(abs, itertools.chain.from_iterable(clauses)))
    mixed = renumbered(clauses, chance.sample(range(1, 200_000), highest + 1).__getitem__)
    for clause in mixed:
        chance.shuffle(clause)
    chance.shuffle(mixed)
    return mixed


CHANGES = {
    "even": lambda clauses: renumbered(clauses, lambda v: 2 * v),
    "gaps": lambda clauses: renumbered(clauses, lambda v: 64 * v + 1000),
    "shuffled": shuffled,
    "sorted": lambda clauses: sorted(
        (sorted(c, key=abs) for c in clauses), key=lambda c: abs(c[0])
    ),
}
RANDOM = [(3, 20, 4.3), (3, 250, 4.3), (3, 20_000, 4.2), (5, 100, 21), (7, 70, 87), (2, 5000, 0.9)]


@pytest.mark.parametrize(
    ("clauses", "looks_random"),
    [
        *(pytest.param(random_kcnf(*size), True, id=str(size)) for size in RANDOM),
        pytest.param(xor_circuit(0, 3000), False, id="circuit"),
        pytest.param([[v, -v - 1, v + 2] for v in range(1, 3000)] * 4, False, id="copies"),
        pytest.param(queens(12), False, id="queens"),
        pytest.param(all_intervals(9), False, id="intervals"),
        pytest.param(colouring(3000), False, id="colouring"),
    ],
)
def test_every_measure_of_the_shape(clauses, looks_random):
    clauses = list(clauses)
    expected = probe.shape_of(clauses)
    assert expected["looks_random"] == looks_random
    for name, change in CHANGES.items():
        assert probe.shape_of(change(clauses)) == pytest.approx(expected), name


@cache
def strength(formula):
    walk = planned(formula)
    surveys = probe.Surveys(walk.clauses, walk.settings)
    for _ in range(100):
        surveys.sweep()
    return surveys.strength()


@pytest.mark.long
@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_surveys(change):
    formula = random_kcnf(4, 5000, 9.4, model="distinct")
    changed = Formula(change(list(formula)))
    assert strength(changed) == pytest.approx(strength(formula), abs=0.01)
    solver = Walksat(changed, rule="auto", max_flips=1.5e6)
    assert (solver.solve_limited(), solver.get_report().strategy) == (True, "survey")
