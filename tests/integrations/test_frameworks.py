import csv
import shutil
import subprocess

import pytest

from tests.support import reference
from tests.support.commands import CLEAN, ROOT, SQUARE_TEXT, easy
from walksat_plugin import __version__

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("on_path")]


@pytest.mark.parametrize("mode", ["kissat", "sat4j", "minisat"])
def test_cnfgen(mode):
    cnfgen = pytest.importorskip("cnfgen")
    is_satisfiable, model = cnfgen.CNF(list(easy())).solve(cmd="walksat", sameas=mode)
    assert is_satisfiable
    assert reference.satisfies(model, easy())
    assert cnfgen.CNF([[1], [-1]]).solve(cmd="walksat", sameas=mode) == (False, None)


def test_benchexec(folder):
    pytest.importorskip("benchexec")
    (folder / "formulas").mkdir()
    for name, text in {"a": CLEAN, "b": b"1 0\n-1 0\n", "c": SQUARE_TEXT, "d": b"hello"}.items():
        (folder / "formulas" / f"{name}.cnf").write_bytes(text)
    shutil.copy(ROOT / "docs" / "benchexec.xml", folder)
    # Limits on CPU time and memory need cgroups, which a test cannot count on.
    no_limits = ["--timelimit", "-1", "--memorylimit", "-1", "--walltimelimit", "100"]
    subprocess.run(
        [
            "benchexec",
            "--no-container",
            "--no-compress-results",
            *no_limits,
            "-r",
            "probsat",
            "benchexec.xml",
        ],
        check=True,
    )
    [result] = folder.glob("results/*.xml")
    assert f'version="{__version__}"' in result.read_text()
    subprocess.run(["table-generator", "-f", "csv", "-n", "table", "-o", ".", result], check=True)
    [table] = folder.glob("table*.csv")
    head, *rows = list(csv.reader(table.read_text().splitlines(), delimiter="\t"))[2:]
    statuses = [row[head.index("status")] for row in rows]
    assert statuses == ["true", "false", "unknown", "ERROR (1)"]
    assert float(rows[2][head.index("flips")]) == 2e7


def test_benchexec_has_no_flip_limit_unless_asked():
    module = pytest.importorskip("walksat_plugin.integrations.benchexec")
    task = module.Tool.Task.with_files(["f.cnf"], property_file=None, options=None)
    assert module.Tool().cmdline("w", [], task, None) == [
        "w",
        "solve",
        "--max-flips",
        "inf",
        "--",
        "f.cnf",
    ]
    assert "inf" not in module.Tool().cmdline("w", ["--max-flips=5"], task, None)


def test_a_fallback_starts_under_benchexec(folder):
    module = pytest.importorskip("walksat_plugin.integrations.benchexec")
    (folder / "f.cnf").write_bytes(SQUARE_TEXT)
    task = module.Tool.Task.with_files(["f.cnf"], property_file=None, options=None)
    command = module.Tool().cmdline("walksat", ["--fallback", "cadical195"], task, None)
    assert subprocess.run(command, timeout=100).returncode == 20
