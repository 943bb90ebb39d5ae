"""The PCS files, read by ConfigSpace. The manual's Optuna example runs with its other examples."""

import subprocess
import sys

import pytest

from tests.support.commands import CLEAN, ROOT, walksat
from walksat_plugin import Walksat, random_kcnf
from walksat_plugin.options import DECLARATIONS, RULES

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
FORMULA = random_kcnf(3, 30, 2)


def printed(*flags):
    command = [sys.executable, "-m", "walksat_plugin.integrations.pcs", *flags]
    return subprocess.run(command, capture_output=True, check=True, text=True).stdout


@pytest.fixture(scope="module", params=["ranges", "discrete"])
def space(request):
    from ConfigSpace.read_and_write import pcs, pcs_new  # here, where its warning is filtered

    reader, flags = (pcs, ["--discrete"]) if request.param == "discrete" else (pcs_new, [])
    space = reader.read(printed(*flags).splitlines())
    space.seed(0)
    return space


def report_with(options):
    solver = Walksat(FORMULA, max_flips=50, **options)
    solver.solve_limited()
    return solver.get_report()


def test_the_manuals_file_is_up_to_date():
    assert (ROOT / "docs" / "walksat.pcs").read_text() == printed(), "run `make docs`"


@pytest.mark.slow
def test_the_space_has_the_solvers_options_and_defaults(space):
    assert set(DECLARATIONS) - set(space) == {
        "seed",
        "max_flips",
        "time_limit",
        "total_time_limit",
        "threads",
    }
    default = report_with(dict(space.get_default_configuration()))
    assert default[:6] == report_with({})[:6]
    for option in DECLARATIONS.values():
        if option.rule:
            used = report_with({"rule": option.rule}).parameters[option.name]
            assert float(space[option.name].default_value) == pytest.approx(used, rel=1e-3)


@pytest.mark.slow
def test_the_solver_takes_every_sample(space):
    assert {report_with(dict(each)).rule for each in space.sample_configuration(400)} == set(RULES)


def test_the_command_takes_a_rule_without_its_plus_sign(folder):
    (folder / "f.cnf").write_bytes(CLEAN)
    assert "c rule: adaptnovelty+\n" in walksat("f.cnf", "--rule", "adaptnovelty").out
