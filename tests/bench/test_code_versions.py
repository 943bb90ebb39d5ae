"""Code that may differ is run again, and a recorded command reproduces the runs or says why not."""

import base64
import hashlib
import importlib
import shlex
import subprocess
import sys
import zipfile
from functools import partial
from pathlib import Path

import pytest

from tests.support.commands import walksat
from walksat_plugin import Formula
from walksat_plugin.bench import read_results, run_bench
from walksat_plugin.bench.definitions import parse_solver
from walksat_plugin.theory import threshold

pytestmark = pytest.mark.usefixtures("folder", "own_path")

HEAD = "import functools, importlib, os, re, threading\nfrom walksat_plugin.bench import Answer\n"
SOLVE = "\ndef solve(formula, seed, time_limit): return Answer(None, value())"
CORE = {"lib/core.py": "N = EDIT"}
PACKAGE = CORE | {"lib/__init__.py": ""}
# Each defines `value` or `solve` in idea.py. EDIT stands for a number that is edited.
EDITS = {
    "class method": ("class C:\n @classmethod\n def n(cls): return EDIT\nvalue = C.n", {}),
    "static method": ("class C:\n n = staticmethod(lambda: EDIT)\ndef value(): return C.n()", {}),
    "cached property": (
        "class C:\n @functools.cached_property\n def n(self): return EDIT\n"
        "def value(): return C().n",
        {},
    ),
    "metaclass": (
        "class M(type):\n n = EDIT\nclass C(metaclass=M): pass\nvalue = lambda: C.n",
        {},
    ),
    "attribute": ("def value(): return value.n\nvalue.n = EDIT", {}),
    "named partial": ("value = functools.update_wrapper(functools.partial(int, EDIT), int)", {}),
    "wrapper of a library's": ("@functools.wraps(os.getcwd)\ndef value(): return EDIT", {}),
    "library's closure": (
        "f = functools.singledispatch(lambda x: 0)\n"
        "f.register(int, lambda x: EDIT)\ndef value(): return f(1)",
        {},
    ),
    "cached function": ("value = functools.cache(lambda: EDIT)", {}),
    "pattern": ("P = re.compile('EDIT')\ndef value(): return int(P.pattern)", {}),
    "folder without __init__": ("import lib.core\ndef value(): return lib.core.N", CORE),
    "late import": ("def value():\n from lib import core\n return core.N", PACKAGE),
    "import of an import": (
        "def value():\n import first\n return first.n()",
        PACKAGE | {"first.py": "def n():\n import lib.core\n return lib.core.N"},
    ),
    "relative import": (
        "from lib.entry import value",
        PACKAGE | {"lib/entry.py": "def value():\n from .core import N\n return N"},
    ),
    "import by name": ("def value(): return importlib.import_module('lib.' + 'core').N", CORE),
    "file of code": ("import runpy\ndef value(): return runpy.run_path('lib/core.py')['N']", CORE),
    "module that is not copied": (
        "import lib.core\nlocal = threading.local()\nlocal.n = lib.core.N\nvalue = lambda: local.n",
        CORE,
    ),
}


def save(idea, others=(), edit=11):
    for path, text in {"idea.py": HEAD + idea + SOLVE, **dict(others)}.items():
        Path(path).parent.mkdir(exist_ok=True)
        Path(path).write_text(text.replace("EDIT", str(edit)))


def version():
    return parse_solver("python:idea:solve").code.digest


@pytest.mark.parametrize("case", EDITS)
def test_an_edit_changes_the_version_and_nothing_else_does(case):
    save(*EDITS[case], edit=11)
    first = version()
    Path("notes.txt").touch()
    assert version() == first
    save(*EDITS[case], edit=22)
    assert version() != first


@pytest.mark.slow
@pytest.mark.parametrize("case", EDITS)
def test_the_edited_code_is_what_runs(case):
    for edit in (11, 22):
        save(*EDITS[case], edit=edit)
        results = run_bench(Formula([[1]]), solvers="python:idea:solve", db="s.db")
    assert sorted(run.result.flips for run in results.runs) == [11, 22]


@pytest.mark.slow
def test_a_c_library_that_was_compiled_again_is_run_again():
    save("import ctypes\nlib = ctypes.CDLL('./mine.so')\ndef value(): return lib.value()")
    for edit in (11, 22):
        Path("mine.c").write_text(f"int value(void) {{ return {edit}; }}")
        subprocess.run(["cc", "-shared", "-fPIC", "mine.c", "-o", "mine.so"], check=True)
        walksat("bench", "f.cnf", "--solver", "python:idea:solve", "--db", "s.db")
    assert sorted(run.result.flips for run in read_results("s.db").runs) == [11, 22]


def install_library(number):
    """Into the current folder, beside the user's own files, and always as version 1."""
    with zipfile.ZipFile("library-1-py3-none-any.whl", "w") as wheel:
        wheel.writestr("library/__init__.py", "from library import core\ndef n(): return core.N")
        wheel.writestr("library/core.py", f"N = {number}")
        wheel.writestr("examples/notes.txt", "")
        facts = "Metadata-Version: 2.1\nName: library\nVersion: 1\n"
        wheel.writestr("library-1.dist-info/METADATA", facts)
        wheel.writestr("library-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        lines = []
        for name in wheel.namelist():
            content = wheel.read(name)
            digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=")
            lines.append(f"{name},sha256={digest.decode()},{len(content)}\n")
        wheel.writestr("library-1.dist-info/RECORD", "".join(lines))
    install = [sys.executable, "-m", "pip", "install", "--no-index", "--upgrade", "--target", "."]
    subprocess.run([*install, wheel.filename], check=True, capture_output=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    "idea", ["from library import n as value", "def value():\n import library\n return library.n()"]
)
def test_a_package_that_was_installed_again_is_run_again_if_it_differs(idea):
    save(idea)
    for number in (11, 11, 22):
        install_library(number)
        walksat("bench", "f.cnf", "--solver", "python:idea:solve", "--db", "s.db")
    assert sorted(run.result.flips for run in read_results("s.db").runs) == [11, 22]


@pytest.mark.slow
def test_a_package_in_any_folder_is_not_copied_like_the_users_code():
    """Copying a large library, or importing it twice, takes minutes and may crash."""
    install_library(11)
    save("import library, helper\ndef value(): return library.n() + helper.N", {"helper.py": "N=1"})
    assert parse_solver("python:idea:solve").code.modules == ("helper", "idea")
    del sys.modules["library"], sys.modules["library.core"]


@pytest.mark.slow
@pytest.mark.parametrize("module", ["examples", "examples.mine"])
def test_the_users_file_is_versioned_though_a_package_has_a_folder_of_that_name(module):
    install_library(11)
    idea = f"def value():\n import {module}\n return {module}.N"
    others = {module.replace(".", "/") + ".py": "N = EDIT"}
    save(idea, others, edit=11)
    first = version()
    save(idea, others, edit=22)
    assert version() != first


def test_a_file_that_the_code_does_not_import_is_no_part_of_its_version():
    save(*EDITS["late import"])
    first = version()
    Path("plots.py").write_text("import idea")
    assert version() == first


def test_an_edit_during_the_benchmark_is_not_stored_under_the_old_version():
    save("def value():\n import late\n return late.N", {"late.py": "N = 1"})

    def edits(formula, seed, time_limit):
        Path("late.py").write_text("N = 2")

    with pytest.raises(ValueError, match=r"late\.py was edited during the benchmark"):
        run_bench(Formula([[1]]), solvers=[edits, "python:idea:solve"])


@pytest.fixture
def idea():
    sys.path.insert(0, ".")
    Path("idea.py").write_text(
        HEAD + "LOCK, N = threading.Lock(), 1\n"
        "def solve(formula, seed, time_limit, extra=0): return Answer(None, N + extra)\n"
        "def locked(formula, seed, time_limit): LOCK.locked()\n"
        "def rule(literals, breaks, makes, ages, values, random): return N % len(literals)\n"
    )
    importlib.invalidate_caches()
    yield importlib.import_module("idea")
    del sys.modules["idea"]


def command_of(solvers):
    [command] = run_bench(n=10, r=1, instances=1, solvers=solvers).commands
    return command


@pytest.mark.slow
def test_a_recorded_command_makes_the_same_runs(idea):
    solvers = {"object": idea.solve, "text": "python:idea:solve,extra=2"}
    first = run_bench(n=10, r=1, solvers=solvers, db="s.db")
    assert walksat(*shlex.split(first.commands[0])[1:], "--db", "s.db").returncode == 0
    assert read_results("s.db").runs == first.runs


@pytest.mark.slow
def test_a_command_that_would_not_reproduce_the_runs_says_why(idea):
    solvers = {"tuned": partial(idea.solve, extra=5), "local": lambda *_: None, "fine": idea.solve}
    lines = command_of(solvers).splitlines()
    assert lines[0].startswith("# No command can reproduce these runs")
    assert lines[1] == "# - 'tuned': given with other values or other code than its module has"
    assert lines[2].startswith("# - 'local': defined in a script, a notebook or a function")
    assert lines[4].startswith("# walksat bench")
    idea.N = 2
    assert "'solve': given with other values" in command_of("python:idea:solve")
    threshold(3, 20, solvers=["walksat:rule=idea:rule"], jobs=1, db="t.db")
    assert "given with other values" in read_results("t.db").commands[0]
    Path("idea.py").write_text("")
    assert "cannot load that object by its name" in command_of(idea.solve)


def test_formulas_from_memory_leave_no_line_that_a_shell_would_run():
    [command] = run_bench(Formula([[1]]), solvers={"a\nb": "walksat"}).commands
    assert "formulas that were given in Python, not as files: 1" in command
    assert shlex.split(command, comments=True) == []


@pytest.mark.slow
def test_a_module_that_cannot_be_copied_from_memory_draws_a_warning(idea):
    with pytest.warns(UserWarning, match="will not see values that you have set"):
        command_of(idea.locked)
