import json
import os
import pty
import re
import signal
import subprocess
import sys

import pytest

from tests.support import reference
from tests.support.commands import (
    CLEAN,
    SQUARE_TEXT,
    WALKSAT,
    easy,
    printed_model,
    wait_until,
    walksat,
)
from tests.support.moments import catches, wait_for_blocking, wait_for_work
from walksat_plugin import Walksat, sample_runs, write_dimacs


@pytest.fixture(autouse=True)
def files(folder):
    (folder / "clean.cnf").write_bytes(CLEAN)
    (folder / "square.cnf").write_bytes(SQUARE_TEXT)
    write_dimacs(easy(2000), "easy.cnf")


def facts(*arguments):
    return json.loads(walksat(*arguments, "--json").out)


@pytest.mark.parametrize(
    "arguments",
    [["solve", "clean.cnf"], ["clean.cnf"], ["--seed", 1, "clean.cnf"], [], ["-"], ["/dev/stdin"]],
)
def test_ways_to_say_solve(arguments):
    done = walksat(*arguments, stdin=CLEAN)
    assert (done.returncode, printed_model(done.out), done.err) == (10, [-1, 2, -3], "")


def test_competition_output():
    lines = walksat("easy.cnf").out.splitlines()
    assert all(re.fullmatch(r"[csv] [ -~]{1,4090}", line) for line in lines)
    assert [line for line in lines if line[0] == "s"] == ["s SATISFIABLE"]
    assert reference.satisfies(printed_model("\n".join(lines)), easy(2000))
    assert "\nv" not in walksat("easy.cnf", "--no-model").out


def test_the_command_and_the_object_make_one_walk():
    solver = Walksat(easy(2000), rule="probsat", cb=2.3, seed=9)
    solver.solve()
    answer = facts("easy.cnf", "--rule", "probsat", "--cb", 2.3, "--seed", 9)
    assert (answer["model"], answer["flips"]) == (solver.get_model(), solver.get_report().flips)
    assert [answer[key] for key in ("status", "seed", "rule", "variables", "clauses")] == [
        "SAT",
        9,
        "probsat",
        2000,
        4000,
    ]
    assert (answer["parameters"]["cb"], answer["parameters"]["eps"]) == (2.3, 0.9)


def test_a_model_of_many_pieces():
    text = b"p cnf 140000 1\n-70000 0\n"
    expected = [-v if v == 70_000 else v for v in range(1, 140_001)]
    assert json.loads(walksat("--json", stdin=text).out)["model"] == expected
    assert printed_model(walksat(stdin=text).out) == expected


def test_giving_up():
    done = walksat("square.cnf", "--max-flips", "1e3")
    assert done.returncode == 0
    for words in (
        "c rule: paper",
        "c flips: 1000\n",
        "--max-flips inf",
        "--rule probsat",
        "s UNKNOWN\n",
    ):
        assert words in done.out
    answer = facts("square.cnf", "--time-limit", 0.01, "--rule", "skc")
    assert (answer["status"], answer["reason"], answer["model"]) == ("UNKNOWN", "time limit", None)
    assert (answer["best_unsatisfied"], len(answer["best"])) == (1, 2)
    assert "\nc best " in walksat("square.cnf", "--max-flips", 9, "--rule", "skc").out


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["absent.cnf"], 1, "absent.cnf: No such file"),
        (["."], 1, "directory"),
        (["clean.cnf", "--init", "absent"], 1, "no file"),
        (["clean.cnf", "nowhere/out"], 1, "folder does not exist"),
        (["clean.cnf", "--max-flips", "-1"], 2, "max_flips"),
        (["clean.cnf", "--time-limit", "nan"], 2, "time_limit"),
        (["clean.cnf", "--noise", "0.3"], 2, "applies to the rule skc"),
        (["clean.cnf", "--runs", "0"], 2, "runs"),
        (["clean.cnf", "--bogus"], 2, "--bogus"),
        (["clean.cnf", "3", "--seed", "4"], 2, "twice"),
        (["clean.cnf", "square.cnf"], 2, "keeping it"),
    ],
)
def test_errors(arguments, code, words, folder):
    done = walksat(*arguments)
    assert (done.returncode, done.out) == (code, "")
    assert words in done.err
    assert (folder / "square.cnf").read_bytes() == SQUARE_TEXT


def test_minisats_result_file(folder):
    for stdin, code, text in (
        (CLEAN, 10, "SAT\n-1 2 -3 0\n"),
        (b"0\n", 20, "UNSAT\n"),
        (SQUARE_TEXT, 0, "INDET\n"),
    ):
        assert walksat("-", "out", "--max-flips", 999, stdin=stdin).returncode == code
        assert (folder / "out").read_text() == text


def test_probsats_seed_argument():
    assert facts("easy.cnf", 42)["model"] == facts("easy.cnf", "--seed", 42)["model"]
    assert not os.path.exists("42")


def test_starting_from_a_file(folder):
    (folder / "ma solution é").write_text(walksat("easy.cnf").out, encoding="utf-16")
    assert facts("easy.cnf", "--init", "ma solution é")["flips"] == 0
    assert "assigns variable 2000" in walksat("clean.cnf", "--init", "ma solution é").err
    (folder / "literals").write_text("-1 -3")
    assert facts("clean.cnf", "--init", "literals")["flips"] == 0


def test_runs():
    flips = sorted(sample_runs(easy(2000), 100).flips)
    answer = facts("easy.cnf", "--runs", 100, "--max-flips", flips[59], "--threads", 2)
    assert answer["runs"]["solved"] == sum(count <= flips[59] for count in flips)
    quantiles = {q["share"]: (q["flips"], q["censored"]) for q in answer["runs"]["quantiles"]}
    assert (quantiles[0.5], quantiles[0.9]) == ((flips[49], False), (flips[59], True))
    assert reference.satisfies(answer["model"], easy(2000))
    assert facts("easy.cnf", "--seed", answer["seed"])["flips"] == flips[0]
    text = walksat("square.cnf", "--runs", 3, "--max-flips", 7).out
    assert "c success rate: 0 (0/3)" in text
    assert "c median flips: at least 7 (censored)" in text


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("arguments", [["square.cnf"], ["square.cnf", "--runs", "9"], ["-"]])
def test_signals_give_unknown_and_the_statistics(number, arguments):
    command = [WALKSAT, *arguments, "--max-flips", "inf"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:
        wait_until(lambda: catches(process.pid, signal.SIGTERM))
        if arguments == ["-"]:
            wait_for_blocking(process.pid)
        else:
            wait_for_work(process.pid)
        process.send_signal(number)
        text = process.stdout.read()
    assert process.returncode == 0
    assert "c flips: " in text
    assert text.endswith("(interrupt)\ns UNKNOWN\n")


SIGNAL_AS_SOON_AS_IT_IS_CAUGHT = """
import runpy, signal
from walksat_plugin.cli.signals import Signals

def enter_and_signal(signals, enter=Signals.__enter__):
    enter(signals)
    signal.raise_signal(signal.SIGTERM)
    return signals

Signals.__enter__ = enter_and_signal
runpy.run_module("walksat_plugin", run_name="__main__")
"""


@pytest.mark.parametrize("arguments", [["-"], ["square.cnf", "--init", "-"]])
def test_a_signal_just_before_reading_is_not_lost(arguments):
    """If the command went on to read, its empty input would be an error."""
    command = [sys.executable, "-c", SIGNAL_AS_SOON_AS_IT_IS_CAUGHT, *arguments]
    done = subprocess.run(command, input="", capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.endswith("(interrupt)\ns UNKNOWN\n")


def test_progress_goes_to_a_terminal_only():
    ours, theirs = pty.openpty()
    command = [WALKSAT, "square.cnf", "--time-limit", "inf"]
    with subprocess.Popen(command, stderr=theirs, stdout=subprocess.PIPE) as process:
        shown = os.read(ours, 100)
        process.terminate()
        assert b"flips in" not in process.stdout.read()
    assert re.match(rb"\rc [\d,]+ flips in", shown)


@pytest.mark.parametrize(
    "arguments", [["clean.cnf", "--runs", "2", "--json"], ["generate", "-k3", "-n9", "-r1"]]
)
def test_the_quick_commands_import_nothing_heavy(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "walksat_plugin", *arguments]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode in (0, 10)
    imported = {
        line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()
    }
    assert "click" in imported
    assert not imported & {"numpy", "pysat", "rich", "scipy", "matplotlib", "psutil"}


@pytest.mark.parametrize(
    ("file", "code", "reason"), [("square.cnf", 20, "fallback"), ("easy.cnf", 10, "model")]
)
def test_a_fallback_makes_it_complete(file, code, reason):
    done = walksat(file, "--rule", "auto", "--fallback", "cadical195", "--json")
    assert (done.returncode, json.loads(done.out)["reason"]) == (code, reason)


def test_a_fallbacks_model_is_printed():
    done = walksat("easy.cnf", "--max-flips", "0", "--fallback", "minisat22")
    assert done.returncode == 10
    assert "fallback" in done.out
    assert reference.satisfies(printed_model(done.out), easy(2000))


@pytest.mark.parametrize(
    ("flags", "words"), [("--fallback nobody", "nobody"), ("--fallback m22 --runs 2", "--runs")]
)
def test_a_fallback_that_cannot_work(flags, words):
    done = walksat("easy.cnf", *flags.split())
    assert done.returncode == 2
    assert words in done.err


def test_auto_names_its_strategy():
    assert "c strategy: levels\n" in walksat("easy.cnf", "--rule", "auto").out
