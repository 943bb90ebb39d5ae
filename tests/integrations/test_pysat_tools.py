"""PySAT's own algorithms on a registered Walksat: as with MiniSat, or `GaveUp`."""

import inspect
import itertools
import random
from contextlib import contextmanager, suppress
from functools import partial
from unittest import mock

import pytest
from pysat.examples.genhard import PHP
from pysat.examples.hitman import Hitman
from pysat.examples.lsu import LSU
from pysat.examples.rc2 import RC2
from pysat.formula import CNF, WCNF, Formula, WCNFPlus

from tests.integrations import pysat_tools
from tests.integrations.pysat_tools import REFUSING, TOOLS, weighted
from tests.support.moments import after_next_call
from walksat_plugin import GaveUp, register
from walksat_plugin._native import search
from walksat_plugin.solver import callers
from walksat_plugin.solver.session import Session

# Several tools' finalisers fail after an exception in their constructors.
pytestmark = pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")

INSTALLED = pysat_tools.installed()
CASES = 6
NAMES = [name for name in TOOLS if name in INSTALLED]


def cases(name):
    """Functions of a solver's name. Each option takes each of its values in some case."""
    (run, options), tool, chance = TOOLS[name], INSTALLED[name], random.Random(name)
    columns = {
        option: chance.sample(values * (CASES // len(values)), CASES)
        for option, values in options.items()
        if option in inspect.signature(tool).parameters
    }

    def case(seed, solver):
        keywords = {option: column[seed] for option, column in columns.items()}
        keywords |= dict.fromkeys(pysat_tools.solver_keywords(tool), solver)
        Formula.cleanup()  # PySAT numbers the variables of negations from a global pool
        return run(partial(tool, **keywords), seed)

    return [partial(case, seed) for seed in range(CASES)]


@contextmanager
def disturbed(number, disturb):
    """Calls `disturb` in place of that solve, counting from 1. Yields the calls made."""
    calls, solve = [], Session.solve

    def counted(*arguments):
        calls.append(arguments)
        return disturb(solve, *arguments) if len(calls) == number else solve(*arguments)

    with mock.patch.object(Session, "solve", counted):
        yield calls


def results_when_giving_up_in_turn(case, keeps_fallback):
    """The other calls have the fallback, or few tools would get past their first UNSAT.

    It follows a short walk. In a race, the number of calls would differ from run to run.
    """

    def give_up(solve, session, options, fallback, *rest):
        options = options.updated({"max_flips": 0, "init": "random"})
        return solve(session, options, fallback if keeps_fallback else None, *rest)

    register(fallback="minisat22", max_flips=200)
    with disturbed(0, None) as calls:
        case("walksat")
    for number in range(1, len(calls) + 1):
        with disturbed(number, give_up):
            try:
                yield case("walksat")
            except GaveUp:
                yield GaveUp


def test_every_tool_that_takes_a_solver_is_covered():
    assert set(INSTALLED) <= {*TOOLS, *REFUSING}
    assert {"RC2", "LSU", "enumerate_models"} <= set(INSTALLED)


@pytest.mark.long
@pytest.mark.parametrize("name", NAMES)
def test_whichever_call_gives_up_the_result_is_right_or_raises(name):
    raised = 0
    for case in cases(name):
        results = list(results_when_giving_up_in_turn(case, keeps_fallback=False))
        expected = case("minisat22")
        assert [r for r in results if r not in (expected, GaveUp)] == []
        raised += results.count(GaveUp)
    assert raised


@pytest.mark.long
@pytest.mark.parametrize("name", NAMES)
def test_whichever_call_falls_back_the_result_is_right(name):
    for case in cases(name):
        expected = case("minisat22")
        assert all(r == expected for r in results_when_giving_up_in_turn(case, keeps_fallback=True))


can_interrupt_rc2 = pytest.mark.skipif(not hasattr(RC2, "interrupt"), reason="an older PySAT")


@pytest.mark.filterwarnings("ignore:solve_limited")
@pytest.mark.parametrize("name", ["LSU", pytest.param("RC2", marks=can_interrupt_rc2)])
def test_that_test_catches_a_none_that_reaches_the_tool(name):
    with mock.patch.object(callers, "is_inside_pysat_tool", lambda: False):
        assert any(
            result not in (case("minisat22"), GaveUp)
            for case in cases(name)
            for result in results_when_giving_up_in_turn(case, keeps_fallback=False)
        )


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    "defaults",
    [
        {"max_flips": 1},
        {"max_flips": 3000, "rule": "probsat", "warm_start": True},
        {"time_limit": 0.001},
        {"fallback": "cadical195"},
        {"fallback": "glucose4", "time_limit": 0},
    ],
    ids=str,
)
def test_under_any_defaults(name, defaults):
    register(**defaults)
    for case in cases(name):
        with suppress(*() if "fallback" in defaults else (GaveUp,)):
            assert case("walksat") == case("minisat22")


def test_tools_that_need_more_than_clauses_refuse():
    register()
    with pytest.raises(AssertionError, match="does not support"):
        INSTALLED["LSUPlus"](weighted(0, kind=WCNFPlus), solver="walksat")
    with pytest.raises(AssertionError, match="unsupported"):
        Hitman([[1]], solver="walksat", htype="sat")


def test_a_subclass_that_makes_the_call_is_a_tool_too():
    class Mine(RC2):
        def _call_oracle(self, assumptions=(), expect_interrupt=False):
            return self.oracle.solve_limited(assumptions)

    register(max_flips=0)
    with pytest.raises(GaveUp, match="0 flips"), Mine(weighted(0), solver="walksat") as rc2:
        rc2.compute()


def test_bica_sees_no_variables_of_the_negation():
    register(fallback="minisat22")
    bica = pytest.importorskip("pysat.examples.bica")
    formula = CNF(from_clauses=[[1, 2], [-1, 3], [2, 3]])
    with bica.Bica(formula, psolver="walksat", osolver="walksat") as tool:
        form = tool.compute()
        assert sorted(sorted(tool.primes[i - 1]) for i in form) == [[-1, 3], [1, 2]]


@can_interrupt_rc2
@pytest.mark.parametrize("defaults", [{"fallback": "cadical195"}, {"max_flips": "inf"}], ids=str)
def test_another_thread_ends_rc2_with_none(defaults, monkeypatch):
    register(**defaults)
    problem = WCNF()
    problem.extend(PHP(13).clauses)
    with RC2(problem, solver="walksat") as rc2:
        after_next_call(monkeypatch, search.Solve, "run", rc2.interrupt)
        assert rc2.compute(expect_interrupt=True) is None


@can_interrupt_rc2
@pytest.mark.parametrize("seed", range(4))
def test_rc2_goes_on_to_the_optimum_wherever_it_was_interrupted(seed):
    """The race decides which cores RC2 gets, so its number of calls differs from run to run."""
    register(fallback="minisat22")
    make = partial(RC2, exhaust=True, minz=True, trim=1)
    with make(weighted(seed, soft=30), solver="minisat22") as theirs:
        theirs.compute()

    def interrupt(solve, *arguments):
        rc2.interrupt()
        return solve(*arguments)

    for number in itertools.count(1):
        rc2 = make(weighted(seed, soft=30), solver="walksat")
        with rc2, disturbed(number, interrupt) as calls:
            model = rc2.compute(expect_interrupt=True)
            was_interrupted = len(calls) >= number
            if was_interrupted:
                assert model is None
                rc2.clear_interrupt()
                model = rc2.compute(expect_interrupt=True)
            assert model is not None
            assert rc2.cost == theirs.cost
        if not was_interrupted:
            break
    assert number > 1


def test_an_interrupted_lsu_claims_no_optimum():
    register(fallback="minisat22")

    def interrupt(solve, *arguments):
        lsu.interrupt()
        return solve(*arguments)

    with LSU(weighted(0), solver="walksat", expect_interrupt=True) as lsu, disturbed(2, interrupt):
        assert lsu.solve()
        assert not lsu.found_optimum()
