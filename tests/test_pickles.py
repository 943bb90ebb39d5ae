"""Pickles written by each release, each solver beside what its methods then returned."""

import pickle

import pytest

from tests.support.commands import DATA
from walksat_plugin import Formula, random_kcnf


@pytest.fixture(params=["0.1.0", "0.3.0", "0.4.0"])
def stored(request):
    return pickle.loads((DATA / f"pickles-{request.param}.pickle").read_bytes())


def test_formulas(stored):
    assert stored["uniform"] == random_kcnf(3, 60, 3.5, seed=1)
    assert stored["mixed"] == Formula([[1, -2], [], [3, 3, 4]], variables=9)


def test_solvers_answer_as_they_did(stored):
    queries = ["get_status", "get_model", "get_assignment", "get_best", "accum_stats"]
    for solver, (*answers, report) in stored["solvers"]:
        found = [getattr(solver, name)() for name in (*queries, "nof_vars", "nof_clauses")]
        if solver.get_report().reason == "fallback":  # its counters are not pickled
            found[4], answers[4] = found[4]["fallback_answers"], answers[4]["fallback_answers"]
        assert found == answers
        assert solver.get_report()[: len(report)] == report
    assert stored["deleted"].nof_vars() is None


def test_solvers_go_on_with_their_options(stored):
    (warm, _), (complete, _), (limited, _) = stored["solvers"]
    assert warm.solve_limited() is True
    report = warm.get_report()
    assert (report.rule, report.flips) == ("probsat", 0)
    expected = {"cb": 2.3, "eps": 1.0, "restart": 900, "max_flips": 4000, "time_limit": 60}
    assert expected.items() <= report.parameters.items()
    assert (complete.get_core(), complete.solve([-3]), complete.solve()) == ([-3], False, True)
    assert limited.solve_limited() is None
    assert (limited.get_report().flips, limited.get_report().parameters["noise"]) == (9, 0.3)
