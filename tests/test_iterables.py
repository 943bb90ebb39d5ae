"""Every public argument that takes an iterable reads it as its owner means it, or refuses it."""

import io
from types import MappingProxyType

import numpy as np
import pandas as pd
import pytest

from tests.bench.helpers import made_up, statuses, stored
from walksat_plugin import Formula, Walksat, sample_runs, theory, write_dimacs
from walksat_plugin.bench import Answer, drop_solver, list_store, merge_stores, run_bench, select

REFUSALS = (TypeError, ValueError)
FREE = [[1, -1], [2, -2], [3, -3]]
UNITS = Formula([[-1], [-2], [3]])

# Each stands for the assignment -1 -2 3.
BY_VARIABLE = [
    {1: False, 2: False, 3: True},
    {3: True, 1: False, 2: False},
    {1: 0, 2: 0, 3: 1},
    {np.int64(1): np.False_, 2: False, 3: np.True_},
    {-1: True, -2: True, -3: False},
    MappingProxyType({1: False, 2: False, 3: True}),
    pd.Series({3: True, 1: False, 2: False}),
    pd.Series({3: True, 1: False, 2: False}, dtype="boolean"),
    pd.Series([-1, -2, 3]),
    {3, -1, -2},
    pd.Series([3, -1, -2], index=[7, 4, 9]),
]
IN_ORDER = [[False, False, True], np.array([False, False, True]), pd.Series([False, False, True])]
NO_LITERALS = ["", "123", b"", b"\1\2", b"1 2", bytearray(b"\1\2"), [True, 2], [2, np.True_], True]
NO_LITERALS += [pd.Series({3: 1}), pd.Series({2: 1, 3: -1}), pd.DataFrame({1: [2], 2: [-1]})]
NO_LITERALS += [memoryview(b"\1\2")]
NO_ASSIGNMENTS = [
    {0: False, 1: False, 2: True},
    {"x": True},
    {"1": True},
    {True: True},
    {1: "false"},
    {1: -1, 2: 1},
    {1: 0.5, 3: 0.5},
    dict.fromkeys([1, 2]),
    pd.Series({"b": True, "a": False, "c": True}),
    pd.Series([True, False, False], index=[2, 0, 1]),
]


def model_after(action):
    solver = Walksat(FREE)
    action(solver)
    return solver.get_model()


def model_with_phases(phases):
    solver = Walksat(FREE)
    solver.set_phases(phases)
    return solver.solve() and solver.get_model()


def model_from(init):
    solver = Walksat(FREE, init=init)
    return solver.solve() and solver.get_model()


def by_units(failing):
    return [-x if index in failing else x for index, [x] in enumerate(UNITS)]


# Each returns the assignment that it has understood.
PARTIAL = {
    "solve": lambda given: model_after(lambda solver: solver.solve(given)),
    "solve_limited": lambda given: model_after(lambda solver: solver.solve_limited(given)),
    "enum_models": lambda given: next(Walksat(FREE).enum_models(given)),
    "propagate": lambda given: sorted(Walksat(FREE).propagate(given)[1], key=abs),
    "set_phases": model_with_phases,
}
WHOLE = {
    "init": model_from,
    "sample_runs": lambda given: [
        v if value else -v
        for v, value in enumerate(sample_runs(FREE, 1, models=True, init=given).models[0], 1)
    ],
    "unsatisfied": lambda given: by_units(UNITS.unsatisfied(given)),
    "first_unsatisfied": lambda given: by_units([UNITS.first_unsatisfied(given)]),
}


@pytest.mark.parametrize("name", PARTIAL | WHOLE)
def test_an_assignment_is_read_as_it_is_meant(name):
    for given in BY_VARIABLE + (IN_ORDER if name in WHOLE else []):
        assert (PARTIAL | WHOLE)[name](given) == [-1, -2, 3], given


@pytest.mark.parametrize("name", PARTIAL | WHOLE)
def test_what_is_no_assignment_is_refused(name):
    doubtful = [[1, 1, 1], [-1, -1, -1], [0, 0, 1]] if name in WHOLE else IN_ORDER
    for given in NO_LITERALS + NO_ASSIGNMENTS + doubtful:
        with pytest.raises(REFUSALS):
            (PARTIAL | WHOLE)[name](given)
            pytest.fail(repr(given))


def test_a_set_of_booleans_has_no_order():
    with pytest.raises(TypeError, match="not of truth values"):
        Formula([[-1], [2]]).first_unsatisfied({True, False})


def test_a_mapping_may_leave_variables_out():
    assert UNITS.unsatisfied({1: False, 2: None}) == [1, 2]
    assert (model_from({2: False}), model_from({})) == ([1, -2, 3], [1, 2, 3])


@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_probabilities_by_variable(kind):
    assert model_from(kind({3: 1.0, 1: 0.0, 2: 0.0})) == [-1, -2, 3]


def test_the_harness_checks_the_values_of_a_mapping():
    class Student:
        def add_clause(self, clause):
            pass

        def solve(self):
            return True

        def get_model(self):
            return {1: False, 2: False, 3: True}

    solvers = {
        "function": lambda formula, seed, time_limit: {1: False, 2: False, 3: True},
        "answer": lambda formula, seed, time_limit: Answer({3: 1, 2: 0, 1: 0}, 5),
        "class": Student,
    }
    results = run_bench([UNITS, Formula([[1], [2], [3]])], solvers=solvers)
    assert statuses(results) == ["sat"] * 3 + ["wrong"] * 3


def appended(formula):
    solver = Walksat()
    solver.append_formula(formula)


TAKE_FORMULAS = [
    Formula,
    Walksat,
    appended,
    lambda formula: sample_runs(formula, 1),
    lambda formula: write_dimacs(formula, io.BytesIO()),
    lambda formula: theory.walksat(formula, 1),
    theory.trace,
]


@pytest.mark.parametrize(
    "clause",
    [*NO_LITERALS, *IN_ORDER, {1: True, 2: False}, pd.Series({1: True, 2: True})],
    ids=lambda clause: type(clause).__name__,
)
def test_what_is_no_clause_is_refused(clause):
    with pytest.raises(REFUSALS):
        Walksat().add_clause(clause)
    with pytest.raises(REFUSALS):
        next(Walksat(FREE).enum_models(projection=clause))
    for take in TAKE_FORMULAS:
        for formula in ([[256, 65536, 1], clause], iter([clause])):
            with pytest.raises(REFUSALS):
                take(formula)


@pytest.mark.parametrize("take", TAKE_FORMULAS)
def test_what_is_no_formula_is_refused(take):
    weights, by_name = {(1, 2): 5, (-1,): 3}, {"a": [1, 2]}
    frame = pd.DataFrame([[1, 2]], columns=pd.MultiIndex.from_tuples([(3, 4), (5, 6)]))
    for given in (weights, by_name, frame, "", b"", bytearray(), [True], pd.Series([1, 2])):
        with pytest.raises(REFUSALS):
            take(given)
            pytest.fail(repr(given))


@pytest.mark.parametrize("kind", [pd.Series, dict.fromkeys])
def test_a_series_and_an_ordered_set_hold_literals_or_clauses(kind):
    assert list(Formula(kind([(1, -2), (3,)]))) == [[1, -2], [3]]
    assert list(Formula([kind([1, -2])])) == [[1, -2]]
    assert next(Walksat(UNITS).enum_models(projection=kind([3, 1]))) == [3, -1]


def comments_of(comments):
    write_dimacs([], file := io.StringIO(), comments=comments)
    return [line[2:] for line in file.getvalue().splitlines()[:-1]]


def of_grid(**plan):
    plan = {"k": 3, "n": 20, "instances": 1, "solvers": "walksat", "time_limit": 99} | plan
    return [run.instance for run in run_bench(**plan).runs]


def store(path="r.db"):
    return stored(path, made_up({"a": [1], "b": [2]}))


def dropped(labels):
    return [solver.label for solver in drop_solver(store(), labels)]


def merged(inputs):
    store()
    merge_stores("all.db", inputs)
    return [solver.label for solver in list_store("all.db")]


def redone(outcomes):
    plan = {"paths": UNITS, "solvers": "walksat", "db": "r.db"}
    run_bench(**plan)
    return run_bench(redo=outcomes, **plan).made


def chosen(**filters):
    return [run.solver.name for run in select(made_up({"a": [1], "b": [2]}), **filters).runs]


def theorem(**given):
    return theory.theorem(**{"k": 3, "n": 20, "rho": 0.1} | given, trials=1, jobs=1)[0]


def threshold(**given):
    plan = {"k": 3, "n": 200, "solvers": "pure-literal"} | given
    return theory.threshold(**plan, jobs=1)[0]


# Each has a function of the argument, one good entry, and what the function then returns.
OTHERS = {
    "comments": (comments_of, "a", ["a"]),
    "k": (lambda given: of_grid(k=given, r=1)[0].k, 4, 4),
    "n": (lambda given: of_grid(n=given, r=1)[0].variables, 9, 9),
    "r": (lambda given: of_grid(r=given)[0].clauses, 2, 40),
    "m": (lambda given: of_grid(m=given)[0].clauses, 7, 7),
    "redo": (redone, "sat", 1),
    "select solver": (lambda given: chosen(solver=given), "b", ["b"]),
    "select family": (lambda given: chosen(family=given), ".", ["a", "b"]),
    "drop_solver": (dropped, "a", ["a"]),
    "merge_stores": (merged, "r.db", ["a", "b"]),
    "rate": (lambda given: theory.rate(n=100, r=given)[0].density, 2, 2),
    "theorem k": (lambda given: theorem(k=given).k, 4, 4),
    "theorem n": (lambda given: theorem(n=given).n, 30, 30),
    "theorem rho": (lambda given: theorem(rho=given).rho, 0.5, 0.5),
    "threshold k": (lambda given: threshold(k=given).k, 4, 4),
    "threshold n": (lambda given: threshold(n=given).n, 250, 250),
    "threshold solvers": (lambda given: threshold(solvers=given).solver, "scb", "scb"),
    "choices": (lambda given: theory.trace([[-1, -2]], choices=given).A(1), (1, 2), {2}),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", OTHERS)
def test_the_other_arguments(name, folder):
    function, entry, expected = OTHERS[name]
    for given in ({entry: False}, {"x": entry}, b"\3", b"", [True], True, [b"\1\2"]):
        with pytest.raises(REFUSALS):
            function(given)
            pytest.fail(repr(given))
    assert function(pd.Series([entry], index=[5])) == expected


@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_labels_name_solvers_and_formulas(kind, folder):
    write_dimacs(UNITS, "f.cnf")
    [run] = run_bench(kind({"units": "f.cnf"}), solvers=kind({"mine": "walksat"})).runs
    assert (run.instance.name, run.solver.name) == ("units", "mine")
    [run] = run_bench(pd.Series({4: "f.cnf"}), solvers=pd.Series({2: "walksat"})).runs
    assert (run.instance.name, run.solver.name) == ("f.cnf", "walksat")


@pytest.mark.parametrize("given", [b"", b"walksat", [True], True, {"walksat": True}])
def test_what_is_no_solver_and_no_path_is_refused(given):
    with pytest.raises(REFUSALS):
        run_bench(UNITS, solvers=given)
    with pytest.raises(REFUSALS):
        run_bench(given)
