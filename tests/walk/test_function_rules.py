"""Rules that are functions, in Python and compiled."""

import math
import pickle
import subprocess
import sys
import threading
import time
import traceback
from functools import cache, partial

import numpy as np
import pytest
from scipy.stats import ks_2samp

from tests.support import functions, reference
from tests.support.reference import SIGNIFICANCE, fit, flip_distribution
from tests.walk.test_distribution import LIMIT, MIXED, PLAIN_THREE, observed
from walksat_plugin import GaveUp, Walksat, compile_rule, random_kcnf, sample_runs

compiled = cache(compile_rule)
both_forms = pytest.mark.parametrize("form", [lambda rule: rule, compiled], ids=["python", "numba"])
EASY, UNSATISFIABLE = (random_kcnf(3, 100, r, model="distinct") for r in (3.5, 8))


@both_forms
def test_the_papers_choice_matches_the_exact_chain(form):
    counts = observed(PLAIN_THREE, rule=form(functions.uniform), init="true")
    assert fit(counts, flip_distribution(PLAIN_THREE, 4, LIMIT)) > SIGNIFICANCE
    assert fit(counts, flip_distribution(PLAIN_THREE, 4, LIMIT, rule="skc")) < SIGNIFICANCE


@both_forms
@pytest.mark.parametrize(("restart", "wrong"), [(None, {"noise": 0.3}), (4, {"restart": 5})])
def test_skc_matches_the_exact_chain(form, restart, wrong):
    counts = observed(MIXED, rule=form(functions.skc), restart=restart)
    exact = partial(flip_distribution, MIXED, 4, LIMIT, "random", restart=restart, rule="skc")
    assert fit(counts, exact(noise=0.5)) > SIGNIFICANCE > fit(counts, exact(**wrong))


def test_skc_matches_the_built_in_rule():
    def lengths(**options):
        return sample_runs(EASY, 4000, **options).flips

    own = lengths(rule=compiled(functions.skc), seed=1)
    assert ks_2samp(own, lengths(rule="skc")).pvalue > SIGNIFICANCE
    assert ks_2samp(own, lengths(rule="skc", noise=0.7)).pvalue < SIGNIFICANCE


@pytest.mark.parametrize("assumptions", [[], [1, -2]])
def test_every_argument_is_as_a_recount_has_it(assumptions):
    clauses, changed_at, calls = list(random_kcnf(3, 25, 7)), {}, []

    def choose(literals, breaks, makes, ages, values, random):
        step = len(calls) % 50
        if not step:
            changed_at.clear()
        true = {v if values[v] else -v for v in range(1, 26)}
        before = set(reference.unsatisfied(clauses, true))
        after = [set(reference.unsatisfied(clauses, reference.flipped(true, x))) for x in literals]
        assert set(assumptions) <= true
        assert set(literals) in [set(clauses[i]) - {-x for x in assumptions} for i in before]
        assert breaks == [len(each - before) for each in after]
        assert makes == [len(before - each) for each in after]
        assert ages == [step - changed_at.get(abs(x), 0) for x in literals]
        calls.append(position := int(random * len(literals)))
        changed_at[abs(literals[position])] = step + 1
        return np.int8(position)

    solver = Walksat(clauses, rule=choose, restart=50, max_flips=500)
    assert (solver.solve_limited(assumptions), len(calls)) == (None, 500)
    best, count = solver.get_best()
    assert len(reference.unsatisfied(clauses, set(best))) == count
    assert solver.get_report().restarts == 10


@pytest.mark.parametrize("options", [{}, {"restart": 70, "threads": 2}, {"simplify": True}])
def test_compiling_changes_no_flip(options):
    formula, rule = random_kcnf(3, 60, 2.5), functions.using_everything
    plain, quick = (
        sample_runs(formula, 30, rule=each, max_flips=300, models=True, **options)
        for each in (rule, compiled(rule))
    )
    assert plain.success.sum() > 5
    assert np.array_equal(plain.flips, quick.flips)
    assert np.array_equal(plain.models, quick.models)


def divides(literals, breaks, makes, ages, values, random):
    return 0 if ages[0] < 20 else 1 // (breaks[0] - breaks[0])


def overshoots(literals, breaks, makes, ages, values, random):
    return len(literals) + 2**32


def undershoots(literals, breaks, makes, ages, values, random):
    return -1


def reads_outside(literals, breaks, makes, ages, values, random):
    return int(values[10**12])


def forgets(literals, breaks, makes, ages, values, random):
    if random < 0.9:
        return 0


@both_forms
@pytest.mark.parametrize(
    ("rule", "error", "words"),
    [
        (divides, ZeroDivisionError, "in divides"),
        (overshoots, IndexError, "positions 0 to 2"),
        (undershoots, IndexError, "returned -1"),
        (reads_outside, IndexError, "in reads_outside"),
        (forgets, TypeError, "not None"),
    ],
)
def test_an_error_reaches_the_caller_and_spoils_nothing(form, rule, error, words):
    solver = Walksat(EASY, rule=form(rule), threads=2)
    for attempt in (solver.solve, partial(sample_runs, EASY, 9, rule=form(rule))):
        with pytest.raises(error) as caught:
            attempt()
        assert words in "".join(traceback.format_exception(caught.value))
    assert solver.get_model() is None
    solver.configure({"rule": "skc"})
    assert solver.solve()


def test_what_is_no_rule_is_refused():
    def writes(literals, breaks, makes, ages, values, random):
        values[1] = True
        return 0

    with pytest.raises(TypeError, match=r"function of \(literals, breaks"):
        Walksat(rule=lambda literals: 0)
    with pytest.raises(ValueError, match="noise applies to the rule skc"):
        Walksat(rule=functions.skc, noise=0.3)
    with pytest.raises(TypeError, match="read-only"):
        Walksat(EASY, rule=writes).solve()
    with pytest.raises(Exception, match="readonly"):
        compile_rule(writes)
    with pytest.raises(TypeError, match="not float64"):
        compile_rule(lambda literals, breaks, makes, ages, values, random: random)


def test_kept_arguments_outlive_a_large_solve():
    kept = []
    formula = random_kcnf(3, 10**6, 0.5)
    solver = Walksat(formula, rule=lambda *a: kept.append(a[4][1:]) or 0, max_flips=3)
    solver.solve_limited()
    expected = [literal > 0 for literal in solver.get_assignment()]
    solver.delete()
    assert kept[0].tolist() == expected[: len(kept[0])]


@pytest.mark.parametrize("how", ["limit", "interrupt", "ctrl-c"])
def test_a_slow_rule_can_be_stopped(how):
    calls = []

    def slow(*_):
        calls.append(time.sleep(0.02))
        if len(calls) == 3 and how == "ctrl-c":
            raise KeyboardInterrupt
        if len(calls) == 3 and how == "interrupt":
            solver.interrupt()
        return 0

    solver = Walksat(UNSATISFIABLE, rule=slow, time_limit=0.05 if how == "limit" else 100)
    with pytest.raises(KeyboardInterrupt if how == "ctrl-c" else GaveUp):
        solver.solve()
    assert len(calls) <= 3
    assert solver.get_report().reason == ("time limit" if how == "limit" else "interrupt")


@pytest.mark.parametrize("options", [{}, {"simplify": True, "time_limit": 1000}])
def test_on_a_large_formula_too_a_rule_runs_on_the_callers_thread(options):
    formula, threads = random_kcnf(3, 12_000, 4), []

    def choose(*_):
        threads.append(threading.current_thread())
        return 0

    Walksat(formula, rule=choose, max_flips=5, **options).solve_limited()
    sample_runs(formula, 2, rule=choose, max_flips=5, **options)
    assert threads == [threading.current_thread()] * 15


def test_on_a_large_formula_too_an_interrupt_stops_a_rule():
    def choose(*_):
        solver.interrupt()
        return 0

    solver = Walksat(random_kcnf(3, 12_000, 5), rule=choose, max_flips=math.inf)
    assert solver.solve_limited(expect_interrupt=True) is None
    assert solver.get_report().reason == "interrupt"


def test_a_compiled_rule_leaves_the_gil_to_others():
    solver = Walksat(UNSATISFIABLE, rule=compiled(functions.skc), max_flips=10**5)
    worker = threading.Thread(target=solver.solve_limited)
    worker.start()
    while worker.is_alive():  # each flip that needed the GIL would wait 5 ms for it
        pass
    assert solver.get_report().flips == 10**5


@both_forms
def test_with_a_fallback_a_warm_start_and_a_pickle(form):
    assert Walksat(UNSATISFIABLE, rule=form(functions.skc), fallback="minisat22").solve() is False
    solver = Walksat(EASY, rule=form(functions.skc), warm_start=True)
    assert solver.solve()
    twin = pickle.loads(pickle.dumps(solver))
    assert twin.solve()
    assert (twin.get_report().flips, twin.get_report().rule) == (0, "tests.support.functions:skc")


def test_without_numba_the_message_says_what_to_install():
    code = "import sys, walksat_plugin as w; sys.modules['numba'] = None\n"
    code += "w.compile_rule(lambda *a: 0)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "pip install numba" in done.stderr
