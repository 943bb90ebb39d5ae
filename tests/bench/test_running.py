import hashlib
import shlex
import sys

import pytest

from tests.bench.helpers import is_gone, left_pids, mock, statuses
from tests.support.commands import CLEAN, DATA, SQUARE_TEXT, WALKSAT, walksat_in_process
from walksat_plugin import Formula, Walksat, random_kcnf, write_dimacs
from walksat_plugin._base.pysat_access import pysat_names
from walksat_plugin._native import machine
from walksat_plugin.bench import run_bench
from walksat_plugin.bench.instances import gbd_hash, number_list


@pytest.mark.slow
@pytest.mark.parametrize(
    ("behaviour", "status", "detail"),
    [
        ("right", "sat", ""),
        ("bad-model", "wrong", "clause 1"),
        ("both-signs", "wrong", "both 3 and -3"),
        ("no-model", "unknown", "without a model"),
        ("unsat", "wrong", "has a model"),
        ("contradicts", "crash", "exit code 10"),
        ("chatters", "unknown", ""),
        ("fails", "crash", "exit code 1: no licence"),
        ("aborts", "crash", "SIGABRT"),
        ("escapes", "sat", ""),
        ("floods-then-answers", "sat", ""),
        ("hogs", "memout", ""),
    ],
)
@pytest.mark.filterwarnings("ignore:.*counts as")
def test_a_program_costs_only_its_own_run(behaviour, status, detail):
    results = run_bench(
        "f.cnf", solvers=[mock(behaviour), "walksat"], time_limit=100, memory_limit=250
    )
    assert statuses(results) == [status, "sat"]
    assert detail in results.runs[0].result.detail
    if behaviour == "escapes" and sys.platform == "linux":
        assert list(map(is_gone, left_pids())) == [True]


@pytest.mark.slow
def test_time_limits_hold_for_every_kind_of_solver():
    solvers = [mock("hangs"), mock("floods"), "cadical195", "walksat"]
    results = run_bench(n=3000, r=4.6, instances=1, solvers=solvers, time_limit=0.7)
    assert statuses(results) == ["timeout"] * 4
    assert all(map(is_gone, left_pids()))


def test_a_memory_limit_holds_in_process():
    results = run_bench(n=300_000, r=2, instances=1, solvers=["minisat22"], memory_limit=5)
    assert statuses(results) == ["memout"]


def test_unsat_stands_unless_a_model_is_known():
    assert statuses(run_bench("f.cnf", solvers=[mock("unsat")])) == ["unsat"]
    assert statuses(run_bench("f.cnf", solvers=["walksat", mock("unsat")])) == ["sat", "wrong"]
    assert statuses(run_bench(n=9, r=1, instances=1, model="planted", solvers=[mock("unsat")])) == [
        "wrong"
    ]


@pytest.mark.filterwarnings("ignore:a program can only")
@pytest.mark.parametrize("timing", ["search", "process"])
def test_all_kinds_of_solver(folder, timing):
    (folder / "square.cnf").write_bytes(SQUARE_TEXT)
    (folder / "empty.cnf").write_bytes(b"p cnf 2 2\n1 0\n0\n")
    ours = f"ours={shlex.quote(WALKSAT)} {{file}} {{seed}} --max-flips 99"
    solvers = [
        "walksat:rule=probsat,max_flips=99",
        ours,
        "unit-clause",
        "m22",
        "kissat" if "kissat" in pysat_names() else "lingeling",
        "glucose4",
        "cadical195",
    ]
    results = run_bench(
        ["f.cnf", "square.cnf", "empty.cnf"], solvers=solvers, time_limit=100, timing=timing
    )
    expected = (
        ["sat"] * 7
        + ["unknown"] * 3
        + ["unsat"] * 4
        + ["unsat", "unsat", "unknown"]
        + ["unsat"] * 4
    )
    assert statuses(results) == expected
    walk, program, _, minisat, *_ = (run.result for run in results.runs[7:])
    assert (walk.flips, program.load_seconds) == (99, None)
    assert minisat.conflicts > 0
    assert minisat.load_seconds + minisat.solve_seconds == pytest.approx(minisat.seconds)
    assert min(minisat.cpu_seconds, program.cpu_seconds) > 0
    assert program.flips == 99
    assert (walk.load_seconds is None) == (timing == "process")


def test_programs_get_the_formula_as_we_read_it_and_no_shell(folder):
    solvers = [mock("records", "{file} '$HOME;{seed}'"), "piped" + mock("records", "")]
    run_bench(DATA / "dimacs" / "satlib-trailer.cnf", solvers=solvers, seed=7, time_limit=100)
    assert (folder / "seen").read_bytes() == CLEAN + b"$HOME;7\n" + CLEAN + b"\n"


def test_a_grid_is_stored_as_parameters_that_give_the_very_runs():
    results = run_bench(
        k=[3, 4],
        n="50,60",
        r="1:2:0.5",
        instances=2,
        runs=2,
        seed=5,
        solvers=["walksat"],
        jobs=machine.cores(),
    )
    assert len({(run.instance.hash, run.seed) for run in results.runs}) == 2 * 2 * 3 * 2 * 2
    for run in results.runs:
        of = run.instance
        formula = random_kcnf(of.k, of.variables, of.density, seed=of.seed, model=of.model)
        solver = Walksat(formula, seed=run.seed)
        assert solver.solve()
        assert (gbd_hash(formula), solver.get_report().flips) == (of.hash, run.result.flips)


def test_ranges_are_exact_and_include_their_ends():
    assert number_list("r", "2:4.4:0.2")[-2:] == ["4.2", "4.4"]
    assert number_list("n", ["1e3,3:5", 4]) == ["1000", "3", "4", "5"]


def test_the_hash_is_gbds():
    assert gbd_hash(Formula([[1, -2], [], [3]])) == hashlib.md5(b"1 -2 0 0 3 0").hexdigest()
    large = random_kcnf(3, 10**5, 1)
    assert (
        gbd_hash(large)
        == hashlib.md5(" ".join(f"{a} {b} {c} 0" for a, b, c in large).encode()).hexdigest()
    )


def test_nothing_drops_out_of_a_folder_unseen(folder):
    for name in ("set", "elsewhere"):
        (folder / name).mkdir()
    (folder / "set" / "family").symlink_to("../elsewhere")
    (folder / "set" / "loop").symlink_to(".")
    (folder / "set" / "twin").symlink_to("../elsewhere")
    (folder / "set" / "gone.cnf").symlink_to("nothing")
    (folder / "elsewhere" / "other.DIMACS").write_bytes(b"p cnf 1 1\n1 0\n")
    write_dimacs([[1, 2]], "set/a.cnf.zst")
    write_dimacs([[1, 2]], "set/same.cnf.gz", comments="a copy")
    for name in ("bad.cnf", "notes.txt", "b.cnf.zip", ".c.cnf"):
        (folder / "set" / name).write_text("hello")
    with pytest.warns(UserWarning, match="leaving out") as caught:
        results = run_bench("set", solvers=["walksat"], db="r.db")
    assert len(caught) == 4
    names = [run.instance.name for run in results.runs]
    assert names == ["set/a.cnf.zst", "set/family/other.DIMACS"]
    assert len(results.left_out_files) == 6
    assert "repeats an earlier formula, set/a.cnf.zst" in results.left_out_files["set/same.cnf.gz"]
    report = walksat_in_process("report", "r.db", "--full").out
    assert all(path in report for path in results.left_out_files)
    (folder / "set" / "bad.cnf").write_bytes(CLEAN)
    with pytest.warns(UserWarning, match="leaving out"):
        assert "set/bad.cnf" not in run_bench("set", solvers=["walksat"], db="r.db").left_out_files


def test_sweeps_names_and_units():
    solvers = ["walksat:rule=probsat,cb=2:3:0.5", "mine=walksat:rule=skc,noise=0.1:0.2:0.1"]
    solvers += ["plain=walksat", "cdcl=glucose4", "simple=unit-clause:tries=2"]
    results = run_bench("f.cnf", solvers=solvers, time_limit="5m", memory_limit="4G")
    assert [solver.name for solver in results.solvers] == [
        *(f"walksat:rule=probsat,cb={cb}" for cb in ("2", "2.5", "3")),
        *("mine-noise0.1", "mine-noise0.2", "plain", "cdcl", "simple"),
    ]
    assert results.solvers[3].definition == "mine-noise0.1=walksat:rule=skc,noise=0.1"
    assert (results.limits, statuses(results)) == ((300, 4096), ["sat"] * 8)
    assert {solver.timing for solver in results.solvers} == {"search"}


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        ("0::/a/b", {"a/cpu.max": "150000 100000", "a/b/cpu.max": "max 100000"}, 1),
        ("0::/a", {"cpu.max": "300000 100000"}, 3),
        ("0::/", {"cpu.max": "max 100000"}, 8),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "200000", "cpu/cpu.cfs_period_us": "100000"}, 2),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 8),
    ],
)
def test_cores_respect_affinity_and_quotas(groups, files, expected, folder, monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(8), raising=False)
    paths = {"proc/self/cgroup": groups} | {f"sys/fs/cgroup/{k}": v for k, v in files.items()}
    for path, text in paths.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(text + "\n")
    assert machine.cores(str(folder)) == expected


def test_too_many_jobs_draw_a_warning():
    with pytest.warns(UserWarning, match="exceed the"):
        run_bench("f.cnf", solvers=["walksat"], jobs=machine.cores() + 1)


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        ("--solver walksat --solver minisat", 2, "minisat22"),
        ("--solver walksat:noise=1", 2, "applies to the rule skc"),
        ("--solver walksat:seed=1", 2, "--seed"),
        ("--solver x=no-such-program", 2, "cannot find"),
        ("--solver m22 --solver minisat22", 2, "twice"),
        ("-r 4:2", 2, "rising"),
        ("--time-limit nan", 2, "time_limit"),
        ("--time-limit 5G", 2, "time_limit"),
        ("--solver walksat:rule=skc,noise=0:2", 2, "noise"),
        ("-k 3,9 -n 5,50 --model distinct", 2, "different variables"),
        ("--memory-limit -1", 2, "memory_limit"),
        ("--csv r.db", 2, "write over"),
        ("--html nowhere/r.html", 1, "folder"),
        ("--html .", 1, "Is a directory"),
        ("--plots f.cnf", 1, "Not a directory"),
        ("--tables f.cnf/deeper", 1, "Not a directory"),
        ("--csv same --aslib same", 2, "write over"),
        ("--json /proc/r.json", 1, "/proc/r.json"),
        (f"--latex {'x' * 300}", 1, "too long"),
        ("--check-proof drat-trim", 2, "{proof}"),
        ("--check-proof no-such-{file}{proof}", 2, "cannot find"),
        ("absent.cnf", 1, "absent.cnf"),
    ],
)
def test_mistakes_show_before_any_run(arguments, code, words, folder):
    done = walksat_in_process("bench", "--db", "r.db", *arguments.split())
    assert (done.returncode, done.out) == (code, "")
    assert words in done.err
    assert not (folder / "r.db").exists()


@pytest.mark.parametrize("timing", ["search", "process"])
def test_our_solver_with_a_fallback_is_complete(timing, folder):
    (folder / "square.cnf").write_bytes(SQUARE_TEXT)
    (folder / "clean.cnf").write_bytes(CLEAN)
    solver = "walksat:rule=auto,simplify=false,fallback=cadical195"
    results = run_bench(["clean.cnf", "square.cnf"], solvers=[solver], db="r.db", timing=timing)
    assert sorted(statuses(results)) == ["sat", "unsat"]
