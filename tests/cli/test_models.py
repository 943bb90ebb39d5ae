"""`walksat solve --models`."""

import json
import signal
import subprocess

import pytest

from tests.support import reference
from tests.support.commands import CLEAN, SQUARE_TEXT, WALKSAT, easy, walksat, walksat_in_process
from walksat_plugin import Formula, random_kcnf, write_dimacs

SMALL = random_kcnf(3, 8, 2.5, seed=3)
ALL = sorted(reference.models(SMALL, 9))  # the file declares a variable that is in no clause


@pytest.fixture(autouse=True)
def files(folder):
    (folder / "clean.cnf").write_bytes(CLEAN)
    (folder / "square.cnf").write_bytes(SQUARE_TEXT)
    write_dimacs(Formula(SMALL, variables=9), "small.cnf")
    write_dimacs(easy(), "easy.cnf")


def models_in(text):
    words = " ".join(line[2:] for line in text.splitlines() if line.startswith("v "))
    return [list(map(int, model.split())) for model in f" {words}".split(" 0")[:-1]]


@pytest.mark.parametrize(
    "flags",
    [
        "--fallback cadical195",
        "--fallback minisat22 --max-flips 5",
        "--fallback cadical195 --rule auto --threads 2 --init propagate",
    ],
)
def test_a_fallback_shows_that_they_are_all(flags):
    done = walksat("small.cnf", "--models", "all", *flags.split())
    assert (done.returncode, sorted(models_in(done.out))) == (10, ALL)
    assert f"c models: {len(ALL)}, and there are no more\n" in done.out
    assert done.out.count("s SATISFIABLE\n") == 1


def test_a_walk_alone_does_not_claim_that():
    flags = "small.cnf", "--models", "all", "--rule", "skc", "--max-flips", 10_000
    done = walksat_in_process(*flags)
    assert (done.returncode, sorted(models_in(done.out)), done.err) == (10, ALL, "")
    assert f"c models: {len(ALL)}; there may be more" in done.out
    assert "--fallback cadical195" in done.out
    quiet = walksat_in_process(*flags, "-q")
    assert models_in(quiet.out) == models_in(done.out)
    assert "there may be more" in quiet.err


@pytest.mark.parametrize("wanted", [1, 5, "all"])
def test_propagation_can_show_it(wanted):
    done = walksat_in_process("clean.cnf", "--models", wanted)
    assert models_in(done.out) == [[-1, 2, -3]]
    assert "c models: 1, and there are no more\n" in done.out


def test_it_stops_at_the_number_that_is_asked_for():
    done = walksat_in_process("easy.cnf", "--models", 7)
    models = models_in(done.out)
    assert len(set(map(tuple, models))) == len(models) == 7
    assert all(reference.satisfies(model, easy()) for model in models)
    assert "c models: 7, as asked; there may be more\n" in done.out
    facts = json.loads(walksat_in_process("easy.cnf", "--models", 7, "--json").out)
    assert (facts["models"], facts["model"]) == (models, models[0])
    assert (facts["status"], facts["model_count"], facts["is_complete"]) == ("SAT", 7, False)
    assert f"c flips: {facts['flips']}\n" in done.out


@pytest.mark.parametrize(
    ("flags", "code", "line"),
    [("--max-flips 9", 0, "s UNKNOWN"), ("--fallback m22", 20, "s UNSATISFIABLE")],
)
def test_without_a_model_it_answers_as_usual(flags, code, line):
    done = walksat("square.cnf", "--models", 3, *flags.split())
    assert (done.returncode, done.out.splitlines()[-1]) == (code, line)


def test_it_can_count_without_printing():
    done = walksat("small.cnf", "--models", "all", "--fallback", "m22", "--no-model")
    assert (models_in(done.out), done.out.splitlines()[-1]) == ([], "s SATISFIABLE")
    assert f"c models: {len(ALL)}," in done.out


@pytest.mark.parametrize("flags", [[], ["--fallback", "cadical195"]])
def test_the_total_time_limit_ends_an_endless_listing(flags):
    done = walksat("easy.cnf", "--models", "all", "--total-time-limit", 0.3, "--json", *flags)
    facts = json.loads(done.out)
    assert (facts["reason"], facts["is_complete"]) == ("time limit", False)


def test_a_list_that_a_limit_cuts_short_does_not_blame_the_rule():
    done = walksat_in_process("small.cnf", "--models", "all", "--max-flips", 100)
    assert "the last search gave up (flip limit)" in done.out
    assert "--rule" not in done.out


@pytest.mark.parametrize("flags", [[], ["--fallback", "cadical195"]])
def test_models_come_at_once_and_a_signal_leaves_them_whole(flags):
    command = [WALKSAT, "easy.cnf", "--models", "all", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        text = process.stdout.readline()
        process.send_signal(signal.SIGINT)
        text += process.stdout.read()
    assert process.returncode == 10
    assert f"c models: {len(models_in(text))}; there may be more" in text
    assert walksat("verify", "easy.cnf", "-", stdin=text.encode()).returncode == 0


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--models 0", "models, unless it is all, must be"),
        ("--models some", "models, unless it is all, must be"),
        ("--models 2 --runs 2", "does not go with --models"),
        ("--models 2 result.txt", "holds one model"),
        ("--models 2 -", "holds one model"),
    ],
)
def test_what_is_refused(flags, words):
    done = walksat_in_process("easy.cnf", *flags.split())
    assert (done.returncode, words in done.err) == (2, True)
