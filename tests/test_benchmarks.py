"""The scripts in benchmarks/ count a run as solved only if its model has been checked.

Each runs here on a tiny formula, against mock peers. No limit is ever near, so no result depends on
the clock.
"""

import importlib
import re
import sys

import pytest
from pysat.solvers import Cadical195

from tests.support.commands import CLEAN, ROOT
from walksat_plugin import Formula, Walksat

pytestmark = pytest.mark.slow

TINY = (3, 30, 2)  # k, n and a density at which every walk finds a model at once
TIME = r"[\d.,]+"

MOCK_PEERS = {
    "liar": "echo s SATISFIABLE; echo v 1 2 3 0; exit 10",
    "crasher": "exit 1",
    "boaster": "echo s SATISFIABLE; exit 10",
    # It leaves its wrong model in a file, as the program of survey propagation's authors would.
    "authors": "echo s SATISFIABLE; echo 1 2 3 > solution.tmp.lst",
}


@pytest.fixture
def run_script(folder, monkeypatch, capsys):
    """Runs a script with some of its constants replaced, and returns what it printed."""
    for name, commands in MOCK_PEERS.items():
        (folder / name).write_text(f"#!/bin/sh\n{commands}\n")
        (folder / name).chmod(0o755)
    (folder / "tiny.cnf").write_bytes(CLEAN)
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    monkeypatch.setenv("WALKSAT_SETUP_THREADS", "1")  # a script sets it, and this undoes that
    monkeypatch.setattr("os.sync", lambda: None)  # it would wait for all other tests' files

    def run(name, flags, **constants):
        script = importlib.import_module(name)
        for constant, value in constants.items():
            monkeypatch.setattr(script, constant, value)
        monkeypatch.setattr(sys, "argv", [name, "--repeats=1", "--limit=200", *flags.split()])
        script.main()
        return capsys.readouterr()

    return run


def row(table, first_cell):
    [line] = [line for line in table.splitlines() if line.startswith(f"| {first_cell} |")]
    return [cell.strip() for cell in line.split("|")[2:-1]]


@pytest.mark.filterwarnings("ignore::UserWarning")  # the harness warns of the faulty peers too
def test_structured_counts_only_checked_models(run_script):
    peers = "--yalsat=./liar --tassat=./crasher --cadical=./boaster --ubcsat=unused"
    printed = run_script("structured", f"{peers} --folder=. --parts times")
    ours, *theirs = row(printed.out, "tiny")
    assert re.fullmatch(TIME, ours)
    assert theirs == ["wrong", "crash", "unknown"]
    assert row(printed.out, "**Solved**") == ["**1**", "0", "0", "0"]
    assert row(printed.out, "**PAR-2**")[1:] == ["400.00"] * 3
    assert "YalSAT on tiny.cnf: wrong (its model leaves clause 1 unsatisfied)" in printed.err


def test_time_to_solution_counts_only_checked_models(run_script):
    printed = run_script(
        "time_to_solution",
        "--probsat=./liar --yalsat=./liar --corpus=.",
        CORPUS_FAMILIES={"tiny": "tiny.cnf"},
        THRESHOLD_FAMILIES=[],
    )
    ours, *others = row(printed.out, "tiny")
    assert re.fullmatch(TIME, ours)
    assert others == ["wrong", "wrong", "–"]
    assert "walksat 1 of 1, probSAT 0 of 1, YalSAT 0 of 1" in printed.out


def test_time_to_solution_chooses_no_formula_by_a_wrong_model(run_script):
    flags = "--probsat=./liar --yalsat=./liar"
    with pytest.raises(SystemExit, match=r"probSAT on .*: wrong"):
        run_script("time_to_solution", flags, THRESHOLD_FAMILIES=[(*TINY, 100)])


def test_survey_counts_only_checked_models(run_script):
    flags = "--authors=./authors --yalsat=./liar --cadical=./liar --patience=1e6"
    sizes = {"FIRST": TINY, "WIDER": [(4, 30, 3)], "LARGE": (5, 30, 2), "DENSER": []}
    printed = run_script("survey", flags, **sizes)
    probsat = rf"`probsat` {TIME} s \({TIME}×\)"
    *_, ours, _, rivals = row(printed.out, 3)
    assert re.fullmatch(TIME, ours)
    assert re.fullmatch(f"{probsat}; the authors' program wrong", rivals)
    assert re.fullmatch(f"{probsat}; YalSAT wrong; CaDiCaL wrong", row(printed.out, 4)[-1])


def test_levels_counts_only_checked_models(run_script):
    parts = {"tiny": [(*TINY, 2)]}
    flags = "--vector=portable"
    *_, gain, unsolved = row(run_script("levels", flags, PARTS=parts).out, 3)
    assert re.fullmatch(rf"{TIME}× \({TIME} to {TIME}\), {TIME}×", gain)
    assert unsolved == "0, 0"
    with pytest.raises(SystemExit, match="YalSAT: wrong"):
        run_script("levels", f"{flags} --yalsat=./liar", PARTS=parts)


def test_one_wrong_model_is_not_hidden_by_the_median(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    checked = importlib.import_module("checked")

    def outcomes(*statuses):
        return [checked.Outcome(ROOT, status, 1.0, None, "") for status in statuses]

    assert checked.median_seconds(outcomes("sat", "sat", "timeout")) == 1
    assert checked.median_seconds(outcomes("sat", "sat", "wrong")) == float("inf")
    assert checked.why_unsolved(outcomes("sat", "timeout", "timeout")) == "–"
    assert checked.why_unsolved(outcomes("wrong", "timeout", "timeout")) == "wrong"


def test_the_manual_shows_the_commands_of_the_head_to_head(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    page = (ROOT / "docs/head-to-head.md").read_text("utf-8")
    lines = re.sub(r"\\\n +", "", page).splitlines()
    for commands in importlib.import_module("head_to_head").STUDIES.values():
        for arguments in commands:
            assert f"walksat bench {arguments}" in lines


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_encoded_counts_only_checked_models(run_script):
    def tiny():
        return [[-1], [1, 2], [-2, -3]]

    peers = "--yalsat=./liar --tassat=./crasher --cadical=./boaster --ubcsat=./liar"
    printed = run_script("encoded", peers, HALVES={"held-out": {tiny: [()]}})
    assert row(printed.out.split("\n\n")[1], "Tiny") == ["1", "1", "0", "0", "0", "0", "1"]
    assert "solves 1 of the 1" in printed.out


@pytest.fixture
def problems(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return {name: importlib.import_module(f"problems.{name}") for name in ("tuning", "held_out")}


def test_the_first_formula_of_each_family_of_encodings_has_a_model(problems):
    for half in problems.values():
        for encode, cases in half.FAMILIES.items():
            assert Walksat(encode(*cases[0]), rule="auto", fallback="cadical195").solve()


def test_encodings_of_impossible_problems_have_none(problems):
    tuning, held_out = problems.values()
    impossible = [
        tuning.queens(3, "ladder"),
        tuning.golfers(2, 2, 4, "totalizer"),
        tuning.block_design(6, 3, 1, "seqcounter"),
        held_out.langford_pairs(5, "pairwise"),
    ]
    assert not any(Cadical195(bootstrap_with=clauses).solve() for clauses in impossible)


@pytest.mark.parametrize(
    ("family", "arguments", "strategy"),
    [
        ("multiplier", (48, 4), "skc"),
        ("hamiltonian_cycle", (40, "bitwise"), "ddfw"),
    ],
)
def test_auto_wins_by_propagation_and_by_small_transfers(problems, family, arguments, strategy):
    formula = Formula(getattr(problems["tuning"], family)(*arguments))
    strategies = []
    for seed in range(5):
        solver = Walksat(formula, rule="auto", seed=seed, max_flips=1e8)
        assert solver.solve()
        strategies.append(solver.get_report().strategy)
    assert strategies.count(strategy) >= 3
