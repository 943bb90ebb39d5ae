import json
import os
import resource
import shlex
import shutil
import signal
import sqlite3
import subprocess
from contextlib import closing

import psutil
import pytest

from tests.bench.helpers import is_gone, left_pids, mock, statuses
from tests.support.commands import CLEAN, DATA, WALKSAT, wait_until, walksat
from walksat_plugin.bench import read_results, run_bench, write_report


def test_only_missing_runs_are_made(folder):
    plan = {"n": 20, "r": 1, "instances": 2, "db": "r.db"}
    first = run_bench("f.cnf", solvers=["walksat"], **plan)
    os.rename("f.cnf", "moved.cnf")
    assert run_bench("moved.cnf", solvers=["walksat"], **plan).runs == first.runs
    more = run_bench("moved.cnf", solvers=["walksat", "minisat22"], runs=2, **plan)
    assert (more.runs[:3], len(more.runs)) == (first.runs, 12)
    assert read_results("r.db") == more


def test_the_recorded_command_gives_the_same_plan():
    results = run_bench(
        "f.cnf", n=30, r="1,2", seed=4, solvers=["walksat:rule=skc", mock("no-model")]
    )
    assert walksat("bench", "--db", "r.db", *shlex.split(results.commands[0])[2:]).returncode == 0
    again = read_results("r.db")
    assert [(*r[:3], r.result.flips) for r in again.runs] == [
        (*r[:3], r.result.flips) for r in results.runs
    ]


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT, signal.SIGTERM])
def test_a_killed_harness_leaves_no_child_and_goes_on(number, folder):
    arguments = [
        "bench",
        "f.cnf",
        "--solver",
        mock("waits-for-go"),
        "--runs",
        "4",
        "--time-limit",
        "100",
        "--db",
        "r.db",
    ]
    with subprocess.Popen([WALKSAT, *arguments], start_new_session=True) as harness:
        wait_until(left_pids)
        family = [process.pid for process in psutil.Process(harness.pid).children(recursive=True)]
        os.killpg(harness.pid, number)
    assert len(family) == 2
    wait_until(lambda: all(map(is_gone, family)))
    (folder / "go").touch()
    assert walksat(*arguments).returncode == 0
    assert (folder / "seen").read_text().split() == ["0", "1", "2", "3"]
    assert statuses(read_results("r.db")) == ["sat"] * 4


def test_a_killed_supervisor_costs_one_run():
    arguments = [
        "bench",
        "f.cnf",
        "--solver",
        mock("waits-for-go"),
        "--runs",
        "4",
        "--time-limit",
        "100",
        "--db",
        "r.db",
    ]
    with subprocess.Popen([WALKSAT, *arguments], stdout=subprocess.DEVNULL) as harness:
        wait_until(left_pids)
        psutil.Process(harness.pid).children()[0].kill()
    assert statuses(read_results("r.db")) == ["sat", "sat", "crash", "sat"]


def test_a_full_disk_keeps_the_runs_so_far():
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))

    arguments = ["bench", "f.cnf", "--solver", "walksat", "--runs", "80", "--db", "r.db"]
    done = walksat(*arguments, preexec_fn=small_disk)
    assert done.returncode == 1
    assert "r.db" in done.err
    kept = read_results("r.db").runs
    assert 0 < len(kept) < 80
    assert walksat(*arguments).returncode == 0
    runs = read_results("r.db").runs
    assert (runs[: len(kept)], len(runs)) == (kept, 80)


def test_other_limits_and_versions_are_refused(folder):
    script = folder / "solver.sh"
    script.write_text("echo s UNKNOWN")
    plan = {"solvers": ["mine=sh solver.sh"], "db": "r.db"}
    before = run_bench("f.cnf", **plan)
    for change in ({"time_limit": 5}, {"memory_limit": 99}, {"solvers": ["mine=sh solver.sh -v"]}):
        with pytest.raises(ValueError, match="never mixed"):
            run_bench("f.cnf", **plan | change)
    script.write_text("echo s UNKNOWN # improved")
    with pytest.raises(ValueError, match="never mixed"):
        run_bench("f.cnf", **plan)
    assert read_results("r.db") == before


def test_other_files_are_left_alone(folder):
    with closing(sqlite3.connect("other.db")) as other:
        other.execute("CREATE TABLE notes (text)")
    shutil.copy(DATA / "store-v1.db", "newer.db")
    with closing(sqlite3.connect("newer.db")) as newer:
        newer.execute("PRAGMA user_version = 2")
    for db, words in (
        ("f.cnf", "not a results store"),
        ("other.db", "not a results store"),
        ("newer.db", "upgrade"),
    ):
        before = (folder / db).read_bytes()
        with pytest.raises(ValueError, match=words):
            run_bench(n=5, r=1, db=db)
        assert (folder / db).read_bytes() == before
    assert "No such file" in walksat("report", "absent.db").err
    assert not os.path.exists("absent.db")


def test_names_stay_text(folder):
    name = "x'); DROP TABLE runs; -- é%?#"
    (folder / f"{name}.cnf").write_bytes(CLEAN)
    run_bench(f"{name}.cnf", solvers=[name + mock("right")], db=f"{name}.db")
    [run] = read_results(f"{name}.db").runs
    assert (run.instance.name, run.solver.name) == (f"{name}.cnf", f"{name}right")


def test_a_store_of_the_first_format_opens_whole(folder):
    """Never regenerate these two files: users have stores like it."""
    shutil.copy(DATA / "store-v1.db", "r.db")
    results = read_results("r.db")
    write_report(results, json="r.json", html="r.html")
    expected = json.loads((DATA / "store-v1.json").read_text())
    assert json.loads((folder / "r.json").read_text())["runs"] == expected
    more = run_bench(
        n=20,
        r=2,
        instances=1,
        time_limit=results.limits.seconds,
        memory_limit=500,
        solvers=["glucose4"],
        db="r.db",
    )
    assert more.runs[:-1] == results.runs
    assert more.runs[-1].instance in {run.instance for run in results.runs}
