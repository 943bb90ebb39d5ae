"""What confirms an UNSAT answer."""

import shutil
import time
from pathlib import Path

import pytest

from tests.bench.helpers import mock, statuses
from tests.support.commands import SQUARE_TEXT, walksat_in_process
from walksat_plugin.bench import merge_stores, read_results, run_bench
from walksat_plugin.bench.records import Limits
from walksat_plugin.bench.running.proofs import checking_limits

PROVER = "prover=sh -c 'echo 1 0 > {proof}; echo spoilt > {file}; exit 20'"


@pytest.fixture(autouse=True)
def square(folder):
    (folder / "square.cnf").write_bytes(SQUARE_TEXT)


def evidence(results):
    return list(results.refutations.values())


def checker(script):
    return f"sh -c '{script}' {{file}} {{proof}}"


@pytest.mark.parametrize(
    ("solvers", "expected"),
    [
        (["minisat22"], ""),
        (["minisat22", "glucose4"], "a second solver"),
        (["minisat22", "again=m22", "walksat:fallback=m22"], ""),
        ([mock("unsat"), "again" + mock("unsat", "{file}")], ""),
    ],
)
def test_a_second_solver_must_be_another(solvers, expected):
    assert evidence(run_bench("square.cnf", solvers=solvers, runs=2)) == [expected]


def test_propagation_confirms_any_solver_and_survives_a_merge():
    Path("units.cnf").write_bytes(b"p cnf 2 3\n1 0\n-1 2 0\n-2 -1 0\n")
    run_bench("units.cnf", solvers=[mock("unsat")], db="a.db")
    merge_stores("b.db", ["a.db"])
    assert evidence(read_results("b.db")) == ["unit propagation"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("script", "status", "expected"),
    [
        ('grep -q "p cnf 2 4" $0 && grep -q "1 0" $1', "unsat", ["a proof"]),
        (r'printf "c 99%%\rs VERIFIED\n"; exit 1', "unsat", ["a proof"]),
        ("echo s VERIFIED >&2; seq 20000 >&2", "unsat", ["a proof"]),
        ("echo s VERIFIED; seq 20000", "unsat", ["a proof"]),
        ("printf VERIFIED >&2", "unsat", ["a proof"]),
        ("echo s NOT VERIFIED", "wrong", []),
        ("echo s NOT VERIFIED >&2; seq 20000 >&2; echo s VERIFIED", "wrong", []),
        ("exit 1", "wrong", []),
    ],
)
def test_a_checker_gets_the_true_formula_and_has_the_last_word(script, status, expected):
    results = run_bench("square.cnf", solvers=[PROVER], check_proof=checker(script))
    assert (statuses(results), evidence(results)) == ([status], expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    "script",
    [
        "echo s TIMEOUT",
        "kill -9 $$",
        "no-such-checker",
        "echo no module >&2; exit 1",
        "echo Unknown argument >&2; echo s ERROR >&2; exit 1",
    ],
)
def test_a_checker_that_fails_neither_confirms_nor_accuses(script):
    with pytest.warns(UserWarning, match="its proof is unchecked") as caught:
        results = run_bench("square.cnf", solvers=[PROVER], check_proof=checker(script))
    assert ("should print 's VERIFIED'" in str(caught[0].message)) == (script == "echo s TIMEOUT")
    assert (statuses(results), evidence(results)) == (["unsat"], [""])


@pytest.mark.slow
def test_checking_is_off_the_clock_and_done_once_for_stored_runs():
    plan = {"solvers": [PROVER], "db": "r.db"}
    assert evidence(run_bench("square.cnf", **plan)) == [""]
    plan["check_proof"] = checker("sleep 0.7")
    began = time.monotonic()
    results = run_bench("square.cnf", **plan)
    assert time.monotonic() - began >= results.runs[0].result.seconds + 0.7
    assert (statuses(results), evidence(results), results.made) == (["unsat"], ["a proof"], 1)
    assert run_bench("square.cnf", **plan).made == 0


def test_a_checker_has_more_time_than_its_run_and_no_memory_limit():
    assert [checking_limits(Limits(s, 500)) for s in (1, 100)] == [(60, None), (1000, None)]


def test_a_rejected_proof_sets_the_exit_code():
    done = walksat_in_process(
        "bench", "square.cnf", "--solver", PROVER, "--check-proof", checker("exit 1")
    )
    assert done.returncode == 3
    assert "proof was rejected" in done.out


def test_a_checker_without_a_prover_draws_a_warning():
    with pytest.warns(UserWarning, match="no proof will be checked"):
        run_bench("square.cnf", solvers=["minisat22"], check_proof=checker("true"))


def test_cadical_and_drat_trim():
    if not (shutil.which("cadical") and shutil.which("drat-trim")):
        pytest.skip("cadical or drat-trim is not installed")
    cut = "cut=sh -c 'cadical {file} {proof}; truncate -s 50 {proof}; exit 20'"
    plan = {"n": 80, "r": 6, "model": "distinct", "check_proof": "drat-trim {file} {proof}"}
    results = run_bench(solvers=["cadical=cadical {file} {proof}", cut], **plan)
    assert (statuses(results), evidence(results)) == (["unsat", "wrong"] * 3, ["a proof"] * 3)
