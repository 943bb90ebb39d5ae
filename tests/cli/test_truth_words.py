"""A truth word after a flag is that flag's value, and never a file's name."""

import os

import click
import pytest
from click.testing import CliRunner

from tests.support.commands import CLEAN, walksat
from walksat_plugin.cli import COMMANDS, main


@pytest.fixture(autouse=True)
def formula(folder):
    (folder / "f.cnf").write_bytes(CLEAN)


def run(line):
    return CliRunner().invoke(main, line.split())


@pytest.mark.parametrize(
    ("line", "simplifies"),
    [
        ("f.cnf --rule skc --simplify false", False),
        ("f.cnf --rule skc --simplify true", True),
        ("--simplify False f.cnf --rule auto", False),
        ("solve f.cnf --rule auto --simplify=off", False),
        ("f.cnf --rule skc --no-simplify NO", True),
    ],
)
def test_simplify(line, simplifies):
    done = walksat(*line.split())
    assert done.returncode == 10
    assert ("simplify=True" in done.out) == (simplifies)
    assert os.listdir() == ["f.cnf"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("f.cnf --no-model false", "v -1 2 -3"),
        ("f.cnf --json true", '"status"'),
        ("f.cnf --json false --relaxed yes", "s SATISFIABLE"),
        ("f.cnf --init false --simplify 1", "seed: 1"),
        ("f.cnf --init TRUE", "takes true|false|random|propagate|FILE"),
        ("f.cnf --no-model 0", "seed: 0"),
        ("trace --pi on f.cnf", "is in A"),
        ("generate -k 2 -n 999 -r 3 --satisfiable false", "p cnf 999"),
        ("generate -k 2 -n 999 -r 3 --satisfiable true", "nearly no formula"),
    ],
)
def test_other_flags(line, words):
    assert words in run(line).output
    assert os.listdir() == ["f.cnf"]


def test_a_zero_could_be_false_or_the_seed():
    done = walksat("f.cnf", "--simplify", "0")
    assert done.returncode == 2
    assert "write --no-simplify, or --simplify --seed 0" in done.err


@pytest.mark.parametrize("name", COMMANDS)
def test_no_flag_takes_it_for_a_path(name):
    for option in main.get_command(None, name).params:
        if isinstance(option, click.Option) and isinstance(option.type, click.Path):
            for flag in option.opts:
                done = run(f"{name} {flag} true")
                assert done.exit_code == 2
                assert "write ./true" in done.output


@pytest.mark.parametrize("line", ["f.cnf --simplify ./false", "f.cnf --simplify -- false"])
def test_a_file_can_still_have_such_a_name(line):
    assert walksat(*line.split()).returncode == 10
    assert sorted(os.listdir()) == ["f.cnf", "false"]
