"""The options and the state of rules that are functions, in Python and compiled."""

import copy
import json
import os
import pickle
import subprocess
import sys
import time
from collections import namedtuple
from functools import partial
from pathlib import Path
from types import ModuleType

import numba
import numpy as np
import pytest

from tests.support import functions
from tests.support.commands import walksat
from tests.walk.test_function_rules import EASY, UNSATISFIABLE, both_forms, compiled
from walksat_plugin import Walksat, compile_rule, sample_runs, trajectory, write_dimacs

Memory = namedtuple("Memory", ["table", "total"])
SHIFT = 0


def lengths(rule, **options):
    return sample_runs(EASY, 6, rule=rule, max_flips=3000, **options).flips.tolist()


def first_report(**options):
    solver = Walksat(EASY, **options)
    assert solver.solve()
    return solver.get_report()


@both_forms
def test_a_parameter_with_a_default_is_an_option(form):
    def with_tenure(tenure):
        return lambda *arguments: functions.tabu(*arguments, tenure)

    rule = form(functions.tabu)
    assert lengths(rule) == lengths(rule, tenure=None) == lengths(with_tenure(10))
    assert lengths(rule, tenure=3) == lengths(partial(rule, tenure=3)) == lengths(with_tenure(3))
    assert lengths(rule, tenure=3) != lengths(rule)
    assert first_report(rule=rule, tenure=3).parameters["tenure"] == 3


@both_forms
def test_options_are_configured_and_pickled_like_ours(form):
    solver = Walksat(EASY, rule=form(functions.tabu), tenure=2)
    solver.configure({"tenure": 3})
    twin = pickle.loads(pickle.dumps(solver))
    assert twin.solve()
    assert twin.get_report().flips == lengths(functions.tabu, tenure=3)[0]
    with pytest.raises(TypeError, match="unknown option 'tenur'; the options are tenure, seed"):
        solver.configure({"tenur": 3})
    with pytest.raises(ValueError, match=r"tenure applies to the rule .*:tabu"):
        solver.configure({"rule": "skc"})
    solver.configure({"rule": "skc", "tenure": None})
    assert solver.solve()


def test_options_of_every_type_reach_compiled_code_and_new_values_are_not_compiled():
    def rule(
        literals, breaks, makes, ages, values, random,
        scale=1.0, /, word="a", weights=(1, 2.5), *, is_on=False, limit=None, share=0.5,
    ):  # fmt: skip
        total = int(1000 * scale * random * share) + len(word) + int(weights[1]) + is_on
        if limit is not None:
            total += limit
        return total % len(literals)

    def flips(rule, **options):
        return trajectory(EASY, rule=rule, max_flips=50, **options).unsatisfied.tolist()

    quick = compile_rule(rule)
    changes = [{}, {"weights": (3, 4.0)}, {"is_on": True}, {"share": 1}, {"share": 0.7}]
    for options in changes:
        assert flips(quick, **options) == flips(rule, **options)
    assert len(quick.choosers) == 1
    for options in [{"word": "b'\n\"c"}, {"limit": np.int32(1)}, {"weights": np.arange(2.0)}]:
        assert flips(quick, **options) == flips(rule, **options) != flips(rule)
    with pytest.raises(TypeError, match="weights holds a list"):
        flips(quick, weights=[1, 2])


@pytest.mark.parametrize(
    ("call", "name", "value"),
    [
        (Walksat, "noise", 0.3),
        (Walksat, "restart", 50),
        (Walksat, "fallback", "minisat22"),
        (trajectory, "every", 2),
    ],
)
def test_a_name_that_clashes_is_refused_when_it_is_given(call, name, value):
    def rule(*arguments, noise=0.5, restart=1, fallback=0, every=1):
        return functions.skc(*arguments)

    with pytest.raises(TypeError, match=f"{name} could mean the parameter of .*rule, or walksat's"):
        call(EASY, rule=rule, **{name: value})
    assert lengths(rule) == lengths(functions.skc)


@both_forms
@pytest.mark.parametrize("options", [{}, {"threads": 2}, {"restart": 40}, {"simplify": True}])
def test_each_walk_has_a_state_of_its_own_which_lasts_through_restarts(form, options):
    expected = []
    alone = options | {"threads": 1, "max_flips": 3000}
    solver = Walksat(EASY, **alone)
    for _ in range(6):
        own = functions.flip_counts(EASY)
        solver.configure({"rule": lambda *a, counts=own: functions.least_flipped(*a, counts)})
        solver.solve_limited()
        expected.append(solver.get_report().flips)
    assert lengths(form(functions.least_flipped), **options) == expected


@both_forms
def test_racing_walkers_do_not_share_a_state(form):
    states = []

    def build(formula):
        states.append(functions.flip_counts(formula))
        return states[-1]

    rule = form(functions.least_flipped)
    Walksat(UNSATISFIABLE, rule=rule, state=build, threads=3, max_flips=500).solve_limited()
    assert [state.sum() for state in states] == [500] * 3


def test_the_state_is_built_for_each_solve_from_the_formula_as_it_then_is():
    formulas = []

    def build(formula):
        formulas.append(formula)
        table = np.zeros((formula.variables + 1, 2), np.float32)
        return Memory(table, np.zeros(1, int)), formula.literals, len(formula)

    @compile_rule
    def rule(literals, breaks, makes, ages, values, random, state=build):
        memory, all_literals, clauses = state
        memory.table[abs(literals[0]), 1] += 1
        if len(all_literals) != 2 * clauses:
            return -1
        return int(random * len(literals))

    solver = Walksat([[1, 2]], rule=rule, init="false")
    assert solver.solve()
    solver.append_formula([[v, -1] for v in range(3, 3000)])
    assert solver.solve([1])
    assert [list(formulas[0]), len(formulas[1]), len(rule.choosers)] == [[[1, 2]], 2998, 1]


def test_building_the_state_counts_as_set_up():
    def slowly(formula):
        time.sleep(0.1)
        return functions.flip_counts(formula)

    rule = partial(functions.least_flipped, state=slowly)
    solver = Walksat(UNSATISFIABLE, rule=rule, time_limit=0.1)
    solver.solve_limited()
    assert solver.get_report().setup_seconds >= 0.1
    assert solver.get_report().flips < 1000


@both_forms
def test_errors_of_a_state_reach_the_caller(form):
    rule, builders = form(functions.least_flipped), [functions.flip_counts]
    with pytest.raises(IndexError, match="pop from empty list"):
        lengths(rule, state=lambda formula: builders.pop()(formula))
    with pytest.raises(IndexError, match="out of bounds"):
        lengths(rule, state=lambda formula: np.zeros(2, np.int64))


def test_a_state_that_compiled_code_would_misread_is_refused():
    rule, types = compiled(functions.least_flipped), [np.int32, np.int64]
    with pytest.raises(TypeError, match="same types in each walk"):
        lengths(rule, state=lambda formula: np.zeros(101, types.pop()))
    with pytest.raises(TypeError, match="array with gaps"):
        lengths(rule, state=lambda formula: np.zeros(202, np.int64)[::2])


def shifted(literals, breaks, makes, ages, values, random):
    return (int(random * len(literals)) + SHIFT) % len(literals)


def test_copies_of_a_compiled_rule_keep_its_values(monkeypatch):
    rule, expected = compile_rule(shifted), lengths(shifted)
    monkeypatch.setitem(globals(), "SHIFT", 1)
    assert lengths(pickle.loads(pickle.dumps(rule))) == lengths(copy.deepcopy(rule)) == expected
    assert lengths(shifted) != expected


def test_a_rule_that_is_compiled_late_has_the_values_of_compile_rules_call():
    settings, table, shift = ModuleType("settings"), np.zeros(1, int), 0
    settings.shift = 0

    @numba.njit
    def helper(depth):
        return helper(depth - 1) if depth else shift

    @numba.njit("int64(float64)")
    def rounded_down(number):
        return number

    @compile_rule
    def rule(literals, breaks, makes, ages, values, random, state=len):
        extra = settings.shift + table[0] + shift + helper(1)
        return (rounded_down(random * len(literals)) + extra) % len(literals)

    settings.shift, table[0], shift = 1, 1, 1
    assert lengths(rule) == lengths(functions.uniform)


def test_numbas_switch_runs_the_plain_function_with_arrays():
    code = """
from walksat_plugin import compile_rule, random_kcnf, sample_runs

@compile_rule
def rule(literals, breaks, makes, ages, values, random, share=0.5):
    seen.append(1)  # Numba could not compile this
    return breaks.argmin() if random > share else int(random / share * literals.size)

seen = []
assert sample_runs(random_kcnf(3, 50, 2), 1, rule=rule, share=0.4).flips[0] == len(seen) > 0
"""
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    subprocess.run([sys.executable, "-c", code], env=environment, check=True)


@pytest.mark.slow
@pytest.mark.usefixtures("folder")
def test_the_command_takes_a_rule_and_its_options():
    write_dimacs(EASY, "f.cnf")
    Path("idea.py").write_text(
        Path(functions.__file__).read_text()
        + "def odd(*arguments, runs=1, file=1, my_shift=0):\n    return tabu(*arguments, my_shift)"
    )
    expected = lengths(functions.tabu, tenure=3)[0]
    for words in ("solve f.cnf --tenure 3 --rule idea:tabu", "f.cnf --rule=idea:odd --my-shift=3"):
        done = walksat(*words.split(), "--json")
        assert (done.returncode, json.loads(done.out)["flips"]) == (10, expected)
    refusals = {
        "--rule idea:tabu --tenure long": "tenure must be a number",
        "--rule idea:odd --runs 3": "runs could mean the parameter of idea:odd",
        "--rule idea:none": "cannot load idea:none",
        "--rule idea:flip_counts": "a rule is a function of (literals",
        "--rule skc --tenure 3": "No such option",
    }
    for flags, message in refusals.items():
        done = walksat("solve", "f.cnf", *flags.split())
        assert (done.returncode, message in done.err) == (2, True)
