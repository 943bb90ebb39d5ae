"""Going on with a store's own formulas, and dropping some of them."""

import os
import shutil
import sqlite3
import warnings
from contextlib import closing
from pathlib import Path

import pytest

from tests.bench.helpers import mock
from tests.support.commands import DATA, walksat_in_process
from walksat_plugin import Formula, write_dimacs
from walksat_plugin.bench import drop_family, drop_solver, random_plan, read_results, run_bench

WALK = "walksat:max_flips=50"


def cases(results, solver):
    return sorted((run.instance, run.seed) for run in results.runs if run.solver.name == solver)


def write_set(folder, *names):
    os.makedirs(folder)
    for name in names:
        write_dimacs([[ord(name), len(folder)]], f"{folder}/{name}.cnf")


def test_one_more_solver_gets_every_formula_and_seed(folder, monkeypatch):
    write_set("set", "a", "b")
    plan = {"solvers": [WALK], "instances": 2, "db": folder / "r.db"}
    run_bench("set", k="3,4", n=20, rho=0.5, runs=2, seed=5, **plan)
    run_bench(n=20, m=9, model="xor", **plan)
    run_bench(n=20, r="threshold", model="distinct", satisfiable=True, **plan)
    monkeypatch.chdir("set")
    results = run_bench(stored=True, solvers=["minisat22"], db=folder / "r.db")
    assert cases(results, "minisat22") == cases(results, WALK)
    assert (results.made, results.reused) == (16, 16)
    more = run_bench(stored=True, runs=3, db=folder / "r.db")
    assert {run.seed for run in more.runs if run.instance.k == 4} == {5, 6, 7}
    assert (len(more.solvers), len(more.runs)) == (2, 60)


def test_a_longer_limit_is_for_the_stores_own_solvers():
    run_bench(n=50, r=2, solvers=["mine=walksat:rule=skc", "glucose4"], time_limit=1e-7, db="r.db")
    done = walksat_in_process("bench", "--stored", "--db", "r.db", "--time-limit", 60)
    assert "Ran 6, reused 0" in " ".join(done.out.split())
    results = read_results("r.db")
    assert [solver.name for solver in results.solvers] == ["mine", "glucose4"]
    assert all(run.is_solved for run in results.runs)


def test_code_that_only_the_store_names_is_not_run():
    run_bench("f.cnf", solvers=["walksat", mock("bad-model")], db="r.db")
    with closing(sqlite3.connect("r.db")) as store, store:  # whatever its version says
        store.execute("UPDATE solvers SET version = 'python-sat 1' WHERE name = 'bad-model'")
    with pytest.warns(UserWarning, match="add --solver walksat --solver 'bad-model="):
        assert run_bench(stored=True, runs=2, db="r.db").made == 1


def test_files_that_moved_or_changed_are_named(folder):
    write_set("set", "a", "b", "c", "d")
    run_bench(["set", Formula([[7]])], solvers=[WALK], db="r.db")
    os.rename("set/a.cnf", "moved.cnf")
    write_dimacs([[-1]], "set/b.cnf")
    Path("set/c.cnf").write_text("no formula")
    done = walksat_in_process("bench", "--stored", "--db", "r.db", "--solver", "minisat22")
    for words in ("a.cnf is no longer there", "b.cnf has changed", "c.cnf has changed"):
        assert f"{folder}/set/{words}" in done.err
    assert "was given in Python" in done.err
    assert [of.name for of, _ in cases(read_results("r.db"), "minisat22")] == ["set/d.cnf"]
    again = walksat_in_process("bench", "moved.cnf", "--stored", "--db", "r.db")
    assert "a.cnf" not in again.err
    assert "Ran 1," in again.out


def test_a_study_may_move_as_a_whole(folder, monkeypatch):
    write_set("old/set", "a")
    monkeypatch.chdir("old")
    run_bench("set", solvers=[WALK], db="r.db")
    os.rename(folder / "old", folder / "new")
    assert run_bench(stored=True, solvers=["minisat22"], db="r.db").made == 1


@pytest.mark.parametrize("number", [1, 2, 3])
def test_a_store_of_any_format_goes_on(number):
    shutil.copy(DATA / f"store-v{number}.db", "r.db")
    before = {run.instance for run in read_results("r.db").runs if run.instance.model}
    with pytest.warns(UserWarning, match="is no longer there"):
        results = run_bench(stored=True, solvers=["glucose4"], db="r.db")
    assert {of for of, _ in cases(results, results.solvers[-1].name)} == before


def test_formulas_outlast_their_only_solver():
    run_bench(n=20, r=1, solvers=[WALK], db="r.db")
    drop_solver("r.db", WALK)
    assert run_bench(stored=True, solvers=[WALK], db="r.db").made == 3


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "needs --db"),
        ("--db absent.db", "absent.db"),
        ("--db r.db --instances 9", "--instances would change nothing"),
        ("--db r.db --seed 9", "--seed would change nothing"),
        ("--db r.db --satisfiable", "--satisfiable would change nothing"),
    ],
)
def test_stored_refuses_what_it_cannot_do(flags, cause):
    run_bench("f.cnf", solvers=[WALK], db="r.db")
    done = walksat_in_process("bench", "--stored", *flags.split())
    assert done.returncode and cause in done.err, done.err
    assert not os.path.exists("absent.db")


def test_the_default_grid_warns_first_if_the_store_holds_other_formulas(monkeypatch):
    monkeypatch.setitem(random_plan.DEFAULT_GRID, "n", "20")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        run_bench(solvers=[WALK], instances=2, db="r.db")
        run_bench(solvers=[WALK], instances=1, db="r.db")
        run_bench("f.cnf", solvers=[WALK], db="r.db")
        with pytest.raises(UserWarning, match="add --stored"):
            run_bench(solvers=[WALK], db="r.db")
    assert len(read_results("r.db").runs) == 11
    with pytest.warns(UserWarning, match="default grid"):
        assert run_bench(solvers=[WALK], db="r.db").made == 5


def test_dropping_families():
    write_set("set", "a")
    Path("set/notes.txt").touch()
    plan = {"k": "3,4", "n": 20, "rho": "0.5,1", "instances": 2, "solvers": [WALK], "db": "r.db"}
    run_bench("set", **plan)
    done = walksat_in_process("store", "drop", "r.db", "--family", "k=4*", "--family", "set")
    assert done.out.splitlines() == [
        "Removed k=4 ρ=0.5: 2 formulas",
        "Removed k=4 ρ=1: 2 formulas",
        "Removed set: 1 formula",
    ]
    left = run_bench(stored=True, db="r.db")
    assert ([run.instance.k for run in left.runs], left.left_out_files) == ([3] * 4, {})
    with pytest.raises(ValueError, match="no family 'x'"):
        drop_family("r.db", ["*", "x"])
    assert drop_family("r.db", "rho=1") == {"ρ=1": 2}
    assert run_bench(**plan).made == 6


def test_a_dropped_family_leaves_no_decisions_behind():
    plan = {"n": 20, "r": "2,3", "instances": 1, "solvers": [WALK], "db": "r.db"}
    run_bench(satisfiable=True, **plan)
    with closing(sqlite3.connect("r.db")) as store, store:
        for family in ("r2", "r2.5"):
            name = f"paper-k3-n20-{family}-s1"
            store.execute("INSERT INTO decisions VALUES (?, 'unknown', ?, 1)", (family, name))
    drop_family("r.db", "r=2")
    results = run_bench(**plan)
    assert (len(results.kept_for_a_model), list(results.undecided)) == (1, [name])


def test_drop_takes_either_solvers_or_families():
    run_bench("f.cnf", solvers=["walksat"], db="r.db")
    both = walksat_in_process("store", "drop", "r.db", "--solver", "walksat", "--family", "*")
    assert (both.returncode, "could mean" in both.err) == (2, True)
    assert walksat_in_process("store", "drop", "r.db").returncode == 2
    assert len(read_results("r.db").runs) == 1
