"""Random call sequences against brute force."""

import copy
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from tests.support import reference
from tests.support.strategies import formulas, literals
from walksat_plugin import Formula, GaveUp, Walksat, options

N = 5
RULES = st.sampled_from(options.RULES)
LITERAL_LISTS = st.lists(literals(N), max_size=3)


def has_model(clauses, assumptions=()):
    return bool(reference.models([*clauses, *([x] for x in assumptions)], N))


@settings(max_examples=400)
@given(formulas(N, min_width=1, max_width=3) | formulas(N), RULES, st.integers(0, 2**64 - 1))
def test_answers_are_sound(clauses, name, seed):
    solver = Walksat(clauses, rule=name, seed=seed, max_flips=5000)
    status = solver.solve_limited()
    assert (status is False) == (reference.propagate(clauses) is None)
    if status:
        assert reference.satisfies(solver.get_model(), clauses)
    elif name == "paper":
        assert not has_model(clauses)


class Calls(RuleBasedStateMachine):
    @initialize(
        name=st.just("paper") | RULES,
        fallback=st.sampled_from([None, "cadical195", "minisat22"]),
        flips=st.sampled_from([0, 2, 200]),
        warm=st.booleans(),
    )
    def create(self, name, fallback, flips, warm):
        self.solver = Walksat(rule=name, fallback=fallback, max_flips=flips, warm_start=warm)
        self.clauses, self.variables, self.is_complete = [], 0, fallback is not None

    def see(self, some):
        self.variables = max([self.variables, *map(abs, some)])

    @rule(clause=st.lists(literals(N), min_size=1, max_size=3))
    def add_clause(self, clause):
        self.clauses.append(clause)
        self.see(clause)
        assert self.solver.add_clause(clause, False) == (
            reference.propagate(self.clauses) is not None
        )

    @rule(
        more=formulas(N, min_width=2, max_width=3, max_clauses=6),
        kind=st.sampled_from([list, Formula]),
    )
    def append_formula(self, more, kind):
        self.solver.append_formula(kind(more))
        self.clauses += more
        self.see(x for clause in more for x in clause)

    @rule(bad=st.sampled_from([0, 2**28, 2**32 + 1, 1.0, "1"]))
    def refused_input(self, bad):
        for call in (self.solver.add_clause, self.solver.solve, self.solver.set_phases):
            with pytest.raises((ValueError, TypeError)):
                call([9, bad])
        with pytest.raises((ValueError, TypeError)):
            self.solver.append_formula([[9], [bad]])

    @rule(assumptions=LITERAL_LISTS)
    def solve(self, assumptions):
        self.see(assumptions)
        try:
            status = self.solver.solve(assumptions)
        except GaveUp:
            assert not self.is_complete
            assert self.solver.get_status() is self.solver.get_model() is None
            assert set(assumptions) <= set(self.solver.get_assignment())
            with pytest.raises(GaveUp):
                self.solver.get_core()
            return
        assert status is self.solver.get_status() is has_model(self.clauses, assumptions)
        if status:
            model = self.solver.get_model()
            assert list(map(abs, model)) == list(range(1, self.variables + 1))
            assert reference.satisfies(model, [*self.clauses, *([x] for x in assumptions)])
        else:
            core = self.solver.get_core() or []
            assert set(core) <= set(assumptions)
            assert not has_model(self.clauses, core)

    @rule(assumptions=LITERAL_LISTS)
    def propagate(self, assumptions):
        self.see(assumptions)
        expected = reference.propagate(self.clauses, assumptions)
        is_consistent, implied = self.solver.propagate(assumptions)
        assert is_consistent == (expected is not None)
        if is_consistent:
            assert sorted(implied) == sorted(expected - reference.propagate(self.clauses))

    @rule(phases=LITERAL_LISTS, warm=st.booleans())
    def change_the_start(self, phases, warm):
        self.see(phases)
        self.solver.set_phases(phases)
        self.solver.start_mode(warm)

    @rule(
        clone=st.sampled_from([copy.copy, copy.deepcopy, lambda s: pickle.loads(pickle.dumps(s))])
    )
    def go_on_with_a_copy(self, clone):
        original, self.solver = self.solver, clone(self.solver)
        original.add_clause([])

    @invariant()
    def counts_agree(self):
        assert (self.solver.nof_vars(), self.solver.nof_clauses()) == (
            self.variables,
            len(self.clauses),
        )


TestCalls = Calls.TestCase
TestCalls.settings = settings(max_examples=200, stateful_step_count=30)
