import os
import pickle

import pytest

from tests.bench.helpers import made_up, statuses, stored
from tests.support.commands import DATA, walksat_in_process
from walksat_plugin.bench import (
    drop_solver,
    list_store,
    merge_stores,
    read_results,
    rename_solver,
    run_bench,
)


def sizes(db):
    return {solver.label: solver.runs for solver in list_store(db)}


def test_listing_and_dropping_say_what_there_is():
    stored("r.db", made_up({"a": [1, "crash"], "b": [2]}))
    assert (
        "a: 2 runs on 2 instances (1 sat, 1 crash)"
        in walksat_in_process("store", "list", "r.db").out
    )
    with pytest.raises(ValueError, match="no solver 'c'; it has 'a', 'b'"):
        drop_solver("r.db", ["a", "c"])
    done = walksat_in_process("store", "drop", "r.db", "--solver", "a")
    assert (done.out, sizes("r.db")) == (
        "Removed a: 2 runs on 2 instances (1 sat, 1 crash)\n",
        {"b": 1},
    )


@pytest.mark.parametrize("solver", ["walksat:rule=skc", "mine=walksat:rule=skc"])
def test_a_renamed_solver_is_not_run_again(solver):
    first = run_bench("f.cnf", solvers=[solver, "walksat"], db="r.db")
    rename_solver("r.db", first.solvers[0].name, "new")
    for again in (solver, "new=walksat:rule=skc"):
        results = run_bench("f.cnf", solvers=[again], db="r.db")
        assert [run.result for run in results.runs] == [run.result for run in first.runs]
    with pytest.raises(ValueError, match="label of another solver"):
        rename_solver("r.db", "new", "walksat")
    assert sizes("r.db") == {"new": 1, "walksat": 1}


def test_merging_reports_conflicts_and_lets_higher_limits_win():
    stored("one.db", made_up({"a": [1, 2, "timeout", None]}))
    stored("two.db", made_up({"a": [1, 3, 15, 4]}, limit=20))
    merged = merge_stores("all.db", ["one.db", "two.db"])
    assert merged[:2] == (5, 1)
    assert merged.conflicts == ["a on f1, seed 0: kept sat in 2 s, not sat in 3 s from two.db"]
    results = read_results("all.db")
    assert [run.result.seconds for run in results.runs] == [1, 2, 15, 4]
    assert (results.limits.seconds, len(results.commands)) == (20, 2)
    assert "Added 0 runs" in walksat_in_process("store", "merge", "all.db", "one.db").out


def test_merging_keeps_machines_apart():
    stored("one.db", made_up({"a": [1, None]}))
    stored("two.db", made_up({"a": [None, 2]}), machine="another")
    stored("three.db", made_up({"a": [3, None]}), machine="a third")
    merge_stores("all.db", ["one.db", "two.db", "three.db", "two.db"])
    assert sizes("all.db") == {"a": 1, "a (other machine)": 1, "a (other machine 2)": 1}
    with pytest.raises(ValueError, match="1 runs in common"):
        rename_solver("all.db", "a (other machine 2)", "a")
    rename_solver("all.db", "a (other machine)", "a")
    assert sizes("all.db") == {"a": 2, "a (other machine 2)": 1}


def test_merging_exposes_a_false_unsat():
    inputs = stored("one.db", made_up({"a": ["unsat"]})), stored("two.db", made_up({"b": [1]}))
    assert "1 UNSAT answers are wrong" in merge_stores("all.db", inputs).conflicts[0]
    assert statuses(read_results("all.db")) == ["wrong", "sat"]


def test_a_bad_input_merges_nothing_and_an_old_one_stays_as_it_is():
    old = DATA / "store-v1.db"
    before = old.read_bytes()
    with pytest.raises(ValueError, match="not a results store"):
        merge_stores("all.db", [old, "f.cnf"])
    assert not os.path.exists("all.db")
    merge_stores("all.db", [old])
    assert (sorted(read_results("all.db").runs), old.read_bytes()) == (
        sorted(read_results(old).runs),
        before,
    )


def test_records_unpack_as_released_and_keep_their_new_facts():
    results = pickle.loads(pickle.dumps(run_bench("f.cnf", solvers=["walksat"], timing="process")))
    _, [(_, _, _)], [(_, _, _, _, _)], _ = results
    run = results.runs[0]._replace(seed=5)
    assert run.limits == (10, None)
    assert run.solver.timing == "process"
    assert run.launch_seconds > 0
