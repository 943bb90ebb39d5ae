"""Running the installed command, and sample formulas for it."""

import os
import resource
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

from click.testing import CliRunner

from walksat_plugin import random_kcnf
from walksat_plugin.cli import main

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
BIN = Path(sys.executable).parent
# The sanitizers build a program of their own.
WALKSAT = os.environ.get("WALKSAT_PROGRAM") or str(BIN / "walksat")

CLEAN = b"p cnf 3 3\n-1 0\n1 2 0\n-2 -3 0\n"  # its only model is -1 2 -3
# Unsatisfiable, but unit propagation cannot tell.
SQUARE = [[1, 2], [1, -2], [-1, 2], [-1, -2]]
SQUARE_TEXT = b"p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n"


def easy(n=200, seed=0):
    return random_kcnf(3, n, 2, seed=seed)


def walksat(*arguments, stdin=b"", **keywords):
    keywords.setdefault("stdout", subprocess.PIPE)
    command = [WALKSAT, *map(str, arguments)]
    done = subprocess.run(command, input=stdin, stderr=subprocess.PIPE, timeout=250, **keywords)
    done.out, done.err = (done.stdout or b"").decode(), done.stderr.decode()
    assert "Traceback" not in done.err, done.err
    return done


def walksat_in_process(*arguments):
    """For tests of a command's text, which a new Python would spend most of its time importing."""
    words = list(map(str, arguments))
    screen = {"COLUMNS": os.environ.get("COLUMNS", "80")}
    done = CliRunner().invoke(main, words, env=screen, catch_exceptions=False, prog_name="walksat")
    return SimpleNamespace(returncode=done.exit_code, out=done.stdout, err=done.stderr)


def small_disk(size=2000, **variables):
    """Keywords for a process that can write no file of more than this many bytes."""

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    # Python would cache bytecode that is cut short, and later processes would fail to import it.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"} | variables
    return {"preexec_fn": limit_files, "env": environment}


def printed_model(text):
    words = [
        word for line in text.splitlines() if line.startswith("v ") for word in line.split()[1:]
    ]
    assert words[-1] == "0"
    return list(map(int, words[:-1]))


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return value
