"""Every fallback that is accepted, and its race with the walk."""

import math
import random

import numpy as np
import psutil
import pytest
from pysat.solvers import Minisat22, Solver

from tests.support import reference
from tests.support.commands import SQUARE
from tests.support.moments import after_next_call, wait_for_search
from walksat_plugin import GaveUp, Walksat, random_kcnf, sample_runs
from walksat_plugin._base.pysat_access import pysat_names
from walksat_plugin.solver import fallback, session
from walksat_plugin.solver.fallback import race
from walksat_plugin.solver.fallback.pacing import Pacing

NAMES = sorted(set(pysat_names().values()))
HOPELESS = random_kcnf(3, 2000, 4.6, model="distinct")


def helper_of(solver):
    return psutil.Process(solver._session.fallback._helper._pid)


def during_the_next_search(monkeypatch, solver, action):
    def act():
        wait_for_search(helper_of(solver).pid)
        action()

    after_next_call(monkeypatch, fallback.Fallback, "begin", act)


@pytest.mark.parametrize("name", NAMES)
def test_any_solver_makes_the_object_complete(name):
    solver = Walksat([[*clause, 3] for clause in SQUARE], fallback=name, max_flips=200)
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


@pytest.mark.slow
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


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_an_interrupt_reaches_it_and_it_stays_usable(name, monkeypatch):
    solver = Walksat([[*clause, 2001] for clause in HOPELESS], fallback=name, max_flips=0)
    during_the_next_search(monkeypatch, solver, solver.interrupt)
    assert solver.solve_limited([-2001], expect_interrupt=True) is None
    assert solver.get_report().reason == "interrupt"
    solver.clear_interrupt()
    solver.append_formula([[2002 * x, 2003 * y, 2004] for x in (1, -1) for y in (1, -1)])
    assert solver.solve([2001, -2004]) is False


def test_its_time_is_counted():
    solver = Walksat(random_kcnf(3, 230, 4.6), fallback="minisat22", use_timer=True, max_flips=0)
    solver.solve()
    assert solver.time() >= solver._session.fallback.seconds > 0


def test_the_walk_goes_on_beside_it():
    """CaDiCaL alone takes minutes, and the walk needs many times its head start."""
    solver = Walksat(random_kcnf(3, 5000, 4.1), rule="probsat", fallback="cadical195")
    alone = Walksat(random_kcnf(3, 5000, 4.1), rule="probsat", max_flips=math.inf)
    assert solver.solve() and alone.solve()
    assert (solver.get_report().reason, solver.get_model()) == ("model", alone.get_model())


@pytest.mark.parametrize("limit", [{"max_flips": 300}, {"time_limit": 0}])
def test_a_limit_on_the_walk_ends_it_and_the_fallback_goes_on(limit):
    solver = Walksat(random_kcnf(3, 200, 4.1, seed=2), fallback="cadical195", **limit)
    assert (solver.solve(), solver.get_report().reason) == (True, "fallback")
    assert solver.get_report().flips <= limit.get("max_flips", 4096)


def with_switches(count):
    """Each of the variables after 5,000 turns on a contradiction."""
    switches = range(5001, 5001 + count)
    contradictions = (
        [-x, a * (x - 5000), b * (x - 4000)] for x in switches for a in (1, -1) for b in (1, -1)
    )
    return [*random_kcnf(3, 1200, 2), *contradictions], switches


class Clock:
    now = 1.0
    seconds_per_reading = 0

    def __call__(self):
        self.now += self.seconds_per_reading
        return self.now


@pytest.fixture
def clock(monkeypatch):
    """A clock for the race, on which only walking takes time."""
    clock, start_or_poll = Clock(), race.FallbackRace.start_or_poll

    def after_a_slice_of_walking(self):
        clock.now += 0.001
        return start_or_poll(self)

    monkeypatch.setattr(race.FallbackRace, "start_or_poll", after_a_slice_of_walking)
    monkeypatch.setattr(race, "perf_counter", clock)
    monkeypatch.setattr(fallback, "perf_counter", clock)
    return clock


@pytest.mark.parametrize("rule", ["paper", "auto"])
def test_it_learns_that_walking_does_not_pay_and_yet_walks_when_it_must(rule, clock):
    clauses, switches = with_switches(100)
    solver = Walksat(clauses, rule=rule, fallback="cadical195")
    flips = [solver.solve([x]) or solver.get_report().flips for x in switches]
    assert flips[0] > 0
    assert not any(flips[1:])
    clock.seconds_per_reading = 1  # from here on, time passes while the fallback searches
    shifted = random_kcnf(3, 5000, 4.1).literals.reshape(-1, 3)
    solver.append_formula(shifted + 6000 * np.sign(shifted))
    solver.configure({"rule": "probsat"})
    assert (solver.solve(), solver.get_report().reason) == (True, "model")


def test_the_account_of_who_goes_first():
    pacing = Pacing()
    assert pacing.head_start(1000) > 0
    pacing.note_fallback_won(walked=0.5, searched=0.001)
    assert pacing.head_start(1000) == -0.5
    pacing.note_walk_won(walked=2, searched=2.5, invested=0)
    assert pacing.head_start(1000) == 4  # so that the next such call leaves the fallback alone
    for _ in range(3):  # the walk wins, but takes longer than the fallback would
        pacing.note_fallback_won(walked=0, searched=0.001)
        pacing.note_walk_won(walked=1, searched=0, invested=0)
    assert pacing.head_start(1000) < 0


def test_a_solver_that_heeds_interrupts_keeps_its_process_when_the_walk_wins(monkeypatch):
    monkeypatch.setattr(race, "_LEAST_PATIENCE", 200)  # however busy the machine is
    dense = [[*clause, 6000] for clause in random_kcnf(3, 5000, 4.1)]
    solver = Walksat([*dense, *([*c, 6001] for c in SQUARE)], rule="probsat", fallback="minisat22")
    assert solver.solve([6000, -6001]) is False
    helper = helper_of(solver)
    assert (solver.solve([-6000, 6001]), solver.get_report().reason) == (True, "model")
    assert (solver.solve([6000, -6001]), helper_of(solver)) == (False, helper)


@pytest.mark.parametrize("options", [{}, {"max_flips": 9}, {"time_limit": 99}, {"fallback": None}])
def test_a_total_time_limit_ends_the_whole_call(options):
    clauses = [[*clause, 2001] for clause in HOPELESS]
    solver = Walksat(clauses, total_time_limit=0.3, **{"fallback": "cadical195"} | options)
    with pytest.raises(GaveUp, match="time limit"):
        solver.solve([-2001])
    solver.configure({"total_time_limit": None})
    assert solver.solve([2001])


def test_many_runs_refuse_a_total_time_limit():
    with pytest.raises(ValueError, match="time_limit bounds each"):
        sample_runs(SQUARE, 2, total_time_limit=1)


def test_pysats_tools_get_the_fallbacks_cores(monkeypatch):
    reasons = []
    for is_tool in (False, True):
        monkeypatch.setattr(session, "is_inside_pysat_tool", lambda is_tool=is_tool: is_tool)
        solver = Walksat([[-1, 2], [-2, -3]], fallback="cadical195")
        assert (solver.solve([1, 3, 4]), set(solver.get_core())) == (False, {1, 3})
        reasons.append((solver.get_report().reason, solver.accum_stats()["walk_answers"]))
    assert reasons == [("propagation", 1), ("fallback", 0)]


def test_a_core_that_is_assumed_again_is_not_lost_to_the_fallback(monkeypatch):
    """RC2 trims cores in this way. MiniSat refutes these clauses without the assumption."""
    solver = Walksat(SQUARE, fallback="minisat22")
    assert (solver.solve([1]), solver.get_core()) == (False, [1])
    monkeypatch.setattr(session, "is_inside_pysat_tool", lambda: True)
    assert (solver.solve([1]), solver.get_core()) == (False, [1])
    assert solver.get_report().reason == "fallback"
    assert (solver.solve([2]), solver.get_core()) == (False, None)
