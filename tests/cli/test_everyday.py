"""Quiet and verbose output, reading the command's own output, and other programs' flags."""

import json
import re
import subprocess
from pathlib import Path

import pytest

from tests.support.commands import (
    CLEAN,
    SQUARE_TEXT,
    WALKSAT,
    printed_model,
    walksat,
    walksat_in_process,
)
from tests.support.encodings import colouring
from walksat_plugin import random_kcnf, write_dimacs
from walksat_plugin.options import DECLARATIONS


@pytest.fixture(autouse=True)
def files(folder):
    Path("clean.cnf").write_bytes(CLEAN)
    Path("square.cnf").write_bytes(SQUARE_TEXT)
    write_dimacs(random_kcnf(3, 200, 3.9), "dense.cnf")


def saved(name, *arguments):
    Path(name).write_text(walksat_in_process(*arguments).out)
    return Path(name).read_text()


def test_quiet_prints_no_comment():
    assert walksat("-q", "clean.cnf").out == "s SATISFIABLE\nv -1 2 -3\nv 0\n"
    assert walksat("square.cnf", "-q", "--rule", "skc", "--max-flips", 9).out == "s UNKNOWN\n"
    assert walksat("clean.cnf", "--quiet", "--runs", 3, "--no-model").out == "s SATISFIABLE\n"


def progress(arguments, pattern, stream="stdout"):
    """Waits for such a line from a search without end. Returns the rest of standard output."""
    command = [WALKSAT, *arguments.split(), "--max-flips", "inf"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as process:
        lines = iter(getattr(process, stream).readline, "")
        assert any(re.fullmatch(rf"c progress: \d+ s, {pattern}\n", line) for line in lines)
        process.terminate()
        return process.stdout.read()


@pytest.mark.parametrize(
    ("arguments", "pattern"),
    [
        ("square.cnf", r"[1-9]\d* flips, strategy paper"),
        ("square.cnf --rule skc --threads 2", r"[1-9]\d* flips, best unsatisfied 1, strategy skc"),
        ("square.cnf --runs 5", "0 runs finished"),
    ],
)
def test_verbose_prints_progress_into_a_pipe(arguments, pattern):
    assert progress(f"-v {arguments}", pattern).endswith("s UNKNOWN\n")


@pytest.mark.slow
def test_verbose_names_the_strategy_of_auto_also_beside_a_fallback():
    write_dimacs(colouring(3000, colours=4, degree=10), "hopeless.cnf")
    pattern = r"[1-9]\d* flips, best unsatisfied \d+, strategy (?!auto)\S+"
    progress("-v hopeless.cnf --rule auto --fallback cadical195", pattern)


@pytest.mark.slow
def test_progress_stays_out_of_output_that_has_no_comments():
    assert progress("-qv square.cnf", ".* flips.*", "stderr") == "s UNKNOWN\n"
    assert json.loads(progress("-v square.cnf --json", ".* flips.*", "stderr"))["flips"] > 0


@pytest.mark.parametrize("rule", ["skc", "auto"])
def test_looking_at_a_walk_does_not_change_it(rule):
    write_dimacs(colouring(1200, colours=3, degree=5.5), "hopeless.cnf")
    flags = "hopeless.cnf", "--rule", rule, "--max-flips", 2e6, "--json"
    plain, watched = (json.loads(walksat_in_process(*flags, *v).out) for v in ([], ["-v"]))
    assert plain | {"seconds": 0} == watched | {"seconds": 0}


@pytest.mark.parametrize("form", [[], ["--json"]])
def test_a_walk_goes_on_from_the_best_assignment_of_one_that_gave_up(form):
    flags = "dense.cnf", "--rule", "skc"
    first = json.loads(walksat_in_process(*flags, "--max-flips", 50, "--json").out)
    saved("first", *flags, "--max-flips", 50, *form)
    again = walksat_in_process(*flags, "--init", "first", "--max-flips", 0, "--json")
    assert json.loads(again.out)["best"] == first["best"] is not None
    assert "no model" in walksat_in_process("verify", "dense.cnf", "first").err


def test_a_model_in_json_is_verified_and_is_a_start():
    facts = json.loads(saved("answer", "dense.cnf", "--rule", "skc", "--json"))
    assert walksat_in_process("verify", "dense.cnf", "answer").returncode == 0
    again = walksat_in_process("dense.cnf", "--init", "answer", "--max-flips", 0)
    assert printed_model(again.out) == facts["model"]
    Path("answer").write_text(json.dumps(facts | {"model": list(range(1, 201))}, indent=2))
    assert "wrong: clause" in walksat_in_process("verify", "dense.cnf", "answer").err


@pytest.mark.parametrize("form", [[], ["--json"]])
def test_each_model_of_a_listing_is_verified_but_they_are_no_start(form):
    text = saved("many", "dense.cnf", "--rule", "skc", "--models", 3, *form)
    assert "each of the 3 models" in walksat_in_process("verify", "dense.cnf", "many").out
    assert "holds 3 models" in walksat_in_process("dense.cnf", "--init", "many").err
    Path("many").write_text(text.replace("]]}", "], [1]]}") if form else text + "v 1 0\n")
    assert "model 4 is wrong" in walksat_in_process("verify", "dense.cnf", "many").err


@pytest.mark.parametrize("name", [name for name in DECLARATIONS if "_" in name])
def test_an_option_may_be_spelt_as_in_python(name):
    rule = DECLARATIONS[name].rule or "paper"
    value = 1 if DECLARATIONS[name].rule else 1000
    for words in ([f"--{name}", value], [f"--{name}={value}"]):
        done = walksat_in_process("clean.cnf", "--rule", rule, *words, "--json")
        assert json.loads(done.out)["parameters"][name] == value


@pytest.mark.parametrize(
    ("words", "typed", "ours"),
    [
        ("-seed 3", "-seed", "--seed N"),
        ("clean.cnf -q -cutoff 100000", "-cutoff", "--restart N"),
        ("-noise 50 100 clean.cnf", "-noise", "--rule skc --noise P"),
        ("-verb=0 -numsol 1", "-numsol", "--models N"),
        ("-solcnf", "-solcnf", "leave it out"),
        ("-verbose", "-verbose", "Did you mean --verbose?"),
        ("-base_share=0.5", "-base_share", "Did you mean --base-share?"),
        ("generate -k3 -n9 -r1 -seed 3", "-seed", "Did you mean --seed?"),
        ("-hamming", "-hamming", ""),
    ],
)
def test_an_unknown_flag_is_named_as_typed(words, typed, ours):
    done = walksat_in_process(*words.split())
    assert done.returncode == 2
    assert f"No such option '{typed}'." in done.err
    assert ours in done.err
