"""Long runs of small changes with a fallback. The tests count who answers, not seconds."""

import math
import pickle
import random
import signal
import subprocess
import sys

import numpy as np
import pytest
from pysat.solvers import Minisat22

from tests.support import reference
from walksat_plugin import GaveUp, Walksat, random_kcnf
from walksat_plugin.errors import WrongModel
from walksat_plugin.solver import fallback
from walksat_plugin.solver.fallback import phases, twin
from walksat_plugin.solver.fallback.helper import Helper
from walksat_plugin.solver.fallback.helper_pool import POOL
from walksat_plugin.solver.fallback.pacing import Pacing
from walksat_plugin.solver.fallback.race import FallbackRace

PAIRS = [[2 * i + 1, 2 * i + 2] for i in range(7)]  # it has 3^7 models
NAMES = [name for name in twin.NAMES if name in fallback.pysat_names()]


@pytest.fixture
def all_calls_are_quick(monkeypatch):
    """However busy the machine is, the fallback goes first and its searches count as quick."""
    monkeypatch.setattr(Pacing, "head_start", lambda *_: -1000)
    monkeypatch.setattr(fallback, "_QUICK_SECONDS", math.inf)


def with_twin(clauses, name="minisat22", **options):
    solver = Walksat(clauses, fallback=name, **options)
    while solver._session.fallback is None or solver._session.fallback._twin is None:
        solver.solve([-2001] if solver.nof_vars() > 2000 else [])
    return solver


@pytest.fixture
def requests(monkeypatch):
    sent, send = [], Helper.send
    monkeypatch.setattr(Helper, "send", lambda self, calls: (sent.append(1), send(self, calls)))
    return sent


def test_while_the_walk_wins_the_fallback_gets_a_trial_and_leads_if_it_is_quicker():
    for searched, leads in [(0.00001, True), (0.05, False)]:
        pacing, walks = Pacing(), 0
        while pacing.head_start(1000) > 0:
            pacing.note_walk_won(walked=0.001, searched=0, invested=0)
            walks += 1
        assert 100 < walks < 200
        for seconds in (0.02, searched, searched):  # its first search is slow
            assert pacing.is_on_trial
            pacing.note_fallback_won(walked=0, searched=seconds)
            head_start = pacing.head_start(1000)
        assert (pacing.is_on_trial, head_start < 0) == (False, leads)


def test_a_trial_ends_even_if_nobody_answers():
    pacing = Pacing()
    pacing.note_walk_won(walked=1, searched=0, invested=0)
    assert [pacing.head_start(1000) < 0 for _ in range(4)] == [True, True, True, False]


def due_for_an_endless_trial(**options):
    """Only the walk can solve its formula."""
    solver = Walksat(random_kcnf(3, 5000, 4), rule="levels", fallback="cadical195", **options)
    solver._session.pacing = Pacing()
    solver._session.pacing.note_walk_won(walked=10**6, searched=0, invested=0)
    return solver


def test_a_trial_leaves_the_walk_half_of_a_time_limit(monkeypatch):
    waits = []
    monkeypatch.setattr(FallbackRace, "_wait", lambda race, end: waits.append(end - race._began))
    solver = due_for_an_endless_trial(total_time_limit=1000)
    assert (solver.solve(), solver.get_report().reason) == (True, "model")
    assert 400 < waits[0] <= 500


def test_a_fallback_without_a_helper_gets_no_trial(monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    POOL.end_all()
    solver = due_for_an_endless_trial()
    assert (solver.solve(), solver.get_report().reason) == (True, "model")


def test_trials_of_a_hopeless_fallback_add_at_most_a_third():
    pacing, walked, waited = Pacing(), 0, 0
    for _ in range(100_000):
        wait = max(0, -pacing.head_start(1000))
        pacing.note_walk_won(walked=0.01, searched=wait and wait + 0.01, invested=0)
        walked, waited = walked + 0.01, waited + wait
        assert waited <= walked / 3
    assert waited > 0


@pytest.mark.usefixtures("all_calls_are_quick")
@pytest.mark.parametrize("name", NAMES)
def test_a_listing_soon_needs_neither_walks_nor_requests(name, requests):
    solver = Walksat(PAIRS, rule="auto", fallback=name)
    models = list(solver.enum_models())
    assert len(set(map(tuple, models))) == len(models) == 3**7
    assert all(reference.satisfies(model, PAIRS) for model in models)
    assert len(requests) < 60
    assert solver.accum_stats()["fallback_answers"] == 3**7 + 1
    assert solver.accum_stats()["decisions"] > 3**7 / 2
    assert solver.get_report()[:3] == (False, "fallback", "auto")


def test_a_listing_is_whole_whoever_answers():
    models = list(Walksat(PAIRS, rule="auto", fallback="cadical195").enum_models())
    assert len(set(map(tuple, models))) == len(models) == 3**7


@pytest.mark.usefixtures("all_calls_are_quick")
@pytest.mark.parametrize("name", NAMES)
def test_its_twin_agrees_with_minisat(name):
    chance, clauses = random.Random(1), [[1, 2]]
    solver = with_twin(clauses, name)
    for step in range(330):
        clause = [chance.choice((v, -v)) for v in chance.choices(range(1, 61), k=3)]
        assumptions = [chance.choice((v, -v)) for v in chance.choices(range(1, 64), k=step % 5)]
        clauses.append(clause)
        solver.add_clause(clause)
        status = solver.solve(assumptions)
        assert status is Minisat22(clauses).solve(assumptions)
        if status:
            assert reference.satisfies(solver.get_model(), clauses + [[x] for x in assumptions])
        else:
            assert set(solver.get_core() or []) <= set(assumptions)
            assert not Minisat22(clauses).solve(solver.get_core() or [])
    assert solver.solve() is False


@pytest.mark.usefixtures("all_calls_are_quick")
@pytest.mark.parametrize("name", ["minisat22", "cadical195"])
def test_a_hard_call_among_quick_ones_goes_to_the_race(name, monkeypatch):
    """No complete solver has a chance once 2001 is true."""
    dense = [[*clause, -2001] for clause in random_kcnf(3, 2000, 4.1)]
    solver = with_twin(dense, name, rule="levels")
    for _ in range(10):  # the twin takes in the formula
        solver.solve([-2001])
    monkeypatch.setattr(Pacing, "head_start", lambda *_: 0)
    assert (solver.solve([2001]), solver.get_report().reason) == (True, "model")


@pytest.mark.usefixtures("all_calls_are_quick")
def test_the_twin_heeds_interrupts_new_options_and_phases():
    solver = with_twin([[v, -v] for v in range(1, 6)])
    solver.set_phases([1, -2, 3, -4, 5])
    assert (solver.solve(), solver.get_model()) == (True, [1, -2, 3, -4, 5])
    assert pickle.loads(pickle.dumps(solver)).solve()
    solver.interrupt()
    with pytest.raises(GaveUp, match="interrupt"):
        solver.solve()
    solver.clear_interrupt()
    solver.configure({"rule": "skc", "init": np.ones(9, bool)})
    with pytest.raises(ValueError, match="9 entries"):
        solver.solve()
    solver.configure({"init": None})
    assert [solver.solve() and solver.get_report().rule for _ in range(2)] == ["skc"] * 2


@pytest.mark.usefixtures("all_calls_are_quick")
@pytest.mark.parametrize(("model", "assumptions"), [([-1, -2], []), ([1, 2], []), ([1, -2], [2])])
def test_a_wrong_model_is_withheld(model, assumptions, monkeypatch):
    solver = with_twin([[1, 2]])
    solver.add_clause([-1, -2])
    monkeypatch.setattr(twin.Twin, "solve", lambda *_: (True, model))
    for _ in range(2):
        with pytest.raises(WrongModel):
            solver.solve(assumptions)
        assert solver.get_model() is None


CTRL_C_IN_A_TWIN = """
import os, signal, subprocess, sys
from walksat_plugin import random_kcnf
from walksat_plugin.formula import clauses_of
from walksat_plugin.solver.fallback.twin import Twin

twin = Twin(sys.argv[1])
while not twin.catch_up(clauses_of(random_kcnf(3, 600, 4.6))):
    pass
try:
    subprocess.Popen(["sh", "-c", f"sleep 0.1; kill -INT {os.getpid()}"])
    while True:
        twin.solve([], [])
except KeyboardInterrupt:
    sys.exit(signal.SIGINT)
"""


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_ctrl_c_does_not_jump_out_of_a_twins_search(name):
    done = subprocess.run([sys.executable, "-c", CTRL_C_IN_A_TWIN, name], capture_output=True)
    assert (done.returncode, done.stderr) == (signal.SIGINT, b"")


def test_an_array_is_made_into_phases_only_once_and_only_if_the_fallback_is_asked(monkeypatch):
    listings, as_literals = [], phases.as_literals
    monkeypatch.setattr(phases, "as_literals", lambda a: listings.append(1) or as_literals(a))
    clauses = [[v, -v] for v in range(1, 7)]
    solver = Walksat(clauses, init=np.full(6, 0.3), fallback="minisat22", max_flips=0)
    assert (solver.solve(), listings) == (True, [])
    solver.append_formula([[-7], [-8]])
    for _ in range(3):
        assert (solver.solve(), solver.get_model()) == (True, [-v for v in range(1, 9)])
    assert listings == [1]
