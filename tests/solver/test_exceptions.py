"""An exception at any moment, as from a signal's handler, reaches the caller and spoils nothing."""

import gzip
import io
import itertools
import sys
from contextlib import suppress
from functools import partial

import pytest
from pysat.solvers import Minisat22

from tests.support import reference
from tests.support.commands import CLEAN, SQUARE
from tests.support.interruptions import Interruptions
from walksat_plugin import Formula, GaveUp, Walksat, random_kcnf, read_dimacs
from walksat_plugin._native import machine
from walksat_plugin.errors import HelperFailed
from walksat_plugin.solver.fallback import Fallback
from walksat_plugin.solver.fallback.helper import Helper
from walksat_plugin.solver.fallback.helper_pool import POOL
from walksat_plugin.solver.fallback.pacing import Pacing

pytestmark = pytest.mark.timeout(1500)  # some start a thousand helpers

# With 3 there is no model, which only a search shows. With 4, propagation shows it.
CLAUSES = [*([*clause, -3] for clause in SQUARE), [-4, 5], [-4, -5], [-1, -6], [-2, -7]]
QUERIES = [[-3], [3], [6, 7], [4], [3, 6], [-3, 1, 2], []]
MORE = [[-6, -7], [6, 8]]

CALLS = {
    "a model": lambda solver: solver.solve([-3, 6]),
    "a search": lambda solver: solver.solve([3]),
    "propagation": lambda solver: solver.solve([4]),
    "add_clause": lambda solver: solver.add_clause(MORE[0], no_return=False),
    "append_formula": lambda solver: solver.append_formula(MORE, no_return=False),
}
EVENTS = ["line", pytest.param("opcode", marks=pytest.mark.long)]


def or_giving_up(call, solver):
    with suppress(GaveUp):
        call(solver)


def assert_agrees_with_minisat(solver, clauses, is_complete, queries=QUERIES):
    for assumptions in queries:
        status = solver.solve_limited(assumptions)
        if status is None:
            assert (is_complete, assumptions) == (False, [3])
            continue
        assert status is Minisat22(clauses).solve(assumptions)
        if status:
            assert reference.satisfies(solver.get_model(), clauses + [[x] for x in assumptions])
        else:
            assert set(solver.get_core()) <= set(assumptions)
            assert not Minisat22(clauses).solve(solver.get_core())
    if is_complete and not getattr(sys, "frozen", False):
        assert solver._session.fallback._server is None, "it has moved into the process"


def strike_everywhere(name, event, **options):
    interruptions, was_struck = Interruptions(event), True
    while was_struck:
        with Walksat(CLAUSES[:-1], **options) as solver:
            solver.solve_limited([-3])
            solver.solve_limited([3])
            solver.add_clause(CLAUSES[-1])  # so that a fallback has a clause to catch up on
            was_struck = interruptions.strike(partial(or_giving_up, CALLS[name], solver))
            added = solver.nof_clauses() - len(CLAUSES)
            assert added in (0, {"add_clause": 1, "append_formula": 2}.get(name))
            assert_agrees_with_minisat(solver, CLAUSES + MORE[:added], "fallback" in options)
    assert len(interruptions) > 20


@pytest.mark.parametrize("event", EVENTS)
@pytest.mark.parametrize("warm_start", [False, True])
@pytest.mark.parametrize("name", CALLS)
def test_without_a_fallback(name, warm_start, event):
    strike_everywhere(name, event, warm_start=warm_start, max_flips=1000)


@pytest.mark.long
@pytest.mark.parametrize(("warm_start", "event"), [(False, "opcode"), (True, "line")])
@pytest.mark.parametrize("name", ["a model", "a search", "add_clause", "append_formula"])
def test_with_a_fallback_that_follows_the_walk(name, warm_start, event):
    strike_everywhere(name, event, warm_start=warm_start, max_flips=1000, fallback="minisat22")


def test_with_a_fallback_that_has_no_helper(monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    POOL.end_all()
    strike_everywhere("a search", "line", max_flips=1000, fallback="minisat22")


@pytest.mark.long
@pytest.mark.parametrize("head_start", [0, -1000])
def test_with_a_fallback_that_races_the_walk(head_start, monkeypatch):
    monkeypatch.setattr(Pacing, "head_start", lambda *_: head_start)
    strike_everywhere("a search", "line", warm_start=True, fallback="cadical195")


@pytest.mark.parametrize("event", EVENTS)
@pytest.mark.parametrize("name", ["minisat22", "cadical195"])
def test_while_a_fallbacks_twin_answers(name, event, monkeypatch):
    monkeypatch.setattr(Fallback, "is_quick", True)
    solver, interruptions = Walksat(CLAUSES, fallback=name), Interruptions(event)
    solver.solve([-3])
    for query in itertools.cycle(([-3, 6], [3])):
        solver.add_clause(CLAUSES[-1])  # so that the twin has a clause to catch up on
        if not interruptions.strike(partial(solver.solve, query)):
            break
        assert_agrees_with_minisat(solver, CLAUSES, True)
    assert (len(interruptions) > 50, solver.accum_stats()["walk_answers"]) == (True, 1)


@pytest.mark.long
def test_while_the_walk_wins_and_the_fallback_is_called_off(monkeypatch):
    """MiniSat has no chance with 9. The test above strikes while the walk is still under way."""
    monkeypatch.setattr(Pacing, "head_start", lambda *_: 0)
    dense = random_kcnf(3, 800, 4)
    guarded = [[-9, *(x + 9 if x > 0 else x - 9 for x in clause)] for clause in dense]
    solver = Walksat(CLAUSES + guarded, rule="probsat", fallback="minisat22")
    interruptions = Interruptions("line", after="_conclude")
    while interruptions.strike(partial(solver.solve, [9, -3])):
        assert_agrees_with_minisat(solver, CLAUSES, True, [[-9, -3], [-9, 3]])
    assert solver.get_report().reason == "model"
    assert len(interruptions) > 50


@pytest.mark.long
def test_while_a_helper_starts_or_is_given_up():
    def use_once():
        with Walksat(CLAUSES, fallback="minisat22") as solver:
            solver.solve([4])

    interruptions = Interruptions("line")
    POOL.end_all()
    while interruptions.strike(use_once):
        assert (POOL.can_start, POOL._borrowers) == (True, {})
        POOL.end_all()
    assert_agrees_with_minisat(Walksat(CLAUSES, fallback="minisat22"), CLAUSES, True)


def test_a_shared_formula_is_never_changed():
    formula, interruptions, was_struck = Formula(CLAUSES), Interruptions("opcode"), True
    while was_struck:
        solver = Walksat([])
        was_struck = interruptions.strike(partial(solver.append_formula, formula))
        solver.add_clause([-1])
        assert list(formula) == CLAUSES


def ring(*_):
    raise TimeoutError


def test_a_second_exception_in_the_clean_up(monkeypatch):
    def ring_now_and_later(*_):
        monkeypatch.setattr(Fallback, "abandon", ring)
        ring()

    solver = Walksat(CLAUSES, fallback="minisat22", max_flips=0)
    assert solver.solve([3]) is False
    monkeypatch.setattr(Helper, "wait", ring_now_and_later)
    with pytest.raises(TimeoutError):
        solver.solve([3])
    monkeypatch.undo()
    assert_agrees_with_minisat(solver, CLAUSES, True)


def test_a_solve_that_was_cut_short_does_not_show_the_last_answer(monkeypatch):
    solver = Walksat(CLAUSES)
    assert solver.solve([4]) is False
    monkeypatch.setattr(machine, "setup_threads", ring)
    with pytest.raises(TimeoutError):
        solver.solve([-4])
    assert solver.get_status() is None


def test_the_reply_to_another_request_is_never_taken():
    solver = Walksat(CLAUSES, fallback="minisat22", max_flips=0)
    assert solver.solve([3]) is False
    helper = solver._session.fallback._helper
    send = helper.send

    def send_after_the_last_again(calls):
        helper._post((helper._request_number, [("solve", [3], 0)]))
        send(calls)

    helper.send = send_after_the_last_again
    with pytest.raises(HelperFailed, match="earlier request"):
        solver.solve([-3])
    assert not helper.is_alive
    assert solver.solve([-3]) is True


def test_it_is_not_taken_for_a_missing_limit_on_the_cores():
    interruptions = Interruptions("line")
    while interruptions.strike(machine.cores):
        pass
    assert len(interruptions) > 3


def test_it_is_not_taken_for_damage_to_a_compressed_file():
    class Ringing(io.BytesIO):
        def read(self, _count):
            if self.tell():
                raise TimeoutError
            return super().read(12)

    with pytest.raises(TimeoutError):
        read_dimacs(Ringing(gzip.compress(CLEAN)))
