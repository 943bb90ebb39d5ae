"""The native `walksat` against the Python command: the same bytes, times aside, and exit code."""

import os
import re
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import example, given, settings
from hypothesis import strategies as st

from tests.support.commands import (
    CLEAN,
    DATA,
    SQUARE_TEXT,
    WALKSAT,
    small_disk,
    wait_until,
    walksat,
)
from tests.support.moments import catches, wait_for_work
from walksat_plugin import Formula, random_kcnf, write_dimacs
from walksat_plugin.cli import COMMANDS, main
from walksat_plugin.options import DECLARATIONS, RULES, STARTS

HANDED_OVER = 99


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    """A copy of the program, beside a Python command that only says that it was reached."""
    folder = tmp_path_factory.mktemp("with a space")
    (folder / "walksat-python").write_text(f"#!/bin/sh\ncat >&2\nexit {HANDED_OVER}\n")
    (folder / "walksat-python").chmod(0o755)
    return shutil.copy(WALKSAT, folder)


@pytest.fixture(autouse=True)
def files(folder):
    Path("clean.cnf").write_bytes(CLEAN)
    Path("square.cnf").write_bytes(SQUARE_TEXT)
    Path("refuted.cnf").write_bytes(b"p cnf 1 2\n1 0\n-1 0\n")
    write_dimacs(Formula(random_kcnf(3, 40, 3), variables=5000), "sparse.cnf")
    write_dimacs(random_kcnf(5, 30, 30), "dense.cnf")


def timeless(output):
    return re.sub(
        rb"(?m)^c seconds: parse=\d+\.\d{3} setup=\d+\.\d{3} walk=\d+\.\d{3}$", b"", output
    )


def result_files():
    found = {path.name: path.read_bytes() for path in Path().iterdir() if path.suffix != ".cnf"}
    for name in found:
        os.unlink(name)
    return found


def compare(program, arguments, stdin="clean.cnf"):
    """Returns whether the program answered by itself."""
    with open(stdin, "rb") as file:
        ours = subprocess.run([program, *arguments], stdin=file, capture_output=True)
    written = result_files()
    if ours.returncode == HANDED_OVER:
        assert (ours.stdout, written, ours.stderr) == (b"", {}, Path(stdin).read_bytes())
        return False
    theirs = CliRunner().invoke(main, arguments or ["solve"], Path(stdin).read_bytes())
    assert (ours.returncode, ours.stderr) == (theirs.exit_code, theirs.stderr_bytes)
    assert timeless(ours.stdout) == timeless(theirs.stdout_bytes)
    assert written == result_files()
    return True


def test_the_dimacs_cases(alone):
    paths = [path for path in (DATA / "dimacs").iterdir() if path.name != "expected.tsv"]
    answered = [compare(alone, [str(path), "--max-flips", "1e4"]) for path in paths]
    assert answered == [compare(alone, ["--max-flips=1e4"], path) for path in paths]
    assert 10 < sum(answered) < len(paths) - 10


@pytest.mark.parametrize("rule", RULES)
def test_the_corpus(alone, corpus, rule):
    handed_over = [
        path.name
        for path in sorted(corpus.glob("*/*.cnf"))
        if not compare(alone, [str(path), "7", "--rule", rule, "--max-flips", "3000"])
    ]
    assert handed_over == ["dubois100.cnf", "pret60_25.cnf"]


@pytest.mark.parametrize(
    "line",
    [
        "",
        "solve -",
        "sparse.cnf 18446744073709551615",
        "sparse.cnf out --init false",
        "refuted.cnf out",
        "sparse.cnf --no-model 0",
        "sparse.cnf --rule=skc out",
        "--no-model --relaxed -- sparse.cnf",
        "square.cnf --max-flips 2.5e3 --threads 3 --restart=1e2 --rule skc --noise 0.1",
        "dense.cnf --rule probsat --cb 1e16 --eps 1.5e-5 --max-flips 99 --time-limit 1e15",
        "sparse.cnf --rule auto",
        "sparse.cnf --simplify --rule saps --alpha 1.2",
        "dense.cnf --rule=auto --max-flips 9999",
        "clean.cnf --max-flips inf --time-limit inf --init random --rule schoening",
    ],
)
def test_ordinary_solves_need_no_python(alone, line):
    assert compare(alone, line.split())


@pytest.mark.parametrize("flag", ["--simplify", "--no-model", "--relaxed"])
@pytest.mark.parametrize("word", ["false", "TRUE", "off"])
def test_a_truth_value_after_a_flag_is_left_to_python(alone, flag, word):
    assert not compare(alone, ["clean.cnf", flag, word])


NUMBERS = (
    st.sampled_from(["0", "1", "3", "inf", "0.5", "2.30", "1e2", "1.", "00012", "1e-7"])
    | st.sampled_from(["", "-1", "nan", "1_0", " 2", "0x1", "1e400", "1e", "+1", "1E1", "٣"])
    | st.integers(2**63 - 2, 2**63 + 1).map(str)
    | st.integers(2**64 - 3, 2**64 + 1).map(str)
    | st.floats(0, 1e20).map(repr)
    | st.floats(0, 1).map(repr)
    | st.from_regex(r"[0-9]{1,3}(\.[0-9]{0,3})?e[-+]?[0-2]", fullmatch=True)
)
VALUES = {
    "rule": st.sampled_from([*RULES, "Paper"]),
    "init": st.sampled_from([*STARTS, "clean.cnf"]),
    # Walks must end, at a moment that owes nothing to timing.
    "max_flips": st.sampled_from(["0", "50", "1.5e2", "15.5", "-1"]),
    "time_limit": st.sampled_from(["inf", "100", "1e3", "123456.789", "1e22", "-1"]),
    "threads": st.sampled_from(["1", "1.0", "0", "1025"]),
}
ODD_WORDS = ["--no-model", "--relaxed", "--", "-", "--no-model=1", "-x", "--see", "--max_flips=1"]


@st.composite
def argument_lists(draw):
    rule = draw(st.sampled_from(RULES))
    fitting = [name for name, option in DECLARATIONS.items() if option.rule in (None, rule)]
    groups = [[f"--rule={rule}"], ["--max-flips", "200"]]
    for name in draw(st.lists(st.sampled_from(fitting * 5 + list(DECLARATIONS)), max_size=3)):
        flag, value = "--" + name.replace("_", "-"), draw(VALUES.get(name, NUMBERS))
        groups.append(draw(st.sampled_from([[flag, value], [f"{flag}={value}"]])))
    formulas = ["clean.cnf", "square.cnf", "refuted.cnf", "sparse.cnf", "dense.cnf", "absent.cnf"]
    words = [draw(st.sampled_from(formulas))]
    words += draw(st.lists(st.sampled_from(["5", "out", "out.xz", "square.cnf"]), max_size=1))
    place = draw(st.integers(0, len(groups)))
    groups[place:place] = [words]
    groups.append(draw(st.lists(st.sampled_from(ODD_WORDS), max_size=1)))
    if draw(st.booleans()):
        groups.insert(0, ["solve"])
    return [word for group in groups for word in group]


@pytest.mark.slow
@settings(max_examples=600)
@given(arguments=argument_lists())
@example(arguments=["clean.cnf", "5", "--seed", "5"])
@example(arguments=["clean.cnf", "--rule", "probsat", "--cb", "0.5"])
@example(arguments=["clean.cnf", "--seed"])
def test_argument_lists(alone, arguments):
    compare(alone, arguments)


@pytest.mark.parametrize("name", [name for name in COMMANDS if name != "solve"])
def test_a_command_wins_over_a_file_of_its_name(alone, name):
    Path(name).write_bytes(CLEAN)
    assert subprocess.run([alone, name], input=b"").returncode == HANDED_OVER


@pytest.mark.parametrize("line", ["--help", "absent.cnf", "clean.cnf --noise 1", "reprot a.db"])
def test_handing_over_through_a_link_reaches_the_python_command(line, folder):
    (folder / "link").symlink_to(WALKSAT)
    commands = [folder / "link"], [sys.executable, "-m", "walksat_plugin"]
    ours, theirs = (subprocess.run([*c, *line.split()], capture_output=True) for c in commands)
    assert (ours.returncode, ours.stdout, ours.stderr) == (
        theirs.returncode,
        theirs.stdout,
        theirs.stderr,
    )


def test_a_mistyped_command_gets_a_suggestion():
    Path("a.db").write_bytes(b"SQLite")
    done = walksat("reprot", "a.db")
    assert done.returncode == 2
    assert "did you mean 'report'?" in done.err
    Path("reprot").write_bytes(CLEAN)
    assert walksat("reprot").returncode == 10
    assert "formula: No such file" in walksat("formula").err


def test_a_named_pipe_is_left_for_python_to_open():
    os.mkfifo("pipe.cnf")
    threading.Thread(target=Path("pipe.cnf").write_bytes, args=[CLEAN]).start()
    assert walksat("pipe.cnf").returncode == 10


def test_a_result_file_keeps_its_mode_and_a_link_stays_one(alone):
    Path("out").write_text("INDET\n")
    Path("out").chmod(0o640)
    Path("link").symlink_to("out")
    assert subprocess.run([alone, "refuted.cnf", "out"], capture_output=True).returncode == 20
    assert (Path("out").read_text(), Path("out").stat().st_mode & 0o777) == ("UNSAT\n", 0o640)
    walksat("clean.cnf", "link")
    assert (Path("link").is_symlink(), Path("out").read_text()[:4]) == (True, "SAT\n")


def test_failed_writes_end_as_in_python(alone):
    Path("long.cnf").write_bytes(b"p cnf 9999999 0\n")
    done = subprocess.run([alone, "long.cnf", "out"], capture_output=True, **small_disk())
    assert (done.returncode, done.stderr, result_files()) == (
        1,
        b"Error: out: File too large\n",
        {},
    )
    with open("/dev/full", "wb") as full:
        done = subprocess.run([alone, "clean.cnf"], stdout=full, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (1, b"Error: No space left on device\n")


@pytest.mark.parametrize("program", [[WALKSAT], [sys.executable, "-m", "walksat_plugin"]])
def test_a_long_answer_ends_at_a_closed_pipe_or_a_signal(program):
    Path("long.cnf").write_bytes(b"p cnf 9999999 0\n")
    endings = []
    for end in (lambda p: p.stdout.close(), lambda p: (p.terminate(), p.stdout.read())):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        with subprocess.Popen([*program, "long.cnf"], **pipes) as process:
            process.stdout.read(10**5)
            end(process)
            endings.append((process.stderr.read(), process.wait()))
    assert endings == [(b"", 141), (b"\nAborted!\n", 1)]


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_signal_gives_the_same_answer(alone):
    outputs = []
    for program in ([alone], [sys.executable, "-m", "walksat_plugin"]):
        command = [*program, "square.cnf", "--time-limit", "inf", "--rule", "skc"]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            wait_until(lambda: catches(process.pid, signal.SIGTERM))
            wait_for_work(process.pid, 0.1)
            process.send_signal(signal.SIGINT)
            outputs.append(
                (re.sub(rb"\d{5,}", b"N", timeless(process.stdout.read())), process.wait())
            )
    assert outputs[0] == outputs[1]
