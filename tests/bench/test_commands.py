"""A program's command: what a shell would have done with it, and which code it names."""

import os
import shlex
import subprocess
import sys
import warnings
from pathlib import Path

import pytest

from tests.bench.helpers import MOCK, statuses
from tests.support.commands import CLEAN, WALKSAT
from walksat_plugin.bench import run_bench
from walksat_plugin.bench.definitions import doubts, parse_solver

PYTHON = shlex.quote(sys.executable)
GIVES_UP, SOLVES = "print('s UNKNOWN')", "print('s SATISFIABLE\\nv -1 2 -3 0')"


def doubts_about(command, is_stored=False):
    return list(doubts(parse_solver(f"mine={command}"), is_stored))


def test_an_unquoted_tilde_is_the_home_folder(monkeypatch):
    monkeypatch.setenv("HOME", "/my home")
    typed = r"""~/solver ~ ~/a ~/"b c" --config=~/d '~/e' "f ~/g" \~/h i~/j --sign=~"""
    assert parse_solver(f"mine={typed}").words == (
        *("/my home/solver", "/my home", "/my home/a", "/my home/b c", "--config=/my home/d"),
        *("~/e", "f ~/g", "~/h", "i~/j", "--sign=~"),
    )


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:mine writes")
@pytest.mark.parametrize(
    ("tail", "syntax"),
    [
        ("< {file}", "<"),
        ("{file} 2>&1", "2>&1"),
        ("{file} >{result}", ">"),
        ("{file} | grep -v '^c'", "|"),
        ("{file} && true", "&&"),
        ("{file} $PWD", "$PWD"),
    ],
)
def test_shell_syntax_draws_a_warning_with_a_form_that_works(tail, syntax):
    [warning] = doubts_about(f"{MOCK} records {tail}")
    assert warning.startswith(f"mine gets {syntax} as a plain argument, since no shell")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        results = run_bench("f.cnf", solvers="mine=" + warning.partition("write: ")[2])
    assert statuses(results) == ["sat"]
    assert Path("seen").read_bytes().startswith(CLEAN)


def test_in_that_form_a_name_stays_text():
    Path(name := """a b'"; touch oops $(touch oops).cnf""").write_bytes(CLEAN)
    [warning] = doubts_about(MOCK + """ records {file} {name} '<{name}>' "({name})" 2>&1""")
    run_bench(name, solvers="mine=" + warning.partition("write: ")[2])
    assert Path("seen").read_text().endswith(f"{name}<{name}>({name})\n")
    assert not os.path.exists("oops")


def test_quoted_syntax_is_meant_as_it_stands():
    assert doubts_about(MOCK + r""" '<' "a|b" \> 'it'"'"'s 2>&1'""") == []


def test_the_warning_comes_before_the_first_run_and_covers_the_checker():
    plan = {"solvers": f"mine={MOCK} records {{file}} {{proof}}"}
    with warnings.catch_warnings(), pytest.raises(UserWarning, match="--check-proof gets 2>&1"):
        warnings.simplefilter("error")
        run_bench("f.cnf", check_proof="true {file} {proof} 2>&1", **plan)
    assert not os.path.exists("seen")


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


def assert_an_edit_is_noticed(command, edited):
    plan = {"solvers": f"mine={command}", "db": "r.db"}
    made = []
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for text in (GIVES_UP, GIVES_UP, SOLVES):
            write(edited, text)
            made.append((results := run_bench("f.cnf", **plan)).made)
    assert (made, statuses(results)) == ([1, 0, 1], ["unknown", "sat"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "edited"),
    [
        (f"{PYTHON} -B -m mine {{file}}", "mine.py"),
        (f"{PYTHON} -X utf8 -Bmmine", "mine/__main__.py"),
        (f"{PYTHON} -Bm package.cli", "package/deep/search.py"),
        (f"env PYTHONPATH=src {PYTHON} -B -m mine", "src/mine.py"),
        ("sh -c " + shlex.quote(f"cd src && {PYTHON} -B -m mine"), "src/mine.py"),
    ],
)
def test_a_version_covers_the_module_that_the_command_names(command, edited):
    write("package/cli.py", "import package.deep.search")
    assert_an_edit_is_noticed(command, edited)


@pytest.mark.slow
def test_also_a_module_that_is_installed_in_another_environment():
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", "other"], check=True)
    [packages] = Path("other").glob("lib/*/site-packages")
    assert_an_edit_is_noticed("other/bin/python -B -m mine", packages / "mine.py")


@pytest.mark.slow
def test_a_version_covers_a_file_in_the_home_folder(folder, monkeypatch):
    monkeypatch.setenv("HOME", str(folder / "home"))
    assert_an_edit_is_noticed("sh -c " + shlex.quote(f"{PYTHON} ~/mine.py"), "home/mine.py")


@pytest.mark.parametrize(
    ("command", "is_hidden"),
    [
        (f"{PYTHON} -c 'import mine' {{file}}", True),
        (f"timeout 9 {PYTHON} -m not_there", True),
        ("walksat-python {file}", True),  # a script that pip has made
        (f"{PYTHON} mine.py", False),
        (f"{PYTHON} -m mine", False),
        (f"{shlex.quote(WALKSAT)} {{file}}", False),
        ("sh -c 'walksat {file} 2>&1'", False),
    ],
)
def test_a_command_that_names_no_file_of_the_users(command, is_hidden, on_path):
    write("mine.py", SOLVES)
    assert len(doubts_about(command, is_stored=True)) == is_hidden
    assert doubts_about(command, is_stored=False) == []


def test_that_is_said_when_its_runs_go_into_a_store():
    write("mine.py", SOLVES)
    with pytest.warns(UserWarning, match="edits to its code will not be noticed"):
        run_bench("f.cnf", solvers=f"mine={PYTHON} -c 'import mine'", db="r.db")
