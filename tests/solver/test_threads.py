"""Interrupts, Ctrl-C and misuse. Each endless solve here would hang if what is tested failed."""

import gc
import math
import os
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.commands import SQUARE, easy, wait_until
from tests.support.moments import after_next_call
from walksat_plugin import GaveUp, Walksat, random_kcnf, sample_runs
from walksat_plugin._native import search
from walksat_plugin.solver.fallback import Fallback

HOPELESS = random_kcnf(3, 2000, 4.6, model="distinct")


@pytest.fixture(autouse=True)
def no_collection():
    """Python drops a KeyboardInterrupt that falls in a finaliser or a callback of the collector."""
    gc.disable()
    yield
    gc.enable()


def is_busy(solver):
    return bool(solver._calls)


def ctrl_c():
    os.kill(os.getpid(), signal.SIGINT)


@pytest.mark.parametrize("options", [{}, {"threads": 3}, {"rule": "probsat"}, {"restart": 1}])
def test_an_interrupt_ends_solves_until_it_is_cleared(options, monkeypatch):
    solver = Walksat([[*clause, 3] for clause in SQUARE], max_flips=math.inf, **options)
    after_next_call(monkeypatch, search.Solve, "run", solver.interrupt)
    assert solver.solve_limited([-3], expect_interrupt=True) is None
    with pytest.raises(GaveUp, match="interrupt"):
        solver.solve()
    solver.clear_interrupt()
    assert solver.solve()


def test_an_interrupt_reaches_unit_propagation_which_later_goes_on():
    solver = Walksat([[1], *([-v, v + 1] for v in range(1, 20_000)), [-20_000]])
    solver.interrupt()
    assert solver.solve_limited() is None
    solver.clear_interrupt()
    assert solver.solve() is False


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_leaves_the_solver_usable(threads, monkeypatch):
    solver = Walksat([[*clause, 3] for clause in SQUARE], max_flips=math.inf, threads=threads)
    after_next_call(monkeypatch, search.Solve, "run", ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        solver.solve([-3])
    assert solver.accum_stats()["flips"] > 0
    assert solver.get_assignment()[2] == -3
    assert solver.solve()


@pytest.mark.parametrize("name", ["cadical195", "minisat22"])
def test_ctrl_c_in_the_fallback_again_and_again(name, monkeypatch):
    solver = Walksat(HOPELESS, fallback=name, max_flips=0)
    for _ in range(2):
        after_next_call(monkeypatch, Fallback, "begin", ctrl_c)
        with pytest.raises(KeyboardInterrupt):
            solver.solve()
    solver.append_formula([[2001, x] for x in (2002, -2002)] + [[-2001, x] for x in (2002, -2002)])
    assert solver.solve([2001]) is False


def test_ctrl_c_ends_a_sample(monkeypatch):
    after_next_call(monkeypatch, search.Sampler, "run", ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        sample_runs(SQUARE, 4, max_flips=math.inf, threads=2)


def test_a_second_thread_is_turned_away():
    solver = Walksat(SQUARE, max_flips=math.inf)
    with ThreadPoolExecutor() as pool:
        solving = pool.submit(solver.solve_limited)
        wait_until(lambda: is_busy(solver))
        try:
            for call in (
                solver.delete,
                solver.solve,
                solver.get_model,
                lambda: solver.add_clause([1]),
            ):
                with pytest.raises(RuntimeError, match="in use"):
                    call()
        finally:
            solver.interrupt()
        assert solving.result() is None
    assert solver.nof_clauses() == 4


def test_separate_solvers_share_a_formula_across_threads():
    formula = easy(20_000)

    def model(seed):
        solver = Walksat(formula, seed=seed)
        solver.add_clause([seed + 1])
        return solver.solve() and solver.get_model()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(model, range(8))) == list(map(model, range(8)))
