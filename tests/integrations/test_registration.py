import os
import subprocess
import sys
import warnings

import pytest
from pysat.solvers import Minisat22, NoSuchSolverError, Solver

from tests.support.commands import CLEAN, SQUARE, walksat
from walksat_plugin import Walksat, register


def test_the_last_defaults_win_and_other_solvers_are_untouched():
    register(rule="skc", max_flips=5)
    register(max_flips=7)
    with pytest.raises(ValueError, match="noise"):
        register(noise=0.1)
    solver = Solver(name="WalkSAT", bootstrap_with=SQUARE, seed=3, incr=False)
    assert type(solver.solver) is Walksat
    assert solver.solve_limited() is None
    assert solver.solver.get_report()[2:6:2] == ("paper", 3)
    solver.configure({"max_flips": 2})
    solver.solve_limited()
    assert solver.accum_stats()["flips"] == 9
    assert type(Solver().solver) is Minisat22
    with pytest.raises(TypeError):
        Solver(name="m22", seed=3)
    with pytest.raises(NoSuchSolverError):
        Solver(name="other")


def test_importing_registers_nothing():
    code = "import walksat_plugin, pysat.solvers; pysat.solvers.Solver(name='walksat')"
    assert (
        b"NoSuchSolverError"
        in subprocess.run([sys.executable, "-c", code], capture_output=True).stderr
    )


@pytest.mark.parametrize("make", [Walksat, lambda f: Solver(name="walksat", bootstrap_with=f)])
def test_an_unforeseen_none_is_warned_of_once_at_the_users_line(make):
    register()
    solver = make(SQUARE)
    with pytest.warns(RuntimeWarning, match="does not mean UNSAT") as caught:
        assert solver.solve_limited() is solver.solve_limited() is None
    assert [warning.filename for warning in caught] == [__file__]


def test_a_none_that_the_user_asked_for_is_no_news():
    solvers = [Walksat(SQUARE, max_flips=5), Walksat(SQUARE, time_limit=0)]
    solvers += [budgeted := Walksat(SQUARE), interrupted := Walksat(SQUARE)]
    budgeted.conf_budget(5)
    interrupted.interrupt()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert [solver.solve_limited() for solver in solvers] == [None] * 4
    assert interrupted.get_core() is None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "text", "advice"),
    [
        ("pysat/__init__.py", "", "pip uninstall pysat"),
        ("pysat/__init__.py", "raise RuntimeError('no data\\ndirectory')", "pip uninstall pysat"),
        ("pysat.py", "", "rename that file"),
    ],
)
def test_another_pysat_is_named_in_one_line(folder, file, text, advice):
    (folder / file).parent.mkdir(exist_ok=True)
    (folder / file).write_text(text)
    paths = filter(None, [str(folder), os.environ.get("PYTHONPATH")])
    shadowed = os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
    done = walksat("bench", "-n", 10, env=shadowed)
    assert done.returncode == 1
    assert done.err.count("\n") == 1
    assert advice in done.err
    assert walksat(stdin=CLEAN, env=shadowed).returncode == 10
    for call in ("register()", "Walksat(fallback='m22')"):
        command = [sys.executable, "-c", f"from walksat_plugin import *; {call}"]
        error = subprocess.run(command, env=shadowed, capture_output=True, text=True).stderr
        assert error.count("Traceback") == 1
        assert error.splitlines()[-1].startswith("ImportError")
        assert advice in error.splitlines()[-1]
