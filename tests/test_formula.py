import copy
import gc
import pickle

import numpy as np
import pytest
from hypothesis import given
from pysat.formula import CNF

from tests.support.strategies import formulas
from walksat_plugin import Formula, Walksat

TOP = 2**28 - 1


@given(formulas())
def test_a_formula_gives_back_its_clauses(clauses):
    formula = Formula(clauses)
    assert list(formula) == clauses == [formula[i] for i in range(-len(clauses), 0)]
    assert formula.variables == max((abs(x) for c in clauses for x in c), default=0)
    bounds = zip(formula.offsets[:-1], formula.offsets[1:], strict=True)
    assert [formula.literals[start:end].tolist() for start, end in bounds] == clauses
    for twin in (
        pickle.loads(pickle.dumps(formula)),
        copy.deepcopy(formula),
        Formula(iter(clauses)),
    ):
        assert twin == formula
        assert hash(twin) == hash(formula)
    assert formula != Formula([*clauses, []])
    assert formula != Formula(clauses, variables=7)


@pytest.mark.parametrize(
    "source",
    [
        CNF(from_clauses=[[1, -2], [3, 2]]),
        np.array([[1, -2], [3, 2]]),
        np.array([[1, -2], [3, 2]], np.int8),
        np.array([[1, -2], [3, 2]], ">i4"),
        np.array([[1, 3], [-2, 2]], np.int32).T,
        [np.array([1, -2]), (np.int64(3), 2)],
        ((x for x in clause) for clause in [[1, -2], [3, 2]]),
    ],
)
def test_sources(source):
    clauses = list(Formula(source))
    assert clauses == [[1, -2], [3, 2]]
    assert type(clauses[0][0]) is int


@pytest.mark.parametrize(
    "source",
    [
        [[0]], [[TOP + 1]], [[-TOP - 1]], [[2**32 + 1]], [[-(2**31)]], [[1.0]], [["1"]], [[None]],
        [[np.float32(1)]], [1, 2], "p cnf 1 1", 3, np.array([[2**32 + 1]]), np.array([[1.0]]),
        np.array([1, 2]), np.array([[2**64 - 1]], np.uint64), np.array([[0]], np.int32),
    ],
)  # fmt: skip
def test_bad_sources_are_refused(source):
    with pytest.raises((ValueError, TypeError)):
        Formula(source)


def test_views_are_read_only_shared_and_outlive_the_formula():
    formula = Formula([[TOP, -TOP]] * 10**5 + [[1]])
    literals, offsets = formula.literals, formula.offsets
    assert np.shares_memory(literals, formula.literals)
    for view in (literals, offsets):
        with pytest.raises(ValueError, match="read-only"):
            view[0] = 2
    del formula
    gc.collect()
    assert (literals[-2], offsets[-1]) == (-TOP, 200_001)


def test_nothing_changes_a_formula():
    matrix = np.array([[1, 2]], np.int32)
    formula = Formula(matrix)
    matrix[0, 0] = 5
    Walksat(formula).add_clause([3])
    with pytest.raises(AttributeError):
        formula.variables = 9
    assert list(formula) == [[1, 2]]


def test_checking_an_assignment():
    formula = Formula([[1, 2], [-1, 3]])
    assert [formula.first_unsatisfied(a) for a in ([1, 3, 9], [1], [])] == [None, 1, 0]
    with pytest.raises(ValueError, match="both"):
        formula.first_unsatisfied([1, -1, 3])
    large = Formula([[1]] * 300_000 + [[2]] + [[3]])
    assert [large.first_unsatisfied(a) for a in ([1, 2, 3], [1, 3], [-1])] == [None, 300_000, 0]
