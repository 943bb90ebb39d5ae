"""One store, used by several programs at once."""

import os
import sqlite3
import warnings
from collections import Counter
from contextlib import closing

import pytest

from tests.bench.helpers import made_up, statuses, stored
from walksat_plugin.bench import read_results, rename_solver, run_bench
from walksat_plugin.bench.runner import Runner
from walksat_plugin.bench.store import database

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("better", "worse"),
    [
        ((5, 30), ("timeout", 4)),
        ((5, 30), ("crash", 60)),
        (("timeout", 30), ("timeout", 4)),
        (("unknown", 30), ("timeout", 4)),
        (("wrong", 4), (5, 30)),
    ],
)
def test_the_better_run_stands_whichever_ends_last(better, worse):
    parts = [made_up({"a": [outcome]}, limit) for outcome, limit in (better, worse)]
    for name, order in {"one.db": parts, "other.db": parts[::-1]}.items():
        [run] = read_results(stored(name, *order)).runs
        assert (run.result, run.limits) == (parts[0].runs[0].result, parts[0].limits)


def interleaved(monkeypatch, other_program):
    """Makes it run after the next benchmark has begun, and before that one's first run."""
    complete = Runner.complete

    def complete_later(*arguments):
        monkeypatch.setattr(Runner, "complete", complete)
        other_program()
        complete(*arguments)

    monkeypatch.setattr(Runner, "complete", complete_later)


def runs_by_definition():
    return Counter(run.solver.definition for run in read_results("r.db").runs)


def test_two_benchmarks_that_give_one_name_to_different_solvers(monkeypatch):
    plan = {"paths": "f.cnf", "runs": 3, "db": "r.db"}
    interleaved(monkeypatch, lambda: run_bench(solvers="mine=minisat22", **plan))
    assert run_bench(solvers="mine=walksat", **plan).made == 3
    assert runs_by_definition() == {"mine=minisat22": 3, "mine=walksat": 3}


def test_a_label_that_is_given_to_another_solver_meanwhile(monkeypatch):
    def swap():
        rename_solver("r.db", "a", "old")
        rename_solver("r.db", "b", "a")

    run_bench("f.cnf", solvers="a=walksat", db="r.db")
    run_bench("f.cnf", solvers="b=minisat22", runs=3, db="r.db")
    interleaved(monkeypatch, swap)
    assert run_bench("f.cnf", solvers="a=walksat", runs=3, db="r.db").made == 2
    assert runs_by_definition() == {"a=walksat": 3, "b=minisat22": 3}


def reader():
    connection = sqlite3.connect("r.db", isolation_level=None)
    connection.execute("BEGIN")
    connection.execute("SELECT * FROM runs").fetchone()
    return closing(connection)


def test_a_reader_does_not_hold_up_a_benchmark(folder):
    if not database._is_local(folder):
        pytest.skip("the folder is not on a local disk")
    run_bench("f.cnf", solvers=["walksat"], db="r.db")
    with reader():
        assert len(run_bench("f.cnf", solvers=["walksat"], runs=9, db="r.db").runs) == 9


def test_on_a_network_a_benchmark_waits_for_the_reader(monkeypatch):
    monkeypatch.setattr(database, "_is_local", lambda _: False)
    monkeypatch.setattr(database, "_SECONDS_BEFORE_WARNING", 0)
    run_bench("f.cnf", solvers=["walksat"], db="r.db")
    warned = []

    def let_go(message, *_):
        warned.append(str(message))
        connection.rollback()

    with reader() as connection, warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = let_go
        assert len(run_bench("f.cnf", solvers=["walksat"], runs=9, db="r.db").runs) == 9
    assert warned == ["waiting for another program to let go of r.db"]


def test_a_store_in_a_read_only_folder_is_read_without_writing_beside_it(folder, monkeypatch):
    run_bench("f.cnf", solvers=["walksat"], db="r.db")
    assert sorted(os.listdir()) == ["f.cnf", "r.db"]
    monkeypatch.setattr(os, "access", lambda *_: False)  # the tests may run as root
    with database.opened("r.db", writes=False) as opened:
        assert opened.execute("SELECT count(*) FROM runs").fetchone() == (1,)
        assert sorted(os.listdir()) == ["f.cnf", "r.db"]
    assert statuses(read_results("r.db")) == ["sat"]
