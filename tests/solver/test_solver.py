import copy
import pickle
from unittest import mock

import numpy as np
import pytest

from tests.support import reference
from tests.support.commands import SQUARE, easy
from walksat_plugin import Formula, GaveUp, Walksat, random_kcnf
from walksat_plugin._native import search
from walksat_plugin.errors import WrongModel
from walksat_plugin.formula import clauses_of


def flips_of(solver, *assumptions):
    solver.solve_limited(assumptions)
    return solver.get_report().flips


def test_giving_up_is_loud_and_says_how_to_go_on():
    solver = Walksat(SQUARE, max_flips=9)
    with pytest.raises(GaveUp, match=r"9 flips.*max_flips=math\.inf.*rule='probsat'"):
        solver.solve()
    assert solver.solve_limited() is solver.get_status() is solver.get_model() is None
    assert len(solver.get_assignment()) == 2
    assert solver.accum_stats()["flips"] == 18


def test_propagation_leaves_the_walks_formula_alone():
    assert flips_of(Walksat([[-1], [-2], [-3]])) == 3


def test_a_wrong_model_is_withheld():
    """A clause is changed behind the walk's back, after it has been counted as satisfied."""
    formula = Formula([*random_kcnf(3, 50_000, 2), [50_001, 50_002, 50_003]])
    solver, run = Walksat(formula, rule="skc", init="true"), search.Solve.run

    def sabotaged(solve, *_):
        status = run(solve, 0)
        for place in range(1, 4):
            clauses_of(formula).handle.literals[3 * len(formula) - place] = -50_001
        return status

    with mock.patch.object(search.Solve, "run", sabotaged), pytest.raises(WrongModel):
        solver.solve()
    assert solver.get_model() is None


def test_each_solve_is_a_fresh_walk_and_a_seed_repeats_them():
    solver = Walksat(easy(2000), seed=3)
    first = [flips_of(solver) for _ in range(3)]
    assert len(set(first)) == 3
    assert min(first) > 500
    solver.configure({"seed": 3})
    assert [flips_of(solver) for _ in range(3)] == first


def test_a_warm_start_goes_on_from_the_last_assignment():
    solver = Walksat(easy(), warm_start=True)
    assert flips_of(solver) > 0 == flips_of(solver)
    solver.add_clause([-201])
    assert flips_of(solver, -203) == 1
    assert flips_of(solver) == 0
    assert solver.get_model()[-3:] == [-201, 202, -203]
    solver.start_mode(warm=False)
    assert flips_of(solver) > 1


def test_phases_set_the_start_and_persist():
    solver = Walksat(easy())
    solver.solve()
    solver.set_phases(solver.get_model())
    assert flips_of(solver) == flips_of(solver) == 0


def test_assumed_variables_are_never_flipped():
    solver = Walksat([[-1, -2, -3], [-1, 2, 3]])
    for _ in range(30):
        assert flips_of(solver, 1) == 1
        assert solver.get_model()[0] == 1


def test_a_core_leaves_out_what_it_does_not_need():
    solver = Walksat([[-1, 2], [-2, -3], [4, 5]])
    assert solver.solve([4, 1, 6, 3]) is False
    assert sorted(solver.get_core()) == [1, 3]


def test_old_clauses_are_read_once():
    reads = []
    solver = Walksat(reads.append(clause) or clause for clause in easy())
    solver.add_clause(np.array([-1, -2]))
    assert solver.solve()
    assert solver.solve(np.array([1]))
    assert len(reads) == 400


def test_budgets_count_flips_in_limited_solves_only():
    solver = Walksat(SQUARE, max_flips=100)
    solver.conf_budget(30)
    assert flips_of(solver) == flips_of(solver) == 30
    solver.prop_budget(20)
    assert flips_of(solver) == 20
    with pytest.raises(GaveUp, match="100 flips"):
        solver.solve()
    solver.conf_budget(-1)
    assert flips_of(solver) == 100


def test_timers():
    solver = Walksat(SQUARE, use_timer=True, max_flips=10**6)
    solver.solve_limited()
    first = solver.time()
    solver.solve_limited()
    assert solver.time_accum() == pytest.approx(first + solver.time())
    assert first > 0


def test_a_refused_configuration_changes_nothing():
    solver = Walksat(SQUARE, max_flips=5)
    for bad in ({"max_flips": 7, "noise": 0.1}, {"max_flips": 7, "fallback": "nothing"}):
        with pytest.raises(ValueError, match=r"noise|PySAT solver"):
            solver.configure(bad)
    assert flips_of(solver) == 5


def test_enumeration_never_just_ends():
    found = []
    with pytest.raises(GaveUp):
        found.extend(Walksat(Formula([], variables=2), max_flips=100).enum_models())
    assert sorted(found) == sorted(reference.models([], 2))
    complete = Walksat([[1, 2, 3]], fallback="cadical195")
    assert sorted(complete.enum_models(projection=[3, 1])) == [[-3, -1], [-3, 1], [3, -1], [3, 1]]


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda s: pickle.loads(pickle.dumps(s))]
)
def test_a_copy_goes_on_like_its_original_and_apart_from_it(clone):
    solver = Walksat(list(easy()), rule="skc", seed=4, fallback="minisat22")
    solver.solve()
    twin = clone(solver)
    assert (twin.get_model(), twin.accum_stats()) == (solver.get_model(), solver.accum_stats())
    assert (flips_of(twin), twin.get_model()) == (flips_of(solver), solver.get_model())
    twin.add_clause([])
    assert (twin.solve(), solver.solve()) == (False, True)


def test_a_copy_has_phases_of_its_own():
    solver = Walksat([[1, 2, 3]])
    solver.set_phases([-1])
    twin = copy.copy(solver)
    twin.set_phases([-2])
    assert [each.solve() and each.get_model() for each in (solver, twin)] == [
        [-1, 2, 3],
        [-1, -2, 3],
    ]
