"""Every fallback that is accepted, and the helper process that it runs in."""

import multiprocessing
import random
import subprocess
import sys
import threading

import psutil
import pytest
from pysat.solvers import Minisat22, Solver

from tests.support import reference
from tests.support.commands import SQUARE, wait_until
from walksat_plugin import Walksat, random_kcnf
from walksat_plugin.pysat_access import pysat_names

NAMES = sorted({name for name in pysat_names().values() if "kissat" not in name})
HOPELESS = random_kcnf(3, 2000, 4.6, model="distinct")


def helper_of(solver):
    return psutil.Process(solver._session.fallback._helper._pid)


@pytest.mark.parametrize("name", NAMES)
def test_any_incremental_solver_makes_the_object_complete(name):
    solver = Walksat([[*clause, 3] for clause in SQUARE], fallback=name)
    assert solver.solve([4, -3]) is False
    assert -3 in solver.get_core()
    assert solver.get_report().reason == "fallback"
    assert solver.solve() is True
    solver.configure({"max_flips": 0})
    solver.add_clause([-4, -5])
    assert solver.solve([4, 7]) is True
    assert {3, 4, -5, 7} <= set(solver.get_model())
    solver.add_clause([-3])
    assert (solver.solve(), solver.get_core()) == (False, None)
    stats = solver.accum_stats()
    assert (stats["walk_answers"], stats["fallback_answers"], stats["flips"]) == (1, 3, 200)


@pytest.mark.parametrize("name", NAMES)
def test_incremental_use_agrees_with_minisat(name):
    for seed in range(60):
        chance = random.Random(seed)
        n, clauses, solver = chance.choice([4, 8, 20, 60]), [], Walksat(fallback=name, max_flips=0)

        def literals(count, n=n, chance=chance):
            return [chance.choice([-1, 1]) * chance.randint(1, n + 2) for _ in range(count)]

        for _ in range(10):
            more = [literals(chance.choice([2, 3, 3, 3, 4])) for _ in range(chance.randint(0, n))]
            solver.append_formula(more)
            solver.set_phases(literals(chance.choice([0, 0, 3])))
            solver.conf_budget(chance.choice([0, 10**6]))
            clauses += more
            assumptions = literals(chance.randint(0, 4))
            status = solver.solve_limited(assumptions)
            assert status is Minisat22(clauses).solve(assumptions)
            if status:
                assert reference.satisfies(solver.get_model(), clauses + [[x] for x in assumptions])
            else:
                core = solver.get_core() or []
                assert set(core) <= set(assumptions)
                assert not Minisat22(clauses).solve(core)


@pytest.mark.parametrize("name", ["cadical195", "minisat22", "glucose4"])
def test_it_makes_the_very_search_of_its_solver_alone(name):
    formula = random_kcnf(3, 200, 4.3, model="distinct", seed=1)
    ours, alone = Walksat(formula, fallback=name), Solver(name=name, bootstrap_with=formula)
    assert ours.solve() is alone.solve()
    assert ours.accum_stats()["conflicts"] == alone.accum_stats()["conflicts"] > 2000


def test_it_gets_the_users_phases():
    phases = [v if v % 3 else -v for v in range(3, 40)]
    clauses = [[-1, -2], *([v, -v, 1] for v in range(3, 40))]
    solver = Walksat(clauses, init=phases[:20], max_flips=0, fallback="minisat22")
    solver.set_phases(phases[20:])
    assert solver.solve()
    assert solver.get_model()[2:] == phases


@pytest.mark.parametrize("name", [name for name in NAMES if name != "lingeling"])
def test_a_budget_bounds_it_too(name):
    solver = Walksat([[*clause, 2001] for clause in HOPELESS], fallback=name)
    solver.conf_budget(10)
    assert solver.solve_limited([-2001]) is None
    solver.append_formula([[2002 * x, 2003 * y] for x in (1, -1) for y in (1, -1)])
    assert solver.solve([2001]) is False


@pytest.mark.parametrize("name", NAMES)
def test_an_interrupt_reaches_it_and_it_stays_usable(name):
    solver = Walksat([[*clause, 2001] for clause in HOPELESS], fallback=name, max_flips=0)
    threading.Timer(0.3, solver.interrupt).start()
    assert solver.solve_limited([-2001], expect_interrupt=True) is None
    assert solver.get_report().reason == "interrupt"
    solver.clear_interrupt()
    solver.append_formula([[2002 * x, 2003 * y, 2004] for x in (1, -1) for y in (1, -1)])
    assert solver.solve([2001, -2004]) is False


def test_its_time_is_counted():
    solver = Walksat(random_kcnf(3, 230, 4.6), fallback="minisat22", use_timer=True, max_flips=0)
    solver.solve()
    assert solver.time() >= solver._session.fallback.seconds > 0


def test_a_killed_helper_is_an_error_once_and_is_then_replaced():
    solver = Walksat([[*clause, 2001] for clause in HOPELESS], fallback="cadical195", max_flips=0)
    solver.add_clause([-1, -2])
    assert solver.solve([2001])
    helper = helper_of(solver)
    threading.Timer(0.3, helper.kill).start()
    with pytest.raises(RuntimeError, match=r"fallback's process died \(Killed"):
        solver.solve([-2001])
    assert solver.solve([2001])


def test_a_forked_copy_has_a_helper_of_its_own():
    solver = Walksat([[*clause, 3] for clause in SQUARE], fallback="cadical195", max_flips=0)
    assert solver.solve([-3]) is False

    def refute():
        solver.add_clause([-3])
        sys.exit(20 if solver.solve() is False else 1)

    child = multiprocessing.get_context("fork").Process(target=refute)
    child.start()
    child.join()
    solver.add_clause([-1, -2])
    assert (child.exitcode, solver.solve(), solver.get_report().reason) == (20, True, "fallback")


def script(text):
    start = "import threading, time; from walksat_plugin import *\n"
    return subprocess.Popen([sys.executable, "-c", start + text], stdout=subprocess.PIPE)


def test_it_works_in_a_thread_that_outlives_the_main_one():
    work = f"lambda: (time.sleep(0.3), print(Walksat({SQUARE}, fallback='m22').solve()))"
    assert script(f"threading.Thread(target={work}).start()").communicate()[0] == b"False\n"


def test_a_searching_helper_ends_with_its_parent():
    with script("Walksat(random_kcnf(3, 2000, 4.6), fallback='cadical195').solve()") as parent:
        try:
            [helper] = wait_until(psutil.Process(parent.pid).children)
            wait_until(lambda: helper.cpu_times().user > 1)
        finally:
            parent.kill()

    def has_ended():
        try:
            return helper.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert wait_until(has_ended, 10)
