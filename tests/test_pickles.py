"""Pickles written by each release, each object beside what could then be read from it.

Never regenerate these files: users have pickles like them, which name our modules and classes.
"""

import io
import pickle

import pytest

from tests.bench.helpers import made_up
from tests.support.commands import DATA
from tests.support.returned_records import plain
from tests.test_public_surface import RETURNED
from walksat_plugin import Formula, random_kcnf
from walksat_plugin.bench import Answer, summarise
from walksat_plugin.bench.report.claims.claim import Claim
from walksat_plugin.theory.tracing import Trace
from walksat_plugin.trajectories import Trajectory

RELEASES = ["0.1.0", "0.3.0", "0.4.0"]


@pytest.fixture(params=RELEASES)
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


def records_of(release):
    return pickle.loads((DATA / f"records-{release}.pickle").read_bytes())


def assert_holds(present, earlier, place):
    """A record may have gained attributes since."""
    if isinstance(earlier, dict):
        for key, entry in earlier.items():
            assert_holds(present[key], entry, f"{place}.{key}")
    elif isinstance(earlier, list):
        for present_entry, entry in zip(present, earlier, strict=True):
            assert_holds(present_entry, entry, f"an entry of {place}")
    else:
        assert present == earlier, place


@pytest.mark.parametrize("release", RELEASES)
def test_records_read_as_they_did(release):
    records = records_of(release)
    for name, (record, earlier) in records.items():
        assert_holds(plain(record), earlier, name)
    results, summary = records["results"][0], records["summary"][0]
    solved = {score.solver: score.solved for score in summary.scores}
    assert {score.solver: score.solved for score in summarise(results).scores} == solved


def test_the_fixtures_have_every_kind_of_record():
    loaded = set()

    class Noting(pickle.Unpickler):
        def find_class(self, module, name):
            kind = super().find_class(module, name)
            loaded.add(kind)
            return kind

    for release in RELEASES:
        Noting(io.BytesIO((DATA / f"records-{release}.pickle").read_bytes())).load()
    assert {*RETURNED, Answer, Trace} - loaded == {Claim, Trajectory}  # in no release yet


def test_a_claim_survives_pickling():
    claims = summarise(made_up({"a": [1] * 6, "b": [3] * 6})).claims
    assert plain(pickle.loads(pickle.dumps(claims))) == plain(claims) != []
