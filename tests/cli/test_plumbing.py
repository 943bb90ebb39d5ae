"""The command among real shells, pipes, installers and clients."""

import fcntl
import os
import resource
import shutil
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import psutil
import pytest

from tests.support.commands import (
    BIN,
    CLEAN,
    SQUARE_TEXT,
    WALKSAT,
    easy,
    small_disk,
    wait_until,
    walksat,
)
from tests.support.moments import catches, wait_for_search, wait_for_work
from walksat_plugin import random_kcnf, read_dimacs, write_dimacs
from walksat_plugin._base.signals import ENDING_SIGNALS

pytestmark = pytest.mark.slow

FRONTS = pytest.mark.parametrize(
    "front", [[WALKSAT], [sys.executable, "-m", "walksat_plugin"]], ids=["native", "Python"]
)


@pytest.fixture(autouse=True)
def files(folder):
    (folder / "clean.cnf").write_bytes(CLEAN)
    write_dimacs(random_kcnf(3, 900, 4.8), "hard.cnf")


def searching(command, **keywords):
    """A job in a process group of its own, once it and any helper are well under way."""
    job = subprocess.Popen(command, stdout=subprocess.PIPE, start_new_session=True, **keywords)
    wait_until(lambda: catches(job.pid, signal.SIGTERM))
    if "--fallback" in command:
        [helper] = wait_until(psutil.Process(job.pid).children)
        wait_for_search(helper.pid)
    else:
        wait_for_work(job.pid)
    return job


def assert_unknown(job):
    text = job.communicate()[0].decode()
    assert job.returncode == 0
    assert "c flips: " in text
    assert text[-10:] == "s UNKNOWN\n"
    assert Path("out").read_text() == "INDET\n"


@pytest.mark.parametrize("number", ENDING_SIGNALS, ids=lambda number: number.name)
@pytest.mark.parametrize("flags", ["--max-flips inf", "--fallback cadical195"])
def test_a_signal_to_the_group_gives_unknown(number, flags):
    heeded = {"preexec_fn": lambda: signal.signal(number, signal.SIG_DFL)}
    job = searching([WALKSAT, "hard.cnf", "out", *flags.split()], **heeded)
    os.killpg(job.pid, number)
    assert_unknown(job)


def test_a_cpu_limit_that_the_helper_meets_gives_unknown():
    limited = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_CPU, (2, 100))}
    flags = ["--fallback", "cadical195", "--max-flips", "0"]
    assert_unknown(searching([WALKSAT, "hard.cnf", "out", *flags], **limited))


@FRONTS
def test_nohup_keeps_working(front):
    job = searching(
        ["nohup", *front, "hard.cnf", "out", "--max-flips=inf"], stdin=subprocess.DEVNULL
    )
    job.send_signal(signal.SIGHUP)
    wait_for_work(job.pid, 0.2)
    assert job.poll() is None
    job.terminate()
    assert_unknown(job)


@pytest.mark.parametrize("flags", ["--total-time-limit 0.3", "-cpu-lim=1 --fallback cadical195"])
def test_a_total_time_limit(flags):
    done = walksat("hard.cnf", *flags.split())
    assert done.returncode == 0
    assert "(time limit)" in done.out


@FRONTS
def test_the_result_is_written_in_place(front, folder):
    (folder / "locked").mkdir()
    with open("locked/out", "w+") as held:
        (folder / "locked").chmod(0o555)
        before = os.stat("locked").st_mtime_ns
        assert (
            subprocess.run([*front, "clean.cnf", "locked/out"], capture_output=True).returncode
            == 10
        )
        assert (held.read(), os.stat("locked").st_mtime_ns) == ("SAT\n-1 2 -3 0\n", before)


@FRONTS
def test_a_failed_write_leaves_no_half_result(front):
    Path("long.cnf").write_bytes(b"p cnf 99999 0\n")
    Path("out").write_text("UNSAT\n")
    done = subprocess.run([*front, "long.cnf", "out"], capture_output=True, **small_disk())
    assert (done.returncode, Path("out").read_text()) == (1, "")


def test_a_dash_is_standard_output():
    assert walksat("clean.cnf", "-").out == "SAT\n-1 2 -3 0\n"
    assert walksat("-", "-", "--fallback", "m22", stdin=SQUARE_TEXT).out == "UNSAT\n"
    assert not os.path.exists("-")


def test_minisats_flags():
    assert (
        "c seed: 7\n" in walksat("-verb=0", "-rnd-seed=7", "-cpu-lim=2147483647", "clean.cnf").out
    )
    assert walksat("-rnd-seed=0.5", "clean.cnf").returncode == 10
    assert "twice" in walksat("-rnd-seed=7", "clean.cnf", 8).err


def test_satispy(folder, monkeypatch):
    satispy, minisat = map(pytest.importorskip, ("satispy", "satispy.solver"))
    (folder / "minisat").symlink_to(WALKSAT)
    monkeypatch.setenv("PATH", f"{folder}:/bin")
    a, b, c = map(satispy.Variable, "abc")
    solution = minisat.Minisat().solve(-a & (a | b) & (-b | -c))
    assert (solution.success, solution[a], solution[b], solution[c]) == (True, False, True, False)
    assert not minisat.Minisat().solve((a | b) & -a & (a | -b)).success


@pytest.mark.parametrize(
    "command",
    ["generate -k 3 -n 300 -r 4", "solve --help", "hard.cnf --rule skc --max-flips 1 --json"],
)
def test_unbuffered_output_to_a_full_disk_fails(command):
    with open("out", "wb") as file:
        done = walksat(*command.split(), stdout=file, **small_disk(PYTHONUNBUFFERED="1"))
    assert done.returncode == 1
    assert "File too large" in done.err


def non_blocking_pipe(end):
    ends = os.pipe()
    fcntl.fcntl(ends[end], fcntl.F_SETFL, os.O_NONBLOCK)
    return ends


@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize("command", ["long.cnf", "generate -k 3 -n 30000 -r 2"])
def test_a_slow_reader_of_a_non_blocking_pipe_gets_everything(command, unbuffered):
    Path("long.cnf").write_bytes(b"p cnf 99999 0\n")
    (reading, writing), environment = (
        non_blocking_pipe(1),
        os.environ | {"PYTHONUNBUFFERED": unbuffered},
    )
    with subprocess.Popen([WALKSAT, *command.split()], stdout=writing, env=environment) as job:
        os.close(writing)
        time.sleep(0.5)
        with open(reading, "rb") as pipe:
            text = pipe.read()
    expected = walksat(*command.split())
    assert (job.returncode, text[-300_000:]) == (expected.returncode, expected.stdout[-300_000:])


@pytest.mark.parametrize("mode", [{"mode": "b"}, {"mode": "b", "buffering": 0}, {"mode": "t"}])
def test_non_blocking_files_are_read_and_written_whole(mode):
    formula, (reading, writing) = easy(20_000), non_blocking_pipe(0)
    os.set_blocking(writing, False)

    def write_late():
        time.sleep(0.1)
        with open(writing, **mode | {"mode": "w" + mode["mode"]}) as file:
            write_dimacs(formula, file)

    threading.Thread(target=write_late).start()
    with open(reading, **mode | {"mode": "r" + mode["mode"]}) as file:
        assert read_dimacs(file, relaxed=True) == formula


def test_a_program_that_is_linked_into_a_cache_finds_its_script(folder):
    for name in ("cache", "bin", "links"):
        (folder / name).mkdir()
    shutil.copy(WALKSAT, "cache/walksat")
    shutil.copy(BIN / "walksat-python", "bin")
    (folder / "bin/walksat").symlink_to(folder / "cache/walksat")
    (folder / "links/walksat").symlink_to("../bin/walksat")
    for called in ("walksat", "links/walksat", folder / "bin/walksat"):
        environment = os.environ | {"PATH": f"/nowhere:{folder}/links"}
        done = subprocess.run([called, "--version"], capture_output=True, env=environment)
        assert done.stdout.startswith(b"walksat ")


def test_a_moved_environment_and_a_git_lfs_pointer_are_named(folder):
    shutil.copy(WALKSAT, "walksat")
    (folder / "walksat-python").write_text("#!/old/place/bin/python\n")
    (folder / "walksat-python").chmod(0o755)
    assert b"was moved" in subprocess.run(["./walksat", "--version"], capture_output=True).stderr
    Path("f.cnf").write_text("version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 9\n")
    assert "Git LFS pointer" in walksat("f.cnf").err
