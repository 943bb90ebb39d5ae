"""Long phases can be stopped. benchmarks/stopping.py measures how soon."""

import math
import signal

import pytest

from tests.support.commands import wait_until
from tests.support.encodings import colouring, hub
from tests.support.engines import planned
from walksat_plugin import Formula, Walksat, random_kcnf, sample_runs
from walksat_plugin._native import search


@pytest.fixture(scope="module")
def large():
    """Setting it up takes many times as long as the core waits before it polls Python."""
    return random_kcnf(3, 10**6, 4.2)


def at_the_first_poll(monkeypatch, action):
    """Acts from within the next call of the core, or just after it if that ends without a poll."""
    run_slice, waiting = search.run_slice, [action]

    def poll():
        if waiting:
            waiting.pop()()
        return False

    def polled_slice(run, handle, seconds, _is_over=None):
        monkeypatch.setattr(search, "run_slice", run_slice)
        status = run_slice(run, handle, seconds, poll)
        poll()
        return status

    monkeypatch.setattr(search, "run_slice", polled_slice)


def ctrl_c():
    signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize("rule", ["probsat", "saps", "survey", "belief"])
@pytest.mark.parametrize("simplify", [False, True])
@pytest.mark.parametrize("how", ["time limit", "interrupt", "ctrl-c"])
def test_the_set_up_is_broken_off_before_any_flip(large, rule, simplify, how, monkeypatch):
    """A busy machine may hold up the thread that watches the set-up, so one success will do.

    A set-up that cannot be broken off is always followed by flips.
    """

    def ends_before_any_flip():
        limit = 0.001 if how == "time limit" else math.inf
        solver = Walksat(large, rule=rule, simplify=simplify, time_limit=limit)
        if how == "ctrl-c":
            at_the_first_poll(monkeypatch, ctrl_c)
            with pytest.raises(KeyboardInterrupt):
                solver.solve()
        elif how == "interrupt":
            at_the_first_poll(monkeypatch, solver.interrupt)
            assert solver.solve_limited() is None
        else:
            assert solver.solve_limited() is None
        report = solver.get_report()
        assert report.reason == ("time limit" if how == "time limit" else "interrupt")
        return report.flips == 0

    wait_until(ends_before_any_flip)


def test_a_solver_goes_on_after_ctrl_c(monkeypatch):
    solver = Walksat(colouring(20_000), rule="auto")
    at_the_first_poll(monkeypatch, ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        solver.solve()
    assert solver.solve()


def test_each_of_many_runs_has_its_own_limit_and_ctrl_c_ends_all(large, monkeypatch):
    wait_until(lambda: not sample_runs(large, 3, rule="survey", time_limit=0.001).flips.any())
    at_the_first_poll(monkeypatch, ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        sample_runs(large, 3, rule="survey", threads=2, max_flips=math.inf)


def test_a_slice_can_end_inside_a_step_of_tassat():
    walk = planned(hub(5000), rule="tassat", max_flips=math.inf)
    running, flips = search.Solve(walk.clauses, walk.settings, None), []
    for _ in range(30):
        assert running.run(0) == search.RUNNING
        flips.append(running.flips())
    assert len(set(flips)) < len(flips)


@pytest.mark.parametrize("rule", ["tassat", "saps", "adaptnovelty+", "auto"])
def test_a_variable_in_every_clause_does_not_defeat_the_time_limit(rule):
    solver = Walksat(Formula(hub(25_000)), rule=rule, time_limit=0.2)
    assert (solver.solve_limited(), solver.get_report().reason) == (None, "time limit")
