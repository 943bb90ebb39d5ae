"""PySAT's own algorithms on a registered Walksat."""

import random
import subprocess
import sys

import pytest
from pysat.examples.fm import FM
from pysat.examples.hitman import Hitman
from pysat.examples.lbx import LBX
from pysat.examples.lsu import LSU
from pysat.examples.models import enumerate_models
from pysat.examples.musx import MUSX
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF, CNFPlus
from pysat.solvers import Minisat22, NoSuchSolverError, Solver

from tests.support import reference
from tests.support.commands import SQUARE
from walksat_plugin import GaveUp, Walksat, random_kcnf, register

N = 8


def weighted(seed, weights=(1,)):
    formula, chance = WCNF(), random.Random(seed)
    formula.extend(list(random_kcnf(3, N, m=12, seed=seed, model="planted")))
    for clause in random_kcnf(2, N, m=22, seed=seed + 100, model="distinct"):
        formula.append(clause, weight=chance.choice(weights))
    return formula


def rc2(name, seed):
    with RC2(weighted(seed, (1, 2, 5)), solver=name, exhaust=seed % 2, minz=seed % 3 == 0) as tool:
        return tool.compute() is not None, tool.cost


def fu_malik(name, seed):
    with FM(weighted(seed), solver=name, verbose=0) as tool:
        return tool.compute(), tool.cost


def lsu(name, seed):
    tool = LSU(weighted(seed), solver=name)
    return tool.solve(), tool.cost


def musx(name, seed):
    """Solvers may find different MUSes, so the answer is whether it is one."""
    formula = weighted(seed)
    with MUSX(formula, solver=name, verbosity=0) as tool:
        if (mus := tool.compute()) is None:
            return None
    subsets = [mus, *([i for i in mus if i != out] for out in mus)]
    verdicts = [
        bool(reference.models(formula.hard + [formula.soft[i - 1] for i in s], N)) for s in subsets
    ]
    return verdicts == [False] + [True] * len(mus)


def lbx(name, seed):
    found = set()
    with LBX(weighted(seed), solver_name=name) as tool:
        for mcs in tool.enumerate():
            tool.block(mcs)
            found.add(frozenset(mcs))
    return found


def hitman(name, seed):
    chance = random.Random(seed)
    sets = [chance.sample(range(7), 3) for _ in range(6)]
    with Hitman(sets, solver=name, htype=("sorted", "lbx", "mcsls")[seed % 3]) as tool:
        return set(map(frozenset, tool.enumerate()))


def enumeration(name, seed):
    with Solver(name=name, bootstrap_with=random_kcnf(3, N, 3, seed=seed)) as solver:
        return sorted(solver.enum_models([1, N]))


TOOLS = [rc2, fu_malik, lsu, musx, lbx, hitman, enumeration]


@pytest.mark.parametrize("tool", TOOLS)
@pytest.mark.parametrize("fallback", ["cadical195", "minisat22"])
def test_with_a_fallback_answers_equal_minisats(tool, fallback):
    register(fallback=fallback)
    for seed in range(8):
        assert tool("walksat", seed) == tool("minisat22", seed)


@pytest.mark.parametrize("tool", [tool for tool in TOOLS if tool is not lsu])
@pytest.mark.parametrize("flips", [1, 3000])
def test_without_one_they_are_right_or_raise(tool, flips):
    register(max_flips=flips)
    for seed in range(8):
        try:
            answer = tool("walksat", seed)
        except GaveUp:
            continue
        assert answer == tool("minisat22", seed)


def test_lsu_mistakes_giving_up_for_unsat_as_documented():
    register(max_flips=0)
    formula = WCNF()
    formula.append([-1])
    formula.append([1], weight=1)
    assert not LSU(formula, solver="walksat").solve()


def test_pysats_model_enumerator(capsys):
    register(fallback="cadical195")
    enumerate_models(CNFPlus(from_string="1 2 3 0"), "all", "walksat", warm=True)
    assert capsys.readouterr().out.count("v ") == 7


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
