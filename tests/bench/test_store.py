import itertools
import json
import os
import shlex
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import psutil
import pytest

from tests.bench.helpers import is_gone, left_pids, made_up, mock, statuses, stored
from tests.support.commands import (
    CLEAN,
    DATA,
    WALKSAT,
    small_disk,
    wait_until,
    walksat,
    walksat_in_process,
)
from walksat_plugin import __version__
from walksat_plugin.bench import read_results, run_bench, summarise, write_report
from walksat_plugin.bench.records import Limits
from walksat_plugin.bench.store.schema import FORMAT
from walksat_plugin.bench.store.store import open_store


def test_only_missing_runs_are_made(folder):
    plan = {"n": 20, "r": 1, "instances": 2, "db": "r.db"}
    first = run_bench("f.cnf", solvers=["walksat"], **plan)
    os.rename("f.cnf", "moved.cnf")
    assert run_bench("moved.cnf", solvers=["walksat"], **plan).runs == first.runs
    more = run_bench("moved.cnf", solvers=["walksat", "minisat22"], runs=2, **plan)
    assert (more.runs[:3], len(more.runs)) == (first.runs, 12)
    assert read_results("r.db") == more
    assert (first.made, more.made, read_results("r.db").made) == (3, 9, 0)


@pytest.mark.filterwarnings("ignore:.*counts as")
def test_the_recorded_command_gives_the_same_plan():
    results = run_bench(
        "f.cnf", n=30, r="1,2", seed=4, solvers=["walksat:rule=skc", mock("no-model")]
    )
    assert (
        walksat_in_process(
            "bench", "--db", "r.db", *shlex.split(results.commands[0])[2:]
        ).returncode
        == 0
    )
    again = read_results("r.db")
    assert [(*r[:3], r.result.flips) for r in again.runs] == [
        (*r[:3], r.result.flips) for r in results.runs
    ]


@pytest.mark.slow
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
    assert len(family) == 3
    wait_until(lambda: all(map(is_gone, family)))
    (folder / "go").touch()
    assert walksat(*arguments).returncode == 0
    assert (folder / "seen").read_text().split() == ["0", "1", "2", "3"]
    assert statuses(read_results("r.db")) == ["sat"] * 4


@pytest.mark.slow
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
    wait_until(lambda: all(map(is_gone, left_pids())))


@pytest.mark.slow
def test_a_full_disk_keeps_the_runs_so_far():
    arguments = ["bench", "f.cnf", "--solver", "walksat", "--runs", "80", "--db", "r.db"]
    done = walksat(*arguments, **small_disk(80_000))
    assert done.returncode == 1
    assert "r.db" in done.err
    kept = read_results("r.db").runs
    assert 0 < len(kept) < 80
    assert walksat(*arguments).returncode == 0
    runs = read_results("r.db").runs
    assert (runs[: len(kept)], len(runs)) == (kept, 80)


def test_a_resumed_command_inherits_limits_and_timing():
    plan = {"solvers": ["walksat"], "db": "r.db"}
    first = run_bench("f.cnf", time_limit=70, memory_limit=900, timing="process", **plan)
    more = run_bench("f.cnf", runs=2, **plan)
    assert (more.limits, more.runs[:1], more.solvers) == ((70, 900), first.runs, first.solvers)
    assert (more.runs[1].limits, more.runs[1].solver.timing) == ((70, 900), "process")
    assert run_bench("f.cnf", runs=3, memory_limit="inf", **plan).runs[2].limits == (70, None)


def test_a_higher_limit_reruns_only_the_timeouts():
    """The third run hangs until it is told to go."""
    plan = {"solvers": [mock("waits-for-go")], "db": "r.db"}
    run_bench("f.cnf", runs=2, time_limit=100, **plan)
    plan["runs"] = 3
    assert statuses(run_bench("f.cnf", time_limit=0.2, **plan)) == ["sat", "sat", "timeout"]
    Path("go").touch()
    assert run_bench("f.cnf", time_limit=0.1, **plan).made == 0
    results = run_bench("f.cnf", time_limit=200, **plan)
    assert statuses(results) == ["sat"] * 3
    assert Path("seen").read_text().split() == ["0", "1", "2"]
    assert [run.limits.seconds for run in results.runs] == [100, 100, 200]
    assert results.limits.seconds == 200


def test_runs_are_ranked_under_the_lowest_limit_that_cut_one_off():
    short, long = made_up({"a": ["timeout", 1]}, limit=2), made_up({"b": [5, 1]}, limit=10)
    results = read_results(stored("r.db", short, long))
    assert (results.limits.seconds, statuses(results)) == (2, ["timeout", "sat", "sat", "sat"])
    assert [score.par2.value for score in summarise(results).scores] == [2.5, 2.5]


@pytest.mark.filterwarnings("ignore:.*counts as")
def test_redo(folder):
    solver = "mine=sh -c 'test -d fixed && echo s UNKNOWN'"
    plan = {"solvers": [solver, "walksat"], "db": "r.db"}
    before = run_bench("f.cnf", **plan)
    (folder / "fixed").mkdir()
    assert statuses(run_bench("f.cnf", **plan)) == ["crash", "sat"]
    walksat_in_process("bench", "f.cnf", "--db", "r.db", "--solver", solver, "--redo", "crash")
    after = read_results("r.db")
    assert (statuses(after), after.runs[0]) == (["sat", "unknown"], before.runs[1])


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "sh solver.sh",
        "env A=1 nice -n 1 timeout 99 ./solver.sh",
        "env solver.sh",
        "sh -c './solver.sh {file}'",
        "sh -c 'echo s UNKNOWN' --config=solver.sh",
    ],
)
def test_a_new_version_stands_beside_the_old(command, folder, monkeypatch):
    monkeypatch.setenv("PATH", f"{os.environ['PATH']}{os.pathsep}{folder}")
    script, plan = folder / "solver.sh", {"solvers": [f"mine={command}"], "db": "r.db"}
    for text in ("old", "old", "newer", "old"):
        script.write_text(f"#!/bin/sh\necho s UNKNOWN # {text}")
        script.chmod(0o755)
        results = run_bench("f.cnf", **plan)
    assert [run.solver.name for run in results.runs] == ["mine", "mine (2)"]


def test_so_does_a_new_definition_or_timing():
    for solver, timing in [
        ("a=walksat", None),
        ("a=walksat:rule=skc", None),
        ("a=walksat", "process"),
    ]:
        results = run_bench("f.cnf", solvers=[solver], timing=timing, db="r.db")
    assert [run.solver.name for run in results.runs] == ["a", "a (2)", "a (process)"]
    assert "Timings differ" in walksat_in_process("report", "r.db").out


def test_a_file_that_the_program_writes_is_no_part_of_its_version():
    Path("log").write_text("from before")
    plan = {"solvers": ["mine=sh -c 'echo {seed} >> log; echo s UNKNOWN'"], "db": "r.db"}
    with pytest.warns(UserWarning, match="mine writes log"):
        first = run_bench("f.cnf", runs=3, **plan)
    more = run_bench("f.cnf", runs=4, **plan)
    assert (more.runs[:3], len(more.runs), len(more.solvers)) == (first.runs, 4, 1)


@pytest.mark.slow
def test_two_harnesses_on_a_new_store_keep_both_commands():
    commands = [
        [WALKSAT, "bench", "-n", "30", "--db", "r.db", "--solver", solver]
        for solver in ("walksat", "walksat:rule=skc")
    ]
    harnesses = [subprocess.Popen(command, stdout=subprocess.DEVNULL) for command in commands]
    assert [harness.wait() for harness in harnesses] == [0, 0]
    results = read_results("r.db")
    assert (len(results.commands), len(results.runs)) == (2, 30)
    with open_store("new.db", writes=True) as store:
        for command in ("one", "two"):
            store.begin(Limits(1), "search", [], command)
        assert store.results().commands == ["one", "two"]


@pytest.mark.slow
def test_the_plan_is_streamed():
    arguments = [
        "bench",
        "-n",
        "20",
        "-r",
        "1",
        "--instances",
        "1e6",
        "--runs",
        "3",
        "--db",
        "r.db",
        "--solver",
    ]
    with subprocess.Popen([WALKSAT, *arguments, mock("hangs")]) as harness:
        wait_until(left_pids)
        used = psutil.Process(harness.pid).memory_info().rss
        harness.terminate()
    assert used < (600 if "LD_PRELOAD" in os.environ else 100) << 20


def test_other_files_are_left_alone(folder):
    with closing(sqlite3.connect("other.db")) as other:
        other.execute("CREATE TABLE notes (text)")
    shutil.copy(DATA / "store-v1.db", "newer.db")
    with closing(sqlite3.connect("newer.db")) as newer:
        newer.execute(f"PRAGMA user_version = {FORMAT + 1}")
    for db, words in (
        ("f.cnf", "not a results store"),
        ("other.db", "not a results store"),
        ("newer.db", "upgrade"),
    ):
        before = (folder / db).read_bytes()
        with pytest.raises(ValueError, match=words):
            run_bench(n=5, r=1, db=db)
        assert (folder / db).read_bytes() == before
    assert "No such file" in walksat_in_process("report", "absent.db").err
    assert not os.path.exists("absent.db")


def test_names_stay_text(folder):
    name = "x'); DROP TABLE runs; -- é%?#"
    (folder / f"{name}.cnf").write_bytes(CLEAN)
    run_bench(f"{name}.cnf", solvers=[name + mock("right")], db=f"{name}.db")
    [run] = read_results(f"{name}.db").runs
    assert (run.instance.name, run.solver.name) == (f"{name}.cnf", f"{name}right")


@pytest.mark.parametrize("fixture", ["store-v1", "store-v2", "store-v3"])
def test_a_store_of_a_released_format_opens_whole(fixture, folder):
    """Never regenerate these files: users have stores like them."""
    shutil.copy(DATA / f"{fixture}.db", "r.db")
    results = read_results("r.db")
    write_report(results, json="r.json", html="r.html")
    assert walksat_in_process("store", "list", "r.db").returncode == 0
    assert walksat_in_process("store", "drop", "r.db", "--solver", "nobody").returncode == 1
    assert (folder / "r.db").read_bytes() == (DATA / f"{fixture}.db").read_bytes()
    expected = json.loads((DATA / f"{fixture}.json").read_text())
    found = json.loads((folder / "r.json").read_text())["runs"]
    assert [{key: run[key] for key in expected[0]} for run in found] == expected

    more = run_bench(n=20, r=2, instances=1, solvers=["new=walksat"], db="r.db")
    assert [run._asdict() for run in more.runs[:-1]] == [run._asdict() for run in results.runs]
    new = more.runs[-1]
    assert new.instance in {run.instance for run in results.runs}
    assert (new.solver.name, new.limits) == ("new", results.runs[-1].limits)
    assert new.timed_by == __version__
    assert {run.timed_by for run in results.runs} == {"0.4.0" if fixture == "store-v3" else ""}


def test_old_unsat_answers_are_confirmed_as_far_as_the_runs_show():
    results = read_results(DATA / "store-v2.db")
    found = {row["instance"]: row["confirmed_by"] for row in results.rows() if row["confirmed_by"]}
    assert found == {"set/units.cnf": "unit propagation", "set/square.cnf": "a second solver"}


@pytest.mark.slow
@pytest.mark.parametrize("fixture", ["store-v1.db", "store-v2.db"])
def test_a_kill_at_any_step_of_the_migration_loses_nothing(fixture):
    script = """if True:
        import itertools, os, sqlite3, sys
        from walksat_plugin.bench.store.store import open_store
        connect, steps = sqlite3.connect, itertools.count()
        def doomed(*arguments, **keywords):
            connection = connect(*arguments, **keywords)
            connection.execute("PRAGMA cache_size = 1")
            connection.set_trace_callback(
                lambda _: next(steps) == int(sys.argv[1]) and os.kill(os.getpid(), 9)
            )
            return connection
        sqlite3.connect = doomed
        with open_store("r.db", writes=True):
            pass
    """
    expected = read_results(DATA / fixture)
    for step in itertools.count(0, 2):
        shutil.copy(DATA / fixture, "r.db")
        code = subprocess.run([sys.executable, "-c", script, str(step)]).returncode
        assert read_results("r.db") == expected
        if code != -9:
            break
    assert code == 0
    assert step > 6
