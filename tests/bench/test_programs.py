"""Real programs, and others that behave like them."""

import re
import shlex
import shutil
import warnings
from pathlib import Path

import pytest

from tests.bench.helpers import MOCK, left_pids, mock, statuses
from tests.support.commands import ROOT, SQUARE_TEXT, WALKSAT, walksat
from walksat_plugin.bench import run_bench

RECIPES = re.findall(r"(?m)^\| \w+ \| `'(\w+=.*?)'`", (ROOT / "docs/benchmarking.md").read_text())


def needs(program):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")


@pytest.mark.parametrize("recipe", RECIPES, ids=lambda recipe: recipe.partition("=")[0])
def test_the_manuals_recipes(recipe):
    needs(recipe.partition("=")[2].split()[0])
    results = run_bench(n=100, r=3.5, model="distinct", solvers=[recipe])
    assert statuses(results) == ["sat"] * 3
    assert all(("{seed}" in recipe) == bool(run.result.flips) for run in results.runs)


def test_stock_minisat_in_each_way():
    needs("minisat")
    Path("square.cnf").write_bytes(SQUARE_TEXT)
    solvers = ["a=minisat {file} {result}", "b=minisat {file} /dev/stdout", "c=minisat {file}"]
    with pytest.warns(UserWarning, match=r"(?s)c on f.cnf.*\| SATISFIABLE.*{result}") as caught:
        results = run_bench(["f.cnf", "square.cnf"], solvers=solvers, runs=2)
    assert statuses(results) == ["sat", "sat", "unknown"] * 2 + ["unsat"] * 6
    assert (len(caught), results.runs[2].output.endswith("SATISFIABLE")) == (1, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "flips"),
    [
        ("Reading\nsat\n-1 2 -3\nDone\n", None),
        ("s \x1b[32mSATISFIABLE\x1b[0m\nv -1 2 -3 0\n", None),
        ("c maxFlips : 99\nc numFlips    : 23  \ns SATISFIABLE\nv -1 2 -3 0\n", 23),
        ("s SATISFIABLE\nv -1 2 -3 0\nc 131 flips, 5.2 thousand flips per second\n", 131),
        ("  1 1  0  14  14\nSteps_Mean = 14\ns SATISFIABLE\nv -1 2 -3\nv 0\n", 14),
    ],
)
def test_dialects(text, flips):
    Path("answer").write_text(text)
    results = run_bench("f.cnf", solvers=["out=cat answer", "file=cp answer {result}"])
    assert (statuses(results), results.runs[0].result.flips) == (["sat", "sat"], flips)
    assert walksat("verify", "f.cnf", "answer").returncode == 0


def like_kautzs(rows, ending):
    head = "seed = 1\n\n    lowbad     unsat       avg   std dev    sd/avg     flips      undo\n"
    table = "".join(f"   2   3   21.27   4.22   -nan   {flips}  0.044   0\n" for flips in rows)
    Path("answer").write_text(f"{head}{table}\naverage flips per second = inf\n{ending}\n")


@pytest.mark.parametrize("tries", [1, 50_000])  # the rows of many tries are read in pieces
@pytest.mark.parametrize(
    ("ending", "status"),
    [("ASSIGNMENT FOUND\nv -1\nv 2\nv -3", "sat"), ("ASSIGNMENT NOT FOUND", "unknown")],
)
def test_kautzs_program(tries, ending, status):
    like_kautzs([1000] * tries + [7], ending)
    [run] = run_bench("f.cnf", solvers=["kautz=cat answer"], time_limit=200).runs
    assert (run.result.status, run.result.flips) == (status, 1000 * tries + 7)
    assert not run.result.detail


def test_the_hint_for_kautzs_program():
    like_kautzs([7], "ASSIGNMENT FOUND")
    assert "-solcnf" in hint_for("cat answer")


def test_a_result_file_is_not_inherited_from_the_run_before():
    Path("answer").write_text("SAT\n-1 2 -3 0\n")
    with pytest.warns(UserWarning, match="idle on f.cnf counts as unknown"):
        results = run_bench("f.cnf", solvers=["file=cp answer {result}", "idle=true {result}"])
    assert statuses(results) == ["sat", "unknown"]


def test_a_mistyped_placeholder_draws_a_warning():
    with pytest.warns(UserWarning, match=r"{fiel}.*did you mean {file}"):
        run_bench("f.cnf", solvers=[mock("right", "{fiel} '${HOME}'")])


def hint_for(command, **plan):
    with pytest.warns(UserWarning, match="counts as") as caught:
        run_bench("f.cnf", solvers=[f"mine={command}"], **plan)
    return str(caught[-1].message).partition("\nHint: ")[2]


def test_the_hint_for_minisat_fits_its_failure():
    needs("minisat")
    seeded = "minisat -rnd-seed={seed} {file} {result}"
    assert "with --seed 1" in hint_for(seeded)
    assert statuses(run_bench("f.cnf", solvers=[f"mine={seeded}"], seed=1)) == ["sat"]
    assert hint_for("minisat -no-such-flag {file}") == ""
    assert "only to a file" in hint_for("sh -c 'minisat {file}'")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("behaviour", "arguments", "words"),
    [
        ("fails", "{file} {seed}", None),
        ("aborts", "", None),
        ("fails", "", None),
        ("no-model", "", "have it print its model"),
        ("chatters", "{file}", "should print 's SATISFIABLE'"),
        ("contradicts", "{file}", "exit code should be"),
    ],
)
def test_a_hint_fits_the_failure(behaviour, arguments, words):
    hint = hint_for(f"{MOCK} {behaviour} {arguments}")
    assert words in hint if words else not hint


@pytest.mark.parametrize(
    ("script", "words"),
    [("echo usage: mine FILE; exit 2", "has no {file}"), ("echo s SATISFIABLE; exit 1", "10 for")],
)
def test_a_hint_follows_the_last_words_of_a_program_that_fails(script, words):
    assert words in hint_for(f"sh -c '{script}'")


def test_one_algorithm_entered_both_ways_is_the_same_process():
    """benchmarks/harness.py has their times."""
    program = f"program={shlex.quote(WALKSAT)} {{file}} {{seed}} --rule probsat"
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        results = run_bench(n=100, r=3.5, runs=3, solvers=["walksat:rule=probsat", program])
    ours, theirs = results.runs[::2], results.runs[1::2]
    assert [run.result.flips for run in ours] == [run.result.flips for run in theirs]
    for run in results.runs:
        assert (run.solver.timing, run.result.solve_seconds) == ("process", None)
        assert run.launch_seconds > 0


def test_a_pysat_solver_pays_for_a_launch():
    [run] = run_bench("f.cnf", solvers=["minisat22"], timing="process").runs
    assert run.result.load_seconds > run.launch_seconds > 0


def test_search_timing_with_a_program_is_warned_of():
    with pytest.warns(UserWarning, match="unfair to 'right'"):
        run_bench("f.cnf", solvers=["walksat", mock("right")], timing="search")


@pytest.mark.slow
def test_a_wrapper_hides_no_cpu_time():
    """The memory limit has both killed, once the inner program has used half a second."""
    Path("wrapper").write_text(f"{MOCK} burns-then-hogs\nexit $?\n")
    [run] = run_bench("f.cnf", solvers=["wrapped=sh wrapper"], time_limit=200, memory_limit=60).runs
    assert (run.result.status, len(left_pids())) == ("memout", 1)
    assert 0.5 <= run.result.cpu_seconds < 1.5


@pytest.mark.slow
def test_shared_pages_count_once():
    [run] = run_bench("f.cnf", solvers=[mock("shares")], memory_limit=200).runs
    assert run.result.status == "sat"
    assert run.result.peak_megabytes > 55


def test_pycryptosats_version_is_recorded():
    pytest.importorskip("pycryptosat")
    assert "pycryptosat " in run_bench("f.cnf", solvers=["cms"]).solvers[0].version
