import gc
import os
import runpy
import shutil
import subprocess
import sys
import sysconfig

import psutil
import pytest

from tests.support.commands import ROOT
from walksat_plugin import Walksat


@pytest.mark.long
@pytest.mark.skipif(sys.platform != "linux", reason="links as on Linux")
def test_every_allocation_may_fail(tmp_path, monkeypatch):
    package = tmp_path / "walksat_plugin"
    shutil.copytree(ROOT / "walksat_plugin", package, ignore=shutil.ignore_patterns("*.so"))
    monkeypatch.chdir(ROOT)
    recipe = runpy.run_path(package / "_native" / "build.py")
    recipe["builder"].emit_c_code(str(tmp_path / "core.c"))
    sources = [path for path in recipe["CORE"] if not path.endswith("memory.c")]
    sources += [tmp_path / "core.c", ROOT / "tests" / "native" / "failing_memory.c"]
    flags = [
        "-std=c11",
        "-O0",
        "-shared",
        "-fPIC",
        "-pthread",
        "-Icsrc",
        "-DWS_ASSERTS",
        f"-I{sysconfig.get_path('include')}",
    ]
    environment = {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}
    output = package / "_native" / "_core.abi3.so"
    subprocess.run(
        [os.environ.get("CC", "cc"), *flags, *sources, "-lm", "-o", output],
        check=True,
        env=environment,
    )
    shutil.copy(ROOT / "tests" / "support" / "engines.py", tmp_path)
    script = shutil.copy(ROOT / "tests" / "native" / "failing_allocations.py", tmp_path)
    done = subprocess.run(
        [sys.executable, script], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.splitlines()[-1].startswith("watch ")


@pytest.mark.long
@pytest.mark.address_limit
def test_dropped_solvers_do_not_grow_the_process():
    def churn(count):
        for _ in range(count):
            Walksat([[1, 2], [-1], [-2, 3, 4]]).solve([4])
        return psutil.Process().memory_info().rss

    gc.disable()  # memory must not wait for the cycle collector
    try:
        before = churn(5000)
        assert churn(100_000) - before < 2**20
    finally:
        gc.enable()
